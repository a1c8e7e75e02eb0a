//! COD and CORD: variables belong together when they covary alike with all the others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use faer::MatRef;
use linalg_core::internal::{
    UnionFind, arch, check_at_least, check_covariance, check_k, check_non_negative, to_correlation,
};
use linalg_core::{Error, Observer, Silent};
use serde::{Deserialize, Serialize};

use super::chebyshev::Differences;
use super::pairs::Pairs;
use crate::Partition;

/// Two variables are compared through a third.
pub(super) const LEAST_VARIABLES: usize = 3;
/// Enough to tell apart thresholds that differ in the ninth digit.
const BISECTIONS: usize = 32;

/// Who joins the cluster that the closest remaining pair of variables starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CodRule {
    /// The variables within the threshold of either of the two.
    #[default]
    Or,
    /// The variables within the threshold of both.
    And,
    /// The variables that a chain of steps within the threshold leads to. This is COD-CC.
    Connected,
}

/// COD: groups the variables whose `sCOD(a, b) = max |cor(X_a − X_b, X_c)|`, over `c ≠ a, b`, is small.
/// It finds the number of clusters itself, and allows clusters of one.
///
/// Bunea, Giraud, Luo, Royer and Verzelen (2020), Annals of Statistics 48(1), section 4.
///
/// ```
/// use clustering::{Cod, faer::Mat};
///
/// let covariance = Mat::from_fn(6, 6, |a, b| f64::from(a / 3 == b / 3) + f64::from(a == b));
/// assert_eq!(Cod::new(0.1).fit(covariance.as_ref())?.partition().labels(), [0, 0, 0, 1, 1, 1]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cod {
    /// The largest sCOD that counts as close.
    pub threshold: f64,
    /// How a cluster grows.
    pub rule: CodRule,
}

/// CORD: as [`Cod`], on the plain differences of correlations, `max |R_ac − R_bc|` over `c ≠ a, b`.
///
/// Bunea, Giraud and Luo (2016), arXiv:1508.01939.
///
/// ```
/// use clustering::{Cord, faer::Mat};
///
/// let correlation = Mat::from_fn(6, 6, |a, b| 0.5 * (f64::from(a % 2 == b % 2) + f64::from(a == b)));
/// let fit = Cord::for_sample_size(500.0, 6).fit(correlation.as_ref())?;
/// assert_eq!(fit.partition().labels(), [0, 1, 0, 1, 0, 1]);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cord {
    /// The largest difference that counts as close.
    pub threshold: f64,
    /// How a cluster grows.
    pub rule: CodRule,
}

/// The result of [`Cod`] or [`Cord`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct CodFit {
    partition: Partition,
    threshold: f64,
}

impl CodFit {
    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The threshold that gave them.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }
}

/// The threshold `2 √(log p / n)`, which sampling error alone rarely passes.
fn usual_threshold(n: f64, p: usize) -> f64 {
    2.0 * ((p as f64).ln() / n).sqrt()
}

impl Cod {
    /// The "or" rule at the given threshold.
    pub fn new(threshold: f64) -> Self {
        Self { threshold, rule: CodRule::Or }
    }

    /// The threshold `2 √(log p / n)`, for `p` variables observed `n` times.
    pub fn for_sample_size(n: f64, p: usize) -> Self {
        Self::new(usual_threshold(n, p))
    }

    /// Clusters the variables of a covariance or correlation matrix.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<CodFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<CodFit, Error> {
        check_non_negative("threshold", self.threshold)?;
        check_input(covariance)?;
        let pairs = Differences::scaled(covariance).largest_up_to(self.threshold, observer)?;
        CodDistances::new(pairs).fit(self.threshold, self.rule)
    }
}

impl Cord {
    /// The "or" rule at the given threshold.
    pub fn new(threshold: f64) -> Self {
        Self { threshold, rule: CodRule::Or }
    }

    /// The threshold `2 √(log p / n)` of the R package cord, for `p` variables observed `n` times.
    pub fn for_sample_size(n: f64, p: usize) -> Self {
        Self::new(usual_threshold(n, p))
    }

    /// Clusters the variables of a correlation matrix of any kind. A covariance is rescaled to one.
    pub fn fit(&self, correlation: MatRef<'_, f64>) -> Result<CodFit, Error> {
        self.fit_observed(correlation, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(
        &self,
        correlation: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<CodFit, Error> {
        check_non_negative("threshold", self.threshold)?;
        let pairs =
            of_correlations(correlation, |differences| differences.largest_up_to(self.threshold, observer))?;
        CodDistances::new(pairs).fit(self.threshold, self.rule)
    }
}

/// The distances of [`Cod`] or [`Cord`]. They cost O(p³) once, and each threshold then costs about O(p²).
#[derive(Debug, Clone)]
pub struct CodDistances {
    pub(super) pairs: Pairs,
    /// Each variable with the closest of those after it.
    closest: Vec<Candidate>,
}

/// The bits of a distance, which order as it does because it is not negative, and the pair.
type Candidate = Reverse<(u64, usize, usize)>;

impl CodDistances {
    /// sCOD, which is 0 between duplicates.
    pub fn scod(covariance: MatRef<'_, f64>, observer: &dyn Observer) -> Result<Self, Error> {
        check_input(covariance)?;
        Ok(Self::new(Differences::scaled(covariance).largest(arch(), observer)?))
    }

    /// The distances of CORD.
    pub fn cord(correlation: MatRef<'_, f64>, observer: &dyn Observer) -> Result<Self, Error> {
        of_correlations(correlation, |differences| differences.largest(arch(), observer)).map(Self::new)
    }

    pub(super) fn new(pairs: Pairs) -> Self {
        let closest = (0..pairs.items).filter_map(|a| closest_after(&pairs, a, |_| true)).collect();
        Self { pairs, closest }
    }

    /// The distance between two variables, or `None` if there is no such variable.
    pub fn get(&self, a: usize, b: usize) -> Option<f64> {
        (a.max(b) < self.pairs.items).then(|| self.pairs.get(a, b))
    }

    /// The clusters at one threshold.
    pub fn fit(&self, threshold: f64, rule: CodRule) -> Result<CodFit, Error> {
        check_non_negative("threshold", threshold)?;
        let labels = match rule {
            CodRule::Or => self.peel(threshold, f64::min),
            CodRule::And => self.peel(threshold, f64::max),
            CodRule::Connected => self.components(threshold),
        };
        Ok(CodFit { partition: labels.into(), threshold })
    }

    /// The clusters at a threshold that gives `k` of them, or the nearest number that a bisection meets. Their
    /// number falls as the threshold rises, but it can skip values, and need not fall at every step.
    pub fn fit_near(&self, k: usize, rule: CodRule) -> Result<CodFit, Error> {
        check_k(k, self.pairs.items)?;
        let (mut low, mut high) = (0.0, self.pairs.values.iter().copied().fold(0.0, f64::max));
        let miss = |fit: &CodFit| fit.partition.k().abs_diff(k);
        let mut best = self.fit(high, rule)?;
        for _ in 0..BISECTIONS {
            if miss(&best) == 0 {
                break;
            }
            let fit = self.fit(0.5 * (low + high), rule)?;
            *(if fit.partition.k() > k { &mut low } else { &mut high }) = fit.threshold;
            if miss(&fit) < miss(&best) {
                best = fit;
            }
        }
        Ok(best)
    }

    /// Takes away one cluster after another. Each is labelled by a member, so that those left over stand alone.
    fn peel(&self, threshold: f64, combine: fn(f64, f64) -> f64) -> Vec<usize> {
        let pairs = &self.pairs;
        let mut labels: Vec<usize> = (0..pairs.items).collect();
        let mut free = vec![true; pairs.items];
        let mut queue = BinaryHeap::from(self.closest.clone());
        while let Some(Reverse((distance, a, b))) = queue.pop() {
            if f64::from_bits(distance) > threshold {
                break;
            }
            if free[a] && free[b] {
                for c in 0..pairs.items {
                    if free[c] && combine(pairs.get(a, c), pairs.get(b, c)) <= threshold {
                        (labels[c], free[c]) = (a, false);
                    }
                }
            } else if free[a] {
                queue.extend(closest_after(pairs, a, |b| free[b]));
            }
        }
        labels
    }

    fn components(&self, threshold: f64) -> Vec<usize> {
        let mut sets = UnionFind::new(self.pairs.items);
        for a in 0..self.pairs.items {
            let close = (a + 1..).zip(self.pairs.after(a)).filter(|&(_, &distance)| distance <= threshold);
            close.for_each(|(b, _)| sets.join(a, b));
        }
        sets.labels()
    }
}

/// Measures CORD's differences, after a covariance is rescaled.
fn of_correlations(
    correlation: MatRef<'_, f64>,
    measure: impl FnOnce(Differences<'_>) -> Result<Pairs, Error>,
) -> Result<Pairs, Error> {
    check_input(correlation)?;
    let mut rescaled = None;
    if (0..correlation.ncols()).any(|a| (correlation[(a, a)] - 1.0).abs() > 1e-14) {
        to_correlation(rescaled.insert(correlation.to_owned()))?;
    }
    measure(Differences::plain(rescaled.as_ref().map_or(correlation, |matrix| matrix.as_ref())))
}

fn check_input(covariance: MatRef<'_, f64>) -> Result<(), Error> {
    check_at_least("variables", LEAST_VARIABLES, covariance.ncols())?;
    check_covariance(covariance)
}

fn closest_after(pairs: &Pairs, a: usize, allowed: impl Fn(usize) -> bool) -> Option<Candidate> {
    let mut best = (f64::INFINITY, None);
    for (b, &distance) in (a + 1..).zip(pairs.after(a)) {
        if distance < best.0 && allowed(b) {
            best = (distance, Some(b));
        }
    }
    best.1.map(|b| Reverse((best.0.to_bits(), a, b)))
}
