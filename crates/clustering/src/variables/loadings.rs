//! Clusters for a user who has no model in mind.

use faer::{Mat, MatRef};
use linalg_core::internal::{
    BlockEigen, DEFAULT_SEED, check_covariance, check_k, gram, require, to_correlation,
};
use linalg_core::{Convergence, Error, Observer, Silent};
use serde::{Deserialize, Serialize};

use super::factors::count_in_correlation;
use super::kernel_means::{Valued, best_of_starts, refine};
use super::one_factor::{self, OneFactorClusters};
use crate::Partition;

/// The random starts of k-means, besides Ward's.
const RESTARTS: usize = 10;
/// [`Signs::Auto`] reverses variables if that leaves less than this share of the scatter within clusters.
const SCATTER_LEFT: f64 = 0.5;
/// Keeps the direction of a variable that loads on nothing finite.
const LEAST_LOADING: f64 = 1e-6;
/// The standard errors from which a loading's sign is believed.
const SURE_SIGN: f64 = 3.0;
/// The fewest reversed variables that [`Signs::Auto`] takes for the other pole of a single factor.
const LEAST_POLE: usize = 3;

/// Whether a variable may join a cluster that it correlates negatively with, as a reverse-keyed item does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Signs {
    /// It may if the model then fits, or if that halves the scatter of k-means. But the two poles of a single
    /// factor are two clusters.
    #[default]
    Auto,
    /// It may not.
    Keep,
    /// It may.
    Ignore,
}

/// Groups the variables whose loadings on the leading principal components point the same way. It depends on
/// neither a variable's units nor its share of noise, and asks no exact model of the data.
///
/// K-means of the directions gives the clusters, as many as there are [factors](crate::factor_count).
/// From these a search splits and merges clusters until each has one factor. Its result is taken if that model fits
/// the data and has any `k` that was asked for: it also tells apart clusters too weak to be counted as factors.
///
/// ```
/// use clustering::{VariableLoadings, faer::Mat};
///
/// let unit = [1.0, -2.0, 50.0, 1.0, 1.0, 3.0, -1.0, 0.1];
/// let covariance =
///     Mat::from_fn(8, 8, |a, b| unit[a] * unit[b] * (f64::from(a / 4 == b / 4) + f64::from(a == b)));
/// let fit = VariableLoadings::for_sample_size(500.0).fit(covariance.as_ref())?;
/// assert_eq!(fit.partition().labels(), [0, 0, 0, 0, 1, 1, 1, 1]);
/// assert_eq!(fit.reversed(), [1, 6]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VariableLoadings {
    /// The number of clusters, or `None` to find it, which needs `n`.
    pub k: Option<usize>,
    /// The sample size. Without it no model is tried, and only `k` components are used.
    pub n: Option<f64>,
    /// Whether variables may be reversed.
    pub signs: Signs,
    /// The seed of k-means.
    pub seed: u64,
}

/// The result of [`VariableLoadings`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct VariableLoadingsFit {
    partition: Partition,
    reversed: Vec<usize>,
    factors: Option<usize>,
    model_fits: bool,
    convergence: Convergence,
}

impl VariableLoadingsFit {
    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The variables, ascending, that run against the rest of their cluster.
    pub fn reversed(&self) -> &[usize] {
        &self.reversed
    }

    /// The [`factor_count`](crate::factor_count), if the sample size was given.
    pub fn factors(&self) -> Option<usize> {
        self.factors
    }

    /// Whether these are clusters of one factor each that fit the data. If not, they are those of k-means.
    pub fn model_fits(&self) -> bool {
        self.model_fits
    }

    /// The residual is the largest `‖Rv − λv‖` of the components, over the largest `λ`.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl VariableLoadings {
    /// `k` clusters.
    pub fn new(k: usize) -> Self {
        Self { k: Some(k), n: None, signs: Signs::Auto, seed: DEFAULT_SEED }
    }

    /// As many clusters as a sample of size `n` shows.
    pub fn for_sample_size(n: f64) -> Self {
        Self { k: None, n: Some(n), ..Self::new(1) }
    }

    /// Clusters the variables of a covariance or correlation matrix.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<VariableLoadingsFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<VariableLoadingsFit, Error> {
        check_covariance(covariance)?;
        let p = covariance.ncols();
        check_k(self.k.unwrap_or(1), p)?;
        require(self.k.is_some() || self.n.is_some(), "n", "given when k is not", f64::NAN)?;
        let mut matrix = covariance.to_owned();
        to_correlation(&mut matrix)?;
        let factors = self.n.map(|n| count_in_correlation(matrix.as_ref(), n, observer)).transpose()?;
        let k = self.k.or(factors).unwrap_or(1).max(1);

        let solver = BlockEigen { tolerance: 1e-6, ..BlockEigen::leading(k.max(factors.unwrap_or(1))) };
        let pairs = solver.solve_from(&matrix.as_ref(), None, observer)?;
        let (partition, signs) = self.group(directions(&pairs.values, &pairs.vectors), k, observer)?;
        let reversed = (0..p).filter(|&a| signs[a] < 0.0).collect();
        let convergence = pairs.convergence;
        let fit = VariableLoadingsFit { partition, reversed, factors, model_fits: false, convergence };

        let Some(n) = self.n.filter(|_| factors != Some(0)) else { return Ok(fit) };
        let found = one_factor::search(&matrix, n, &fit.partition, observer)?;
        Ok(match found.map(|found| self.settle_signs(found, n)) {
            Some((partition, reversed)) if self.k.is_none_or(|k| k == partition.k()) => {
                VariableLoadingsFit { partition, reversed, model_fits: true, ..fit }
            }
            _ => fit,
        })
    }

    /// The clusters and their reversed variables, which form clusters of their own where they may not stay.
    fn settle_signs(&self, found: OneFactorClusters, n: f64) -> (Partition, Vec<usize>) {
        let against: Vec<bool> =
            found.loadings.iter().map(|loading| loading * n.sqrt() < -SURE_SIGN).collect();
        let reversed: Vec<usize> = (0..against.len()).filter(|&a| against[a]).collect();
        let has_two_poles = found.partition.k() == 1 && reversed.len() >= LEAST_POLE;
        if self.signs == Signs::Keep || (self.signs == Signs::Auto && has_two_poles) {
            (Partition::from_labels(found.partition.labels().iter().zip(against)), Vec::new())
        } else {
            (found.partition, reversed)
        }
    }

    /// K-means of the directions, and each variable's sign in it.
    fn group(
        &self,
        mut cosines: Mat<f64>,
        k: usize,
        observer: &dyn Observer,
    ) -> Result<(Partition, Vec<f64>), Error> {
        let p = cosines.ncols();
        let signed = best_of_starts(&cosines, k, RESTARTS, self.seed, observer)?;
        // Reversing always fits a single factor perfectly, but its two poles may as well be two clusters.
        if self.signs == Signs::Keep || (self.signs == Signs::Auto && k == 1) {
            return Ok((signed.partition, vec![1.0; p]));
        }
        let squares = Mat::from_fn(p, p, |a, b| cosines[(a, b)].powi(2));
        let axes = best_of_starts(&squares, k, RESTARTS, self.seed, observer)?.partition;
        let signs = signs_within(&cosines, &axes);
        rescale(&mut cosines, &signs);
        let aligned = refine(&cosines, &axes);
        let scatter = |found: &Valued| p as f64 - found.value;
        if self.signs == Signs::Ignore || scatter(&aligned) + 1e-9 < SCATTER_LEFT * scatter(&signed) {
            Ok((aligned.partition, signs))
        } else {
            Ok((signed.partition, vec![1.0; p]))
        }
    }
}

/// The cosines between the variables' loadings.
fn directions(values: &[f64], vectors: &Mat<f64>) -> Mat<f64> {
    let roots: Vec<f64> = values.iter().map(|value| value.max(0.0).sqrt()).collect();
    let loadings = Mat::from_fn(roots.len(), vectors.nrows(), |j, a| roots[j] * vectors[(a, j)]);
    let mut cosines = gram(loadings.as_ref(), 1.0);
    let scale = |a: usize| cosines[(a, a)].sqrt().max(LEAST_LOADING).recip();
    let scales: Vec<f64> = (0..cosines.ncols()).map(scale).collect();
    rescale(&mut cosines, &scales);
    (0..scales.len()).for_each(|a| cosines[(a, a)] = 1.0);
    cosines
}

/// −1 for the smaller of the two sides of each cluster, as seen from its most central member.
fn signs_within(cosines: &Mat<f64>, axes: &Partition) -> Vec<f64> {
    let mut signs = vec![1.0; axes.len()];
    for members in axes.groups() {
        let closeness = |&a: &usize| (a, members.iter().map(|&b| cosines[(b, a)].powi(2)).sum::<f64>());
        let centre = members.iter().map(closeness).max_by(|x, y| x.1.total_cmp(&y.1)).map_or(0, |x| x.0);
        let (against, along): (Vec<usize>, Vec<usize>) =
            members.iter().partition(|&&a| cosines[(a, centre)] < 0.0);
        let fewer = if against.len() <= along.len() { against } else { along };
        fewer.into_iter().for_each(|a| signs[a] = -1.0);
    }
    signs
}

fn rescale(matrix: &mut Mat<f64>, scales: &[f64]) {
    for (b, own) in scales.iter().enumerate() {
        matrix.col_as_slice_mut(b).iter_mut().zip(scales).for_each(|(x, other)| *x *= own * other);
    }
}
