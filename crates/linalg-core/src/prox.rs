//! Proximal operators: each returns the minimiser of `½‖z − x‖² + penalty(z)`.

use faer::{MatMut, MatRef};

use crate::Error;
use crate::eigen::SymmetricEigen;

/// The prox of `threshold · |z|`.
#[inline(always)]
pub fn soft_threshold(x: f64, threshold: f64) -> f64 {
    let excess = x.abs() - threshold;
    if excess > 0.0 { excess.copysign(x) } else { 0.0 }
}

/// The factor by which the prox of `threshold · ‖z‖₂` scales a vector of the given norm.
#[inline]
pub fn group_shrinkage(norm: f64, threshold: f64) -> f64 {
    if norm > threshold { 1.0 - threshold / norm } else { 0.0 }
}

/// The projection of a symmetric matrix on the positive semidefinite cone.
pub fn project_psd(
    x: MatRef<'_, f64>,
    eigen: &mut SymmetricEigen,
    out: MatMut<'_, f64>,
) -> Result<(), Error> {
    eigen.decompose(x)?;
    eigen.reconstruct(&|value| value.max(0.0), out);
    Ok(())
}

/// The prox of `−step · log det Z`, which is positive definite. Returns its log-determinant.
pub fn prox_log_det(
    x: MatRef<'_, f64>,
    step: f64,
    eigen: &mut SymmetricEigen,
    out: MatMut<'_, f64>,
) -> Result<f64, Error> {
    // The positive root of z² − xz − step, in the form that does not cancel.
    let root = |x: f64| {
        let radical = (x * x + 4.0 * step).sqrt();
        if x >= 0.0 { 0.5 * (x + radical) } else { 2.0 * step / (radical - x) }
    };
    eigen.decompose(x)?;
    eigen.reconstruct(&root, out);
    Ok(eigen.values().iter().map(|&x| root(x).ln()).sum())
}
