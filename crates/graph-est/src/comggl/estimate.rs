//! A candidate precision matrix, and what a Cholesky factorisation proves about it.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{Cholesky, dot};

use super::penalty::GroupPenalty;

/// The optimality of a positive definite estimate.
#[derive(Debug, Clone, Copy)]
pub(super) struct Assessment {
    pub log_det: f64,
    /// See [`GroupPenalty::violation`].
    pub residual: f64,
}

/// `None` if `theta` is not positive definite.
pub(super) fn assess(s: MatRef<'_, f64>, theta: &Mat<f64>, penalty: GroupPenalty<'_>) -> Option<Assessment> {
    let factor = Cholesky::new(theta.as_ref()).ok()?;
    let residual = penalty.violation(s, theta, &factor.inverse());
    let log_det = factor.log_det();
    (log_det.is_finite() && residual.is_finite()).then_some(Assessment { log_det, residual })
}

/// Assesses the last iterate of a solver that stopped short, shrinking its edges if it is not definite.
pub(super) fn assess_repaired(
    s: MatRef<'_, f64>,
    theta: &mut Mat<f64>,
    penalty: GroupPenalty<'_>,
) -> Result<Assessment, Error> {
    for attempt in 0..=10 {
        if let Some(assessment) = assess(s, theta, penalty) {
            return Ok(assessment);
        }
        let factor = (1.0 - f64::from(1 << attempt) / 512.0).max(0.0);
        for b in 0..theta.ncols() {
            let column = theta.col_as_slice_mut(b);
            let diagonal = if column[b] > 0.0 { column[b] } else { 1.0 / s[(b, b)] };
            column.iter_mut().for_each(|x| *x *= factor);
            column[b] = diagonal;
        }
    }
    Err(Error::Numerical { what: "the group graphical lasso" })
}

/// `tr(AB)` for symmetric matrices, from their lower triangles.
pub(super) fn trace_product(a: &Mat<f64>, b: &Mat<f64>) -> f64 {
    let column = |j| 2.0 * dot(&a.col_as_slice(j)[j..], &b.col_as_slice(j)[j..]) - a[(j, j)] * b[(j, j)];
    (0..b.ncols()).map(column).sum()
}
