//! `reproduce-tables`: reruns the papers' simulations, and shows each cell beside the published one.
//!
//! Each paper's module describes its simulations as a [`Design`]. The other modules run and report them.

mod bartlett;
mod bunea;
mod comggl;
mod eisenach;

mod cell;
mod design;
mod experiment;
mod journal;
mod plot;
mod published;
mod results;
mod runner;
mod stored;
mod summary;
mod tables;
mod targets;
#[cfg(test)]
mod tests;
mod variant;

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};

pub use self::cell::{Cell, Cells, Setting};
use self::design::Paper;
pub use self::design::{Design, Finding, Size, Table};
pub use self::experiment::{Experiment, Replicate};
use self::journal::{Finished, Journal};
pub use self::plot::Plot;
use self::results::Results;
use self::runner::{Failure, Runner};
use self::stored::Stored;
pub use self::variant::{Reading, Variant};
use crate::workspace;

#[derive(clap::Args, Default)]
pub struct Args {
    /// Touch every table, in under 3 minutes
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// Run the papers' whole design
    #[arg(long)]
    full: bool,
    /// Run only these tables, or all the tables of these papers
    #[arg(long = "table", value_name = "NAME", value_delimiter = ',')]
    tables: Vec<String>,
    /// Run only the experiments whose name contains one of these; the outputs still cover all finished replicates
    #[arg(long, value_name = "TEXT", value_delimiter = ',', conflicts_with = "report_only")]
    only: Vec<String>,
    /// Take the cells that have no finished replicate from this cells.csv of an earlier run
    #[arg(long, value_name = "FILE")]
    stored: Option<PathBuf>,
    /// Give this many replicates to every cell that the size includes
    #[arg(long, value_name = "N")]
    replicates: Option<NonZeroUsize>,
    /// Write here, and resume from the replicates found here [default: target/reproduction/SIZE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Name the tables, and run nothing
    #[arg(long)]
    list: bool,
    /// Start no replicate after this many minutes, and write what has finished
    #[arg(long, value_name = "M", value_parser = minutes)]
    minutes: Option<Duration>,
    /// Write the outputs from the replicates finished so far, and run none
    #[arg(long, conflicts_with_all = ["restart", "minutes"])]
    report_only: bool,
    /// Discard the finished replicates that another size or other code made
    #[arg(long)]
    restart: bool,
    /// Keep the finished replicates that other code made; the summary counts them
    #[arg(long, conflicts_with = "restart")]
    keep_stale: bool,
    /// Replicates to run at a time [default: one for each core]
    #[arg(long, value_name = "T")]
    threads: Option<NonZeroUsize>,
}

fn minutes(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(60.0 * text.parse::<f64>()?)?)
}

impl Args {
    fn size(&self) -> Size {
        match (self.quick, self.full) {
            (true, _) => Size::Quick,
            (_, true) => Size::Full,
            _ => Size::Default,
        }
    }
}

fn papers(size: Size) -> Vec<Paper> {
    let paper = |name, title, code, design| Paper { name, title, code, design };
    vec![
        paper("comggl", "Pircalabelu and Claeskens", env!("CODE_COMGGL"), comggl::design(size)),
        paper("eisenach", "Eisenach et al.", env!("CODE_EISENACH"), eisenach::design(size)),
        paper("bartlett", "Bartlett", env!("CODE_BARTLETT"), bartlett::design(size)),
        paper("bunea", "Bunea et al.", env!("CODE_BUNEA"), bunea::design(size)),
    ]
}

pub fn run(args: &Args) -> Result<()> {
    let papers = select(papers(args.size()), args)?;
    if args.list {
        for paper in &papers {
            for table in &paper.design.tables {
                println!("{:<28} {}", paper.table_name(table), table.title);
            }
        }
        return Ok(());
    }
    let out =
        args.out.clone().unwrap_or_else(|| workspace::target().join("reproduction").join(args.size().name()));
    reproduce(&papers, args, &out)
}

/// Narrows the designs to the tables and the replicates asked for.
fn select(mut papers: Vec<Paper>, args: &Args) -> Result<Vec<Paper>> {
    let mut unknown: Vec<&String> = args.tables.iter().collect();
    for Paper { name: paper, design, .. } in &mut papers {
        let mut names = HashSet::new();
        for experiment in &design.experiments {
            ensure!(names.insert(&experiment.name), "{paper} has two experiments named {}", experiment.name);
        }
        design.tables.retain(|table| {
            let is_named = |name: &String| name == paper || *name == format!("{paper}-{}", table.id);
            unknown.retain(|name| !is_named(name));
            args.tables.is_empty() || args.tables.iter().any(is_named)
        });
        design.experiments.retain(|each| design.tables.iter().any(|table| each.tables.contains(&table.id)));
        for experiment in design.experiments.iter_mut().filter(|experiment| experiment.replicates > 0) {
            experiment.replicates = args.replicates.map_or(experiment.replicates, NonZeroUsize::get);
        }
    }
    ensure!(unknown.is_empty(), "no table is named {unknown:?}: --list names them");
    papers.retain(|paper| !paper.design.tables.is_empty());
    for text in &args.only {
        let mut experiments = papers.iter().flat_map(|paper| &paper.design.experiments);
        ensure!(experiments.any(|each| each.name.contains(text)), "no experiment's name contains {text:?}");
    }
    Ok(papers)
}

fn reproduce(papers: &[Paper], args: &Args, out: &Path) -> Result<()> {
    let size = args.size();
    let stored = args.stored.as_deref().map(Stored::read).transpose()?.unwrap_or_default();
    let mut journal = resume(papers, args, out)?;
    let report = |journal: &Journal, failures: &[Failure]| -> Result<(String, Vec<Results>)> {
        let limit = args.replicates.map_or(usize::MAX, NonZeroUsize::get);
        let results = papers
            .iter()
            .map(|paper| Results::new(paper, journal, &stored, limit))
            .collect::<Result<Vec<_>>>()?;
        let summary = summary::markdown(size, &results, failures);
        tables::write(out, &results)?;
        workspace::write(&out.join("summary.md"), &summary)?;
        Ok((summary, results))
    };

    let mut failures = Vec::new();
    if !args.report_only {
        let threads = args.threads.map_or_else(rayon::current_num_threads, NonZeroUsize::get);
        let runner = Runner { size, threads, time_limit: args.minutes, only: args.only.clone() };
        failures =
            runner.run(papers, &mut journal, |journal, failures| report(journal, failures).map(drop))?;
    }
    let (summary, results) = report(&journal, &failures)?;
    println!("{summary}");
    eprintln!("The tables and figures are in {}", out.display());
    ensure!(failures.is_empty(), "{} replicates failed; the summary lists them", failures.len());
    if !args.report_only && args.minutes.is_none() && args.only.is_empty() {
        results.iter().try_for_each(check_coverage)?;
    }
    Ok(())
}

/// Opens the journal, and refuses to mix its replicates with those of another size or other code.
fn resume(papers: &[Paper], args: &Args, out: &Path) -> Result<Journal> {
    let is_other_size = |replicate: &Finished| replicate.size != args.size();
    let is_stale = |replicate: &Finished| {
        papers.iter().any(|paper| paper.name == replicate.paper && paper.code != replicate.code)
    };
    let journal = if args.report_only {
        Journal::read(out)?
    } else {
        Journal::open(out, |replicate| args.restart && (is_other_size(replicate) || is_stale(replicate)))?
    };
    let out = out.display();
    if let Some(other) = journal.all().find(|replicate| is_other_size(replicate)) {
        anyhow::bail!(
            "{out} holds a run of the {} size: choose another --out, or discard it with --restart",
            other.size.name()
        );
    }
    let stale = journal.all().filter(|replicate| is_stale(replicate)).count();
    ensure!(
        stale == 0 || args.keep_stale,
        "the code has changed since {stale} replicates in {out} were made: discard them with --restart, or keep them with --keep-stale"
    );
    let has_cells = journal.all().next().is_some() || args.stored.is_some();
    ensure!(!args.report_only || has_cells, "{out} holds no finished replicate");
    Ok(journal)
}

/// Every size touches every table, and a published table in its published cells.
fn check_coverage(results: &Results) -> Result<()> {
    for table in &results.paper.design.tables {
        let (name, entries) = (results.paper.table_name(table), results.entries_of(table));
        ensure!(entries.iter().any(|entry| entry.ours.is_some()), "no experiment recorded a cell of {name}");
        if let Some(example) = entries.iter().find(|entry| entry.published.is_some()) {
            let is_compared = entries.iter().any(|entry| entry.agrees().is_some());
            ensure!(
                is_compared,
                "no cell of {name} matches a published one, such as {}",
                example.place.identity()
            );
        }
    }
    Ok(())
}
