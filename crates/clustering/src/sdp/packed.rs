//! A symmetric matrix as a vector: the diagonal over √2, then the columns below the diagonal.
//! The inner product of two such vectors is half that of their matrices.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use faer::Mat;
use linalg_core::internal::{dot, mirror_lower};

/// The factor that a diagonal entry carries.
pub(super) const DIAGONAL: f64 = FRAC_1_SQRT_2;

pub(super) fn zeros(p: usize) -> Vec<f64> {
    vec![0.0; p * (p + 1) / 2]
}

/// Reads the lower triangle.
pub(super) fn pack(matrix: &Mat<f64>, packed: &mut [f64]) {
    let p = matrix.ncols();
    let mut at = p;
    for a in 0..p {
        let column = matrix.col_as_slice(a);
        packed[a] = DIAGONAL * column[a];
        packed[at..at + p - a - 1].copy_from_slice(&column[a + 1..]);
        at += p - a - 1;
    }
}

/// Writes both triangles.
pub(super) fn unpack(packed: &[f64], matrix: &mut Mat<f64>) {
    let p = matrix.ncols();
    let mut at = p;
    for a in 0..p {
        let column = matrix.col_as_slice_mut(a);
        column[a] = SQRT_2 * packed[a];
        column[a + 1..].copy_from_slice(&packed[at..at + p - a - 1]);
        at += p - a - 1;
    }
    mirror_lower(matrix.as_mut());
}

/// The Frobenius inner product of the two matrices.
pub(super) fn inner(x: &[f64], y: &[f64]) -> f64 {
    2.0 * dot(x, y)
}

/// The Frobenius norm of the matrix.
pub(super) fn norm(x: &[f64]) -> f64 {
    inner(x, x).sqrt()
}
