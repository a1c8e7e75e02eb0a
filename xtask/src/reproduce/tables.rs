//! The files of each table (Markdown, CSV and SVG), and `cells.csv`.

use std::path::Path;

use anyhow::Result;

use super::cell::{Setting, grouped};
use super::design::Table;
use super::results::{Entry, Results};
use crate::markdown::{self, number};
use crate::workspace;
use report::internal::chart;

const COLUMNS: [&str; 11] = [
    "paper",
    "table",
    "metric",
    "method",
    "setting",
    "mean",
    "se",
    "replicates",
    "published",
    "agrees",
    "variant",
];

pub fn write(out: &Path, papers: &[Results]) -> Result<()> {
    let mut all = Vec::new();
    for results in papers {
        for table in &results.paper.design.tables {
            let name = results.paper.table_name(table);
            let entries = results.entries_of(table);
            let records = records(results, table);
            workspace::write(&out.join(format!("{name}.csv")), csv(&records)?)?;
            all.extend(records);

            let mut page = format!("# {}: {}\n\n", results.paper.title, table.title);
            page.extend(table.notes.iter().map(|note| format!("{note}\n\n")));
            if !table.plots.is_empty() {
                let panels: Vec<_> = table
                    .plots
                    .iter()
                    .flat_map(|plot| plot.panels(&table.id, &results.stated.cells))
                    .collect();
                workspace::write(&out.join(format!("{name}.svg")), chart::svg(&table.title, &panels))?;
                page += &format!(
                    "![{}]({name}.svg)\n\nError bars reach one standard error each way.\n\n",
                    table.title
                );
            }
            page += &statements(results, &[table]);
            page += &format!("The cells are in [{name}.csv]({name}.csv).\n\n");
            if table.in_markdown {
                page += &cells(results, &entries);
            }
            workspace::write(&out.join(format!("{name}.md")), format!("{}\n", page.trim_end()))?;
        }
    }
    workspace::write(&out.join("cells.csv"), csv(&all)?)
}

/// The stated design's cells, and then each variant's own. The main variant also repeats the published cells that
/// it leaves as they are, so that its rows alone give its share.
fn records(results: &Results, table: &Table) -> Vec<[String; 11]> {
    let (paper, stated) = (results.paper.name, results.entries_of(table));
    let mut records: Vec<_> = stated.iter().map(|entry| record(paper, entry, "")).collect();
    for (rank, outcome) in results.variants.iter().enumerate() {
        let own =
            outcome.entries.iter().filter(|entry| entry.place.table == table.id && entry.ours.is_some());
        let is_shared =
            |entry: &&Entry| rank == 0 && entry.published.is_some() && outcome.own(entry).is_none();
        let name = outcome.variant.name();
        records.extend(
            own.chain(stated.iter().copied().filter(is_shared)).map(|entry| record(paper, entry, &name)),
        );
    }
    records
}

/// A cell that was left out has 0 replicates, and no mean or verdict.
fn record(paper: &str, entry: &Entry, variant: &str) -> [String; 11] {
    let ours = entry.ours.as_ref();
    let digits = |value: Option<f64>| {
        value
            .and_then(|value| format!("{value:.5e}").parse::<f64>().ok())
            .map_or_else(String::new, |value| value.to_string())
    };
    [
        paper.to_owned(),
        entry.place.table.clone(),
        entry.place.metric.clone(),
        entry.place.method.clone(),
        entry.place.setting.to_string(),
        digits(ours.map(|cell| cell.mean)),
        digits(ours.and_then(|cell| cell.se)),
        ours.map_or(0, |cell| cell.replicates).to_string(),
        digits(entry.published.map(|published| published.mean)),
        entry.agrees().map_or_else(String::new, |agrees| agrees.to_string()),
        variant.to_owned(),
    ]
}

fn csv(records: &[[String; 11]]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS)?;
    records.iter().try_for_each(|record| writer.write_record(record))?;
    Ok(writer.into_inner()?)
}

/// The checked statements about some tables, or nothing if there are none.
pub fn statements(results: &Results, tables: &[&Table]) -> String {
    let about_tables = results
        .paper
        .design
        .statements
        .iter()
        .filter(|each| tables.iter().any(|table| table.id == each.table));
    let rows: Vec<_> = about_tables
        .map(|statement| {
            let varied = results.variants.iter().find(|outcome| outcome.variant == statement.variant);
            let prefix =
                varied.map_or_else(String::new, |outcome| format!("Under `{}`: ", outcome.variant.name()));
            let claim = prefix + &statement.claim;
            match (statement.check)(&varied.unwrap_or(&results.stated).cells) {
                Some(finding) => vec![claim, markdown::verdict(finding.holds), finding.evidence],
                None => vec![claim, "not checked".into(), "its cells were left out".into()],
            }
        })
        .collect();
    if rows.is_empty() { String::new() } else { markdown::table(&["Statement", "Holds", "Evidence"], rows) }
}

/// A grid for each metric, with settings down and methods across.
fn cells(results: &Results, entries: &[&Entry]) -> String {
    let mut text = String::from("A cell is our mean ± its standard error (replicates).");
    if entries.iter().any(|entry| entry.published.is_some()) {
        text += " Below it is the published value, with ✓ if the two agree by the rule in the [summary](summary.md), and ✗ if not.";
    }
    if let Some(main) =
        results.variants.first().filter(|_| entries.iter().any(|entry| results.varied(entry).is_some()))
    {
        text += &format!(
            " A third line, in italics, is ours under the variant `{}`, where that changes the cell.",
            main.variant.name()
        );
    }
    text += "\n\n";
    for entries in grouped(entries.iter().copied(), |entry| entry.place.metric.clone()) {
        let first = &entries[0].place;
        let methods = distinct(entries.iter().map(|entry| entry.place.method.as_str()));
        let (fixed, varied): (Vec<&str>, Vec<&str>) =
            distinct(entries.iter().flat_map(|entry| entry.place.setting.names())).into_iter().partition(
                |name| entries.iter().all(|entry| entry.place.setting.text(name) == first.setting.text(name)),
            );

        text += &format!("## {}\n\n", first.metric);
        if !fixed.is_empty() {
            text += &format!("Throughout, {}.\n\n", first.setting.without(&varied).prose());
        }
        let row = |entries: Vec<&Entry>| {
            let setting: &Setting = &entries[0].place.setting;
            let values = varied.iter().map(|name| setting.text(name).unwrap_or("").to_owned());
            let of_method = |method: &&str| entries.iter().find(|entry| entry.place.method == *method);
            values
                .chain(methods.iter().map(|method| {
                    of_method(method).map_or_else(String::new, |entry| cell(entry, results.varied(entry)))
                }))
                .collect()
        };
        let rows = grouped(entries.iter().copied(), |entry| entry.place.setting.identity());
        text +=
            &markdown::table(&[varied.as_slice(), methods.as_slice()].concat(), rows.into_iter().map(row));
    }
    text
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    grouped(names, |name| (*name).to_owned()).into_iter().map(|group| group[0]).collect()
}

fn cell(entry: &Entry, varied: Option<&Entry>) -> String {
    let ours = mean(entry);
    let stated = match (entry.published, entry.agrees()) {
        (None, _) => ours,
        (Some(published), None) => format!("{ours}<br>{:.2}", published.mean),
        (Some(published), Some(true)) => format!("{ours}<br>{:.2} ✓", published.mean),
        (Some(published), Some(false)) => format!("**{ours}**<br>{:.2} ✗", published.mean),
    };
    let Some(varied) = varied else { return stated };
    format!("{stated}<br>*{}* {}", mean(varied), if varied.agrees() == Some(true) { '✓' } else { '✗' })
}

fn mean(entry: &Entry) -> String {
    entry.ours.as_ref().map_or("left out".to_owned(), |cell| {
        let se = cell.se.map_or_else(String::new, |se| format!(" ± {}", number(se)));
        format!("{}{se} ({})", number(cell.mean), cell.replicates)
    })
}
