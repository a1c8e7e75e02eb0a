//! What variables, groups and quantities are called.

use std::collections::BTreeMap;

use analysis::document::{Document, EdgeField, Group};

use crate::text::{capitalised, shortened};

/// A label up to this long is a name, such as a gene's symbol, and a longer one is wording.
const LONGEST_NAME: usize = 12;

pub struct Naming<'a> {
    labels: &'a BTreeMap<String, String>,
    /// Whether the labels are short enough to stand in place of the names.
    pub replaces_names: bool,
}

impl<'a> Naming<'a> {
    pub fn of(document: &'a Document) -> Self {
        let (labels, length) = (&document.display.labels, |text: &String| text.chars().count());
        let longest = document.variables.iter().map(length).fold(LONGEST_NAME, usize::max);
        Self { labels, replaces_names: labels.values().all(|label| length(label) <= longest) }
    }

    /// For a node or an axis.
    pub fn short(&self, name: &'a str) -> &'a str {
        self.labels.get(name).filter(|_| self.replaces_names).map_or(name, String::as_str)
    }

    /// What a legend adds to that. It may be empty.
    pub fn wording(&self, name: &str) -> &'a str {
        self.labels.get(name).filter(|_| !self.replaces_names).map_or("", String::as_str)
    }

    pub fn full(&self, name: &str) -> String {
        self.labels.get(name).map_or_else(|| name.to_owned(), |label| format!("{name}: {label}"))
    }
}

/// With the column that the groups come from, since a name such as `1` says little.
pub fn group_title(document: &Document, group: &Group) -> String {
    let column = document.settings.get("by").and_then(|column| column.as_str());
    format!("{}: {}", column.unwrap_or("Group"), group.name)
}

/// The label that a level gives to the variables which are in no community.
pub fn unrelated_label(document: &Document, labels: &[usize]) -> Option<usize> {
    labels.get(document.further.get("unrelated")?[0].as_u64()? as usize).copied()
}

/// Two nodes' names, each of at most `longest` characters.
pub fn pair(document: &Document, a: usize, b: usize, longest: usize) -> String {
    let naming = Naming::of(document);
    [a, b].map(|node| shortened(naming.short(&document.node_names()[node]), longest)).join(" – ")
}

/// What an edge's weight is.
pub fn weight_name(document: &Document) -> &'static str {
    let edges = document.edges.as_ref();
    let has = |field| edges.is_some_and(|edges| edges.column(field).is_some());
    if has(EdgeField::Precision) || document.tests.is_some() || !document.groups.is_empty() {
        "partial correlation"
    } else if has(EdgeField::Score) {
        "association"
    } else {
        "weight"
    }
}

/// What a test's `weight` is.
pub fn tested_quantity(document: &Document) -> String {
    match &document.groups[..] {
        [] => weight_name(document).to_owned(),
        [first, second] => {
            format!("difference, {} less {}", shortened(&second.name, 30), shortened(&first.name, 30))
        }
        _ => "largest less smallest weight".to_owned(),
    }
}

/// `Bridge strength` for `bridge_strength`.
pub fn measure_name(field: &str) -> String {
    capitalised(&field.replace('_', " "))
}
