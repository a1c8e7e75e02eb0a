//! The project's automation: `cargo xtask --help` lists the tasks.

#![allow(clippy::print_stdout, reason = "the tasks report on standard output")]

mod applications;
mod bench_peers;
mod bindings;
mod calibrate;
mod correlations;
mod data;
mod dist;
mod markdown;
mod r_tarball;
mod recovery;
mod reproduce;
mod workspace;

use anyhow::Result;
use clap::Parser;

/// Reproduces the papers, runs the benchmarks and builds the archive.
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Rerun the papers' simulations, and show each cell beside the published one
    ReproduceTables(reproduce::Args),
    /// Run the papers' data analyses on public data
    Applications(applications::Args),
    /// Time covgraph beside its peers in R and Python
    BenchPeers(bench_peers::Args),
    /// Measure the size of the edge tests, the coverage of their intervals and the FDR
    Calibrate(calibrate::Args),
    /// Measure how well the default fit recovers planted graphs and communities
    Recovery(recovery::Args),
    /// Measure how each kind of correlation copes with outliers, skew and few levels
    Correlations(correlations::Args),
    /// Build an archive with the binary, its completions, its manual pages and the licences
    Dist(dist::Args),
    /// Write the functions and help pages of Python and R from the commands' options
    Bindings,
    /// Build the R package's source tarball, which installs with no network
    RTarball(r_tarball::Args),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::ReproduceTables(args) => reproduce::run(&args),
        Task::Applications(args) => applications::run(&args),
        Task::BenchPeers(args) => bench_peers::run(&args),
        Task::Calibrate(args) => calibrate::run(&args),
        Task::Recovery(args) => recovery::run(&args),
        Task::Correlations(args) => correlations::run(&args),
        Task::Dist(args) => dist::run(&args),
        Task::Bindings => bindings::run(),
        Task::RTarball(args) => r_tarball::run(&args),
    }
}
