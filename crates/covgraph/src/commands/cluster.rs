//! `covgraph cluster`.

use crate::context::Context;
use crate::document::Document;
use crate::failure::Failure;

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: &Args, _: &Context) -> Result<Document, Failure> {
    Err(Failure::usage("`covgraph cluster` is not built yet"))
}
