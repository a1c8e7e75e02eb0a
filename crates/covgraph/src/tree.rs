//! The tree of commands, with their examples.

use std::path::PathBuf;

use clap::{Arg, Command, value_parser};

use crate::flags;

/// The arguments after `covgraph`, under each command's name.
const EXAMPLES: &[(&str, &[&str])] = &[
    ("covgraph", &["demo", "fit answers.csv --out results"]),
    ("demo", &["demo --out demo"]),
    (
        "fit",
        &[
            "fit answers.csv --out results",
            "fit returns.csv --method glasso --lambda 0.1 --json",
            "fit answers.csv --by gender",
        ],
    ),
    (
        "differ",
        &[
            "differ answers.csv --by gender",
            "differ subjects/*.csv --design participants.tsv --by diagnosis --out study",
        ],
    ),
    ("cluster", &["cluster signals.csv", "cluster signals.csv --method pecok --k 7 --out clusters"]),
    ("infer", &["infer answers.csv --fdr 0.05", "infer signals.csv --clusters networks.csv --out tests"]),
    (
        "associations",
        &["associations expression.csv --out network", "associations votes.csv --measure overlap"],
    ),
    ("communities", &["communities edges.csv --k 4 --out groups"]),
    ("enrich", &["enrich network/communities.csv pathways.gmt --fdr 0.05"]),
    ("compare", &["compare results/communities.csv sectors.csv"]),
    ("simulate", &["simulate comggl --out truth", "simulate g-block | covgraph cluster -"]),
    ("comggl", &["simulate comggl --seed 7 --out truth"]),
    ("g-block", &["simulate g-block --out truth"]),
    ("latent-graph", &["simulate latent-graph --out truth"]),
    ("logistic-linear", &["simulate logistic-linear --out truth"]),
    ("report", &["report results/result.json --node-groups sectors.csv --out by-sector"]),
    ("completions", &["completions bash > ~/.local/share/bash-completion/completions/covgraph"]),
    ("man", &["man | man -l -", "man --out ~/.local/share/man/man1"]),
];

const STATUSES: &str = "Exit status: 0 a result; 1 a failure of the system; 2 a wrong call or unusable input; 3 a \
                        result whose solver stopped short of its tolerance.";

pub fn tree() -> Command {
    let group = |command: Command| command.subcommand_required(true).arg_required_else_help(true);
    let mut root = group(named(
        "covgraph",
        "Which variables depend on which, which belong together, and how sure that is",
    ));
    let mut simulate = group(named("simulate", "Draw data, with their truth, from a published generator"));
    for command in call::COMMANDS {
        match command.name.strip_prefix("simulate ") {
            Some(name) => simulate = simulate.subcommand(named(name, command.about).args(flags::of(command))),
            None => root = root.subcommand(named(command.name, command.about).args(flags::of(command))),
        }
    }
    let shell = Arg::new("shell").value_name("SHELL").required(true).help("The shell to complete in");
    let folder = Arg::new("out").long("out").value_name("DIR").value_parser(value_parser!(PathBuf));
    root.version(env!("CARGO_PKG_VERSION"))
        .max_term_width(110)
        .after_help(format!("{}\n\n{STATUSES}", examples("covgraph")))
        .subcommand(simulate)
        .subcommand(
            named("completions", "Print a completion script for a shell")
                .arg(shell.value_parser(value_parser!(clap_complete::Shell))),
        )
        .subcommand(
            named("man", "Print the manual page, or write one for every command")
                .arg(folder.help("Write covgraph.1, covgraph-fit.1 and the others into this folder")),
        )
}

/// `--missing -999` is a value, and `--lambda -1` deserves a better answer than "unknown flag".
fn named(name: &'static str, about: &'static str) -> Command {
    Command::new(name).about(about).after_help(examples(name)).allow_negative_numbers(true)
}

fn examples(name: &str) -> String {
    let calls = EXAMPLES.iter().find(|(command, _)| *command == name).map_or(&[][..], |(_, calls)| calls);
    let heading = if calls.len() == 1 { "Example:" } else { "Examples:" };
    calls.iter().fold(heading.to_owned(), |text, call| format!("{text}\n  covgraph {call}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(command: &Command) {
        let name = command.get_name();
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        assert!(examples.contains("\n  covgraph "), "{name} has no example");
        for argument in command.get_arguments() {
            assert!(argument.get_help().is_some(), "{} of {name} has no help", argument.get_id());
        }
        for example in examples.lines().filter(|line| line.starts_with("  covgraph")) {
            let words = example.split_whitespace().take_while(|word| !["|", ">"].contains(word));
            if let Err(error) = tree().try_get_matches_from(words) {
                panic!("{example}: {error}");
            }
        }
        command.get_subcommands().for_each(check);
    }

    #[test]
    fn every_command_has_help_and_examples_that_parse() {
        tree().debug_assert();
        check(&tree());
    }
}
