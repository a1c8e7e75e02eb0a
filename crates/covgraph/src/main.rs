//! The `covgraph` command: from a table to which variables depend on which, which belong together,
//! and how sure that is. Run `covgraph --help`, or `covgraph demo` for a first look.

mod cli;
mod commands;
mod context;
mod document;
mod failure;
mod input;
mod output;
mod progress;
mod report;
mod summary;
mod text;

use std::process::ExitCode;

fn main() -> ExitCode {
    let status = cli::run().unwrap_or_else(|failure| {
        output::tell("error", &failure.to_string());
        failure.status()
    });
    ExitCode::from(status as u8)
}
