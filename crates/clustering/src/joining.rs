//! Divides a sparse graph by joining its closest groups, in time near its number of edges.

use std::collections::{BTreeMap, BinaryHeap};

use linalg_core::Graph;
use linalg_core::internal::{Adjacency, UnionFind};

use crate::Partition;

/// More than the moves of single nodes need.
const MOST_SWEEPS: usize = 20;

/// When the joining ends. The rate of two groups is the weight of the edges between them, over what their
/// strengths would give in a random graph. Signs do not count.
///
/// Bonald, Charpentier, Galland and Hollocou (2018), "Hierarchical graph clustering using node pair sampling".
#[derive(Debug, Clone, Copy)]
pub struct Joining {
    /// The fewest groups. A node without an edge stays a group.
    pub groups: usize,
    /// The least rate of two groups that are joined.
    pub least_rate: f64,
    /// The most nodes in a group.
    pub largest: usize,
}

impl Default for Joining {
    fn default() -> Self {
        Self { groups: 1, least_rate: 0.0, largest: usize::MAX }
    }
}

impl Joining {
    /// Joins groups, and then lets single nodes move to the group that holds most of their weight.
    pub fn divide(&self, graph: &Graph) -> Partition {
        let neighbours = Adjacency::new(&graph.map_weights(|edge| edge.weight.abs()));
        let mut labels = self.join(&neighbours);
        let mut sizes = vec![0; labels.len()];
        labels.iter().for_each(|&group| sizes[group] += 1);
        (0..MOST_SWEEPS).find(|_| !self.sweep(&neighbours, &mut labels, &mut sizes));
        Partition::from(labels)
    }

    fn join(&self, neighbours: &Adjacency) -> Vec<usize> {
        let p = neighbours.node_count();
        let row = |a: usize| {
            neighbours.row(a).0.iter().map(|&b| b as usize).zip(neighbours.row(a).1.iter().copied())
        };
        let mut links: Vec<BTreeMap<usize, f64>> = (0..p).map(|a| row(a).collect()).collect();
        let mut strengths: Vec<f64> = links.iter().map(|own| own.values().sum()).collect();
        let total: f64 = strengths.iter().sum();
        // Positive numbers are in the order of their bits. A join lowers the rates that it does not renew.
        let rate = |weight: f64, own: f64, other: f64| (weight * total / (own * other)).to_bits();
        let mut queue = BinaryHeap::new();
        for a in 0..p {
            let later = row(a).filter(|&(b, weight)| b > a && weight > 0.0);
            queue.extend(later.map(|(b, weight)| (rate(weight, strengths[a], strengths[b]), a, b)));
        }
        let (mut sets, mut sizes, mut groups) = (UnionFind::new(p), vec![1; p], p);
        while let Some((bound, a, b)) = queue.pop().filter(|_| groups > self.groups) {
            let Some(&weight) = links[a].get(&b).filter(|_| sizes[a] + sizes[b] <= self.largest) else {
                continue;
            };
            let current = rate(weight, strengths[a], strengths[b]);
            if current < bound {
                queue.push((current, a, b));
                continue;
            } else if f64::from_bits(current) < self.least_rate {
                break;
            }
            let (kept, gone) = if links[a].len() >= links[b].len() { (a, b) } else { (b, a) };
            sets.join(kept, gone);
            (strengths[kept], sizes[kept], groups) =
                (strengths[a] + strengths[b], sizes[a] + sizes[b], groups - 1);
            for (other, weight) in std::mem::take(&mut links[gone]) {
                links[other].remove(&gone);
                if other != kept {
                    let sum = links[kept].get(&other).unwrap_or(&0.0) + weight;
                    links[kept].insert(other, sum);
                    links[other].insert(kept, sum);
                    queue.push((rate(sum, strengths[kept], strengths[other]), kept, other));
                }
            }
        }
        sets.labels()
    }

    /// Tells whether any node moved. No group is left empty.
    fn sweep(&self, neighbours: &Adjacency, labels: &mut [usize], sizes: &mut [usize]) -> bool {
        let (mut weights, mut moved) = (vec![0.0; sizes.len()], false);
        for a in 0..labels.len() {
            let (others, own) = neighbours.row(a);
            others.iter().zip(own).for_each(|(&b, weight)| weights[labels[b as usize]] += weight);
            let groups = others.iter().map(|&b| labels[b as usize]);
            let open = groups.clone().filter(|&group| sizes[group] < self.largest);
            let best =
                open.fold(labels[a], |best, group| if weights[group] > weights[best] { group } else { best });
            groups.for_each(|group| weights[group] = 0.0);
            if best != labels[a] && sizes[labels[a]] > 1 {
                sizes[labels[a]] -= 1;
                sizes[best] += 1;
                (labels[a], moved) = (best, true);
            }
        }
        moved
    }
}
