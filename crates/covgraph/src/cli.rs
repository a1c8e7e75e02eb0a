//! The tree of commands, and the steps that every command shares.

mod manual;

use std::path::PathBuf;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{
    associations, cluster, communities, compare, demo, enrich, fit, infer, report, simulate,
};
use crate::context::Context;
use crate::document::Document;
use crate::failure::{Failure, Status};
use crate::output::{Output, OutputArgs, Product};

/// Which variables depend on which, which belong together, and how sure that is
#[derive(Debug, Parser)]
#[command(
    name = "covgraph",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  covgraph demo
  covgraph fit answers.csv --out results

Exit status: 0 a result; 1 a failure of the system; 2 a wrong call or unusable input; 3 a result whose \
solver stopped short of its tolerance."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Simulate a planted graph, fit it, and show the result beside the truth
    #[command(long_about = None, after_help = "Example:\n  covgraph demo --out demo")]
    Demo(WithOutput<demo::Args>),

    /// Estimate a graph of direct dependences, and its communities
    #[command(long_about = None, after_help = "\
Examples:
  covgraph fit answers.csv --out results
  covgraph fit returns.csv --method glasso --lambda 0.1 --json")]
    Fit(WithOutput<fit::Args>),

    /// Find clusters of variables that behave alike
    #[command(long_about = None, after_help = "\
Examples:
  covgraph cluster signals.csv
  covgraph cluster signals.csv --method pecok --k 7 --out clusters")]
    Cluster(WithOutput<cluster::Args>),

    /// Test every edge and give it an interval, with control of the false discovery rate
    #[command(long_about = None, after_help = "\
Examples:
  covgraph infer answers.csv --fdr 0.05
  covgraph infer signals.csv --clusters networks.csv --out tests")]
    Infer(WithOutput<infer::Args>),

    /// Build a network of pairwise associations among very many variables, and find its communities
    #[command(long_about = None, after_help = "\
Examples:
  covgraph associations expression.csv --out network
  covgraph associations votes.csv --measure overlap")]
    Associations(WithOutput<associations::Args>),

    /// Find the communities of a graph given as a list of edges
    #[command(long_about = None, after_help = "Example:\n  covgraph communities edges.csv --k 4 --out groups")]
    Communities(WithOutput<communities::Args>),

    /// Test communities against known sets
    #[command(long_about = None, after_help = "\
Example:
  covgraph enrich network/communities.csv pathways.gmt --fdr 0.05")]
    Enrich(WithOutput<enrich::Args>),

    /// Measure how well two label files agree
    #[command(long_about = None, after_help = "Example:\n  covgraph compare results/communities.csv sectors.csv")]
    Compare(WithOutput<compare::Args>),

    /// Draw data, with their truth, from a published generator
    #[command(long_about = None, after_help = "\
Examples:
  covgraph simulate comggl --out truth
  covgraph simulate g-block | covgraph cluster -")]
    Simulate(simulate::Args),

    /// Make the report and figures again from a saved result
    #[command(long_about = None, after_help = "\
Example:
  covgraph report results/result.json --node-groups sectors.csv --out by-sector")]
    Report(WithOutput<report::Args>),

    /// Print a completion script for a shell
    #[command(after_help = "\
Example:
  covgraph completions bash > ~/.local/share/bash-completion/completions/covgraph")]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },

    /// Print the manual page, or write one for every command
    #[command(
        after_help = "Examples:\n  covgraph man | man -l -\n  covgraph man --out ~/.local/share/man/man1"
    )]
    Man {
        /// Write covgraph.1, covgraph-fit.1 and the others into this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
}

// A command's own flags, followed by those that all share.
#[derive(Debug, clap::Args)]
pub struct WithOutput<A: clap::Args> {
    #[command(flatten)]
    args: A,
    #[command(flatten)]
    output: OutputArgs,
}

impl<A: clap::Args> WithOutput<A> {
    /// Runs a command between the checks that should not wait for it and the writing of its result.
    pub fn execute(
        &self,
        product: Product,
        inputs: &[PathBuf],
        run: fn(&A, &Context) -> Result<Document, Failure>,
    ) -> Result<Status, Failure> {
        let output = Output::prepare(&self.output, product, inputs)?;
        if let Some(threads) = self.output.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
            pool.map_err(|error| Failure::system(format!("cannot start {threads} threads: {error}")))?;
        }
        let context = Context::new(&self.output);
        let mut document = run(&self.args, &context)?;
        if product != Product::Report {
            document.finish()?;
            context.record(&mut document);
        }
        output.emit(document, &context)
    }
}

/// Parses the command line and does what it asks.
pub fn run() -> Result<Status, Failure> {
    let matches = tree().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let inputs = &input_paths(&matches);
    match cli.command {
        Command::Demo(call) => call.execute(Product::Analysis, inputs, demo::run),
        Command::Fit(call) => call.execute(Product::Analysis, inputs, fit::run),
        Command::Cluster(call) => call.execute(Product::Analysis, inputs, cluster::run),
        Command::Infer(call) => call.execute(Product::Analysis, inputs, infer::run),
        Command::Associations(call) => call.execute(Product::Analysis, inputs, associations::run),
        Command::Communities(call) => call.execute(Product::Analysis, inputs, communities::run),
        Command::Enrich(call) => call.execute(Product::Assessment, inputs, enrich::run),
        Command::Compare(call) => call.execute(Product::Assessment, inputs, compare::run),
        Command::Report(call) => call.execute(Product::Report, inputs, report::run),
        Command::Simulate(args) => simulate::execute(&args, inputs),
        Command::Completions { shell } => manual::completions(tree(), shell),
        Command::Man { out } => manual::pages(tree(), out.as_deref()),
    }
}

/// `--missing -999` is a value, and `--lambda -1` deserves a better answer than "unknown flag".
fn tree() -> clap::Command {
    fn accept_negative_numbers(command: clap::Command) -> clap::Command {
        command.allow_negative_numbers(true).mut_subcommands(accept_negative_numbers)
    }
    accept_negative_numbers(Cli::command())
}

/// Every path on the command line but `--out`, so that no command can forget to protect one.
fn input_paths(matches: &ArgMatches) -> Vec<PathBuf> {
    let flags = matches.ids().filter(|id| id.as_str() != "out");
    let paths = flags.filter_map(|id| matches.try_get_many::<PathBuf>(id.as_str()).ok().flatten());
    let nested = matches.subcommand().map(|(_, matches)| input_paths(matches));
    paths.flatten().cloned().chain(nested.unwrap_or_default()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(command: &clap::Command) {
        let name = command.get_name();
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        assert!(examples.contains("Example"), "{name} has no example");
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
