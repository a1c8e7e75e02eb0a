//! Centralities from shortest paths, where an edge is as long as one over the size of its weight.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use linalg_core::Graph;
use linalg_core::internal::Adjacency;
use rayon::prelude::*;

/// Paths whose lengths differ by less than this share are equally short.
const TIE: f64 = 1e-10;
/// A ratio of lengths that is no tie, even as part of a far longer path.
const CLEARLY: f64 = 1.001;
/// Fixed, so that the sums do not depend on the number of threads.
const SOURCES_PER_TASK: usize = 64;

/// Each node's closeness and betweenness, as qgraph defines them.
///
/// Closeness is one over the sum of the distances to all others, and so 0 in a graph of several pieces.
/// Betweenness counts each pair of other nodes in both directions. The method is that of Brandes (2001).
pub fn closeness_and_betweenness(graph: &Graph) -> (Vec<f64>, Vec<f64>) {
    let lengths = without_long_ways(&graph.map_weights(|edge| edge.weight.abs().recip()));
    let (p, lengths) = (graph.node_count(), Adjacency::new(&lengths));
    let sources: Vec<usize> = (0..p).collect();
    let task = |sources: &[usize]| {
        let (mut betweenness, mut steps) = (vec![0.0; p], vec![Vec::new(); p]);
        let closeness: Vec<f64> =
            sources.iter().map(|&source| walk(&lengths, source, &mut steps, &mut betweenness)).collect();
        (closeness, betweenness)
    };
    let (mut closeness, mut betweenness) = (Vec::new(), vec![0.0; p]);
    for (own, part) in sources.par_chunks(SOURCES_PER_TASK).map(task).collect::<Vec<_>>() {
        closeness.extend(own);
        betweenness.iter_mut().zip(part).for_each(|(sum, x)| *sum += x);
    }
    (closeness, betweenness)
}

/// Leaves out each edge that is clearly longer than two others with the same ends. Most weak edges are.
fn without_long_ways(lengths: &Graph) -> Graph {
    let (p, neighbours) = (lengths.node_count(), Adjacency::new(lengths));
    let row =
        |a: usize| neighbours.row(a).0.iter().map(|&b| b as usize).zip(neighbours.row(a).1.iter().copied());
    let kept = |a: usize| {
        let mut detours = vec![f64::INFINITY; p];
        for (middle, first) in row(a) {
            row(middle).for_each(|(b, second)| detours[b] = detours[b].min(first + second));
        }
        let kept = row(a).filter(move |&(b, length)| a < b && length <= CLEARLY * detours[b]);
        kept.map(move |(b, length)| (a as u32, b as u32, length))
    };
    Graph::from_packed(p, (0..p).into_par_iter().flat_map_iter(kept).collect())
}

/// Adds the paths from `source` to the betweenness, and returns its closeness. `steps` is room for the nodes that
/// come just before each one on a shortest path.
fn walk(lengths: &Adjacency, source: usize, steps: &mut [Vec<usize>], betweenness: &mut [f64]) -> f64 {
    let p = lengths.node_count();
    let (mut distances, mut paths, mut nearest_first) = (vec![f64::INFINITY; p], vec![0.0; p], Vec::new());
    (distances[source], paths[source]) = (0.0_f64, 1.0);
    // Numbers that are not negative are in the order of their bits.
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((bits, node))) = queue.pop() {
        if bits > distances[node].to_bits() {
            continue;
        }
        nearest_first.push(node);
        let (others, each) = lengths.row(node);
        for (&other, length) in others.iter().zip(each) {
            let (other, distance) = (other as usize, distances[node] + length);
            if distance * (1.0 + TIE) < distances[other] {
                (distances[other], paths[other]) = (distance, paths[node]);
                steps[other].clear();
                steps[other].push(node);
                queue.push(Reverse((distance.to_bits(), other)));
            } else if distance * (1.0 - TIE) <= distances[other]
                && distances[other] > distances[node]
                && distance.is_finite()
            {
                paths[other] += paths[node];
                steps[other].push(node);
            }
        }
    }
    let mut onward = vec![0.0; p];
    for &node in nearest_first[1..].iter().rev() {
        for &before in &steps[node] {
            onward[before] += paths[before] / paths[node] * (1.0 + onward[node]);
        }
        betweenness[node] += onward[node];
    }
    if p > 1 { distances.iter().sum::<f64>().recip() } else { 0.0 }
}
