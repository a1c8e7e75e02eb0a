//! The `covgraph` command: from a table to which variables depend on which, which belong together, and how sure
//! that is. Run `covgraph --help`, or `covgraph demo` for a first look. Rust programs use `covgraph-analysis`.

mod flags;
mod guard;
mod manual;
mod output;
mod progress;
mod tree;

use std::ffi::OsString;
use std::path::PathBuf;

use analysis::{Error, ErrorKind};
use clap::ArgMatches;

pub use crate::guard::Guard;
use crate::output::{Output, Status, tell};

/// Does what a command line asks, and returns the exit status.
#[doc(hidden)]
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = match tree::tree().try_get_matches_from(words) {
        Ok(matches) => matches,
        Err(answer) => {
            let _ = answer.print();
            return answer.exit_code() as u8;
        }
    };
    let status = dispatch(&matches).unwrap_or_else(|error| {
        tell("error", &error.to_string());
        if error.kind() == ErrorKind::System { Status::SystemFailure } else { Status::WrongCall }
    });
    status as u8
}

fn dispatch(mut matches: &ArgMatches) -> Result<Status, Error> {
    let mut words = Vec::new();
    while let Some((word, inner)) = matches.subcommand() {
        words.push(word);
        matches = inner;
    }
    match words[..] {
        ["completions"] => manual::completions(tree::tree(), matches.get_one("shell").copied()),
        ["man"] => manual::pages(tree::tree(), matches.get_one::<PathBuf>("out").map(PathBuf::as_path)),
        _ => analyse(&words.join(" "), matches),
    }
}

fn analyse(command: &str, matches: &ArgMatches) -> Result<Status, Error> {
    let call = flags::call_of(command, matches)?;
    guard::set_limit(call.memory_limit()?);
    let output = Output::prepare(&call, matches)?;
    let mut document = call.run(Some(&output.progress("Reading")))?;
    let coloured = call.colour(&mut document);
    let status = output.emit(&document)?;
    coloured.map(|()| status)
}
