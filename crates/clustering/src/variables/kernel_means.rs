//! K-means of variables that needs only their inner products `M`, which may be indefinite.
//!
//! A partition's *value* is `⟨M, B⟩ = Σ_G (sum of M over G × G) / |G|`, where `B_ab` is `1/|G|` within a cluster
//! `G` and 0 elsewhere. The k-means criterion is `tr M` less the value.

use faer::{Mat, MatRef};
use linalg_core::internal::{
    ChaCha8Rng, Counter, DEFAULT_SEED, axpy, check_covariance, check_k, permutation, stream,
};
use linalg_core::{Error, Observer, Silent};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::hierarchical::{Dendrogram, Hierarchical, Linkage};
use super::pairs::{Pairs, difference_variance};
use crate::Partition;

/// K-means of the columns of a table, from their covariance alone, by Hartigan's moves of one variable at a time.
///
/// ```
/// use clustering::{VariableKMeans, faer::Mat};
///
/// let covariance = Mat::from_fn(6, 6, |a, b| f64::from(a / 2 == b / 2) + f64::from(a == b));
/// assert_eq!(VariableKMeans::new(3).fit(covariance.as_ref())?.partition().labels(), [0, 0, 1, 1, 2, 2]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VariableKMeans {
    /// The number of clusters.
    pub k: usize,
    /// The number of random starts that are tried besides Ward's clustering.
    pub restarts: usize,
    /// The seed of the random starts.
    pub seed: u64,
}

/// The result of [`VariableKMeans`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct VariableKMeansFit {
    partition: Partition,
    objective: f64,
}

impl VariableKMeansFit {
    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The sum over the variables of the variance of their difference from their cluster's average.
    pub fn objective(&self) -> f64 {
        self.objective
    }
}

impl VariableKMeans {
    /// `k` clusters, the best of Ward's start and ten random ones.
    pub fn new(k: usize) -> Self {
        Self { k, restarts: 10, seed: DEFAULT_SEED }
    }

    /// Clusters the variables of a covariance or correlation matrix.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<VariableKMeansFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<VariableKMeansFit, Error> {
        check_covariance(covariance)?;
        check_k(self.k, covariance.ncols())?;
        let inner = covariance.to_owned();
        let best = best_of_starts(&inner, self.k, self.restarts, self.seed, observer)?;
        let trace: f64 = (0..inner.ncols()).map(|a| inner[(a, a)]).sum();
        Ok(VariableKMeansFit { partition: best.partition, objective: (trace - best.value).max(0.0) })
    }
}

/// The best local optimum from Ward's clustering and from `restarts` random starts.
pub(super) fn best_of_starts(
    inner: &Mat<f64>,
    k: usize,
    restarts: usize,
    seed: u64,
    observer: &dyn Observer,
) -> Result<Valued, Error> {
    let from_ward = refine(inner, &WardTree::new(inner)?.tree.cut(k)?);
    let counter = Counter::new(observer, "starts of k-means", restarts);
    let run = |start| {
        let found = refine(inner, &random_start(inner, k, &mut stream(seed, start as u64)));
        counter.step().map(|()| found)
    };
    let others: Vec<Valued> = (0..restarts).into_par_iter().map(run).collect::<Result<_, _>>()?;
    Ok(others.into_iter().fold(from_ward, |a, b| if b.value > a.value { b } else { a }))
}

/// Gives each variable to the nearest of `k` random ones.
fn random_start(inner: &Mat<f64>, k: usize, rng: &mut ChaCha8Rng) -> Partition {
    let seeds = &permutation(rng, inner.ncols())[..k];
    Partition::from_labels((0..inner.ncols()).map(|a| {
        let distance = |b| if a == b { f64::NEG_INFINITY } else { difference_variance(inner.as_ref(), a, b) };
        seeds.iter().min_by(|&&b, &&c| distance(b).total_cmp(&distance(c)))
    }))
}

/// A partition with its value.
#[derive(Debug, Clone)]
pub(super) struct Valued {
    pub(super) partition: Partition,
    pub(super) value: f64,
}

/// The sums of `M` over a partition's clusters.
pub(super) struct BlockSums {
    /// Entry `(a, G)` is the sum of `M_ab` over `b` in `G`.
    pub(super) rows: Mat<f64>,
    /// The sum of `M` over each `G × G`.
    pub(super) totals: Vec<f64>,
    pub(super) sizes: Vec<f64>,
}

impl BlockSums {
    pub(super) fn new(inner: &Mat<f64>, partition: &Partition) -> Self {
        let labels = partition.labels();
        let mut rows = Mat::zeros(labels.len(), partition.k());
        labels
            .iter()
            .enumerate()
            .for_each(|(b, &g)| axpy(1.0, inner.col_as_slice(b), rows.col_as_slice_mut(g)));
        let mut totals = vec![0.0; partition.k()];
        labels.iter().enumerate().for_each(|(a, &g)| totals[g] += rows[(a, g)]);
        Self { rows, totals, sizes: partition.sizes().into_iter().map(|size| size as f64).collect() }
    }

    /// The total of a cluster after variable `a` joins it (`sign` 1) or leaves it (`sign` −1).
    fn total_after(&self, inner: &Mat<f64>, a: usize, group: usize, sign: f64) -> f64 {
        self.totals[group] + 2.0 * sign * self.rows[(a, group)] + inner[(a, a)]
    }

    fn gain(&self, inner: &Mat<f64>, a: usize, group: usize, sign: f64) -> f64 {
        let size = self.sizes[group];
        self.total_after(inner, a, group, sign) / (size + sign) - self.totals[group] / size
    }

    fn apply(&mut self, inner: &Mat<f64>, a: usize, group: usize, sign: f64) {
        self.totals[group] = self.total_after(inner, a, group, sign);
        self.sizes[group] += sign;
        axpy(sign, inner.col_as_slice(a), self.rows.col_as_slice_mut(group));
    }

    /// The other cluster that `a` does most for, and the gain in value if it moves there.
    fn best_move(&self, inner: &Mat<f64>, a: usize, from: usize) -> Option<(usize, f64)> {
        let others = (0..self.sizes.len()).filter(|&to| to != from && self.sizes[from] > 1.0);
        let (to, gain) =
            others.map(|to| (to, self.gain(inner, a, to, 1.0))).max_by(|x, y| x.1.total_cmp(&y.1))?;
        Some((to, gain + self.gain(inner, a, from, -1.0)))
    }
}

/// Moves single variables for as long as that raises the value. No cluster is emptied.
pub(super) fn refine(inner: &Mat<f64>, start: &Partition) -> Valued {
    const MAX_SWEEPS: usize = 200;
    let mut labels = start.labels().to_vec();
    let mut sums = BlockSums::new(inner, start);
    let rounding = 1e-11 * largest_entry(inner);
    for _ in 0..MAX_SWEEPS {
        // Taking the best moves first makes the result independent of the order of the variables.
        let gain = |a: usize| Some((a, sums.best_move(inner, a, labels[a])?.1));
        let mut movers: Vec<_> =
            (0..labels.len()).filter_map(gain).filter(|mover| mover.1 > rounding).collect();
        if movers.is_empty() {
            break;
        }
        movers.sort_by(|x, y| y.1.total_cmp(&x.1));
        for (a, _) in movers {
            if let Some((to, _)) = sums.best_move(inner, a, labels[a]).filter(|best| best.1 > rounding) {
                sums.apply(inner, a, labels[a], -1.0);
                sums.apply(inner, a, to, 1.0);
                labels[a] = to;
            }
        }
    }
    let value = sums.totals.iter().zip(&sums.sizes).map(|(total, size)| total / size).sum();
    Valued { partition: labels.into(), value }
}

pub(super) fn largest_entry(matrix: &Mat<f64>) -> f64 {
    let entries = (0..matrix.ncols()).flat_map(|a| matrix.col_as_slice(a));
    entries.fold(0.0, |most, x| if x.abs() > most { x.abs() } else { most })
}

/// Ward's clustering by inner products: each merge loses the least value.
pub(super) struct WardTree {
    pub(super) tree: Dendrogram,
    /// What was added to every squared distance to make it positive. It changes no merge.
    shift: f64,
}

impl WardTree {
    pub(super) fn new(inner: &Mat<f64>) -> Result<Self, Error> {
        let mut distances = Pairs::from_fn(inner.ncols(), |a, b| difference_variance(inner.as_ref(), a, b));
        let shift = -distances.values.iter().fold(0.0, |least, &x| if x < least { x } else { least });
        distances.values.iter_mut().for_each(|x| *x = (*x + shift).sqrt());
        Ok(Self { tree: Hierarchical::new(Linkage::Ward).link(distances)?, shift })
    }

    /// The number of clusters left after the merges that lose at most `penalty`.
    pub(super) fn clusters_worth(&self, penalty: f64) -> usize {
        1 + self
            .tree
            .merges()
            .iter()
            .filter(|merge| 0.5 * (merge.height.powi(2) - self.shift) > penalty)
            .count()
    }
}
