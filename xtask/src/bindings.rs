//! `bindings`: the functions of Python and R, with their help, written from the commands' own declarations.

mod python;
mod r;

use analysis::Spelling;
use analysis::internal::{Described, Kind};
use anyhow::Result;
use call::{COMMANDS, Command, Slot};

use crate::workspace;

const NOTICE: &str =
    "Written by `cargo xtask bindings` from the options of the Rust crates. Change those, not this file.";
const OUT: &str = "Also write the result, its tables, its figures and a report into this folder";
const FORMATS: &str = "Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png. By default, all but the last two";
const QUIET: &str = "Give no warnings and show no progress";

pub fn run() -> Result<()> {
    files().iter().try_for_each(|(path, text)| workspace::write(&workspace::root().join(path), text))
}

fn files() -> Vec<(String, String)> {
    [python::files(), r::files()].concat()
}

/// The commands with a function of their own. The generators share `simulate`, and `report` takes a result.
fn commands() -> impl Iterator<Item = &'static Command> {
    COMMANDS.iter().filter(|command| !command.name.contains(' ') && command.name != "report")
}

/// Each generator's name, its sentence, and the options that not every command has.
fn generators() -> impl Iterator<Item = (&'static str, &'static str, Vec<Described>)> {
    COMMANDS.iter().filter_map(|command| {
        let own = command.options().into_iter().filter(|option| option.heading != "Output");
        Some((command.name.strip_prefix("simulate ")?, command.about, own.collect()))
    })
}

/// The argument for a table. `input` is a built-in function of Python.
fn argument(slot: &Slot) -> String {
    if slot.name == "input" { "data".to_owned() } else { slot.name.replace('-', "_") }
}

fn help(option: &Described, spelling: Spelling) -> String {
    let mut text = option.help.spelled(spelling) + ".";
    if let Kind::Choice(choices) = option.kind {
        let each = choices.iter().map(|choice| match choice.help.trim() {
            "" => format!("\"{}\"", choice.words[0]),
            help => format!("\"{}\" ({help})", choice.words[0]),
        });
        text += &format!(" One of {}.", each.collect::<Vec<_>>().join(", "));
    }
    text
}

/// The default where it is a number or a word, which both languages write as JSON does.
fn plain_default(option: &Described) -> Option<String> {
    (option.default.is_number() || option.default.is_string()).then(|| option.default.to_string())
}

/// Lines of at most 100 characters where the words allow, each after `indent`.
fn wrapped(indent: &str, text: &str) -> String {
    let lines = report::internal::folded(text, 100 - indent.len());
    lines.iter().map(|line| format!("{indent}{line}\n")).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_packages_pass_on_every_table() {
        for path in ["bindings/python/covgraph/_call.py", "bindings/r/R/perform.R"] {
            let code = std::fs::read_to_string(crate::workspace::root().join(path)).unwrap_or_default();
            for slot in call::COMMANDS.iter().flat_map(|command| command.slots) {
                assert!(
                    code.contains(&format!("\"{}\"", slot.name.replace('-', "_"))),
                    "{path} lacks {}",
                    slot.name
                );
            }
        }
    }

    #[test]
    fn the_written_files_are_current() {
        for (path, text) in super::files() {
            let stored = std::fs::read_to_string(crate::workspace::root().join(&path)).unwrap_or_default();
            assert!(stored == text, "{path} is out of date; run `cargo xtask bindings`");
        }
    }
}
