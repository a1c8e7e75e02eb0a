//! `bench-peers`: times covgraph beside its peers, in one run and at equal accuracy.
//!
//! A topic is a function that adds [`Row`]s to a [`Bench`]:
//!
//! ```text
//! let (ours, fit) = time(1, || Glasso::new(0.1).fit(s.as_ref()))?;
//! let request = json!({ "matrix": bench.matrix_file("s", s.as_ref())?, "lambda": 0.1 });
//! let peer = bench.run(Program::python("scikit-learn", "glasso_sklearn.py", request).time_limit(60))?;
//! bench.add(Row::speedup("stocks, λ = 0.1", ours, &peer.timing()).at_least(3.0));
//! ```
//!
//! The peers' scripts are in `benches/peers/`, beside `harness.py` and `harness.R`, which they build on.

mod associations;
mod cluster;
mod comggl;
mod default_fit;
mod genome;
mod glasso;
mod groups;
mod hidden;
mod infer;
mod packages;
mod questionnaire;
mod reading;
mod scaling;

mod bench;
mod program;
mod report;
mod row;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;

pub use self::bench::{Bench, time};
pub use self::program::{Program, Run};
pub use self::row::{Row, Timing};
use crate::workspace;

type Topic = fn(&mut Bench) -> Result<()>;

const TOPICS: [(&str, Topic); 14] = [
    ("glasso", glasso::run),
    ("comggl", comggl::run),
    ("reading", reading::run),
    ("cluster", cluster::run),
    ("infer", infer::run),
    ("associations", associations::run),
    ("default-fit", default_fit::run),
    ("hidden", hidden::run),
    ("genome", genome::run),
    ("questionnaire", questionnaire::run),
    ("groups", groups::run),
    ("scaling", scaling::run),
    ("python", packages::python),
    ("r", packages::r),
];

#[derive(Default, clap::Args)]
pub struct Args {
    /// The topics to run [default: all]
    #[arg(value_name = "TOPIC", value_parser = PossibleValuesParser::new(TOPICS.map(|(name, _)| name)))]
    topics: Vec<String>,
    /// The folder of the real data sets [default: $COVGRAPH_DATA, or ../shared/data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Where the report goes [default: target/bench-peers.md]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Use small problems, to check that the benchmarks and the peers run
    #[arg(long)]
    quick: bool,
    /// Stop any peer after this long, even if its topic allows it more
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    time_limit: Option<u32>,
    /// Let a glasso peer run on for up to ten minutes a fit, even once it is slower than the fastest
    #[arg(long)]
    patient: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.out.clone().unwrap_or_else(|| workspace::target().join("bench-peers.md"));
    let mut bench = Bench::new(args)?;
    let mut failed = Vec::new();
    for (name, topic) in TOPICS {
        if args.topics.is_empty() || args.topics.iter().any(|asked| asked == name) {
            eprintln!("== {name}");
            bench.report.start_topic(name);
            if let Err(error) = topic(&mut bench) {
                bench.note(format!("**This topic stopped early:** {error:#}"));
                failed.push(format!("{name}: {error:#}"));
            }
            workspace::write(&out, bench.report.markdown())?;
        }
    }
    println!("{}", bench.report.markdown());
    eprintln!("The report is in {}", out.display());
    ensure!(failed.is_empty(), "some topics stopped early:\n{}", failed.join("\n"));
    Ok(())
}
