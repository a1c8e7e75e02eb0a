//! Works out how central each node is.

use clustering::Partition;
use clustering::internal::closeness_and_betweenness;
use linalg_core::internal::{Adjacency, invert_in_place};
use linalg_core::{Edge, Error, Graph};

use crate::document::{Centralities, Document, EdgeField};

/// Up to this many nodes, measures whose time grows faster than the graph are given unasked.
pub(crate) const MOST_FOR_PATHS: usize = 1000;

/// What is asked for besides the usual.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Wishes {
    /// The groups between which an edge is a bridge, in place of the communities.
    pub bridge_groups: Option<Vec<usize>>,
    pub paths_at_any_size: bool,
}

/// Nothing without a graph. `variances` are the diagonal of the inverse of the precision matrix, if that is known.
pub(crate) fn measure(
    document: &Document,
    wishes: &Wishes,
    variances: Option<&[f64]>,
) -> Result<Option<Centralities>, Error> {
    let Some(edges) = &document.edges else { return Ok(None) };
    let (graph, communities) = (edges.graph(), document.node_communities());
    let p = graph.node_count();
    let nodes =
        Partition::from(communities.map_or_else(|| vec![0; p], <[usize]>::to_vec)).centralities(graph)?;
    let mut found = Centralities {
        degree: nodes.iter().map(|node| node.degree).collect(),
        strength: nodes.iter().map(|node| node.strength).collect(),
        participation: nodes
            .iter()
            .filter(|_| communities.is_some())
            .map(|node| node.participation)
            .collect(),
        expected_influence: by_node(graph, |edge| edge.weight),
        ..Centralities::default()
    };
    if let Some(groups) = wishes.bridge_groups.as_deref().or(communities) {
        let across = |edge: Edge| if groups[edge.a] == groups[edge.b] { 0.0 } else { edge.weight };
        found.bridge_strength = by_node(graph, |edge| across(edge).abs());
        found.bridge_expected_influence = by_node(graph, across);
    }
    if p <= MOST_FOR_PATHS || wishes.paths_at_any_size {
        (found.closeness, found.betweenness) = closeness_and_betweenness(graph);
    }
    if edges.column(EdgeField::Precision).is_some() {
        let inflations = match variances {
            _ if p <= MOST_FOR_PATHS => inflations(graph),
            Some(variances) => variances.iter().zip(&document.diagonal).map(|(x, y)| x * y).collect(),
            None => Vec::new(),
        };
        found.predictability =
            inflations.iter().map(|inflation| (1.0 - inflation.recip()).max(0.0)).collect();
    }
    Ok(Some(found))
}

fn by_node(graph: &Graph, term: impl Fn(Edge) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; graph.node_count()];
    for edge in graph.edges() {
        sums[edge.a] += term(edge);
        sums[edge.b] += term(edge);
    }
    sums
}

/// Each variable's variance over what the others leave of it. Edges that were tested one by one may fit no
/// distribution, and then there is none.
fn inflations(partial_correlations: &Graph) -> Vec<f64> {
    let mut matrix = partial_correlations.map_weights(|edge| -edge.weight).to_dense();
    matrix.diagonal_mut().fill(1.0);
    let inverted = invert_in_place(matrix.as_mut());
    inverted.map(|_| matrix.diagonal().column_vector().iter().copied().collect()).unwrap_or_default()
}

/// The weighted topological overlap of two nodes with an edge: how much of their weight they share.
pub(crate) fn overlap(neighbours: &Adjacency, Edge { a, b, weight, .. }: Edge) -> f64 {
    let [(own, weights), (others, their_weights)] = [a, b].map(|node| neighbours.row(node));
    let through =
        |(third, weight): (&u32, &f64)| Some(weight * their_weights[others.binary_search(third).ok()?]);
    let shared: f64 = own.iter().zip(weights).filter_map(through).sum();
    let [first, second] = [weights, their_weights].map(|all| all.iter().map(|x| x.abs()).sum::<f64>());
    (shared + weight).abs() / (first.min(second) + 1.0 - weight.abs())
}
