//! `applications`: the papers' data analyses, on public stand-ins for their data.

mod bartlett;
mod bunea;
mod comggl;
mod eisenach;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;

use crate::data::DataFolder;
use crate::workspace;

/// Gives a page of Markdown, and may write the figures that it shows into the folder.
type Analysis = fn(&DataFolder, &Path) -> Result<String>;

const PAPERS: [(&str, Analysis); 4] = [
    ("comggl", comggl::run),
    ("bunea", bunea::run),
    ("eisenach", eisenach::run),
    ("bartlett", bartlett::run),
];

#[derive(clap::Args)]
pub struct Args {
    /// The papers whose analyses to run [default: all]
    #[arg(value_name = "PAPER", value_parser = PossibleValuesParser::new(PAPERS.map(|(name, _)| name)))]
    papers: Vec<String>,
    /// The folder of the real data sets [default: $COVGRAPH_DATA, or ../shared/data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Where the pages and figures go [default: target/applications]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let data = DataFolder::new(args.data.as_deref());
    let out = args.out.clone().unwrap_or_else(|| workspace::target().join("applications"));
    for (name, analysis) in PAPERS {
        if args.papers.is_empty() || args.papers.iter().any(|asked| asked == name) {
            eprintln!("== {name}");
            let page = analysis(&data, &out).with_context(|| format!("the analyses of {name} failed"))?;
            workspace::write(&out.join(format!("{name}.md")), &page)?;
            println!("{page}");
        }
    }
    eprintln!("The pages are in {}", out.display());
    Ok(())
}
