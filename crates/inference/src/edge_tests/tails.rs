//! A check of the one way in which the tests rely on Gaussian rows.

use faer::Mat;
use linalg_core::internal::{axpy, dot, gram};

use super::tuning::Sparse;

/// How many Gaussian standard errors above 1 the ratio must be.
const STANDARD_ERRORS: f64 = 5.0;

/// The mean square of a product of two nodes' residuals, over its Gaussian value, if that is clearly above 1.
/// It is large when some rows are far out in many nodes at once, and the statistics' variance grows with it.
pub(super) fn inflation(rows: &Mat<f64>, regressions: &[Sparse]) -> Option<f64> {
    let (n, size) = rows.shape();
    let (mut residuals, mut squares, mut fourth_powers) = (rows.clone(), vec![0.0; n], 0.0);
    for (t, regression) in regressions.iter().enumerate() {
        let residual = residuals.col_as_slice_mut(t);
        regression.iter().for_each(|&(j, w)| axpy(-w, rows.col_as_slice(j), residual));
        let scale = (n as f64 / dot(residual, residual)).sqrt();
        for (value, square) in residual.iter_mut().zip(&mut squares) {
            *value *= scale;
            *square += value.powi(2);
            fourth_powers += value.powi(4);
        }
    }
    // Either product has the same sum of squares, and this takes the smaller.
    let products =
        gram(if size <= n { residuals.as_ref() } else { residuals.transpose() }, (n as f64).recip());
    let correlations: f64 =
        (0..products.ncols()).map(|j| dot(products.col_as_slice(j), products.col_as_slice(j))).sum();
    let pairs = (size * (size - 1)) as f64;
    let ratio =
        (dot(&squares, &squares) - fourth_powers) / (n as f64 * (pairs + 2.0 * (correlations - size as f64)));
    (ratio > 1.0 + STANDARD_ERRORS * (8.0 / (n as f64 * pairs)).sqrt()).then_some(ratio)
}
