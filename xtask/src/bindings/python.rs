//! `_commands.py`.

use analysis::Spelling::Python;
use analysis::internal::{Described, Kind};
use call::{Command, Slot};

use super::{FORMATS, NOTICE, OUT, QUIET, argument, commands, generators, help, plain_default, wrapped};

const IMPORTS: &str = "from typing import Any

from ._call import perform
from ._result import Result
from ._tables import FilePath, Lists, Table, Texts
";
const JOBS: &str = "Send the resamples, permutations or separate fits through joblib, to this many workers; -1 is all. By default they run on this process's threads";

/// A parameter's name, its annotation with any default, and its help.
type Parameter = (String, String, String);

pub fn files() -> Vec<(String, String)> {
    let functions: String = commands().map(function).collect();
    let text =
        format!("# {NOTICE}\n\"\"\"A function for each command.\"\"\"\n\n{IMPORTS}{functions}{}", simulate());
    vec![("bindings/python/covgraph/_commands.py".to_owned(), text)]
}

fn of_slot(slot: &Slot) -> Parameter {
    let (kind, forms) = match slot.name {
        "input" | "confounds" if slot.takes_several => (
            "Table",
            "an array, a pandas or Polars frame, a sparse matrix or an AnnData, or a list or dict of these",
        ),
        "input" | "confounds" | "design" | "traits" => {
            ("Table", "an array, a pandas or Polars frame, a sparse matrix or an AnnData")
        }
        "edges" => ("Lists", "a frame, a NetworkX graph, a list of tuples or a result"),
        "layout-from" => ("Result | FilePath", "or a result"),
        "node-labels" => ("Lists", "a series or dict by name, or a frame"),
        "sets" => ("Lists", "a frame, or a dict of each set's members"),
        _ => ("Lists", "a series or dict by name, a frame or a result"),
    };
    let annotation = if slot.is_required { kind.to_owned() } else { format!("{kind} | None = None") };
    (argument(slot), annotation, format!("{}. Give a path, {forms}.", slot.help))
}

fn of_option(option: &Described) -> Parameter {
    let kind = match option.kind {
        Kind::Switch | Kind::YesNo => "bool",
        Kind::Number => "float",
        Kind::Whole => "int",
        Kind::Wholes => "list[int]",
        Kind::Texts => "Texts",
        Kind::Text => "str | int",
        Kind::Choice(_) => "str",
        Kind::NumberOr(_) => "float | str",
    };
    let default = if option.kind == Kind::Switch { Some("False".to_owned()) } else { plain_default(option) };
    let annotation =
        default.map_or_else(|| format!("{kind} | None = None"), |default| format!("{kind} = {default}"));
    (Python.keyword(&option.name), annotation, help(option, Python))
}

fn documented(parameters: &[Parameter]) -> String {
    parameters.iter().map(|(name, _, help)| format!("    {name}\n{}", wrapped("        ", help))).collect()
}

fn function(command: &Command) -> String {
    let slots =
        |required: bool| command.slots.iter().filter(move |slot| slot.is_required == required).map(of_slot);
    let plain = |name: &str, annotation: &str, help: &str| {
        (name.to_owned(), annotation.to_owned(), format!("{help}."))
    };
    let positional: Vec<Parameter> = slots(true).collect();
    let mut keywords: Vec<Parameter> = command.options().iter().map(of_option).chain(slots(false)).collect();
    keywords.push(plain("out", "FilePath | None = None", OUT));
    keywords.push(plain("formats", "Texts | None = None", FORMATS));
    keywords.push(plain("quiet", "bool = False", QUIET));
    keywords.extend(
        ["fit", "differ"].contains(&command.name).then(|| plain("n_jobs", "int | None = None", JOBS)),
    );

    let declared = |parameters: &[Parameter]| -> String {
        parameters.iter().map(|(name, annotation, _)| format!("    {name}: {annotation},\n")).collect()
    };
    format!(
        "\n\ndef {name}(\n{}    *,\n{}) -> Result:\n    \"\"\"{}.\n\n    Parameters\n    ----------\n{}{}    \"\"\"\n    \
         return perform(\"{name}\", locals())\n",
        declared(&positional),
        declared(&keywords),
        command.about,
        documented(&positional),
        documented(&keywords),
        name = command.name,
    )
}

fn simulate() -> String {
    let section = |(name, about, options): (&str, &str, Vec<Described>)| {
        let with_default = |option: &Described| {
            let (name, annotation, help) = of_option(option);
            (
                name + &plain_default(option).map(|default| format!("={default}")).unwrap_or_default(),
                annotation,
                help,
            )
        };
        let options: Vec<Parameter> = options.iter().map(with_default).collect();
        format!("\n    \"{name}\": {about}.\n\n{}", documented(&options))
    };
    format!(
        "\n\ndef simulate(generator: str, **options: Any) -> Result:\n    \"\"\"Draw data, with their truth, from a \
         published generator.\n\n    The data are the result's `data`. Each generator takes `seed`, `out` and options of its own.\n{}    \
         \"\"\"\n    return perform(f\"simulate {{generator}}\", options)\n",
        generators().map(section).collect::<String>()
    )
}
