//! The summary of a run: agreement by table, targets, statements, and whatever is missing.

use std::time::Duration;

use indicatif::HumanDuration;

use super::design::{Size, Table};
use super::published::RULE;
use super::results::{Entry, Results};
use super::runner::Failure;
use super::{tables, targets};
use crate::markdown;

pub fn markdown(size: Size, papers: &[Results], failures: &[Failure]) -> String {
    let replicates: usize = papers.iter().flat_map(|results| &results.finished).map(|(_, count)| count).sum();
    let seconds: f64 = papers.iter().map(|results| results.seconds).sum();
    let mut text = format!(
        "# The papers' simulations, rerun\n\nWritten by `cargo xtask reproduce-tables{}` from {replicates} replicates, \
         which took {} of one core. Every cell is in [cells.csv](cells.csv).\n\n{RULE}\n\n",
        size.pick(" --quick", "", " --full"),
        HumanDuration(Duration::from_secs(seconds as u64)),
    );
    for results in papers {
        let all_tables: Vec<&Table> = results.paper.design.tables.iter().collect();
        text += &format!("## {}\n\n", results.paper.title);
        if results.stale > 0 {
            text += &format!(
                "**{} of these replicates were made by an earlier version of the code.**\n\n",
                results.stale
            );
        }
        text += &markdown::table(
            &[
                "Table",
                "Shows",
                "Our cells",
                "Replicates",
                "Agree with the published",
                "Published cells left out",
            ],
            all_tables.iter().map(|table| table_row(results, table)),
        );
        text += &targets::table(results);
        text += &tables::statements(results, &all_tables);
        text += &shortfalls(results);
    }
    if !failures.is_empty() {
        let row = |failure: &Failure| {
            vec![failure.experiment.clone(), failure.index.to_string(), failure.cause.clone()]
        };
        text += "## Replicates that failed\n\n";
        text += &markdown::table(&["Experiment", "Replicate", "Cause"], failures.iter().map(row));
    }
    format!("{}\n", text.trim_end())
}

fn table_row(results: &Results, table: &Table) -> Vec<String> {
    let entries = results.entries_of(table);
    let count = |test: fn(&Entry) -> bool| entries.iter().filter(|entry| test(entry)).count();
    let replicates = || entries.iter().filter_map(|entry| Some(entry.ours.as_ref()?.replicates));
    let (fewest, most) = (replicates().min().unwrap_or(0), replicates().max().unwrap_or(0));
    vec![
        format!("[{0}]({0}.md)", results.paper.table_name(table)),
        table.title.clone(),
        replicates().count().to_string(),
        if fewest == most { most.to_string() } else { format!("{fewest} to {most}") },
        markdown::share(count(|entry| entry.agrees() == Some(true)), count(|entry| entry.agrees().is_some())),
        count(|entry| entry.ours.is_none()).to_string(),
    ]
}

/// The experiments that this size leaves out, and those that have fewer replicates than it asks for.
fn shortfalls(results: &Results) -> String {
    let mut left_out = Vec::new();
    let mut unfinished = Vec::new();
    for &(experiment, finished) in &results.finished {
        if experiment.replicates == 0 && finished == 0 {
            left_out.push(format!("`{}`", experiment.name));
        } else if finished < experiment.replicates {
            unfinished.push(format!("`{}` ({finished} of {})", experiment.name, experiment.replicates));
        }
    }
    [("Left out at this size", left_out), ("Not finished", unfinished)]
        .iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(heading, names)| format!("{heading}: {}.\n\n", names.join(", ")))
        .collect()
}
