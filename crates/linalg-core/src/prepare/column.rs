//! Operations on single columns, in which NaN is a gap.

use std::borrow::Cow;

use faer::{Mat, MatRef};
use rayon::prelude::*;

pub(super) fn observed(values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    values.iter().copied().filter(|x| !x.is_nan())
}

/// Eight independent folds from zero, which the compiler turns into vector instructions.
fn fold_in_lanes(values: &[f64], step: impl Fn(f64, f64) -> f64) -> [f64; 8] {
    let mut lanes = [0.0; 8];
    let (chunks, rest) = values.as_chunks::<8>();
    for chunk in chunks {
        lanes = std::array::from_fn(|lane| step(lanes[lane], chunk[lane]));
    }
    lanes.iter_mut().zip(rest).for_each(|(lane, &x)| *lane = step(*lane, x));
    lanes
}

/// The sum of `term` over the observed values.
pub(super) fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    fold_in_lanes(values, |sum, x| sum + if x.is_nan() { 0.0 } else { term(x) }).iter().sum()
}

/// Each column as a slice, over which loops are vectorised. Only a table that is stored by rows is copied.
pub(super) fn slices(table: MatRef<'_, f64>) -> impl Iterator<Item = Cow<'_, [f64]>> {
    table.col_iter().map(|column| match column.try_as_col_major() {
        Some(contiguous) => Cow::Borrowed(contiguous.as_slice()),
        None => column.iter().copied().collect(),
    })
}

/// Without an early end, which would keep it from being vectorised.
pub(super) fn any(values: &[f64], test: impl Fn(f64) -> bool) -> bool {
    values.iter().fold(false, |found, &x| found | test(x))
}

pub(super) fn has_gaps(table: MatRef<'_, f64>) -> bool {
    slices(table).any(|column| any(&column, f64::is_nan))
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
    let count = sum_of(values, |_| 1.0);
    // Squares of very large or very small units would overflow or vanish.
    let larger = |most: f64, x: f64| if x.abs() > most { x.abs() } else { most };
    let largest = fold_in_lanes(values, larger).into_iter().fold(f64::MIN_POSITIVE, f64::max);
    let unit = largest.log2().floor().min(1022.0).exp2();
    let origin = if center { first * unit.recip() } else { 0.0 };
    values.iter_mut().for_each(|x| *x = *x * unit.recip() - origin);
    let mean = if center { sum_of(values, |x| x) / count } else { 0.0 };
    let deviation = (sum_of(values, |x| (x - mean).powi(2)) / count).sqrt();
    let factor = if deviation > 0.0 { deviation.recip() } else { 0.0 };
    values.iter_mut().for_each(|x| *x = (*x - mean) * factor);
    deviation * unit
}

/// Each column's standard deviation over the rows that it has, with divisor n; exactly 0 for a constant.
pub fn standard_deviations(data: MatRef<'_, f64>) -> Vec<f64> {
    slices(data).map(|column| standardize(&mut column.into_owned(), true)).collect()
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
    slices(data).map(|column| column.iter().filter(|x| !x.is_nan()).count()).collect()
}

/// How many values each row has.
pub fn values_by_row(data: MatRef<'_, f64>) -> Vec<usize> {
    let mut counts = vec![0; data.nrows()];
    for column in slices(data) {
        counts.iter_mut().zip(column.iter()).for_each(|(count, x)| *count += usize::from(!x.is_nan()));
    }
    counts
}

/// The given columns of a table.
pub fn select_columns(data: MatRef<'_, f64>, columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(data.nrows(), columns.len(), |i, j| data[(i, columns[j])])
}

/// At most `most` of `count` columns, evenly spread over their `keys`, so that their order does not matter.
pub(super) fn spread_over(count: usize, most: usize, keys: impl FnOnce() -> Vec<f64>) -> Vec<usize> {
    let mut columns: Vec<usize> = (0..count).collect();
    if count <= most {
        return columns;
    }
    let keys = keys();
    columns.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    (0..most).map(|at| columns[(2 * at + 1) * count / (2 * most)]).collect()
}
