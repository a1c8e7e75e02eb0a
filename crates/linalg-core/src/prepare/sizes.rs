//! The sample size of every pair, for methods that hold p × p numbers.

use faer::{Mat, MatRef};

use super::column::map_columns;
use super::worth::{Observed, correlation_z};
use crate::Precision;
use crate::normal::two_sided_p;

/// Keeps the variance of a pair that shares no rows finite.
const LEAST: f64 = 0.5;

/// How many independent Gaussian rows each pair of variables is worth.
#[derive(Debug)]
pub struct PairSizes {
    /// Unless all are the same.
    each: Option<Mat<f64>>,
    typical: f64,
    is_gaussian: bool,
}

impl PairSizes {
    /// For a correlation matrix. Without the rows behind it, every pair has `n`.
    pub fn new(correlation: MatRef<'_, f64>, n: f64, observed: Option<&Observed>) -> Self {
        match observed.map(Observed::worth).filter(|worth| !worth.is_even() && correlation.ncols() > 1) {
            Some(worth) => Self::uneven(worth.all_sizes(correlation), worth.is_gaussian()),
            None => Self { each: None, typical: n, is_gaussian: true },
        }
    }

    /// The same for the partial correlations, under an estimate of the inverse of `correlation`.
    pub fn partial(
        &self,
        correlation: MatRef<'_, f64>,
        precision: &Precision,
        observed: Option<&Observed>,
    ) -> Self {
        match observed.filter(|_| self.each.is_some()) {
            Some(observed) => Self::uneven(observed.partial_sizes(correlation, precision), self.is_gaussian),
            None => Self { each: None, ..*self },
        }
    }

    fn uneven(mut each: Mat<f64>, is_gaussian: bool) -> Self {
        let below = map_columns(&mut each, |b, column| {
            column.iter_mut().for_each(|size| *size = size.max(LEAST));
            column[b + 1..].to_vec()
        });
        let mut all = below.concat();
        let middle = all.len() / 2;
        let typical = all.select_nth_unstable_by(middle, f64::total_cmp).1.max(2.0);
        Self { each: Some(each), typical, is_gaussian }
    }

    /// Whether all pairs are worth the same.
    pub fn is_even(&self) -> bool {
        self.each.is_none()
    }

    /// What the median pair is worth.
    pub fn typical(&self) -> f64 {
        self.typical
    }

    /// What this pair is worth.
    #[inline]
    pub fn of(&self, a: usize, b: usize) -> f64 {
        self.each.as_ref().map_or(self.typical, |each| each[(a, b)])
    }

    /// This pair's standard error, over that of the median pair.
    #[inline]
    pub fn spread(&self, a: usize, b: usize) -> f64 {
        self.each.as_ref().map_or(1.0, |each| (self.typical / each[(a, b)]).sqrt())
    }

    /// The two-sided p-value of a pair's correlation.
    pub fn p_value(&self, a: usize, b: usize, r: f64) -> f64 {
        two_sided_p(correlation_z(r, self.of(a, b), self.is_gaussian))
    }

    /// The smallest p-value among a variable's correlations.
    pub fn least_p_value(&self, correlation: MatRef<'_, f64>, b: usize) -> f64 {
        // The z-score rises with this among pairs of one size, and nearly so among all.
        let strength = |a: usize| correlation[(a, b)].powi(2) * (self.of(a, b) - 1.0);
        let others = (0..correlation.nrows()).filter(|&a| a != b).map(|a| (strength(a), a));
        others
            .max_by(|x, y| x.0.total_cmp(&y.0))
            .map_or(1.0, |(_, a)| self.p_value(a, b, correlation[(a, b)]))
    }

    /// The correlations, with each that is worth less than the median pair shrunk until it is no noisier.
    pub fn levelled(&self, correlation: MatRef<'_, f64>) -> Mat<f64> {
        let shrinkage = |a: usize, b: usize| if a == b { 1.0 } else { self.spread(a, b).max(1.0) };
        Mat::from_fn(correlation.nrows(), correlation.ncols(), |a, b| correlation[(a, b)] / shrinkage(a, b))
    }
}
