//! The summary of a result for a terminal, on one screen.

mod facts;

use std::fmt::Write;

pub use facts::{STABLE, facts, headline};

use crate::ranking::{by_significance, ranked_members};
use crate::text::{count, folded, grouped, list, number, p_value, printable, shortened};
use analysis::document::{Document, Enriched};

const SCREEN_WIDTH: usize = 80;
/// Of a screen's 24, leaving room for the prompt and the note on what was written.
const SCREEN_LINES: usize = 21;
const FEWEST_TABLE_ROWS: usize = 5;
const LONGEST_NAME: usize = 28;

/// Long lines are folded only for a terminal, so that a pipe can search them.
pub fn render(document: &Document, spelling: analysis::Spelling, is_terminal: bool) -> String {
    let mut text = format!("{}\n", printable(&headline(document)));
    let facts = facts(document);
    let width = facts.iter().map(|line| line.label.chars().count()).max().unwrap_or(0);
    for line in &facts {
        let room = if is_terminal { SCREEN_WIDTH.saturating_sub(width + 4) } else { usize::MAX };
        let indent = format!("\n{}", " ".repeat(width + 4));
        let _ = writeln!(
            text,
            "  {:width$}  {}",
            printable(&line.label),
            folded(&printable(&line.text.spelled(spelling)), room).join(&indent)
        );
    }
    let used: usize = text.lines().map(|line| line.chars().count().div_ceil(SCREEN_WIDTH)).sum();
    let room = SCREEN_LINES.saturating_sub(used + 3).max(FEWEST_TABLE_ROWS);
    text + &match &document.enrichment {
        Some(tests) => enrichment_table(document, tests, room),
        None => community_table(document, room),
    }
}

/// The largest communities, each with as many of its main members as fit on the line.
fn community_table(document: &Document, room: usize) -> String {
    let mut communities: Vec<_> = ranked_members(document).into_iter().enumerate().collect();
    let hidden = if communities.len() > room + 1 {
        communities.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
        communities.split_off(room)
    } else {
        Vec::new()
    };
    let last_heading = if document.comparison.is_some() { "made up of" } else { "main members" };
    let mut rows = vec![["community", "size", last_heading].map(str::to_owned)];
    let names: Vec<String> =
        communities.iter().map(|&(community, _)| short(&document.community_name(community))).collect();
    let width = SCREEN_WIDTH - 12 - names.iter().map(|name| name.chars().count()).fold(9, usize::max);
    for (name, (_, members)) in names.into_iter().zip(&communities) {
        let items = match &document.comparison {
            Some(comparison) => {
                let parts = comparison.groups_among(members).into_iter();
                parts.map(|(group, size)| format!("{} ({size})", short(group))).collect()
            }
            None => members.iter().map(|&member| short(&document.variables[member])).collect::<Vec<_>>(),
        };
        rows.push([name, grouped(members.len()), fitted_list(&items, width)]);
    }
    let mut text = table(&rows);
    if let Some((_, largest)) = hidden.first() {
        let _ =
            writeln!(text, "  and {} more, of at most {}", hidden.len(), count(largest.len(), "variable"));
    }
    text
}

fn enrichment_table(document: &Document, tests: &[Enriched], room: usize) -> String {
    let found: Vec<&Enriched> = by_significance(tests).into_iter().filter(|test| test.rejected).collect();
    let mut rows = vec![["community", "set", "overlap", "expected", "adjusted p"].map(str::to_owned)];
    rows.extend(found.iter().take(room).map(|test| {
        let community = short(&document.community_name(test.community));
        let overlap = format!("{} of {}", test.overlap, test.community_size);
        [community, short(&test.set), overlap, number(test.expected), p_value(test.adjusted_p)]
    }));
    let mut text = table(&rows);
    if found.len() > room {
        let _ = writeln!(text, "  and {} more", found.len() - room);
    }
    text
}

fn short(name: &str) -> String {
    shortened(&printable(name), LONGEST_NAME).into_owned()
}

fn fitted_list(items: &[String], width: usize) -> String {
    let longest_first = (1..=items.len().min(width / 3)).rev().map(|most| list(items, most));
    longest_first.into_iter().find(|line| line.chars().count() <= width).unwrap_or_else(|| list(items, 1))
}

/// Nothing, if there are only headings.
fn table<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> String {
    if rows.len() < 2 {
        return String::new();
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let mut text = "\n".to_owned();
    for row in rows {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("  {cell:0$}", width(column)));
        let _ = writeln!(text, "{}", cells.collect::<String>().trim_end());
    }
    text
}
