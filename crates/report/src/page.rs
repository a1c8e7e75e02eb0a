//! The report: one HTML file that needs nothing else. The template escapes all but the figures.

use std::collections::BTreeMap;
use std::io::{self, Write};

use askama::Template;
use serde_json::Value;

use crate::intervals::p_value;
use crate::palette::{Symbol, community_symbols};
use crate::summary::{STABLE, by_significance, facts, headline, leading_edges, ranked_members, weight_name};
use crate::canvas::Figure;
use crate::text::{capitalised, count, grouped, list, number, percent, printable};
use analysis::document::{Document, EdgeField, Edges, Enriched, Level};

const TABLE_ROWS: usize = 15;
const MOST_ENRICHED_ROWS: usize = 200;
/// The rest of a community's members are folded away, unless they are few.
const MEMBERS_SHOWN: usize = 40;
/// Smaller communities than these are folded away.
const COMMUNITIES_SHOWN: usize = 30;
const PARTS_SHOWN: usize = 8;
const NAMES_OF_A_PART: usize = 6;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    title: String,
    headline: String,
    warnings: Vec<String>,
    facts: Vec<[String; 2]>,
    figures: &'a [Figure],
    /// Those shown, then those folded away.
    communities: [Vec<Community>; 2],
    has_communities: bool,
    about_members: String,
    tables: Vec<Table>,
    dropped: Vec<[String; 2]>,
    settings: Vec<[String; 2]>,
}

struct Community {
    /// None for a row that gathers variables of several communities, or of none.
    number: Option<usize>,
    name: String,
    symbol: Symbol,
    size: String,
    notes: Vec<String>,
    /// Those shown, then those folded away.
    members: [Vec<Member>; 2],
}

struct Member {
    name: String,
    /// How unsure its membership is, if it is.
    doubt: Option<String>,
}

struct Table {
    title: String,
    /// The columns of text, which come before those of numbers.
    text_columns: usize,
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
}

pub fn write_page(document: &Document, _: &crate::layout::Layout, figures: &[Figure], out: &mut dyn Write) -> io::Result<()> {
    let pair = |first: &str, second: &str| [plain(first), plain(second)];
    let stopped_short = document.stopped_short().map(|warning| capitalised(warning) + ".");
    let messages =
        stopped_short.into_iter().chain(document.warnings.iter().map(|warning| warning.message.to_string()));
    let mut settings: Vec<_> =
        document.settings.iter().map(|(flag, value)| pair(flag, &setting(value))).collect();
    settings.push(pair("made by", &format!("covgraph {}", document.version)));
    let edges = document.edges.as_ref().filter(|edges| edges.graph().edge_count() > 0);
    let tables = [
        document.enrichment.as_ref().map(|tests| enriched_sets(document, tests)),
        edges.map(|edges| strongest_edges(document, edges)),
        edges.and_then(|_| strongest_nodes(document)),
    ];
    let page = Page {
        title: title(document),
        headline: plain(&headline(document)),
        warnings: messages.map(|message| plain(&message)).collect(),
        facts: facts(document).iter().map(|line| pair(&line.label, &line.text.to_string())).collect(),
        figures,
        communities: communities(document),
        has_communities: document.communities.is_some(),
        about_members: about_members(document),
        tables: tables.into_iter().flatten().filter(|table| !table.rows.is_empty()).collect(),
        dropped: document.dropped.iter().map(|column| pair(&column.name, &column.reason)).collect(),
        settings,
    };
    page.write_into(out)
}

fn plain(text: &str) -> String {
    printable(text).into_owned()
}

fn title(document: &Document) -> String {
    let subject = match &document.command[..] {
        "infer" => "Tested edges among",
        "cluster" => "Clusters of",
        "associations" => "Associations among",
        "enrich" => "Known sets in the communities of",
        "compare" => "Two partitions of",
        "simulate" => "The truth behind",
        _ if document.edges.is_some() => "Network of",
        _ => "Communities of",
    };
    format!("{subject} {}", count(document.variables.len(), "variable"))
}

fn setting(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "none".to_owned(),
        Value::Array(items) => list(items.iter().map(setting), 50),
        other => other.to_string(),
    }
}

/// How sure each variable's community is: by the bootstrap if there was one, or else by the model.
fn sureness(document: &Document) -> (&[f64], &'static str) {
    match &document.stability {
        Some(stability) if !stability.communities.is_empty() => {
            (&stability.communities, "how often it kept its community in the resamples")
        }
        _ => (&document.membership, "the probability that it belongs"),
    }
}

fn about_members(document: &Document) -> String {
    let mut text = String::new();
    if document.edges.is_some() && document.node_communities().is_some() {
        text += "Members are listed from the most to the least strongly tied to their community. ";
    }
    let (shares, meaning) = sureness(document);
    if shares.iter().any(|&share| share < STABLE) {
        text += &format!("A figure beside a member is {meaning}, where that is under {}.", percent(STABLE));
    }
    text
}

/// Every variable stands in one row, which is where the search box finds it.
fn communities(document: &Document) -> [Vec<Community>; 2] {
    let row = |number: Option<usize>, name: &str, symbol, variables: &[usize]| {
        let mut members = variables.iter().map(|&variable| Member {
            name: plain(&document.variables[variable]),
            doubt: sureness(document)
                .0
                .get(variable)
                .filter(|&&share| share < STABLE)
                .map(|&share| percent(share)),
        });
        let shown = if variables.len() > MEMBERS_SHOWN + 10 { MEMBERS_SHOWN } else { variables.len() };
        let members = [members.by_ref().take(shown).collect(), members.collect()];
        let (name, size, notes) = (plain(name), grouped(variables.len()), notes(document, variables));
        Community { number, name, symbol, size, notes, members }
    };
    if document.communities.is_none() {
        return [vec![row(None, "all", Symbol::PLAIN, &document.variable_order())], Vec::new()];
    }
    let (all, symbols) = (ranked_members(document), community_symbols(document));
    let mut order: Vec<usize> = (0..all.len()).collect();
    let mut alone = Vec::new();
    if all.len() > COMMUNITIES_SHOWN {
        order.sort_by_key(|&community| std::cmp::Reverse(all[community].len()));
        let own_rows =
            order.partition_point(|&community| all[community].len() > 1 || !document.nodes_are_variables());
        alone = order.drain(own_rows..).flat_map(|community| all[community].clone()).collect();
    }
    let rows = order.into_iter().map(|c| row(Some(c), &document.community_name(c), symbols[c], &all[c]));
    let mut rows = rows.chain((!alone.is_empty()).then(|| row(None, "each alone", Symbol::PLAIN, &alone)));
    [rows.by_ref().take(COMMUNITIES_SHOWN).collect(), rows.collect()]
}

/// What is known of some variables as a group.
fn notes(document: &Document, variables: &[usize]) -> Vec<String> {
    let mut notes = Vec::new();
    let made_up_of = |parts: Vec<(&String, usize)>| {
        let parts = parts.into_iter().map(|(name, size)| format!("{} ({size})", plain(name)));
        format!("Made up of {}.", list(parts, 5))
    };
    if let Some(comparison) = &document.comparison {
        notes.push(made_up_of(comparison.groups_among(variables)));
    } else if let Some(grouping) =
        document.display.node_groups.as_ref().filter(|_| document.nodes_are_variables())
    {
        notes
            .extend(Some(grouping.groups_among(variables)).filter(|parts| !parts.is_empty()).map(made_up_of));
    }
    if let Some(stability) = document
        .stability
        .as_ref()
        .filter(|stability| !stability.communities.is_empty() && document.k > Some(1))
    {
        let kept = variables.iter().map(|&variable| stability.communities[variable]).sum::<f64>();
        notes.push(format!("Members stay in {} of resamples.", percent(kept / variables.len() as f64)));
    }
    notes.extend(other_levels(document, variables));
    notes
}

/// Where some variables stand at the coarser level, and how they divide at the finer one.
fn other_levels(document: &Document, variables: &[usize]) -> impl Iterator<Item = String> {
    let parts = |level: &Level| {
        let mut parts = BTreeMap::<usize, Vec<String>>::new();
        variables.iter().for_each(|&a| {
            parts.entry(level.communities[a]).or_default().push(plain(&document.variables[a]))
        });
        parts
    };
    let [coarse, fine] = document.other_levels().map(|level| level.map(parts));
    let coarse = coarse.and_then(|parts| parts.into_iter().max_by_key(|(_, names)| names.len()));
    let coarse = coarse.map(|(group, names)| {
        let how = if names.len() < variables.len() { "Mostly in" } else { "In" };
        format!("{how} community {group} of the coarser level.")
    });
    let fine = fine.filter(|parts| parts.len() > 1).map(|parts| {
        let parts = parts.into_values().map(|names| format!("({})", list(names, NAMES_OF_A_PART)));
        format!("At the finer level: {}.", list(parts, PARTS_SHOWN))
    });
    coarse.into_iter().chain(fine)
}

fn headings<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    names.into_iter().map(capitalised).collect()
}

fn strongest_edges(document: &Document, edges: &Edges) -> Table {
    let columns: Vec<_> =
        edges.columns().iter().filter(|(field, _)| *field != EdgeField::Precision).collect();
    let further = columns.iter().map(|(field, _)| field.name());
    let rows = leading_edges(edges.graph().edges(), TABLE_ROWS).into_iter().map(|(place, edge)| {
        let ends = [edge.a, edge.b].map(|node| plain(&document.node_names()[node]));
        let numbers = [edge.weight].into_iter().chain(columns.iter().map(|(_, values)| values[place]));
        ends.into_iter().chain(numbers.map(number)).collect()
    });
    let headings = headings(["between", "and", weight_name(document)].into_iter().chain(further));
    Table { title: "Strongest edges".to_owned(), text_columns: 2, headings, rows: rows.collect() }
}

fn strongest_nodes(document: &Document) -> Option<Table> {
    let centralities = document.centralities.as_ref()?;
    let mut nodes: Vec<usize> =
        (0..centralities.strength.len()).filter(|&node| centralities.degree[node] > 0).collect();
    nodes.sort_by(|&a, &b| centralities.strength[b].total_cmp(&centralities.strength[a]));
    let participation = if document.k > Some(1) { &centralities.participation[..] } else { &[] };
    let rows = nodes.into_iter().take(TABLE_ROWS).map(|node| {
        let cells = [
            plain(&document.node_names()[node]),
            grouped(centralities.degree[node]),
            number(centralities.strength[node]),
        ];
        cells.into_iter().chain(participation.get(node).map(|value| format!("{value:.2}"))).collect()
    });
    let headings = headings(
        ["node", "degree", "strength"].into_iter().chain(participation.first().map(|_| "participation")),
    );
    Some(Table { title: "Best connected nodes".to_owned(), text_columns: 1, headings, rows: rows.collect() })
}

fn enriched_sets(document: &Document, tests: &[Enriched]) -> Table {
    let found: Vec<&Enriched> = by_significance(tests).into_iter().filter(|test| test.rejected).collect();
    let rows = found.iter().take(MOST_ENRICHED_ROWS).map(|test| {
        let names = [plain(&document.community_name(test.community)), plain(&test.set)];
        let sizes = [test.community_size, test.set_size, test.overlap].map(grouped);
        names.into_iter().chain(sizes).chain([number(test.expected), p_value(test.adjusted_p)]).collect()
    });
    let mut title = "Enriched sets".to_owned();
    if found.len() > MOST_ENRICHED_ROWS {
        title += &format!(": the first {MOST_ENRICHED_ROWS} of {}", grouped(found.len()));
    }
    let headings =
        headings(["community", "set", "community size", "set size", "overlap", "expected", "adjusted p"]);
    Table { title, text_columns: 2, headings, rows: rows.collect() }
}
