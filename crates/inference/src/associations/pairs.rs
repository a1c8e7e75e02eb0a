//! Sources of pairwise values, which are made a few rows at a time and then dropped.

use faer::{Mat, MatMut, MatRef};
use linalg_core::Error;
use linalg_core::internal::{BlockEigen, Operator, check_covariance, check_size, dot, multiply_into};
use serde::{Deserialize, Serialize};

use super::normal::upper_quantile;
use super::prior::LARGEST_Z;

/// The way from a measured value to a z-score.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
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
        // A correlation of ±1, or past it by rounding, gets a large finite z.
        let r = value.abs().min(1.0 - f64::EPSILON);
        let size = if self.fisher { 0.5 * ((1.0 + r) / (1.0 - r)).ln() } else { value.abs() };
        (self.gain * size).min(LARGEST_Z).copysign(value)
    }

    pub(super) fn value_at(self, z: f64) -> f64 {
        if self.fisher { (z / self.gain).tanh() } else { z / self.gain }
    }
}

/// A symmetric matrix of correlations or z-scores, whose diagonal is never used.
pub(super) trait Pairs: Sync {
    fn variables(&self) -> usize;

    /// Writes the given rows to the first columns of `out`.
    fn fill(&self, rows: &[usize], out: &mut Mat<f64>);

    /// The order in which to make the rows. From the last, each edge finds its other threshold known.
    fn order(&self) -> Vec<usize> {
        (0..self.variables()).rev().collect()
    }
}

/// Correlations, with the products that finding their leading component takes.
pub(super) enum Correlations<'a> {
    /// Inner products of columns of unit length.
    Table(Mat<f64>),
    /// A covariance, and one over the root of each diagonal entry.
    Matrix(MatRef<'a, f64>, Vec<f64>),
}

impl<'a> Correlations<'a> {
    pub(super) fn of_scores(mut scores: Mat<f64>) -> Self {
        for j in 0..scores.ncols() {
            let column = scores.col_as_slice_mut(j);
            let inverse = dot(column, column).sqrt().recip();
            column.iter_mut().for_each(|x| *x *= inverse);
        }
        Self::Table(scores)
    }

    pub(super) fn of_matrix(matrix: MatRef<'a, f64>) -> Result<Self, Error> {
        check_covariance(matrix)?;
        let scales: Vec<f64> = (0..matrix.nrows()).map(|a| matrix[(a, a)].sqrt().recip()).collect();
        check_entries(matrix, "a correlation from -1 to 1 once scaled by the diagonal", &|a, b, x| {
            (x * scales[a] * scales[b]).abs() <= 1.0 + 1e-6
        })?;
        Ok(Self::Matrix(matrix, scales))
    }
}

impl Pairs for Correlations<'_> {
    fn variables(&self) -> usize {
        match self {
            Self::Table(table) => table.ncols(),
            Self::Matrix(_, scales) => scales.len(),
        }
    }

    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) {
        match self {
            Self::Table(table) => {
                let chosen = Mat::from_fn(table.nrows(), rows.len(), |i, j| table[(i, rows[j])]);
                multiply_into(out.subcols_mut(0, rows.len()), table.transpose(), chosen.as_ref(), 1.0);
            }
            Self::Matrix(matrix, scales) => {
                fill_with(rows, out, |a, b| matrix[(b, a)] * scales[a] * scales[b])
            }
        }
    }
}

impl Operator for Correlations<'_> {
    fn size(&self) -> usize {
        self.variables()
    }

    fn apply(&self, x: MatRef<'_, f64>, mut out: MatMut<'_, f64>) {
        match self {
            Self::Table(table) => {
                let mut combined = Mat::zeros(table.nrows(), x.ncols());
                multiply_into(combined.as_mut(), table.as_ref(), x, 1.0);
                multiply_into(out, table.transpose(), combined.as_ref(), 1.0);
            }
            Self::Matrix(matrix, scales) => {
                let scaled = Mat::from_fn(x.nrows(), x.ncols(), |i, j| scales[i] * x[(i, j)]);
                matrix.apply(scaled.as_ref(), out.as_mut());
                out.col_iter_mut()
                    .for_each(|column| column.iter_mut().zip(scales).for_each(|(y, s)| *y *= s));
            }
        }
    }
}

/// The correlations that remain once the leading principal component is regressed out.
pub(super) struct Residuals<'a> {
    correlations: &'a Correlations<'a>,
    loadings: Vec<f64>,
    scales: Vec<f64>,
}

impl<'a> Residuals<'a> {
    pub(super) fn new(correlations: &'a Correlations<'a>) -> Result<Self, Error> {
        let leading = BlockEigen { tolerance: 1e-11, ..BlockEigen::leading(1) }.solve(correlations)?;
        let length = leading.values[0].sqrt();
        let loadings: Vec<f64> = leading.vectors.col_as_slice(0).iter().map(|x| length * x).collect();
        // A variable that is the component itself has nothing left to correlate.
        let scale = |l: &f64| if l * l < 1.0 - 1e-8 { (1.0 - l * l).sqrt().recip() } else { 0.0 };
        Ok(Self { correlations, scales: loadings.iter().map(scale).collect(), loadings })
    }

    /// The component's share of the variance.
    pub(super) fn share(&self) -> f64 {
        dot(&self.loadings, &self.loadings) / self.loadings.len() as f64
    }
}

impl Pairs for Residuals<'_> {
    fn variables(&self) -> usize {
        self.loadings.len()
    }

    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) {
        self.correlations.fill(rows, out);
        for (j, &a) in rows.iter().enumerate() {
            let (own_loading, own_scale) = (self.loadings[a], self.scales[a]);
            for (r, (loading, scale)) in
                out.col_as_slice_mut(j).iter_mut().zip(self.loadings.iter().zip(&self.scales))
            {
                *r = (*r - own_loading * loading) * own_scale * scale;
            }
        }
    }
}

/// A given matrix of test results.
pub(super) struct Statistics<'a> {
    matrix: MatRef<'a, f64>,
    to_z: fn(f64) -> f64,
}

impl<'a> Statistics<'a> {
    pub(super) fn of_z(matrix: MatRef<'a, f64>) -> Result<Self, Error> {
        check_entries(matrix, "a finite z-score", &|_, _, z| z.is_finite())?;
        Self { matrix, to_z: |z| z }.symmetric()
    }

    /// A p-value of 1 is what a discrete test gives for no evidence, so it counts as 0 and not as −∞.
    pub(super) fn of_p_values(matrix: MatRef<'a, f64>) -> Result<Self, Error> {
        check_entries(matrix, "a p-value from 0 to 1", &|_, _, p| (0.0..=1.0).contains(&p))?;
        let to_z = |p: f64| if p >= 1.0 { 0.0 } else { upper_quantile(p.max(f64::from_bits(1)).ln()) };
        Self { matrix, to_z }.symmetric()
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

    fn fill(&self, rows: &[usize], out: &mut Mat<f64>) {
        fill_with(rows, out, |a, b| if a == b { 0.0 } else { (self.to_z)(self.matrix[(b, a)]) });
    }
}

fn fill_with(rows: &[usize], out: &mut Mat<f64>, value: impl Fn(usize, usize) -> f64) {
    for (j, &a) in rows.iter().enumerate() {
        out.col_as_slice_mut(j).iter_mut().enumerate().for_each(|(b, entry)| *entry = value(a, b));
    }
}

/// Requires a square matrix whose entries off the diagonal are all `valid`.
fn check_entries(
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
