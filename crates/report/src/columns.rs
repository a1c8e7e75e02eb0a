//! What is known about each node, for `nodes.csv` and the GraphML alike.

use std::borrow::Cow;

use crate::layout::Layout;
use analysis::document::Document;

/// An entry for each node.
pub enum Column<'a> {
    /// Text.
    Texts(Vec<String>),
    /// Whole numbers.
    Counts(Cow<'a, [usize]>),
    /// NaN where undefined.
    Numbers(Cow<'a, [f64]>),
}

/// The columns that apply, each with an entry for every node.
pub fn node_columns<'a>(document: &'a Document, layout: &Layout) -> Vec<(&'static str, Column<'a>)> {
    let mut columns = Vec::new();
    let mut measures: Vec<(_, &[f64])> = Vec::new();
    if let Some(communities) = document.node_communities() {
        columns.push(match document.community_names {
            Some(_) => (
                "community",
                Column::Texts(communities.iter().map(|&c| document.community_name(c)).collect()),
            ),
            None => ("community", Column::Counts(communities.into())),
        });
        for (name, level) in ["coarse_community", "fine_community"].into_iter().zip(document.other_levels()) {
            columns.extend(level.map(|level| (name, Column::Counts(level.communities[..].into()))));
        }
    } else if document.communities.is_some() {
        let sizes = document.community_sizes();
        columns.push(("community", Column::Counts((0..sizes.len()).collect())));
        columns.push(("size", Column::Counts(sizes.into())));
    }
    if let Some(grouping) = &document.display.node_groups {
        let name =
            |group: &Option<usize>| group.map(|group| grouping.names[group].clone()).unwrap_or_default();
        columns.push(("node_group", Column::Texts(grouping.groups.iter().map(name).collect())));
    }
    if let Some(centralities) = &document.centralities {
        columns.push(("degree", Column::Counts(centralities.degree[..].into())));
        measures.extend(centralities.measures().into_iter().filter(|(name, _)| is_early(name)));
    }
    if document.nodes_are_variables() {
        measures.extend([("membership", &document.membership[..]), ("gamma", &document.gamma)]);
        measures
            .extend(document.stability.as_ref().map(|stability| ("stability", &stability.communities[..])));
    }
    measures.retain(|(_, values)| !values.is_empty());
    columns.extend(measures.into_iter().map(|(name, values)| (name, Column::Numbers(values.into()))));
    for (name, axis) in [("x", 0), ("y", 1)] {
        let rounded = layout.positions().iter().map(|position| (position[axis] * 1e5).round() / 1e5);
        columns.push((name, Column::Numbers(rounded.collect())));
    }
    // A script may count on the places of the columns above, so these come last.
    let later =
        document.centralities.iter().flat_map(|found| found.measures()).filter(|(name, _)| !is_early(name));
    columns.extend(later.map(|(name, values)| (name, Column::Numbers(values.into()))));
    columns
}

fn is_early(centrality: &str) -> bool {
    matches!(centrality, "strength" | "participation")
}
