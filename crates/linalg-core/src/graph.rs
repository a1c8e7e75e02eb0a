//! A sparse, undirected, weighted graph.

use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::check::{check_symmetric, require};
use crate::union_find::UnionFind;

/// An edge between two nodes, with `a < b`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edge {
    /// The lower node.
    pub a: usize,
    /// The higher node.
    pub b: usize,
    /// The edge's signed weight.
    pub weight: f64,
}

/// An undirected graph with signed weights and no loops, which holds each edge once.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(try_from = "StoredGraph")]
pub struct Graph {
    nodes: usize,
    edges: Vec<(u32, u32, f64)>,
}

#[derive(Deserialize)]
struct StoredGraph {
    nodes: usize,
    edges: Vec<(u32, u32, f64)>,
}

impl TryFrom<StoredGraph> for Graph {
    type Error = Error;

    fn try_from(stored: StoredGraph) -> Result<Self, Error> {
        Self::new(stored.nodes, stored.edges.into_iter().map(|(a, b, w)| (a as usize, b as usize, w)))
    }
}

impl Graph {
    /// A graph from `(a, b, weight)` in any order and direction. Loops, repeated pairs, unknown nodes and
    /// weights that are not finite are errors.
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Self, Error> {
        require(u32::try_from(nodes).is_ok(), "nodes", "below 2^32", nodes as f64)?;
        let fault = |row, column, expected, value| Error::InvalidEntry { row, column, expected, value };
        let mut packed = Vec::new();
        for (a, b, weight) in edges {
            if a == b || a.max(b) >= nodes {
                return Err(fault(a, b, "an edge between two different nodes of the graph", weight));
            }
            if !weight.is_finite() {
                return Err(Error::NonFinite { row: a, column: b });
            }
            packed.push((a.min(b) as u32, a.max(b) as u32, weight));
        }
        let graph = Self::from_packed(nodes, packed);
        match graph.edges.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
            Some(&[_, (a, b, weight)]) => Err(fault(a as usize, b as usize, "given only once", weight)),
            _ => Ok(graph),
        }
    }

    /// Takes distinct pairs with `a < b < nodes` as they are, sorting them if need be.
    #[doc(hidden)]
    pub fn from_packed(nodes: usize, mut edges: Vec<(u32, u32, f64)>) -> Self {
        debug_assert!(edges.iter().all(|&(a, b, _)| a < b && (b as usize) < nodes));
        if edges.len() < 4 * nodes {
            edges.sort_unstable_by_key(|&(a, b, _)| (a, b));
        } else if !edges.is_sorted_by_key(|&(a, b, _)| (a, b)) {
            edges = sorted_by_node(&sorted_by_node(&edges, nodes, |edge| edge.1), nodes, |edge| edge.0);
        }
        Self { nodes, edges }
    }

    /// The graph of a symmetric matrix's non-zero entries off the diagonal.
    pub fn from_dense(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        check_symmetric(matrix)?;
        let p = matrix.nrows();
        let lower = (0..p).flat_map(|a| (a + 1..p).map(move |b| (a as u32, b as u32, matrix[(b, a)])));
        Ok(Self { nodes: p, edges: lower.filter(|edge| edge.2 != 0.0).collect() })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The share of pairs that are edges; 0 with fewer than two nodes.
    pub fn density(&self) -> f64 {
        let nodes = self.nodes as f64;
        if self.nodes < 2 { 0.0 } else { 2.0 * self.edges.len() as f64 / (nodes * (nodes - 1.0)) }
    }

    /// The edges, ordered by `(a, b)`.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = Edge> + Clone + '_ {
        self.edges.iter().map(|&(a, b, weight)| Edge { a: a as usize, b: b as usize, weight })
    }

    /// The weight of the edge between two nodes, if there is one.
    pub fn weight(&self, a: usize, b: usize) -> Option<f64> {
        let found = self.edges.binary_search_by_key(&(a.min(b), a.max(b)), |e| (e.0 as usize, e.1 as usize));
        found.ok().map(|at| self.edges[at].2)
    }

    /// The same edges with other weights.
    pub fn map_weights(&self, mut weight: impl FnMut(Edge) -> f64) -> Self {
        let edges = self.edges().map(|edge| (edge.a as u32, edge.b as u32, weight(edge))).collect();
        Self { nodes: self.nodes, edges }
    }

    /// Each node's number of edges.
    pub fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.nodes];
        for edge in self.edges() {
            degrees[edge.a] += 1;
            degrees[edge.b] += 1;
        }
        degrees
    }

    /// Each node's connected component, numbered by first appearance.
    pub fn components(&self) -> Vec<usize> {
        let mut sets = UnionFind::new(self.nodes);
        for edge in self.edges() {
            sets.join(edge.a, edge.b);
        }
        sets.labels()
    }

    /// The symmetric matrix of weights, with a zero diagonal.
    pub fn to_dense(&self) -> Mat<f64> {
        let mut dense = Mat::zeros(self.nodes, self.nodes);
        for Edge { a, b, weight } in self.edges() {
            dense[(a, b)] = weight;
            dense[(b, a)] = weight;
        }
        dense
    }
}

/// A stable counting sort.
fn sorted_by_node(
    edges: &[(u32, u32, f64)],
    nodes: usize,
    node: impl Fn(&(u32, u32, f64)) -> u32,
) -> Vec<(u32, u32, f64)> {
    let (mut next, mut sorted) = (vec![0; nodes + 1], vec![(0, 0, 0.0); edges.len()]);
    edges.iter().for_each(|edge| next[node(edge) as usize + 1] += 1);
    (0..nodes).for_each(|at| next[at + 1] += next[at]);
    for edge in edges {
        let at = &mut next[node(edge) as usize];
        sorted[*at] = *edge;
        *at += 1;
    }
    sorted
}

/// Every node's neighbours in ascending order, with each edge under both of its ends.
#[derive(Debug, Clone)]
pub struct Adjacency {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    weights: Vec<f64>,
}

impl Adjacency {
    /// Lists the neighbours of a graph's nodes.
    pub fn new(graph: &Graph) -> Self {
        let mut starts = vec![0];
        for degree in graph.degrees() {
            starts.push(starts[starts.len() - 1] + degree);
        }
        let mut next = starts.clone();
        let mut neighbours = vec![0; 2 * graph.edge_count()];
        let mut weights = vec![0.0; 2 * graph.edge_count()];
        for Edge { a, b, weight } in graph.edges() {
            for (from, to) in [(a, b), (b, a)] {
                neighbours[next[from]] = to as u32;
                weights[next[from]] = weight;
                next[from] += 1;
            }
        }
        Self { starts, neighbours, weights }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// A node's neighbours, and the weights of the edges to them.
    pub fn row(&self, node: usize) -> (&[u32], &[f64]) {
        let range = self.starts[node]..self.starts[node + 1];
        (&self.neighbours[range.clone()], &self.weights[range])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_are_ordered_and_found_from_both_ends() {
        let graph = Graph::new(5, [(3, 1, -2.0), (0, 3, 1.0)]).unwrap();
        assert_eq!(graph.edges().map(|e| (e.a, e.b)).collect::<Vec<_>>(), [(0, 3), (1, 3)]);
        assert_eq!((graph.weight(3, 1), graph.weight(0, 1)), (Some(-2.0), None));
        assert_eq!(graph.components(), [0, 0, 1, 0, 2]);
        assert_eq!(Adjacency::new(&graph).row(3), (&[0, 1][..], &[1.0, -2.0][..]));
        assert_eq!(Graph::from_dense(graph.to_dense().as_ref()).unwrap(), graph);
    }

    #[test]
    fn faulty_edges_are_refused_when_built_or_read() {
        for edge in [(1, 1, 1.0), (0, 3, 1.0), (1, 0, 1.0), (0, 2, f64::NAN)] {
            assert!(Graph::new(3, [(0, 1, 1.0), edge]).is_err());
        }
        assert!(serde_json::from_str::<Graph>(r#"{"nodes":2,"edges":[[0,1,0.5]]}"#).is_ok());
        assert!(serde_json::from_str::<Graph>(r#"{"nodes":2,"edges":[[0,2,0.5]]}"#).is_err());
    }
}
