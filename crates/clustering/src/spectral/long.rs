//! Components that are long, as a chain or a lattice is. Their leading eigenvalues lie so close that iteration
//! hardly parts them, but they have a sparse factor.

use linalg_core::internal::{Adjacency, Elimination, SparseFactor};
use linalg_core::{Error, Graph};

use super::count::{CommunityCount, DENSE_NODES, ZERO};
use crate::Partition;
use crate::joining::Joining;

/// A factor with more entries than this for each edge is no longer small beside the graph.
const MOST_FILL: f64 = 100.0;

/// The communities of a whole component, if it is long. They are counted exactly, by the signs of the Bethe
/// Hessian's pivots, and found by joining neighbours.
pub(super) fn divide(
    adjacency: &Adjacency,
    nodes: &[usize],
    count: &CommunityCount,
) -> Result<Option<Partition>, Error> {
    // In a random graph, with or without communities, distances grow as the logarithm of the size.
    if nodes.len() <= DENSE_NODES || mean_distance(adjacency, nodes) < 2.0 * (nodes.len() as f64).log2() {
        return Ok(None);
    }
    let mut edges = Vec::new();
    for (a, &node) in nodes.iter().enumerate() {
        let (others, weights) = adjacency.row(node);
        let later = others.iter().zip(weights).filter(|&(&other, _)| other as usize > node);
        edges.extend(later.map(|(&other, &weight)| (a as u32, place(nodes, other) as u32, weight)));
    }
    let graph = Graph::from_packed(nodes.len(), edges);
    let elimination = Elimination::of(&graph)?;
    if elimination.fill > MOST_FILL * graph.edge_count() as f64 {
        return Ok(None);
    }
    let degrees: Vec<f64> = graph.degrees().into_iter().map(|degree| degree as f64).collect();
    let r = count.method.scale(&degrees);
    let diagonal = degrees.iter().map(|degree| r * r - 1.0 + degree + ZERO);
    let hessian: Vec<f64> = diagonal.chain(graph.edges().map(|_| -r)).collect();
    let negative = SparseFactor::new(&graph, &elimination).negative_eigenvalues(&hessian).ok();
    Ok(negative.map(|k| Joining { groups: k.min(count.max_k).max(1), ..Joining::default() }.divide(&graph)))
}

fn place(nodes: &[usize], node: u32) -> usize {
    nodes.partition_point(|&other| other < node as usize)
}

/// From the node of largest degree.
fn mean_distance(adjacency: &Adjacency, nodes: &[usize]) -> f64 {
    let start = (0..nodes.len()).max_by_key(|&a| adjacency.row(nodes[a]).0.len()).unwrap_or(0);
    let (mut distances, mut reached, mut next) = (vec![usize::MAX; nodes.len()], vec![start], 0);
    distances[start] = 0;
    while let Some(&a) = reached.get(next) {
        for b in adjacency.row(nodes[a]).0.iter().map(|&other| place(nodes, other)) {
            if distances[b] == usize::MAX {
                distances[b] = distances[a] + 1;
                reached.push(b);
            }
        }
        next += 1;
    }
    distances.iter().sum::<usize>() as f64 / nodes.len() as f64
}
