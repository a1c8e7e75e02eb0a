//! A flag for each of a command's options and tables, and the call that the given flags make.

use std::path::PathBuf;

use analysis::Error;
use analysis::internal::{Choice, Described, Kind};
use call::{Call, FORMATS, Slot, Source};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use serde_json::Value;

pub fn of(command: &call::Command) -> Vec<Arg> {
    let mut flags: Vec<Arg> = command.options().iter().map(of_option).collect();
    flags.extend(command.slots.iter().map(of_slot).chain(of_output()));
    flags
}

fn under(flag: Arg, heading: &'static str) -> Arg {
    flag.help_heading(Some(heading).filter(|heading| !heading.is_empty()))
}

fn of_option(option: &Described) -> Arg {
    let default = match &option.default {
        Value::Number(number) => format!(" [default: {number}]"),
        Value::String(word) => format!(" [default: {word}]"),
        _ => String::new(),
    };
    let repeats = if option.kind == Kind::Texts { "; may be repeated" } else { "" };
    let flag = Arg::new(option.name.clone()).long(option.name.clone()).hide_short_help(option.is_rare);
    let flag = under(flag, option.heading).help(format!("{}{repeats}{default}", option.help));
    let valued = flag.clone().value_name(option.value);
    match option.kind {
        Kind::Switch => flag.action(ArgAction::SetTrue),
        Kind::Choice(choices) => {
            valued.value_parser(PossibleValuesParser::new(choices.iter().map(of_choice)))
        }
        Kind::Wholes => valued.action(ArgAction::Append).value_delimiter(','),
        // A missing value may be spelled "--".
        Kind::Texts => valued.action(ArgAction::Append).allow_hyphen_values(option.name == "missing"),
        _ => valued,
    }
}

fn of_choice(choice: &Choice) -> PossibleValue {
    let value = PossibleValue::new(choice.words[0]).aliases(&choice.words[1..]);
    if choice.help.is_empty() { value } else { value.help(choice.help.trim()) }
}

fn of_slot(slot: &Slot) -> Arg {
    let flag = Arg::new(slot.name).value_parser(value_parser!(PathBuf));
    let flag = if slot.takes_several { flag.action(ArgAction::Append) } else { flag };
    match slot.is_required {
        true => flag
            .required(true)
            .value_name(slot.name.to_uppercase())
            .help(format!("{}; - for standard input", slot.help)),
        false => under(
            flag.long(slot.name)
                .value_name(if slot.name == "layout-from" { "RESULT" } else { "FILE" })
                .help(slot.help),
            slot.heading,
        ),
    }
}

fn of_output() -> [Arg; 4] {
    let flag =
        |name: &'static str, help: &'static str| Arg::new(name).long(name).help(help).help_heading("Output");
    let formats = FORMATS.iter().map(|(words, _)| of_choice(&Choice { words, help: "" }));
    [
        flag("json", "Print the result as one JSON object instead of a summary").action(ArgAction::SetTrue),
        flag("out", "Write the result, its tables, its figures and a report into this folder")
            .value_name("DIR")
            .value_parser(value_parser!(PathBuf)),
        flag("formats", "Write only these kinds of file, separated by commas [default: all but pdf and png]")
            .value_name("LIST")
            .action(ArgAction::Append)
            .value_delimiter(',')
            .value_parser(PossibleValuesParser::new(formats))
            .requires("out"),
        flag("quiet", "Show no summary, warnings or progress").short('q').action(ArgAction::SetTrue),
    ]
}

pub fn call_of(command: &str, matches: &ArgMatches) -> Result<Call, Error> {
    let mut call = Call::new(command)?;
    for Described { name, kind, .. } in call.command().options() {
        let value = match kind {
            Kind::Switch => matches.get_flag(&name).into(),
            Kind::Texts | Kind::Wholes => {
                matches.get_many::<String>(&name).map(|words| words.cloned().collect::<Vec<_>>()).into()
            }
            _ => matches.get_one::<String>(&name).cloned().into(),
        };
        call.set(&name, value)?;
    }
    for slot in call.command().slots {
        for path in matches.get_many::<PathBuf>(slot.name).into_iter().flatten() {
            call.give(slot.name, Source::Path(path.clone()))?;
        }
    }
    Ok(call)
}
