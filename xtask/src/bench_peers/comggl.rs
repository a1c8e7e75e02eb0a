//! The `comggl` topic.

use anyhow::{Result, bail};

use super::Bench;

pub fn run(_bench: &mut Bench) -> Result<()> {
    bail!("this topic is not written yet")
}
