//! `R/commands.R`, and a help page for each of its functions.

use analysis::Spelling::R;
use analysis::internal::{Described, Kind};
use call::{Command, Slot};

use super::{FORMATS, NOTICE, OUT, QUIET, argument, commands, generators, help, plain_default, wrapped};

const SEED: &str =
    "The seed of every random choice. By default it is drawn from R's generator, so that `set.seed` works.";
const DATA: &str = "x <- cg_simulate(\"g-block\", k = 3, size = 5, seed = 1)$data\n";
const LABELS: &str = "found <- c(a = 1, b = 1, c = 1, d = 2, e = 2, f = 2)\n";

/// An argument's name, its default if it has one, and its help.
type Argument = (String, Option<String>, String);

pub fn files() -> Vec<(String, String)> {
    let (mut code, mut files) = (format!("# {NOTICE}\n"), Vec::new());
    for command in commands() {
        let (name, arguments) = (command.name, arguments(command));
        let formal = |(name, default, _): &Argument| {
            default.as_ref().map_or(name.clone(), |value| format!("{name}~=~{value}"))
        };
        let formals = arguments.iter().map(formal).collect::<Vec<_>>().join(", ");
        let formals = wrapped("    ", &formals).replace('~', " ");
        let formals = formals.trim_end();
        code += &format!(
            "\ncg_{name} <- function(\n{formals}) {{\n  perform(\"{name}\", as.list(environment()), list(...))\n}}\n"
        );
        files.push(page(name, command.about, &format!("\n{formals}"), &arguments, "", &example(name)));
    }
    files.push(("bindings/r/R/commands.R".to_owned(), code));
    files.push(simulate());
    files
}

fn of_slot(slot: &Slot) -> Argument {
    let forms = match slot.name {
        "input" | "confounds" if slot.takes_several => {
            "a matrix, a data frame or a tibble, or a list of these, or several paths"
        }
        "input" | "confounds" | "design" | "traits" => "a matrix, a data frame or a tibble",
        "edges" => "a data frame, an igraph graph or a result",
        "layout-from" => "or a result",
        "node-labels" => "a named vector or a data frame",
        "sets" => "a data frame, or a named list of each set's members",
        _ => "a named vector, a named list of each group's members, a data frame or a result",
    };
    (
        argument(slot),
        (!slot.is_required).then(|| "NULL".to_owned()),
        format!("{}. Give a path, {forms}.", slot.help),
    )
}

fn of_option(option: &Described) -> Argument {
    if option.name == "seed" {
        return (option.name.clone(), Some("NULL".to_owned()), SEED.to_owned());
    }
    let otherwise = if option.kind == Kind::Switch { "FALSE" } else { "NULL" };
    (R.keyword(&option.name), Some(plain_default(option).unwrap_or(otherwise.to_owned())), help(option, R))
}

fn arguments(command: &Command) -> Vec<Argument> {
    let slots =
        |required: bool| command.slots.iter().filter(move |slot| slot.is_required == required).map(of_slot);
    let plain = [("out", "NULL", OUT), ("formats", "NULL", FORMATS), ("quiet", "FALSE", QUIET)];
    let plain =
        plain.map(|(name, default, help)| (name.to_owned(), Some(default.to_owned()), format!("{help}.")));
    // Options after the dots must be named in full, so a later release can add one anywhere.
    let dots = ("...".to_owned(), None, "Not used: give each option by its whole name.".to_owned());
    slots(true)
        .chain([dots])
        .chain(command.options().iter().map(of_option))
        .chain(slots(false))
        .chain(plain)
        .collect()
}

fn example(name: &str) -> String {
    match name {
        "demo" => "cg_demo(seed = 1)".to_owned(),
        "differ" => format!(
            "{DATA}cg_differ(data.frame(x, group = c(\"a\", \"b\")), by = \"group\", permutations = 200)"
        ),
        "communities" => format!("{DATA}cg_communities(cg_fit(x)$edges, k = 3)"),
        "enrich" => {
            format!("{LABELS}cg_enrich(found, list(early = c(\"a\", \"b\", \"c\"), late = c(\"e\", \"f\")))")
        }
        "compare" => format!(
            "{LABELS}cg_compare(found, list(early = c(\"a\", \"b\"), late = c(\"c\", \"d\", \"e\", \"f\")))"
        ),
        _ => format!("{DATA}result <- cg_{name}(x)\nresult\nplot(result)"),
    }
}

/// Text for a help page, with code between backticks.
fn marked(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('%', "\\%").replace('{', "\\{").replace('}', "\\}");
    let mark = |(place, section): (usize, &str)| {
        if place % 2 == 1 { format!("\\code{{{section}}}") } else { section.to_owned() }
    };
    escaped.split('`').enumerate().map(mark).collect()
}

fn items(arguments: &[Argument]) -> String {
    arguments.iter().map(|(name, _, help)| format!("  \\item{{{name}}}{{{}}}\n", marked(help))).collect()
}

fn page(
    name: &str,
    about: &str,
    formals: &str,
    arguments: &[Argument],
    sections: &str,
    example: &str,
) -> (String, String) {
    let text = format!(
        "% {NOTICE}\n\\name{{cg_{name}}}\n\\alias{{cg_{name}}}\n\\title{{{about}}}\n\\description{{The same as the command \
         \\code{{covgraph {name}}}.}}\n\\usage{{\ncg_{name}({formals})\n}}\n\\arguments{{\n{}}}\n{sections}\\value{{A \
         \\link{{covgraph_result}}.}}\n\\examples{{\n{example}\n}}\n",
        items(arguments)
    );
    (format!("bindings/r/man/cg_{name}.Rd"), text)
}

fn simulate() -> (String, String) {
    let section = |(name, about, options): (&str, &str, Vec<Described>)| {
        let with_default = |(name, default, help): Argument| {
            (format!("\\code{{{name} = {}}}", default.unwrap_or_default()), None, help)
        };
        let options: Vec<Argument> = options.iter().map(of_option).map(with_default).collect();
        format!("\\section{{Generator \"{name}\"}}{{\n{about}.\n\\describe{{\n{}}}}}\n", items(&options))
    };
    let arguments = [
        ("generator", "The name of one of the generators below."),
        ("...", "Its options, and `seed` and `out`."),
    ];
    page(
        "simulate",
        "Draw data, with their truth, from a published generator",
        "generator, ...",
        &arguments.map(|(name, help)| (name.to_owned(), None, help.to_owned())),
        &generators().map(section).collect::<String>(),
        "truth <- cg_simulate(\"comggl\", k = 2, size = 10)\ncg_compare(cg_fit(truth$data), truth)",
    )
}
