//! Taking confounds and principal components out of a table.

use faer::{Mat, MatRef};

use super::column::{fill_gaps_with_zero, map_columns, observed, standardize};
use crate::Error;
use crate::eigen::SymmetricEigen;
use crate::product::{gram, multiply};
use crate::simd::dot;

/// What is left below this share of a column's size is rounding.
const NEGLIGIBLE: f64 = 1e-9;

/// Columns to regress on, with an intercept if means are subtracted.
pub(super) struct Regressors {
    columns: Vec<Vec<f64>>,
    /// Orthonormal on all rows.
    basis: Vec<Vec<f64>>,
    center: bool,
}

impl Regressors {
    /// A gap in a regressor counts as its mean.
    pub fn new(mut regressors: Mat<f64>, center: bool) -> Self {
        let mut columns = map_columns(&mut regressors, |_, values| {
            standardize(values, center);
            let mean = observed(values).sum::<f64>() / observed(values).count().max(1) as f64;
            values.iter().map(|&x| if x.is_nan() { mean } else { x }).collect::<Vec<f64>>()
        });
        if center {
            columns.insert(0, vec![1.0; regressors.nrows()]);
        }
        Self { basis: orthonormal(columns.clone()), columns, center }
    }

    /// The degrees of freedom that they take, without the intercept's.
    pub fn rank(&self) -> usize {
        self.basis.len().saturating_sub(usize::from(self.center))
    }

    /// Replaces each column by its residual on the rows that it has; zero if nothing is left.
    pub fn remove_from(&self, table: &mut Mat<f64>) {
        map_columns(table, |_, values| {
            let scale = standardize(values, self.center);
            let gaps: Vec<usize> = (0..values.len()).filter(|&row| values[row].is_nan()).collect();
            let own_basis = (!gaps.is_empty()).then(|| {
                let mut columns = self.columns.clone();
                columns.iter_mut().for_each(|column| gaps.iter().for_each(|&row| column[row] = 0.0));
                orthonormal(columns)
            });
            fill_gaps_with_zero(values);
            let is_left = project_out(own_basis.as_ref().unwrap_or(&self.basis), values).is_some();
            values.iter_mut().for_each(|x| *x = if is_left { *x * scale } else { 0.0 });
            gaps.iter().for_each(|&row| values[row] = f64::NAN);
        });
    }
}

/// The norm of what remains, unless that is rounding.
fn project_out(basis: &[Vec<f64>], values: &mut [f64]) -> Option<f64> {
    let before = dot(values, values).sqrt();
    // Twice, because once loses orthogonality when regressors are nearly collinear.
    for direction in basis.iter().chain(basis) {
        let weight = dot(direction, values);
        // The same arithmetic in every row, so that equal rows stay tied for the ranks.
        values.iter_mut().zip(direction).for_each(|(x, d)| *x -= weight * d);
    }
    Some(dot(values, values).sqrt()).filter(|&after| after > NEGLIGIBLE * before)
}

/// A basis of the columns, in their order. One that adds nothing is passed over.
pub fn orthonormal(columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let mut basis = Vec::new();
    for mut column in columns {
        if let Some(norm) = project_out(&basis, &mut column) {
            column.iter_mut().for_each(|x| *x /= norm);
            basis.push(column);
        }
    }
    basis
}

/// The rows' scores on the leading components of a standardised table whose columns are weighted by `scales`.
pub(super) fn leading_components(
    table: MatRef<'_, f64>,
    scales: &[f64],
    count: usize,
) -> Result<Mat<f64>, Error> {
    let largest = scales.iter().fold(f64::MIN_POSITIVE, |most, &scale| most.max(scale));
    let mut filled = table.to_owned();
    map_columns(&mut filled, |column, values| {
        fill_gaps_with_zero(values);
        values.iter_mut().for_each(|x| *x *= scales[column] / largest);
    });
    // The smaller of the two Gram matrices, so that a wide table never needs p × p.
    let is_wide = table.ncols() > table.nrows();
    let product = gram(if is_wide { filled.transpose() } else { filled.as_ref() }, 1.0);
    let eigen = SymmetricEigen::of(product.as_ref())?;
    let values = eigen.values();
    let count =
        values.iter().rev().take(count).filter(|&&value| value > 1e-13 * values[values.len() - 1]).count();
    let leading = eigen.vectors().subcols(values.len() - count, count);
    Ok(if is_wide { leading.to_owned() } else { multiply(filled.as_ref(), leading) })
}
