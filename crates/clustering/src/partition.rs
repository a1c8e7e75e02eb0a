//! A division of items into groups.

use std::collections::HashMap;
use std::hash::Hash;

use linalg_core::internal::{Adjacency, check_size};
use linalg_core::{Error, Graph};
use serde::{Deserialize, Serialize};

/// A division of the items `0..len` into groups, numbered by first appearance.
/// Two partitions with the same groups are therefore equal.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(from = "Vec<usize>", into = "Vec<usize>")]
pub struct Partition {
    labels: Vec<usize>,
    k: usize,
}

/// How strongly a node is tied into a graph, and how widely over its communities.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Centrality {
    /// The number of its edges.
    pub degree: usize,
    /// The sum of the absolute weights of its edges.
    pub strength: f64,
    /// `1 − Σ_g (strength towards group g / strength)²`: 0 when all edges go to one group, or there is none.
    pub participation: f64,
}

impl Partition {
    /// Groups the items whose labels are equal. Labels may be numbers or names.
    pub fn from_labels<T: Eq + Hash>(labels: impl IntoIterator<Item = T>) -> Self {
        let mut numbers = HashMap::new();
        let number = |label| {
            let next = numbers.len();
            *numbers.entry(label).or_insert(next)
        };
        let labels = labels.into_iter().map(number).collect();
        Self { labels, k: numbers.len() }
    }

    /// Each item's group.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }

    /// The number of groups.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    /// The number of items in each group.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.k];
        self.labels.iter().for_each(|&label| sizes[label] += 1);
        sizes
    }

    /// The items of each group, ascending.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.k];
        self.labels.iter().enumerate().for_each(|(item, &label)| groups[label].push(item));
        groups
    }

    /// The degree, strength and participation coefficient of each node of a graph on the same items.
    pub fn centralities(&self, graph: &Graph) -> Result<Vec<Centrality>, Error> {
        check_size("nodes", self.len(), graph.node_count())?;
        let adjacency = Adjacency::new(graph);
        let mut towards = vec![0.0; self.k];
        let centrality = |node| {
            let (neighbours, weights) = adjacency.row(node);
            let groups = neighbours.iter().map(|&other| self.labels[other as usize]);
            groups.clone().zip(weights).for_each(|(group, weight)| towards[group] += weight.abs());
            let strength = weights.iter().fold(0.0, |sum, weight| sum + weight.abs());
            // Taking a group's sum counts it once, and clears it for the next node.
            let focus: f64 =
                groups.map(|group| (std::mem::take(&mut towards[group]) / strength).powi(2)).sum();
            let participation = if strength > 0.0 { (1.0 - focus).max(0.0) } else { 0.0 };
            Centrality { degree: neighbours.len(), strength, participation }
        };
        Ok((0..self.len()).map(centrality).collect())
    }
}

impl From<Vec<usize>> for Partition {
    fn from(labels: Vec<usize>) -> Self {
        Self::from_labels(labels)
    }
}

impl From<Partition> for Vec<usize> {
    fn from(partition: Partition) -> Self {
        partition.labels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_numbered_by_first_appearance() {
        let partition = Partition::from_labels(["z", "a", "z", "m"]);
        assert_eq!(partition.labels(), [0, 1, 0, 2]);
        assert_eq!(partition.groups(), [vec![0, 2], vec![1], vec![3]]);
        assert_eq!(serde_json::from_str::<Partition>("[7,3,7,0]").unwrap(), partition);
    }

    #[test]
    fn participation_measures_the_spread_of_absolute_weight() {
        let graph = Graph::new(5, [(0, 1, 0.5), (0, 2, -0.25), (0, 3, 0.25)]).unwrap();
        let nodes = Partition::from(vec![0, 0, 1, 1, 1]).centralities(&graph).unwrap();
        assert_eq!(nodes[0], Centrality { degree: 3, strength: 1.0, participation: 0.5 });
        assert_eq!(nodes[2], Centrality { degree: 1, strength: 0.25, participation: 0.0 });
        assert_eq!(nodes[4], Centrality { degree: 0, strength: 0.0, participation: 0.0 });
    }
}
