//! The data analyses of eisenach.

use std::path::Path;

use anyhow::{Result, bail};

use crate::data::DataFolder;

pub fn run(_data: &DataFolder, _out: &Path) -> Result<String> {
    bail!("this analysis is not written yet")
}
