//! One number for each row and community.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{BlockEigen, dot, gram, multiply, multiply_add, orthonormal, select_columns};
use rayon::prelude::*;

/// The first principal component of some standardised variables.
#[derive(Debug, Clone)]
pub struct Component {
    /// For each row, with a mean square of 1.
    pub score: Vec<f64>,
    /// Each variable's correlation with the score. Their sum is positive.
    pub correlations: Vec<f64>,
}

impl Component {
    /// Of each group of columns of a centred table, once the directions of the `hidden` loadings are taken out of
    /// its rows. No group is empty.
    pub fn of_groups(
        mut table: Mat<f64>,
        hidden: MatRef<'_, f64>,
        groups: &[Vec<usize>],
    ) -> Result<Vec<Self>, Error> {
        let deviations = standardize(&mut table);
        let scaled =
            |j: usize| hidden.col(j).iter().zip(&deviations).map(|(x, deviation)| x / deviation).collect();
        let basis = orthonormal((0..hidden.ncols()).map(scaled).collect());
        if !basis.is_empty() {
            let basis = Mat::from_fn(table.ncols(), basis.len(), |a, j| basis[j][a]);
            let factors = multiply(table.as_ref(), basis.as_ref());
            multiply_add(table.as_mut(), factors.as_ref(), basis.transpose(), -1.0);
            standardize(&mut table);
        }
        groups.par_iter().map(|members| Self::of(&table, members)).collect()
    }

    pub(crate) fn of(table: &Mat<f64>, members: &[usize]) -> Result<Self, Error> {
        let is_all = members.iter().copied().eq(0..table.ncols());
        let some = (!is_all).then(|| select_columns(table.as_ref(), members));
        let (own, n) = (some.as_ref().unwrap_or(table), table.nrows());
        let is_wide = members.len() > n;
        let product = gram(if is_wide { own.transpose() } else { own.as_ref() }, 1.0);
        let leading =
            BlockEigen { dense_up_to: 0, ..BlockEigen::leading(1) }.solve(&product.as_ref())?.vectors;
        let mut score = if is_wide { leading } else { multiply(own.as_ref(), leading.as_ref()) };
        standardize(&mut score);
        let with = |a: usize| dot(own.col_as_slice(a), score.col_as_slice(0)) / n as f64;
        let correlations: Vec<f64> = (0..members.len()).map(with).collect();
        // Two opposed variables have a sum of zero, and the first then decides.
        let sign = (correlations.iter().sum::<f64>() + 1e-6 * correlations[0]).signum();
        let turned = |values: &[f64]| values.iter().map(|x| sign * x).collect();
        Ok(Self { score: turned(score.col_as_slice(0)), correlations: turned(&correlations) })
    }

    /// The variance of the variables that the score explains, in all.
    pub fn variance(&self) -> f64 {
        dot(&self.correlations, &self.correlations)
    }
}

/// Gives centred columns a mean square of 1, and returns their standard deviations.
pub(crate) fn standardize(table: &mut Mat<f64>) -> Vec<f64> {
    let p = table.ncols();
    let scale = |a: usize| {
        let column = table.col_as_slice_mut(a);
        let deviation = (dot(column, column) / column.len() as f64).sqrt().max(f64::MIN_POSITIVE);
        column.iter_mut().for_each(|x| *x /= deviation);
        deviation
    };
    (0..p).map(scale).collect()
}
