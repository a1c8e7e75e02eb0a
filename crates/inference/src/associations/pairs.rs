//! Sources of pairwise values, which are made a few rows at a time and then dropped.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::check_size;

use super::normal::upper_quantile;
use super::prior::LARGEST_Z;

/// The variables that a block of rows is multiplied with at once. The product then stays in the cache.
pub(super) const TILE: usize = 480;

/// The way from a measured value to a z-score.
#[derive(Debug, Clone, Copy)]
pub(super) struct Standardization {
    /// Whether the values are correlations, which take Fisher's transform.
    pub fisher: bool,
    /// One over the standard deviation of a (transformed) null value.
    pub gain: f64,
    /// Whether only positive values are associations.
    pub one_sided: bool,
}

impl Standardization {
    pub(super) fn z(self, value: f64) -> f64 {
        (self.gain * if self.fisher { fisher_transform(value) } else { value }).clamp(-LARGEST_Z, LARGEST_Z)
    }

    pub(super) fn value_at(self, z: f64) -> f64 {
        if self.fisher { (z / self.gain).tanh() } else { z / self.gain }
    }
}

/// A correlation of ±1, or past it by rounding, gets a large finite value.
#[inline(always)]
fn fisher_transform(r: f64) -> f64 {
    let size = r.abs().min(1.0 - f64::EPSILON);
    (0.5 * ((1.0 + size) / (1.0 - size)).ln()).copysign(r)
}

/// A symmetric matrix of correlations or z-scores, whose diagonal is never used.
pub(super) trait Pairs: Sync {
    fn variables(&self) -> usize;

    fn standardization(&self) -> Standardization;

    /// Writes the given rows to the first columns of `out`. If those are z-scores that each pair has worked out in
    /// its own way, returns the values behind them.
    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) -> Option<Mat<f64>>;

    /// The weight of an edge that has this value.
    fn weight(&self, value: f64) -> f64 {
        value
    }

    /// The order in which to make the rows. From the last, each edge finds its other threshold known.
    fn order(&self) -> Vec<usize> {
        (0..self.variables()).rev().collect()
    }
}

/// A given matrix of test results.
pub(super) struct Statistics<'a> {
    matrix: MatRef<'a, f64>,
    to_z: fn(f64) -> f64,
    one_sided: bool,
}

impl<'a> Statistics<'a> {
    pub(super) fn of_z(matrix: MatRef<'a, f64>) -> Result<Self, Error> {
        check_entries(matrix, "a finite z-score", &|_, _, z| z.is_finite())?;
        Self { matrix, to_z: |z| z, one_sided: false }.symmetric()
    }

    /// A p-value of 1 is what a discrete test gives for no evidence, so it counts as 0 and not as −∞.
    pub(super) fn of_p_values(matrix: MatRef<'a, f64>) -> Result<Self, Error> {
        check_entries(matrix, "a p-value from 0 to 1", &|_, _, p| (0.0..=1.0).contains(&p))?;
        let to_z = |p: f64| if p >= 1.0 { 0.0 } else { upper_quantile(p.max(f64::from_bits(1)).ln()) };
        Self { matrix, to_z, one_sided: true }.symmetric()
    }

    fn symmetric(self) -> Result<Self, Error> {
        let p = self.variables();
        let differ = |&(row, column): &(usize, usize)| {
            let (lower, upper) = (self.matrix[(row, column)], self.matrix[(column, row)]);
            lower.to_bits() != upper.to_bits()
                && (lower - upper).abs() > 1e-6 * lower.abs()
                && ((self.to_z)(lower) - (self.to_z)(upper)).abs() > 1e-6
        };
        match (0..p).flat_map(|column| (column + 1..p).map(move |row| (row, column))).find(differ) {
            Some((row, column)) => Err(Error::Asymmetric { row, column }),
            None => Ok(self),
        }
    }
}

impl Pairs for Statistics<'_> {
    fn variables(&self) -> usize {
        self.matrix.nrows()
    }

    fn standardization(&self) -> Standardization {
        Standardization { fisher: false, gain: 1.0, one_sided: self.one_sided }
    }

    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) -> Option<Mat<f64>> {
        fill_with(rows, out, |a, b| if a == b { 0.0 } else { (self.to_z)(self.matrix[(b, a)]) });
        None
    }
}

pub(super) fn fill_with(rows: &[usize], out: &mut Mat<f64>, value: impl Fn(usize, usize) -> f64) {
    for (j, &a) in rows.iter().enumerate() {
        out.col_as_slice_mut(j).iter_mut().enumerate().for_each(|(b, entry)| *entry = value(a, b));
    }
}

/// Requires a square matrix whose entries off the diagonal are all `valid`.
pub(super) fn check_entries(
    matrix: MatRef<'_, f64>,
    expected: &'static str,
    valid: &impl Fn(usize, usize, f64) -> bool,
) -> Result<(), Error> {
    check_size("columns in a square matrix", matrix.nrows(), matrix.ncols())?;
    for (column, values) in matrix.col_iter().enumerate() {
        let mut entries = values.iter().enumerate();
        if let Some((row, &value)) = entries.find(|&(row, &x)| row != column && !valid(row, column, x)) {
            return Err(Error::InvalidEntry { row, column, expected, value });
        }
    }
    Ok(())
}
