//! How many independent Gaussian rows each pair of variables is worth.
//!
//! A pair has the rows that it shares. Their number is divided by what its tails, the memory of its two series
//! and a rank correlation each add to the variance of its correlation. `docs/certainty.md` has the formulas.

use std::f64::consts::{FRAC_PI_3, SQRT_2};

use faer::{Mat, MatRef};
use statrs::function::erf::erfc_inv;
use statrs::function::gamma::ln_gamma;

use super::column::{fill_gaps_with_zero, has_gaps, map_columns, select_columns, sorted, standardize, ties};
use super::options::CorrelationKind;
use super::pairwise::mapped;
use super::{serial, shape};
use crate::Precision;
use crate::graph::Adjacency;
use crate::product::{gram, multiply};
use crate::simd::{axpy, dot};

/// From this many rows on, Fisher's transform of a Gaussian pair is normal far enough into its tails.
const ROWS_FOR_FISHER: f64 = 50.0;

/// The prepared rows behind a correlation matrix.
#[derive(Debug)]
pub struct Observed {
    /// Standardised columns, which keep their gaps.
    pub(super) table: Mat<f64>,
    /// What one row counts for, after confounds or a sample size that was given.
    pub(super) row_weight: f64,
    pub(super) is_serial: bool,
    pub(super) kind: CorrelationKind,
    /// For polychoric correlations: 1, and for an ordinal variable what cutting it into answers adds as noise.
    pub(super) latent_spreads: Option<Vec<f64>>,
}

impl Observed {
    /// The worth of the variables' correlations.
    pub fn worth(&self) -> Worth {
        self.worth_of(&self.table, self.spreads())
    }

    /// The variance of the noise that an ordinal variable's answers have, beside its hidden variable's 1.
    pub fn noise(&self, variable: usize) -> f64 {
        self.latent_spreads.as_ref().map_or(0.0, |spreads| spreads[variable] - 1.0)
    }

    /// The worth of the correlations of other columns, which were made from these rows and have gaps as NaN,
    /// and each pair's variance over that of as many independent Gaussian rows as it shares.
    /// The [`noise`](Self::noise) is not in it.
    pub fn worth_of_derived(&self, mut columns: Mat<f64>) -> (Worth, Mat<f64>) {
        map_columns(&mut columns, |_, values| standardize(values, true));
        let mut spreads = if self.latent_spreads.is_some() { vec![1.0] } else { self.spreads() };
        if spreads.len() != columns.ncols() {
            spreads = vec![spreads.iter().sum::<f64>() / spreads.len() as f64; columns.ncols()];
        }
        let worth = self.worth_of(&columns, spreads);
        let correlations = match (&worth.squares, worth.present.as_ref()) {
            // Only the tails depend on the correlations.
            (None, _) => Mat::zeros(columns.ncols(), columns.ncols()),
            (_, None) => gram(columns.as_ref(), (columns.nrows() as f64).recip()),
            (_, Some(present)) => {
                super::pairwise::correlation(columns.as_ref(), gram(present.as_ref(), 1.0).as_ref(), true)
            }
        };
        let inflations = worth.inflations(&all(columns.ncols()), correlations.as_ref());
        (worth, inflations)
    }

    /// The rows that each pair's partial correlation is worth, under an estimate of the inverse of `correlation`.
    ///
    /// Its error is that of the product of the two variables' residuals. A gap in a variable or in one of its
    /// neighbours acts as noise in its residual, and so do ordinal answers.
    pub fn partial_sizes(&self, correlation: MatRef<'_, f64>, precision: &Precision) -> Mat<f64> {
        let (rows, p) = self.table.shape();
        let shares = has_gaps(self.table.as_ref())
            .then(|| gram(mapped(self.table.as_ref(), |_| 1.0).as_ref(), (rows as f64).recip()));
        let overlap = |a: usize, b: usize| {
            shares.as_ref().map_or(1.0, |s| s[(a, b)] / (s[(a, a)] * s[(b, b)]).max(f64::MIN_POSITIVE))
        };
        let (filled, neighbours) =
            (mapped(self.table.as_ref(), |x| x), Adjacency::new(precision.off_diagonal()));
        let mut residuals = Mat::zeros(rows, p);
        let dilutions = map_columns(&mut residuals, |a, residual| {
            let (others, entries) = neighbours.row(a);
            let others = others.iter().map(|&b| b as usize).zip(entries.iter().copied());
            let terms: Vec<(usize, f64)> = others.chain([(a, precision.diagonal()[a])]).collect();
            terms.iter().for_each(|&(b, entry)| axpy(entry, filled.col_as_slice(b), residual));
            if shares.is_none() && self.latent_spreads.is_none() {
                return 1.0;
            }
            self.copy_gaps(a, residual);
            let variance = |weight: &dyn Fn(usize, usize) -> f64| {
                let with = |&(b, x): &(usize, f64)| {
                    terms.iter().map(|&(c, y)| x * y * correlation[(c, b)] * weight(c, b)).sum::<f64>()
                };
                terms.iter().map(with).sum::<f64>()
            };
            let with_noise =
                |b: usize, c: usize| overlap(b, c) * if b == c { 1.0 + self.noise(b) } else { 1.0 };
            (variance(&with_noise) / variance(&|_, _| 1.0)).max(with_noise(a, a)).max(1.0)
        });
        let (_, mut sizes) = self.worth_of_derived(residuals);
        let whole = self.row_weight * rows as f64;
        map_columns(&mut sizes, |b, column| {
            for (a, size) in column.iter_mut().enumerate() {
                *size = whole * overlap(a, b) / (dilutions[a] * dilutions[b] * *size);
            }
        });
        sizes
    }

    /// Puts a variable's gaps into a column that was made from it.
    pub fn copy_gaps(&self, variable: usize, column: &mut [f64]) {
        let own = self.table.col_as_slice(variable);
        column.iter_mut().zip(own).filter(|(_, x)| x.is_nan()).for_each(|(y, _)| *y = f64::NAN);
    }

    /// The sample size before tails and memory: the mean over pairs of what their shared rows count for.
    pub fn nominal_n(&self) -> f64 {
        self.row_weight * super::pairwise::mean_shared_rows(self.table.as_ref(), &all(self.table.nrows()))
    }

    fn worth_of(&self, table: &Mat<f64>, spreads: Vec<f64>) -> Worth {
        let shape::MeanPair { shared_tails, squared_correlation } = shape::mean_pair(table);
        // The spread of an ordinal variable already allows for its rare answers.
        let is_open = |a: usize| table.ncols() != self.table.ncols() || self.noise(a) <= 0.0;
        let has_usual_tails = shared_tails.is_none() && shape::has_gaussian_margins(table, is_open);
        let mut squares = (!has_usual_tails).then(|| table.clone());
        if let Some(squares) = &mut squares {
            map_columns(squares, |_, values| {
                fill_gaps_with_zero(values);
                values.iter_mut().for_each(|x| *x *= *x);
            });
        }
        Worth {
            is_gaussian: has_usual_tails && self.latent_spreads.iter().flatten().all(|&spread| spread <= 1.0),
            rows: table.nrows() as f64,
            row_weight: self.row_weight,
            present: has_gaps(table.as_ref()).then(|| mapped(table.as_ref(), |_| 1.0)),
            squares,
            memories: self.is_serial.then(|| serial::memories(table.clone())),
            spreads,
            shared_tails,
            mean_squared_correlation: squared_correlation,
        }
    }

    /// Between unrelated variables the measure has `spread_a spread_b` times the variance of Pearson's correlation.
    fn spreads(&self) -> Vec<f64> {
        let of_kendall = |a: usize| {
            let sorted = sorted(self.table.col_as_slice(a));
            let shares: Vec<f64> =
                ties(&sorted).map(|tied| tied.len() as f64 / sorted.len() as f64).collect();
            let cubes: f64 = shares.iter().map(|share| share.powi(3)).sum();
            FRAC_PI_3 * ((1.0 - cubes) / (1.0 - dot(&shares, &shares))).max(1.0)
        };
        match self.kind {
            CorrelationKind::Kendall => (0..self.table.ncols()).map(of_kendall).collect(),
            CorrelationKind::Skeptic => vec![FRAC_PI_3; self.table.ncols()],
            _ => self.latent_spreads.clone().unwrap_or_else(|| vec![1.0; self.table.ncols()]),
        }
    }
}

/// What each pair is worth, worked out for a few variables at a time. It takes O(np) memory.
pub struct Worth {
    is_gaussian: bool,
    rows: f64,
    row_weight: f64,
    /// 1 where there is a value, unless there is one everywhere.
    present: Option<Mat<f64>>,
    /// The squares of the standardised values, unless the table passes for Gaussian.
    squares: Option<Mat<f64>>,
    /// Columns whose inner product is the pair's `2 Σ ρ_a(k) ρ_b(k)`, if the rows are a series.
    memories: Option<Mat<f64>>,
    spreads: Vec<f64>,
    shared_tails: Option<f64>,
    mean_squared_correlation: f64,
}

impl Worth {
    /// Whether the rows are complete, independent and Gaussian, so that all pairs are worth the same.
    pub fn is_even(&self) -> bool {
        let is_plain = self.present.is_none() && self.squares.is_none() && self.memories.is_none();
        is_plain && self.spreads.iter().all(|&spread| spread <= 1.0)
    }

    /// Whether the table passes for Gaussian.
    pub fn is_gaussian(&self) -> bool {
        self.is_gaussian
    }

    /// If whole rows have clearly heavy tails, by how much that raises the mean pair's variance.
    pub fn shared_tails(&self) -> Option<f64> {
        self.shared_tails
    }

    /// The rows that the pairs of every variable with the `chosen` ones are worth. `correlations` has the same
    /// shape as the result: a column for each chosen variable.
    pub fn sizes(&self, chosen: &[usize], correlations: MatRef<'_, f64>) -> Mat<f64> {
        let mut sizes = self.inflations(chosen, correlations);
        let shared = self.present.as_ref().map(|present| products(present, present, chosen));
        map_columns(&mut sizes, |j, column| {
            for (a, size) in column.iter_mut().enumerate() {
                *size = self.row_weight * shared.as_ref().map_or(self.rows, |shared| shared[(a, j)]) / *size;
            }
        });
        sizes
    }

    /// [`sizes`](Self::sizes) for all pairs.
    pub fn all_sizes(&self, correlation: MatRef<'_, f64>) -> Mat<f64> {
        self.sizes(&all(self.spreads.len()), correlation)
    }

    /// Each pair's variance, over that of as many independent Gaussian rows as it shares.
    fn inflations(&self, chosen: &[usize], correlations: MatRef<'_, f64>) -> Mat<f64> {
        let mut inflations = match &self.squares {
            Some(squares) => self.tails(squares, chosen, correlations),
            None => Mat::ones(self.spreads.len(), chosen.len()),
        };
        let serial = self.memories.as_ref().map(|memories| products(memories, memories, chosen));
        map_columns(&mut inflations, |j, column| {
            column
                .iter_mut()
                .zip(&self.spreads)
                .for_each(|(x, spread)| *x *= spread * self.spreads[chosen[j]]);
            let excesses = serial.iter().flat_map(|serial| serial.col_as_slice(j));
            column.iter_mut().zip(excesses).for_each(|(x, excess)| *x *= 1.0 + excess.max(0.0));
        });
        inflations
    }

    /// The mean of `x_a² x_b²` over its Gaussian value, `1 + 2r²`. A few extreme rows raise both by chance, so what
    /// `r²` has beyond that of the mean pair is subtracted, and does not divide. The result is at least 1, or a pair
    /// of rare values that never meet would seem to be known exactly.
    fn tails(&self, squares: &Mat<f64>, chosen: &[usize], correlations: MatRef<'_, f64>) -> Mat<f64> {
        let mut ratios = products(squares, squares, chosen);
        let on_shared_rows = self.present.as_ref().map(|present| {
            [(present, present), (squares, present), (present, squares)].map(|(x, y)| products(x, y, chosen))
        });
        map_columns(&mut ratios, |j, column| {
            for (a, ratio) in column.iter_mut().enumerate() {
                let [rows, own, other] =
                    on_shared_rows.as_ref().map_or([self.rows; 3], |sums| sums.each_ref().map(|x| x[(a, j)]));
                let mean = *ratio * (rows + 2.0) / (own * other);
                let square = correlations[(a, j)].powi(2);
                let common = square.min(self.mean_squared_correlation);
                // `max` also replaces the NaN of a pair that has nothing in common.
                *ratio = ((mean - 2.0 * (square - common)) / (1.0 + 2.0 * common)).max(1.0);
            }
        });
        ratios
    }
}

/// The z-score of a correlation that is worth `size` rows, which is standard normal if the two are unrelated.
///
/// For Gaussian rows it is Fisher's transform or, with few, Wallace's approximation to the t-test. Otherwise it
/// rests only on the variance over all orders of the rows, and cannot pass `√(size − 1)`.
#[inline]
pub fn correlation_z(r: f64, size: f64, is_gaussian: bool) -> f64 {
    let strength = r.abs().min(1.0 - f64::EPSILON);
    if !is_gaussian {
        return (strength * (size - 1.0).max(0.0).sqrt()).copysign(r);
    }
    if takes_fisher(size) {
        return (strength.atanh() * (size - 3.0).sqrt()).copysign(r);
    }
    let z = (-(size - 2.5).max(0.0) * (-strength * strength).ln_1p()).sqrt();
    // So few rows cannot show that they are Gaussian, and one in size! of their orders agrees perfectly.
    let most = || SQRT_2 * erfc_inv((2.0 * (-ln_gamma(size + 1.0)).exp()).min(1.0));
    (if z * z > size - 3.0 && z > 0.0 { z.min(most()) } else { z }).copysign(r)
}

/// Whether [`correlation_z`] of Gaussian rows is Fisher's transform.
pub fn takes_fisher(size: f64) -> bool {
    size >= ROWS_FOR_FISHER
}

/// The inner products of every column of `left` with the chosen ones of `right`.
fn products(left: &Mat<f64>, right: &Mat<f64>, chosen: &[usize]) -> Mat<f64> {
    if std::ptr::eq(left, right) && chosen.iter().copied().eq(0..left.ncols()) {
        return gram(left.as_ref(), 1.0);
    }
    multiply(left.transpose(), select_columns(right.as_ref(), chosen).as_ref())
}

fn all(count: usize) -> Vec<usize> {
    (0..count).collect()
}
