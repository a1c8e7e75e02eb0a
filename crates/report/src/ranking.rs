//! Which edges, nodes, members and tests come first.

use analysis::document::{Document, Enriched};
use linalg_core::Edge;

/// The `most` edges of largest absolute weight, strongest first, each with its place among all.
pub fn leading_edges(edges: impl Iterator<Item = Edge>, most: usize) -> Vec<(usize, Edge)> {
    let stronger = |a: &(usize, Edge), b: &(usize, Edge)| {
        b.1.weight.abs().total_cmp(&a.1.weight.abs()).then(a.0.cmp(&b.0))
    };
    let (mut kept, mut bar) = (Vec::new(), f64::NEG_INFINITY);
    for (place, edge) in edges.enumerate() {
        if edge.weight.abs() > bar {
            kept.push((place, edge));
        }
        if kept.len() > 2 * most {
            bar = kept.select_nth_unstable_by(most, stronger).1.1.weight.abs();
            kept.truncate(most);
        }
    }
    kept.sort_unstable_by(stronger);
    kept.truncate(most);
    kept
}

/// The smallest p-value first.
pub fn by_significance(tests: &[Enriched]) -> Vec<&Enriched> {
    let mut sorted: Vec<&Enriched> = tests.iter().collect();
    sorted.sort_by(|first, second| first.p.total_cmp(&second.p));
    sorted
}

/// Each community's variables, those most strongly tied to the rest of it first.
pub fn ranked_members(document: &Document) -> Vec<Vec<usize>> {
    let mut members = document.members();
    if let (Some(edges), Some(communities)) = (&document.edges, document.node_communities()) {
        let mut ties = vec![0.0_f64; communities.len()];
        for edge in edges.graph().edges().filter(|edge| communities[edge.a] == communities[edge.b]) {
            ties[edge.a] += edge.weight.abs();
            ties[edge.b] += edge.weight.abs();
        }
        for community in &mut members {
            community.sort_by(|&a, &b| ties[b].total_cmp(&ties[a]));
        }
    }
    members
}

/// The `most` nodes of greatest strength, in that order.
pub fn leading_nodes(document: &Document, most: usize) -> Vec<usize> {
    let mut nodes = Vec::from_iter(0..document.node_names().len());
    nodes.sort_by(|&a, &b| strength(document, b).total_cmp(&strength(document, a)));
    nodes.truncate(most);
    nodes
}

pub fn strength(document: &Document, node: usize) -> f64 {
    document.centralities.as_ref().map_or(0.0, |centralities| centralities.strength[node])
}
