//! Correlations over the rows that each pair of columns shares.

use faer::{Mat, MatRef};

use super::column::{map_columns, slices, values_by_row};
use crate::product::{gram, mirror_lower, multiply};
use crate::simd::arch;

/// Two shared rows always correlate perfectly.
pub(super) const FEWEST_SHARED_ROWS: f64 = 3.0;

/// `f` of each value, and zero in the gaps.
pub(super) fn mapped(table: MatRef<'_, f64>, f: impl Fn(f64) -> f64) -> Mat<f64> {
    let mut all = table.to_owned();
    for j in 0..all.ncols() {
        all.col_as_slice_mut(j).iter_mut().for_each(|x| *x = if x.is_nan() { 0.0 } else { f(*x) });
    }
    all
}

/// How many rows each pair shares.
pub(super) fn shared_rows(table: MatRef<'_, f64>) -> Mat<f64> {
    let word = |values: &[f64]| values.iter().fold(0_u64, |word, x| word << 1 | u64::from(!x.is_nan()));
    let present: Vec<Vec<u64>> = slices(table).map(|column| column.chunks(64).map(word).collect()).collect();
    let mut counts = Mat::zeros(table.ncols(), table.ncols());
    map_columns(&mut counts, |b, column| {
        arch().dispatch(
            #[inline(always)]
            || {
                for (count, other) in column.iter_mut().zip(&present).skip(b) {
                    *count = present[b]
                        .iter()
                        .zip(other)
                        .map(|(x, y)| u64::from((x & y).count_ones()))
                        .sum::<u64>() as f64;
                }
            },
        );
    });
    mirror_lower(counts.as_mut());
    counts
}

/// Pearson's correlation with each pair's own means and variances; NaN where a column is constant on the
/// shared rows. The columns must be standardised already, or the sums below would cancel.
pub(super) fn correlation(table: MatRef<'_, f64>, shared: MatRef<'_, f64>, center: bool) -> Mat<f64> {
    let (present, values) = (mapped(table, |_| 1.0), mapped(table, |x| x));
    // Entry (a, b) sums column a over the rows that have b.
    let sums = multiply(values.transpose(), present.as_ref());
    let squares = multiply(mapped(table, |x| x * x).transpose(), present.as_ref());
    let mut matrix = gram(values.as_ref(), 1.0);
    map_columns(&mut matrix, |b, column| {
        for a in b..column.len() {
            let weight = if center { shared[(a, b)].recip() } else { 0.0 };
            let spread = |a: usize, b: usize| {
                let spread = squares[(a, b)] - weight * sums[(a, b)].powi(2);
                if spread > 1e-11 * squares[(a, b)] { spread } else { f64::NAN }
            };
            let product = column[a] - weight * sums[(a, b)] * sums[(b, a)];
            column[a] = (product / (spread(a, b) * spread(b, a)).sqrt()).clamp(-1.0, 1.0);
        }
    });
    mirror_lower(matrix.as_mut());
    matrix
}

/// The mean over pairs of columns of the rows that they share, without visiting the pairs.
pub(super) fn mean_shared_rows(data: MatRef<'_, f64>, rows: &[usize]) -> f64 {
    let counts = values_by_row(data);
    let present: Vec<f64> = rows.iter().map(|&row| counts[row] as f64).collect();
    let p = data.ncols() as f64;
    if data.ncols() == 1 {
        return present.iter().sum();
    }
    present.iter().map(|m| m * (m - 1.0)).sum::<f64>() / (p * (p - 1.0))
}
