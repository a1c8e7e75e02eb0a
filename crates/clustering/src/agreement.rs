//! How well two partitions agree.

use std::collections::BTreeMap;

use linalg_core::Error;
use linalg_core::internal::check_size;

use crate::Partition;

/// The cross-table of two partitions of the same items, and the indices of agreement that follow from it.
///
/// ```
/// use clustering::{Agreement, Partition};
///
/// let truth = Partition::from_labels(["a", "a", "b", "b"]);
/// let found = Partition::from_labels([1, 1, 0, 0]);
/// assert_eq!(Agreement::new(&truth, &found)?.adjusted_rand(), 1.0);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Agreement {
    cells: BTreeMap<(usize, usize), usize>,
    truth_sizes: Vec<usize>,
    found_sizes: Vec<usize>,
    items: usize,
}

impl Agreement {
    /// Crosses two partitions. Their order matters only to [`homogeneity`](Self::homogeneity).
    pub fn new(truth: &Partition, found: &Partition) -> Result<Self, Error> {
        check_size("labels", truth.len(), found.len())?;
        let mut cells = BTreeMap::new();
        for (&a, &b) in truth.labels().iter().zip(found.labels()) {
            *cells.entry((a, b)).or_insert(0) += 1;
        }
        Ok(Self { cells, truth_sizes: truth.sizes(), found_sizes: found.sizes(), items: truth.len() })
    }

    /// The items shared by each group of the first partition and each of the second, where there are any.
    pub fn overlaps(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        self.cells.iter().map(|(&(truth, found), &count)| (truth, found, count))
    }

    /// The share of pairs of items on which the two agree. Unrelated partitions can score high.
    pub fn rand(&self) -> f64 {
        let (both, truth, found) = self.pairs_together();
        self.one_if_identical(1.0 - (truth + found - 2.0 * both) / pairs(self.items))
    }

    /// The Rand index corrected for chance: 0 for unrelated partitions, 1 for equal ones.
    pub fn adjusted_rand(&self) -> f64 {
        let (both, truth, found) = self.pairs_together();
        let chance = truth * found / pairs(self.items);
        self.one_if_identical((both - chance) / (0.5 * (truth + found) - chance))
    }

    /// The F1 score of the pairs of items that are put together.
    pub fn pair_f1(&self) -> f64 {
        let (both, truth, found) = self.pairs_together();
        self.one_if_identical(2.0 * both / (truth + found))
    }

    /// Mutual information over the arithmetic mean of the two entropies, as in scikit-learn and igraph.
    pub fn nmi(&self) -> f64 {
        self.normalized_information(|a, b| 0.5 * (a + b))
    }

    /// Mutual information over the geometric mean of the two entropies.
    pub fn nmi_geometric(&self) -> f64 {
        self.normalized_information(|a, b| (a * b).sqrt())
    }

    /// Mutual information over the larger of the two entropies.
    pub fn nmi_max(&self) -> f64 {
        self.normalized_information(f64::max)
    }

    /// For each true group, its size over the number of found groups that it meets
    /// (the homogeneity index of Pircalabelu and Claeskens).
    pub fn homogeneity(&self) -> Vec<f64> {
        let mut met = vec![0.0; self.truth_sizes.len()];
        self.cells.keys().for_each(|&(group, _)| met[group] += 1.0);
        self.truth_sizes.iter().zip(met).map(|(&size, met)| size as f64 / met).collect()
    }

    /// The pairs that share a group in both partitions, in the first, and in the second.
    fn pairs_together(&self) -> (f64, f64, f64) {
        let within = |sizes: &[usize]| sizes.iter().map(|&size| pairs(size)).sum();
        let both = self.cells.values().map(|&count| pairs(count)).sum();
        (both, within(&self.truth_sizes), within(&self.found_sizes))
    }

    fn normalized_information(&self, mean: fn(f64, f64) -> f64) -> f64 {
        let term =
            |&count: &usize| count as f64 / self.items as f64 * (self.items as f64 / count as f64).ln();
        let truth: f64 = self.truth_sizes.iter().map(term).sum();
        let found: f64 = self.found_sizes.iter().map(term).sum();
        let shared = truth + found - self.cells.values().map(term).sum::<f64>();
        self.one_if_identical(if truth * found > 0.0 { shared.max(0.0) / mean(truth, found) } else { 0.0 })
    }

    /// Every index above is 0/0 only for equal partitions.
    fn one_if_identical(&self, index: f64) -> f64 {
        let identical =
            self.cells.len() == self.truth_sizes.len() && self.cells.len() == self.found_sizes.len();
        if identical { 1.0 } else { index }
    }
}

fn pairs(items: usize) -> f64 {
    0.5 * items as f64 * (items as f64 - 1.0)
}
