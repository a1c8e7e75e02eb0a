//! Where a result goes: standard output, standard error and the folder of `--out`.

mod columns;
mod files;
mod folder;
mod graphml;
mod tables;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use clap::ValueEnum;

pub use folder::Batch;

use crate::context::Context;
use crate::document::{Document, Grouping};
use crate::failure::{Failure, Status};
use crate::text::{count, list, printable};
use crate::{input, summary};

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
    /// Fails now on what would otherwise fail after a long computation.
    pub fn prepare(args: &'a OutputArgs, product: Product, inputs: &'a [PathBuf]) -> Result<Self, Failure> {
        let output = Self { args, product, inputs };
        if let Some(folder) = &args.out {
            folder::protect(folder, files::certain_names(product, output.formats()), inputs)?;
            folder::check_writable(folder)?;
        }
        if let Some(path) = args.node_groups.as_ref().filter(|path| !path.exists() && *path != "-") {
            return Err(Failure::usage(format!("--node-groups: there is no file {}", path.display())));
        }
        Ok(output)
    }

    fn formats(&self) -> &[Format] {
        match (&self.args.formats[..], self.product) {
            ([], Product::Report) => &[Format::Html, Format::Svg],
            ([], _) => Format::value_variants(),
            (chosen, _) => chosen,
        }
    }

    /// Writes and prints the result. It is printed even if its files cannot be written.
    pub fn emit(&self, mut document: Document, context: &Context) -> Result<Status, Failure> {
        let grouped = self.colour_nodes(&mut document);
        let written = self.args.out.as_deref().map(|folder| {
            let _progress = context.progress("Writing the files");
            files::write(&document, self.product, self.formats(), folder, self.inputs)
        });
        self.show(&document)?;
        if let Some(notes) = written.transpose()?.filter(|_| !self.args.quiet) {
            notes.iter().for_each(|note| tell("", note));
        } else if !self.args.quiet && !self.args.json && self.product == Product::Report {
            tell("", "Add --out DIR to write the report.");
        }
        grouped?;
        if self.product != Product::Report && document.convergence.is_some_and(|report| !report.converged) {
            tell("warning", "the solver stopped short of its tolerance, so this result is approximate");
            return Ok(Status::StoppedShort);
        }
        Ok(Status::Success)
    }

    fn show(&self, document: &Document) -> Result<(), Failure> {
        let OutputArgs { json, quiet, out, .. } = self.args;
        let piped_data = document.data.as_ref().filter(|_| out.is_none() && !io::stdout().is_terminal());
        match piped_data {
            _ if *json => print(|out| files::json(document, out))?,
            Some(data) => print(|out| tables::data(&document.variables, data, out))?,
            None if *quiet => {}
            None => {
                print(|out| out.write_all(summary::render(document, io::stdout().is_terminal()).as_bytes()))?
            }
        }
        if *quiet {
            return Ok(());
        }
        document
            .warnings
            .iter()
            .take(MOST_WARNINGS_SHOWN)
            .for_each(|warning| tell("warning", &warning.message));
        if document.warnings.len() > MOST_WARNINGS_SHOWN {
            let hidden = count(document.warnings.len() - MOST_WARNINGS_SHOWN, "more warning");
            tell("warning", &format!("{hidden}; --json and the report have them all"));
        }
        if document.data.is_some() && out.is_none() && piped_data.is_none() && !json {
            tell(
                "",
                "Add --out DIR to keep the data and their truth, or pipe the data into another command.",
            );
        }
        Ok(())
    }

    fn colour_nodes(&self, document: &mut Document) -> Result<(), Failure> {
        let Some(path) = &self.args.node_groups else { return Ok(()) };
        let labels = input::read_labels(path, document.node_names())?;
        let grouping = Grouping::of(&input::groups_of(document.node_names(), labels.entries()));
        let ungrouped =
            document.node_names().iter().zip(&grouping.groups).filter(|(_, group)| group.is_none());
        let ungrouped: Vec<&String> = ungrouped.map(|(name, _)| name).collect();
        if grouping.names.is_empty() {
            let (path, nodes) = (path.display(), list(ungrouped, 3));
            let message =
                format!("{path} names none of the nodes ({nodes}); its lines should be variable,group");
            return Err(Failure::usage(message));
        }
        let message = (!ungrouped.is_empty()).then(|| {
            format!("--node-groups gives no group for {}; these are drawn in grey", list(ungrouped, 5))
        });
        document.warnings.retain(|warning| warning.code != "ungrouped-nodes");
        message.into_iter().for_each(|message| document.warn("ungrouped-nodes", message));
        document.display.node_groups = Some(grouping);
        Ok(())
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
