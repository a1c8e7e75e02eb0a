//! Correlations of the normal variables behind ordinal ones, by the two-step estimator of Olsson (1979).

pub mod margin;
mod polychoric;
mod polyserial;

use faer::{Mat, MatRef};
use rayon::prelude::*;

use self::margin::Margin;
use super::column::{map_columns, standardize};
use super::pairwise;
use crate::product::{gram, mirror_lower};

/// No estimate comes closer to 1 or −1. Answers that are in perfect order would otherwise have no best one.
const LARGEST: f64 = 0.999;
/// The least probability of a cell. Below it there is only rounding, and one careless row must not outweigh all others.
const LEAST_CHANCE: f64 = 1e-14;

/// A table whose ordinal columns have been replaced by the means of their hidden variables.
pub(super) struct Latent {
    /// `None` for a continuous column.
    margins: Vec<Option<Margin>>,
    /// Standardised, with their gaps.
    scores: Mat<f64>,
    /// On the data's scale.
    pub deviations: Vec<f64>,
}

impl Latent {
    /// Turns `table` into the scores.
    pub fn new(table: &mut Mat<f64>, is_ordinal: &[bool]) -> Self {
        let (margins, deviations) = map_columns(table, |a, values| {
            let margin = is_ordinal[a].then(|| Margin::of(values)).flatten();
            let deviation = standardize(values, true);
            margin.iter().for_each(|margin| margin.write_scores(values));
            (margin, deviation)
        })
        .into_iter()
        .unzip();
        Self { margins, scores: table.clone(), deviations }
    }

    /// The variance of each variable's evidence about its hidden one, which is 1 if that is seen as it is.
    fn spreads(&self) -> Vec<f64> {
        self.margins.iter().map(|margin| margin.as_ref().map_or(1.0, Margin::spread)).collect()
    }

    /// The same once confounds have left these shares of the scores' standard deviations.
    pub fn spreads_after(&self, left: &[f64]) -> Vec<f64> {
        let after = |(spread, left): (f64, &f64)| 1.0 + (spread - 1.0) / unexplained(spread, *left);
        self.spreads().into_iter().zip(left).map(after).collect()
    }

    /// NaN where a pair's shared rows have only one answer of a variable.
    pub fn correlations(&self, shared: Option<&Mat<f64>>) -> Mat<f64> {
        let (rows, p) = self.scores.shape();
        let mut matrix = match shared {
            _ if self.margins.iter().all(Option::is_some) => Mat::zeros(p, p),
            Some(shared) => pairwise::correlation(self.scores.as_ref(), shared.as_ref(), true),
            None => gram(self.scores.as_ref(), (rows as f64).recip()),
        };
        let of_pair = |a: usize, b: usize| match (&self.margins[a], &self.margins[b]) {
            (Some(first), Some(second)) => polychoric::correlation(first, second),
            (Some(margin), None) => {
                polyserial::correlation(margin, self.scores.col_as_slice(b), matrix[(a, b)])
            }
            (None, Some(margin)) => {
                polyserial::correlation(margin, self.scores.col_as_slice(a), matrix[(a, b)])
            }
            (None, None) if shared.is_some() && self.margins.iter().any(Option::is_some) => {
                with_own_margins(self.scores.col_as_slice(a), self.scores.col_as_slice(b), matrix[(a, b)])
            }
            (None, None) => matrix[(a, b)],
        };
        let below: Vec<Vec<f64>> =
            (0..p).into_par_iter().map(|b| (b + 1..p).map(|a| of_pair(a, b)).collect()).collect();
        for (b, column) in below.iter().enumerate() {
            matrix.col_as_slice_mut(b)[b + 1..].copy_from_slice(column);
        }
        mirror_lower(matrix.as_mut());
        matrix
    }

    /// Takes out of the correlations what confounds explain. A hidden variable's regression on them is that of
    /// its scores, scaled up. `residuals` are standardised, and `left` were their standard deviations.
    pub fn adjust(
        &self,
        matrix: &mut Mat<f64>,
        residuals: MatRef<'_, f64>,
        left: &[f64],
        shared: Option<&Mat<f64>>,
    ) {
        let (spreads, rows) = (self.spreads(), residuals.nrows());
        let fitted = Mat::from_fn(rows, residuals.ncols(), |row, a| {
            let value = (self.scores[(row, a)] - left[a] * residuals[(row, a)]) * spreads[a].sqrt();
            if value.is_nan() { 0.0 } else { value }
        });
        let explained = gram(fitted.as_ref(), 1.0);
        let rest: Vec<f64> =
            spreads.iter().zip(left).map(|(&x, &left)| unexplained(x, left).sqrt()).collect();
        map_columns(matrix, |b, column| {
            for (a, r) in column.iter_mut().enumerate() {
                let count = shared.map_or(rows as f64, |shared| shared[(a, b)]);
                *r = ((*r - explained[(a, b)] / count) / (rest[a] * rest[b])).clamp(-1.0, 1.0);
            }
        });
    }
}

/// The two-step estimate for two standardised columns with gaps: like thresholds, their means and variances are
/// those of all their values. Without gaps it is Pearson's correlation.
fn with_own_margins(first: &[f64], second: &[f64], pearson: f64) -> f64 {
    if pearson.is_nan() || pearson.abs() >= LARGEST {
        return pearson;
    }
    let (mut rows, mut squares, mut products) = (0.0, 0.0, 0.0);
    for (x, y) in first.iter().zip(second).filter(|(x, y)| !x.is_nan() && !y.is_nan()) {
        (rows, squares, products) = (rows + 1.0, squares + x * x + y * y, products + x * y);
    }
    most_likely(pearson, |angle| {
        let (tangent, secant) = (angle.tan(), angle.cos().recip());
        let (square, steep) = (secant * secant, tangent * tangent);
        [
            (rows - squares * square) * tangent + products * secant * (square + steep),
            (rows - squares * (square + 2.0 * steep)) * square
                + products * secant * tangent * (5.0 * square + steep),
        ]
    })
}

/// The share of a hidden variable's variance that confounds leave. Chance could make it negative for an ordinal one.
fn unexplained(spread: f64, left: f64) -> f64 {
    (1.0 - spread * (1.0 - left * left)).max(0.1 * left * left).max(f64::MIN_POSITIVE)
}

/// The correlation of largest likelihood, by Newton's method within a bracket. It works on the angle whose sine is
/// the correlation, and `derivatives` gives the log likelihood's first two there.
#[inline(always)]
fn most_likely(start: f64, mut derivatives: impl FnMut(f64) -> [f64; 2]) -> f64 {
    let (mut low, mut high) = (-LARGEST.asin(), LARGEST.asin());
    let mut angle = start.clamp(-0.9, 0.9).asin();
    while high - low > 1e-7 {
        let [slope, curvature] = derivatives(angle);
        *(if slope > 0.0 { &mut low } else { &mut high }) = angle;
        let step = -slope / curvature;
        // The error after a step is about its square.
        if curvature < 0.0 && step.abs() < 5e-4 * angle.cos() {
            return (angle + step).sin().clamp(-LARGEST, LARGEST);
        }
        let is_inside = curvature < 0.0 && low < angle + step && angle + step < high;
        angle = if is_inside { angle + step } else { (low + high) / 2.0 };
    }
    angle.sin()
}
