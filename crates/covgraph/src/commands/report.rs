//! `covgraph report`: a saved result, read back so that its report can be made again.

use std::path::PathBuf;

use crate::context::Context;
use crate::document::Document;
use crate::failure::Failure;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A result.json, or - for standard input
    result: PathBuf,
}

pub fn run(args: &Args, context: &Context) -> Result<Document, Failure> {
    let _progress = context.progress("Reading the result");
    Document::read(&args.result)
}
