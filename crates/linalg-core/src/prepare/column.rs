//! Operations on single columns, in which NaN is a gap.

use faer::{Mat, MatRef};
use rayon::prelude::*;

pub(super) fn observed(values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    values.iter().copied().filter(|x| !x.is_nan())
}

pub(super) fn has_gaps(table: MatRef<'_, f64>) -> bool {
    table.col_iter().any(|column| column.iter().any(|x| x.is_nan()))
}

/// `f(index, column)` for every column, in parallel.
pub(super) fn map_columns<T: Send>(
    table: &mut Mat<f64>,
    f: impl Fn(usize, &mut [f64]) -> T + Sync,
) -> Vec<T> {
    let columns: Vec<&mut [f64]> = (table.col_iter_mut())
        .map(|column| column.try_as_col_major_mut().map(|column| column.as_slice_mut()).unwrap_or_default())
        .collect();
    columns.into_par_iter().enumerate().with_min_len(16).map(|(index, column)| f(index, column)).collect()
}

/// Scales a column to a mean square of 1, after centring it if asked, and returns the scale.
/// A constant column becomes exactly zero, with scale 0.
pub(super) fn standardize(values: &mut [f64], center: bool) -> f64 {
    let Some(first) = observed(values).next() else { return 0.0 };
    let count = observed(values).count() as f64;
    // Squares of very large or very small units would overflow or vanish.
    let largest = values.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
    let unit = largest.log2().floor().min(1023.0).exp2();
    let origin = if center { first / unit } else { 0.0 };
    values.iter_mut().for_each(|x| *x = *x / unit - origin);
    let mean = if center { observed(values).sum::<f64>() / count } else { 0.0 };
    let deviation = (observed(values).map(|x| (x - mean).powi(2)).sum::<f64>() / count).sqrt();
    let factor = if deviation > 0.0 { deviation.recip() } else { 0.0 };
    values.iter_mut().for_each(|x| *x = (*x - mean) * factor);
    deviation * unit
}

/// Each column's standard deviation over the rows that it has, with divisor n; exactly 0 for a constant.
pub fn standard_deviations(data: MatRef<'_, f64>) -> Vec<f64> {
    data.col_iter().map(|column| standardize(&mut column.iter().copied().collect::<Vec<_>>(), true)).collect()
}

pub(super) fn fill_gaps_with_zero(values: &mut [f64]) {
    values.iter_mut().filter(|x| x.is_nan()).for_each(|x| *x = 0.0);
}

/// The observed values with their rows, ascending.
pub(super) fn sorted(values: &[f64]) -> Vec<(f64, usize)> {
    let mut pairs: Vec<(i64, usize)> = Vec::with_capacity(values.len());
    // Integers in the order of the numbers sort faster than the numbers do. Adding 0 makes −0 equal to 0.
    let key = |x: f64| {
        let bits = (x + 0.0).to_bits() as i64;
        bits ^ ((bits >> 63) & i64::MAX)
    };
    pairs.extend(values.iter().enumerate().filter(|(_, x)| !x.is_nan()).map(|(row, &x)| (key(x), row)));
    pairs.sort_unstable_by_key(|&(key, _)| key);
    pairs.into_iter().map(|(_, row)| (values[row], row)).collect()
}

/// The runs of equal values in the result of [`sorted`].
pub(super) fn ties(sorted: &[(f64, usize)]) -> impl Iterator<Item = &[(f64, usize)]> {
    sorted.chunk_by(|a, b| a.0 >= b.0)
}

/// How many values each column has.
pub fn values_by_column(data: MatRef<'_, f64>) -> Vec<usize> {
    data.col_iter().map(|column| column.iter().filter(|x| !x.is_nan()).count()).collect()
}

/// How many values each row has.
pub fn values_by_row(data: MatRef<'_, f64>) -> Vec<usize> {
    let mut counts = vec![0; data.nrows()];
    for column in data.col_iter() {
        counts.iter_mut().zip(column.iter()).for_each(|(count, x)| *count += usize::from(!x.is_nan()));
    }
    counts
}

/// The given columns of a table.
pub fn select_columns(data: MatRef<'_, f64>, columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(data.nrows(), columns.len(), |i, j| data[(i, columns[j])])
}
