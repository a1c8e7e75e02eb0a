//! The result in the form that the page's script reads.

use std::collections::BTreeMap;

use analysis::Document;
use serde::Serialize;

use super::pairs::{self, Pairs};
use super::partitions::{self, KnownGroups, Level};
use super::table::{Column, Table};
use super::{all_plain, listings, plain};
use crate::layout::Layout;
use crate::naming::Naming;
use crate::palette::{HIGHLIGHT, INK, MUTED, NEGATIVE, POSITIVE, Symbol};
use crate::ranking::ranked_members;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    variables: Vec<String>,
    /// The nodes, if they are not the variables.
    clusters: Option<Vec<String>>,
    /// One for each variable, or none.
    labels: Vec<String>,
    labels_are_names: bool,
    dropped: &'a [[String; 2]],
    /// The variables, with the main members of each community before its others.
    order: Vec<usize>,
    x: Vec<f32>,
    y: Vec<f32>,
    spacing: f64,
    levels: Vec<Level<'a>>,
    main_level: usize,
    own_groups: Option<KnownGroups>,
    comparison: Option<KnownGroups>,
    node_columns: Vec<Column>,
    about_nodes: String,
    networks: Vec<Pairs>,
    min_weight: f64,
    tests: Option<Pairs>,
    compares_groups: bool,
    about_untested: &'static str,
    tables: Vec<Table>,
    colours: BTreeMap<&'static str, &'static str>,
    plain_symbol: Symbol,
}

/// It holds no `<`, so nothing in it can end the element around it.
pub fn json(document: &Document, layout: &Layout, dropped: &[[String; 2]]) -> serde_json::Result<String> {
    let (levels, main_level) = partitions::levels(document, layout);
    let (labels, has_labels) = (&document.display.labels, !document.display.labels.is_empty());
    let label = |name: &String| labels.get(name).map(|label| plain(label)).unwrap_or_default();
    let [x, y] = [0, 1]
        .map(|axis| layout.positions().iter().map(|at| ((1e5 * at[axis]).round() / 1e5) as f32).collect());
    let colours = [
        ("ink", INK),
        ("muted", MUTED),
        ("positive", POSITIVE),
        ("negative", NEGATIVE),
        ("highlight", HIGHLIGHT),
    ];
    let data = Data {
        variables: all_plain(&document.variables),
        clusters: (!document.nodes_are_variables()).then(|| all_plain(&document.nodes)),
        labels: document.variables.iter().filter(|_| has_labels).map(label).collect(),
        labels_are_names: Naming::of(document).replaces_names,
        dropped,
        order: ranked_members(document).concat(),
        x,
        y,
        spacing: layout.spacing,
        levels,
        main_level,
        own_groups: KnownGroups::own(document),
        comparison: KnownGroups::compared(document),
        node_columns: listings::of_nodes(document, layout),
        about_nodes: listings::about_nodes(document),
        networks: pairs::networks(document),
        min_weight: document.display.min_weight.unwrap_or(0.0),
        tests: pairs::tests(document),
        compares_groups: !document.groups.is_empty(),
        about_untested: match &document.command[..] {
            "fit" | "demo" => {
                "This result has no tests, and a missing edge is no proof of independence. covgraph infer gives every \
                 pair a test and a confidence interval."
            }
            _ if document.edges.is_none() => "This result has no graph.",
            _ => "",
        },
        tables: listings::tables(document),
        colours: colours.into(),
        plain_symbol: Symbol::PLAIN,
    };
    Ok(serde_json::to_string(&data)?.replace('<', r"\u003c"))
}
