//! Recovery of planted graphs and communities by the default fit.

use anyhow::{Result, bail};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<()> {
    bail!("this task is not written yet")
}
