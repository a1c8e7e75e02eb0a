//! The levels of communities, and the groups that the user knows.

use analysis::document::{Document, Grouping};
use clustering::Partition;
use serde::Serialize;

use super::table::Column;
use super::{all_plain, plain};
use crate::layout::{Layout, outline};
use crate::naming::unrelated_label;
use crate::palette::{Symbol, community_colours, group_symbols, symbols};
use crate::text::list;

/// Only the largest communities are outlined.
const MOST_OUTLINES: usize = 120;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Level<'a> {
    title: &'static str,
    note: &'static str,
    names: Vec<String>,
    symbols: Vec<Symbol>,
    /// Each variable's community.
    of: &'a [usize],
    /// Communities, the largest first, each with the nodes around it.
    outlines: Vec<(usize, Vec<usize>)>,
    /// Whether the layout keeps them apart.
    is_apart: bool,
    columns: Vec<Column>,
}

#[derive(Serialize)]
pub struct KnownGroups {
    title: &'static str,
    names: Vec<String>,
    symbols: Vec<Symbol>,
    of: Vec<Option<usize>>,
}

impl KnownGroups {
    fn new(title: &'static str, grouping: Grouping) -> Self {
        Self {
            title,
            names: all_plain(&grouping.names),
            symbols: group_symbols(&grouping),
            of: grouping.groups,
        }
    }

    /// Of the nodes.
    pub fn own(document: &Document) -> Option<Self> {
        document.display.node_groups.clone().map(|grouping| Self::new("your groups", grouping))
    }

    /// Of the variables.
    pub fn compared(document: &Document) -> Option<Self> {
        let comparison = document.comparison.as_ref()?;
        let (names, groups) =
            (comparison.group_names.clone(), comparison.groups.iter().copied().map(Some).collect());
        Some(Self::new(
            if document.command == "demo" { "the truth" } else { "the second partition" },
            Grouping { names, groups },
        ))
    }
}

/// From coarse to fine, and the place of the one that the result reports.
pub fn levels<'a>(document: &'a Document, layout: &Layout) -> (Vec<Level<'a>>, usize) {
    let Some(labels) = &document.communities else { return (Vec::new(), 0) };
    let [coarse, fine] =
        document.other_levels().map(|level| level.filter(|_| document.nodes_are_variables()));
    let [coarse, fine] = [coarse, fine].map(|level| level.map(|level| &level.communities[..]));
    let other = |title, labels: &'a [usize], coarser: Option<&[usize]>, finer| {
        let members = Document::members_by_label(labels);
        Level {
            title,
            note: "The figures, the files and the numbers of each variable are of the reported level.",
            names: (0..members.len()).map(|community| community.to_string()).collect(),
            symbols: symbols(&Vec::from_iter(members.iter().map(Vec::len))),
            of: labels,
            outlines: outlines(&members, layout),
            is_apart: false,
            columns: nesting(&members, coarser, finer),
        }
    };
    let (members, has_graph) =
        (document.members(), document.edges.is_some() && document.nodes_are_variables());
    let reported = Level {
        title: "Reported",
        note: if has_graph {
            "Members are listed from the most to the least strongly tied to their community."
        } else {
            ""
        },
        names: (0..members.len()).map(|community| plain(&document.community_name(community))).collect(),
        symbols: community_colours(document).into_iter().map(Symbol::of_nodes).collect(),
        of: labels,
        outlines: if document.nodes_are_variables() { outlines(&members, layout) } else { Vec::new() },
        is_apart: document.display.layout.is_none() || layout.keeps_communities_apart(),
        columns: findings(document, &members).into_iter().chain(nesting(&members, coarse, fine)).collect(),
    };
    let coarse = coarse.map(|coarse| other("Coarse", coarse, None, Some(&labels[..])));
    let fine = fine.map(|fine| other("Fine", fine, Some(labels), None));
    let place = usize::from(coarse.is_some());
    let levels = coarse.into_iter().chain([reported]).chain(fine);
    (levels.map(|level| level.with_unrelated(document)).collect(), place)
}

impl Level<'_> {
    /// The variables in no community have a label too, which must not pass for one.
    fn with_unrelated(mut self, document: &Document) -> Self {
        if let Some(label) = unrelated_label(document, self.of) {
            self.names[label] += " (unrelated)";
            self.symbols[label] = Symbol::PLAIN;
            self.outlines.retain(|(community, _)| *community != label);
        }
        self
    }
}

fn outlines(members: &[Vec<usize>], layout: &Layout) -> Vec<(usize, Vec<usize>)> {
    let mut outlined: Vec<_> =
        members.iter().enumerate().filter(|(_, own)| own.len() > 1 && members.len() > 1).collect();
    outlined.sort_by_key(|(_, own)| std::cmp::Reverse(own.len()));
    outlined
        .into_iter()
        .take(MOST_OUTLINES)
        .map(|(community, own)| (community, outline(own, layout.positions())))
        .collect()
}

/// What the result says of each community.
fn findings(document: &Document, members: &[Vec<usize>]) -> Vec<Column> {
    let mut columns = Vec::new();
    let stability = document.stability.as_ref().map_or(&[][..], |stability| &stability.communities);
    for (key, shares) in [("membership", &document.membership[..]), ("stability", stability)] {
        if !shares.is_empty() && members.len() > 1 {
            let mean = |own: &Vec<usize>| {
                own.iter().map(|&variable| shares[variable]).sum::<f64>() / own.len() as f64
            };
            columns.push(Column::of_numbers(key, members.iter().map(mean)).headed(&format!("Mean {key}")));
        }
    }
    if let Some(scores) = &document.scores {
        let is_scored =
            |(share, values): (&f64, &Vec<f64>)| if values.is_empty() { f64::NAN } else { *share };
        columns.push(Column::of_numbers(
            "explained",
            scores.explained.iter().zip(&scores.values).map(is_scored),
        ));
    }
    if !document.hubs.is_empty() {
        let hubs = |community: usize| {
            document.hubs.get(community).into_iter().flatten().map(|&hub| &document.variables[hub])
        };
        columns.push(Column::of_texts(
            "hubs",
            (0..members.len()).map(|community| list(hubs(community).take(5), 5)),
        ));
    }
    columns
}

/// The communities of the next levels that each community's members are in, the commonest first.
fn nesting(members: &[Vec<usize>], coarser: Option<&[usize]>, finer: Option<&[usize]>) -> Vec<Column> {
    let column = |(heading, labels): (&str, Option<&[usize]>)| {
        let labels = labels?;
        let among = |own: &Vec<usize>| {
            let theirs: Vec<usize> = own.iter().map(|&variable| labels[variable]).collect();
            let mut parts = Partition::from_labels(&theirs).groups();
            parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
            list(parts.iter().map(|part| theirs[part[0]].to_string()), 6)
        };
        Some(Column::of_texts(heading, members.iter().map(among)))
    };
    [("one level up", coarser), ("one level down", finer)].into_iter().filter_map(column).collect()
}
