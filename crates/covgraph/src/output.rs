//! Where a result goes: standard output, standard error and the folder of `--out`.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use analysis::internal::text::count;
use analysis::{Document, Error, ErrorKind, Spelling};
use call::{Call, Destination};
use clap::ArgMatches;
use report::internal::{self as render, printable};

use crate::progress::ProgressBar;

/// More than this would push the summary off the screen.
const MOST_WARNINGS_SHOWN: usize = 8;

/// The exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    SystemFailure = 1,
    WrongCall = 2,
    /// A result was written, but its solver stopped short of the tolerance.
    StoppedShort = 3,
}

/// The destinations of one run, checked before it starts.
pub struct Output {
    json: bool,
    quiet: bool,
    out: Option<Destination>,
    /// Whether the result is a saved one, shown again.
    is_report: bool,
}

impl Output {
    pub fn prepare(call: &Call, matches: &ArgMatches) -> Result<Self, Error> {
        let command = call.command().name;
        let formats: Vec<String> = matches.get_many("formats").unwrap_or_default().cloned().collect();
        let folder = matches.get_one::<PathBuf>("out").cloned();
        Ok(Self {
            json: matches.get_flag("json"),
            quiet: matches.get_flag("quiet"),
            out: folder
                .map(|folder| Destination::new(folder, command, &formats, call.paths()))
                .transpose()?,
            is_report: command == "report",
        })
    }

    pub fn progress(&self, step: &str) -> ProgressBar {
        ProgressBar::new(step, self.quiet)
    }

    /// Writes and prints the result. It is printed even if its files cannot be written.
    pub fn emit(&self, document: &Document) -> Result<Status, Error> {
        let written = self.out.as_ref().map(|destination| {
            let _progress = self.progress("Writing the files");
            destination.write(document)
        });
        self.show(document)?;
        if let Some(notes) = written.transpose()?.filter(|_| !self.quiet) {
            notes.iter().for_each(|note| tell("", note));
        } else if !self.quiet && !self.json && self.is_report {
            tell("", "Add --out DIR to write the report.");
        }
        if let Some(warning) = document.stopped_short().filter(|_| !self.is_report) {
            tell("warning", warning);
            return Ok(Status::StoppedShort);
        }
        Ok(Status::Success)
    }

    fn show(&self, document: &Document) -> Result<(), Error> {
        let Self { json, quiet, out, .. } = self;
        let piped_data = document.data.as_ref().filter(|_| out.is_none() && !io::stdout().is_terminal());
        match piped_data {
            _ if *json => print(|out| render::json(document, out))?,
            Some(data) => print(|out| render::data(&document.variables, data, out))?,
            None if *quiet => {}
            None => print(|out| {
                out.write_all(
                    render::summary(document, Spelling::Command, io::stdout().is_terminal()).as_bytes(),
                )
            })?,
        }
        if *quiet {
            return Ok(());
        }
        document
            .warnings
            .iter()
            .take(MOST_WARNINGS_SHOWN)
            .for_each(|warning| tell("warning", &warning.message.to_string()));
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
}

/// Writes to standard output. A reader that has gone, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::System, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if there still is one.
pub fn tell(kind: &str, message: &str) {
    let separator = if kind.is_empty() { "" } else { ": " };
    let _ = writeln!(io::stderr(), "{kind}{separator}{}", printable(message));
}
