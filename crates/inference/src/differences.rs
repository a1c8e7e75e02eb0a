//! Whether groups have different networks, and where.
//!
//! A comparison has a feature for each pair, its partial correlation, and one more for the overall strength.
//! The tests of the pairs come from their standard errors, and those of the whole from permutations.

pub mod rows;
pub mod shrinkage;
pub mod subjects;

use linalg_core::Error;
use linalg_core::internal::ChaCha8Rng;
use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};

use crate::multiplicity::critical_z;

/// The features of the groups, as they are or with the units permuted.
pub trait Comparison: Sync {
    /// What the groups show.
    fn observe(&self) -> Result<Differences, Error>;

    /// Each feature's [`Differences::ratios`] after one permutation.
    fn permute(&self, rng: &mut ChaCha8Rng) -> Result<Vec<f64>, Error>;
}

/// What the groups show.
pub struct Differences {
    /// Each group's features.
    pub estimates: Vec<Vec<f64>>,
    /// For each feature, the variance between the groups over that which chance gives.
    pub ratios: Vec<f64>,
    /// For each feature, the standard error of a difference between the two smallest groups.
    pub errors: Vec<f64>,
    /// The degrees of freedom of those errors.
    pub freedom: f64,
}

/// The test of one pair.
pub struct PairDifference {
    /// The second group's less the first's or, with more groups, the largest less the smallest.
    pub weight: f64,
    /// The 95% interval, with two groups.
    pub interval: Option<[f64; 2]>,
    /// The normal score with this p-value, and the sign of the weight.
    pub z: f64,
    /// Two-sided.
    pub p: f64,
}

impl Differences {
    /// One for each pair `a < b`, by `a` and then `b`.
    pub fn tests(&self) -> Result<Vec<PairDifference>, Error> {
        let null = FisherSnedecor::new(self.estimates.len() as f64 - 1.0, self.freedom).map_err(unusable)?;
        let reach = self.quantile(0.025)?;
        let test = |at: usize| {
            let own = || self.estimates.iter().map(|features| features[at]);
            let (weight, interval) = match &self.estimates[..] {
                [first, second] => {
                    let weight = second[at] - first[at];
                    (weight, Some([-reach, reach].map(|reach| weight + reach * self.errors[at])))
                }
                _ => (own().fold(f64::MIN, f64::max) - own().fold(f64::MAX, f64::min), None),
            };
            let p = null.sf(self.ratios[at]).clamp(1e-300, 1.0);
            PairDifference { weight, interval, z: critical_z(p).copysign(weight), p }
        };
        Ok((0..self.ratios.len() - 1).map(test).collect())
    }

    /// The difference in one typical pair that is found four times in five at this false discovery rate.
    pub fn detectable(&self, rate: f64) -> Result<f64, Error> {
        let mut errors = self.errors[..self.errors.len() - 1].to_vec();
        let pairs = errors.len();
        let typical = *errors.select_nth_unstable_by(pairs / 2, f64::total_cmp).1;
        Ok(typical * (self.quantile(0.5 * rate / pairs as f64)? + self.quantile(0.2)?))
    }

    fn quantile(&self, upper_tail: f64) -> Result<f64, Error> {
        Ok(-StudentsT::new(0.0, 1.0, self.freedom).map_err(unusable)?.inverse_cdf(upper_tail))
    }
}

fn unusable<E>(_: E) -> Error {
    Error::Numerical { what: "the comparison of the groups" }
}

/// Sums the features' ratios up for the overall tests.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct Summary {
    /// The pairs that are edges of all groups pooled, which no permutation changes.
    pub edges: Vec<usize>,
    /// The degrees of freedom of the ratios' two parts.
    pub freedom: [f64; 2],
}

impl Summary {
    /// The evidence that one pair differs, that many edges do, and that the strength does. The first is the mean
    /// likelihood ratio, with half of the prior on the edges.
    pub fn of(&self, ratios: &[f64]) -> [f64; 3] {
        let ([above, below], pairs) = (self.freedom, ratios.len() - 1);
        // Nearly chi-squared, whatever the denominator's degrees of freedom.
        let squares: Vec<f64> =
            ratios[..pairs].iter().map(|ratio| below * (above * ratio / below).ln_1p()).collect();
        let largest = squares.iter().copied().fold(0.0, f64::max);
        let likelihood = |at: usize| (0.45 * (squares[at] - largest)).exp();
        let anywhere = (0..pairs).map(likelihood).sum::<f64>() / pairs as f64;
        let in_edges =
            self.edges.iter().map(|&at| likelihood(at)).sum::<f64>() / self.edges.len().max(1) as f64;
        let many = self.edges.iter().map(|&at| squares[at]).sum();
        [0.45 * largest + (anywhere + in_edges).ln(), many, ratios[pairs]]
    }
}

/// The p-values of the structure and of the strength. The structure has the better of its two kinds of evidence,
/// and pays for that choice through the same permutations.
pub fn overall_p_values(observed: [f64; 3], permuted: &[[f64; 3]]) -> [f64; 2] {
    let all: Vec<[f64; 3]> = [observed].into_iter().chain(permuted.iter().copied()).collect();
    let [one, many, strength] = [0, 1, 2].map(|kind| {
        let mut sorted: Vec<f64> = all.iter().map(|own| own[kind]).collect();
        sorted.sort_by(f64::total_cmp);
        // The same groups in another order give the same statistic, but for rounding.
        let at_least = |x: f64| sorted.len() - sorted.partition_point(|&other| other < x - 1e-9 * x.abs());
        all.iter().map(|own| at_least(own[kind])).collect::<Vec<usize>>()
    });
    let best = |at: usize| (one[at].min(many[at]), one[at].max(many[at]));
    [(0..all.len()).filter(|&at| best(at) <= best(0)).count(), strength[0]]
        .map(|count| count as f64 / all.len() as f64)
}
