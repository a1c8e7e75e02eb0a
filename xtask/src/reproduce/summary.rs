//! The summary of a run: agreement by table, targets, statements, and whatever is missing.

use std::time::Duration;

use indicatif::HumanDuration;

use super::cell::grouped;
use super::design::{Size, Table};
use super::published::RULE;
use super::results::{Entry, Outcome, Results};
use super::runner::Failure;
use super::{tables, targets};
use crate::markdown;

pub fn markdown(size: Size, papers: &[Results], failures: &[Failure]) -> String {
    let replicates: usize = papers.iter().flat_map(|results| &results.finished).map(|(_, count)| count).sum();
    let seconds: f64 = papers.iter().map(|results| results.seconds).sum();
    let origin = match papers.iter().map(Results::stored).sum() {
        0 => format!(
            "from {replicates} replicates, which took {} of one core",
            HumanDuration(Duration::from_secs(seconds as u64))
        ),
        stored => format!("with {stored} cells taken from earlier runs by `--stored`"),
    };
    let mut text = format!(
        "# The papers' simulations, rerun\n\nWritten by `cargo xtask reproduce-tables{}` {origin}. \
         Every cell is in [cells.csv](cells.csv).\n\n{RULE}\n\n",
        size.pick(" --quick", "", " --full"),
    );
    text += &totals(papers);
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
                "Agree as stated",
                "Agree under the main variant",
                "The same, strictly",
                "Published cells left out",
            ],
            all_tables.iter().map(|table| table_row(results, table)),
        );
        text += &variants(results);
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

/// The share that agrees, of the cells that have a verdict.
fn share(verdicts: impl Iterator<Item = Option<bool>>) -> String {
    let verdicts: Vec<bool> = verdicts.flatten().collect();
    markdown::share(verdicts.iter().filter(|&&agrees| agrees).count(), verdicts.len())
}

/// The range of the cells' replicates.
fn replicates<'a>(entries: impl Iterator<Item = &'a Entry>) -> String {
    let counts: Vec<usize> = entries.filter_map(|entry| Some(entry.ours.as_ref()?.replicates)).collect();
    let (fewest, most) = (counts.iter().min().unwrap_or(&0), counts.iter().max().unwrap_or(&0));
    if fewest == most { most.to_string() } else { format!("{fewest} to {most}") }
}

/// Agreement by paper and over all of them, or nothing if none prints cells.
fn totals(papers: &[Results]) -> String {
    let row = |title: &str, papers: &[Results]| {
        let entries = || {
            papers.iter().flat_map(|results| results.stated.entries.iter().map(move |entry| (results, entry)))
        };
        let varied = || entries().map(|(results, entry)| results.varied(entry).unwrap_or(entry));
        entries().any(|(_, entry)| entry.published.is_some()).then(|| {
            vec![
                title.to_owned(),
                share(entries().map(|(_, entry)| entry.agrees())),
                share(varied().map(Entry::agrees)),
                share(varied().map(Entry::agrees_strictly)),
            ]
        })
    };
    let Some(all) = row("All", papers) else { return String::new() };
    let each = papers.iter().filter_map(|results| row(results.paper.title, std::slice::from_ref(results)));
    let header = ["Paper", "Agree as stated", "Agree under its main variant", "The same, strictly"];
    markdown::table(&header, each.chain([all]))
}

/// What each reading supposes, and how each variant does on the published cells that it was run on.
fn variants(results: &Results) -> String {
    let Some(main) = results.variants.first() else { return String::new() };
    let readings = grouped(results.variants.iter().flat_map(|outcome| outcome.variant.0), |reading| {
        reading.name.to_owned()
    });
    let meaning = readings.iter().map(|same| vec![format!("`{}`", same[0].name), same[0].says.to_owned()]);
    let row = |outcome: &Outcome| {
        let stated: Vec<&Entry> =
            results.stated.entries.iter().filter(|entry| outcome.own(entry).is_some()).collect();
        let tables = grouped(stated.iter().map(|entry| &entry.place.table), |table| (*table).clone());
        (!stated.is_empty()).then(|| {
            vec![
                format!("`{}`", outcome.variant.name()),
                tables.iter().map(|same| same[0].as_str()).collect::<Vec<_>>().join(", "),
                replicates(stated.iter().filter_map(|entry| outcome.own(entry))),
                share(stated.iter().map(|entry| outcome.own(entry)?.agrees())),
                share(stated.iter().map(|entry| outcome.own(entry)?.agrees_strictly())),
                share(stated.iter().map(|entry| entry.agrees())),
                share(stated.iter().map(|entry| entry.agrees_strictly())),
            ]
        })
    };
    let mut text = format!("The main variant is `{}`.\n\n", main.variant.name());
    text += &markdown::table(&["Reading", "Supposes"], meaning);
    let rows: Vec<_> = results.variants.iter().filter_map(row).collect();
    if !rows.is_empty() {
        let header = [
            "Variant",
            "Tables",
            "Replicates",
            "Its own cells that agree",
            "Strictly",
            "The same cells as stated",
            "Strictly",
        ];
        text += &markdown::table(&header, rows);
    }
    text
}

fn table_row(results: &Results, table: &Table) -> Vec<String> {
    let entries = results.entries_of(table);
    let count = |test: fn(&Entry) -> bool| entries.iter().filter(|entry| test(entry)).count();
    let varied = || entries.iter().map(|&entry| results.varied(entry).unwrap_or(entry));
    vec![
        format!("[{0}]({0}.md)", results.paper.table_name(table)),
        table.title.clone(),
        count(|entry| entry.ours.is_some()).to_string(),
        replicates(entries.iter().copied().chain(varied())),
        share(entries.iter().map(|entry| entry.agrees())),
        share(varied().map(Entry::agrees)),
        share(varied().map(Entry::agrees_strictly)),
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
        } else if finished < experiment.replicates && (finished > 0 || results.stored() == 0) {
            unfinished.push(format!("`{}` ({finished} of {})", experiment.name, experiment.replicates));
        }
    }
    [("Left out at this size", left_out), ("Not finished", unfinished)]
        .iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(heading, names)| format!("{heading}: {}.\n\n", names.join(", ")))
        .collect()
}
