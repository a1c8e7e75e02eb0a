//! The columns of the tables that files and data frames share: nodes, scores and hubs.

use std::borrow::Cow;

use crate::layout::Layout;
use analysis::document::Document;

/// An entry for each row.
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
    columns.extend(
        document
            .scores
            .as_ref()
            .map(|scores| ("score_correlation", Column::Numbers(scores.correlations[..].into()))),
    );
    columns
}

/// The rows' names, and then a column for each community that has a score.
pub fn score_columns(document: &Document) -> Option<Vec<(String, Column<'_>)>> {
    let scores = document.scores.as_ref()?;
    let scored = scores.values.iter().enumerate().filter(|(_, values)| !values.is_empty());
    let columns = scored.map(|(at, values)| {
        (format!("community_{}", document.community_name(at)), Column::Numbers(values.into()))
    });
    Some([("row".to_owned(), Column::Texts(scores.rows.clone()))].into_iter().chain(columns).collect())
}

/// A row for each hub, with its correlation with its community's score.
pub fn hub_columns(document: &Document) -> Option<Vec<(String, Column<'_>)>> {
    let scores = document.scores.as_ref()?;
    let hubs =
        || document.hubs.iter().enumerate().flat_map(|(at, own)| own.iter().map(move |&hub| (at, hub)));
    let columns = [
        ("community", Column::Counts(hubs().map(|(community, _)| community).collect())),
        ("variable", Column::Texts(hubs().map(|(_, hub)| document.variables[hub].clone()).collect())),
        ("correlation", Column::Numbers(hubs().map(|(_, hub)| scores.correlations[hub]).collect())),
    ];
    Some(columns.into_iter().map(|(name, column)| (name.to_owned(), column)).collect())
}

fn is_early(centrality: &str) -> bool {
    matches!(centrality, "strength" | "participation")
}
