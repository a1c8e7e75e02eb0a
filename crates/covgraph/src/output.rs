//! Where a result goes: standard output, standard error and the folder of `--out`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::ValueEnum;

use crate::context::Context;
use crate::document::Document;
use crate::failure::{Failure, Status};
use crate::summary;
use crate::text::printable;

/// More than this would push the summary off the screen.
const MOST_WARNINGS_SHOWN: usize = 8;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Print the result as one JSON object instead of a summary
    #[arg(long)]
    pub json: bool,

    /// Write the result, its tables, its figures and a report into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// Write only these kinds of file, separated by commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "out")]
    pub formats: Vec<Format>,

    /// Colour the report's nodes by the groups in this file (variable,group)
    #[arg(long, value_name = "FILE")]
    pub node_groups: Option<PathBuf>,

    /// Seed of every random choice
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,

    /// Number of threads, which does not change the result [default: one for each core]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// Show no summary, warnings or progress
    #[arg(long, short)]
    pub quiet: bool,

    /// Add the seconds that each step took to the result
    #[arg(long)]
    pub timings: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Json,
    Csv,
    Graphml,
    #[value(alias = "report")]
    Html,
    Svg,
}

/// What a command makes, which decides the files that it writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Product {
    /// A graph or communities, found in the input or planted in simulated data.
    Analysis,
    /// A judgement of communities that were given, whose files must stay as they are.
    Assessment,
    /// A saved result, shown again.
    Report,
}

/// The destinations of one run, checked before it starts.
pub struct Output<'a> {
    args: &'a OutputArgs,
    product: Product,
    inputs: &'a [PathBuf],
}

impl<'a> Output<'a> {
    pub fn prepare(args: &'a OutputArgs, product: Product, inputs: &'a [PathBuf]) -> Result<Self, Failure> {
        if args.out.is_some() {
            return Err(Failure::usage("--out is not built yet"));
        }
        Ok(Self { args, product, inputs })
    }

    pub fn emit(&self, document: Document, _: &Context) -> Result<Status, Failure> {
        if self.args.json {
            print(|out| Ok(serde_json::to_writer(out, &document)?))?;
        } else if !self.args.quiet {
            print(|out| out.write_all(summary::render(&document).as_bytes()))?;
        }
        document
            .warnings
            .iter()
            .filter(|_| !self.args.quiet)
            .for_each(|warning| tell("warning", &warning.message));
        let stopped_short = document.convergence.is_some_and(|report| !report.converged);
        Ok(if stopped_short { Status::StoppedShort } else { Status::Success })
    }
}

/// Writes to standard output. A reader that has gone, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::system(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if there still is one.
pub fn tell(kind: &str, message: &str) {
    let separator = if kind.is_empty() { "" } else { ": " };
    let _ = writeln!(io::stderr(), "{kind}{separator}{}", printable(message));
}
