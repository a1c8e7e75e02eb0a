//! One number for each pair of variables.

use faer::{Mat, MatRef};

/// The values of the pairs `a < b`, ordered by `a` and then `b`.
#[derive(Debug, Clone)]
pub(super) struct Pairs {
    pub(super) items: usize,
    pub(super) values: Vec<f64>,
}

impl Pairs {
    pub(super) fn zeros(items: usize) -> Self {
        Self { items, values: vec![0.0; items * items.saturating_sub(1) / 2] }
    }

    pub(super) fn from_fn(items: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(items * items.saturating_sub(1) / 2);
        (0..items).for_each(|a| values.extend((a + 1..items).map(|b| value(a, b))));
        Self { items, values }
    }

    /// The values of `a` with `a + 1`, `a + 2` and so on.
    pub(super) fn after(&self, a: usize) -> &[f64] {
        &self.values[a * (2 * self.items - a - 1) / 2..][..self.items - a - 1]
    }

    /// [`after`](Self::after) for every item.
    pub(super) fn rows_mut(&mut self) -> Vec<&mut [f64]> {
        let mut rest = self.values.as_mut_slice();
        (0..self.items).rev().filter_map(|len| rest.split_off_mut(..len)).collect()
    }

    /// The value of two items in either order, and 0 for an item with itself.
    pub(super) fn get(&self, a: usize, b: usize) -> f64 {
        if a == b { 0.0 } else { self.after(a.min(b))[a.abs_diff(b) - 1] }
    }
}

/// The variance of the difference of two variables.
#[inline]
pub(super) fn difference_variance(covariance: MatRef<'_, f64>, a: usize, b: usize) -> f64 {
    covariance[(a, a)] + covariance[(b, b)] - 2.0 * covariance[(b, a)]
}

/// One over the standard deviation of a difference. It is 0 for duplicates, which makes their 0/0 a 0.
#[inline]
pub(super) fn inverse_spread(variance_a: f64, variance_b: f64, covariance: f64) -> f64 {
    let variance = variance_a + variance_b - 2.0 * covariance;
    if variance > 1e-13 * (variance_a + variance_b) { variance.sqrt().recip() } else { 0.0 }
}

/// A symmetric matrix whose columns are slices. It is copied only if neither its rows nor its columns are.
pub(super) enum Columns<'a> {
    Borrowed(Vec<&'a [f64]>),
    Owned(Mat<f64>),
}

impl<'a> Columns<'a> {
    pub(super) fn of(symmetric: MatRef<'a, f64>) -> Self {
        match symmetric.try_as_col_major().or_else(|| symmetric.transpose().try_as_col_major()) {
            Some(matrix) => Self::Borrowed((0..matrix.ncols()).map(|a| matrix.col(a).as_slice()).collect()),
            None => Self::Owned(symmetric.to_owned()),
        }
    }

    #[inline]
    pub(super) fn get(&self, a: usize) -> &[f64] {
        match self {
            Self::Borrowed(columns) => columns[a],
            Self::Owned(matrix) => matrix.col_as_slice(a),
        }
    }
}
