//! Matrix products. faer's generic kernels are instantiated here once, which keeps other crates quick to build.

use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::reborrow::ReborrowMut;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

/// Columns of a product that one task computes. Fixed, so that the bits do not depend on the thread count.
const PANEL: usize = 256;

/// `out = alpha · a · b` on this thread.
#[inline(never)]
pub fn multiply_into(out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>, alpha: f64) {
    matmul(out, Accum::Replace, a, b, alpha, Par::Seq);
}

/// `out += alpha · a · b` on this thread.
#[inline(never)]
pub fn multiply_add(out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>, alpha: f64) {
    matmul(out, Accum::Add, a, b, alpha, Par::Seq);
}

/// The lower triangle of `out = alpha · a · b`, or of `out += …` with `Accum::Add`, on this thread.
#[inline(never)]
pub fn multiply_lower(
    out: MatMut<'_, f64>,
    accum: Accum,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    alpha: f64,
) {
    triangular::matmul(out, TriangularLower, accum, a, Rectangular, b, Rectangular, alpha, Par::Seq);
}

/// `a · b`, on all threads when it is wide.
pub fn multiply(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    for_each_panel(out.as_mut(), &|first, panel| {
        let width = panel.ncols();
        multiply_into(panel, a, b.subcols(first, width), 1.0);
    });
    out
}

/// The symmetric product `alpha · xᵀx`, with both triangles filled, on all threads when it is wide.
pub fn gram(x: MatRef<'_, f64>, alpha: f64) -> Mat<f64> {
    multiply_symmetric(x.transpose(), x, alpha)
}

/// `alpha · a · b` where that is known to be symmetric, for half the work.
pub fn multiply_symmetric(a: MatRef<'_, f64>, b: MatRef<'_, f64>, alpha: f64) -> Mat<f64> {
    let p = b.ncols();
    let mut out = Mat::zeros(p, p);
    for_each_panel(out.as_mut(), &|first, panel| {
        let width = panel.ncols();
        let own = b.subcols(first, width);
        let (square, below) = panel.subrows_mut(first, p - first).split_at_row_mut(width);
        multiply_lower(square, Accum::Replace, a.subrows(first, width), own, alpha);
        multiply_into(below, a.subrows(first + width, p - first - width), own, alpha);
    });
    mirror_lower(out.as_mut());
    out
}

/// Calls `work(first column, panel)` on panels of columns, in parallel when there are several.
pub fn for_each_panel(mut matrix: MatMut<'_, f64>, work: &(dyn Fn(usize, MatMut<'_, f64>) + Sync)) {
    if matrix.ncols() <= PANEL {
        return work(0, matrix);
    }
    let mut panels = Vec::new();
    while matrix.ncols() > 0 {
        let width = matrix.ncols().min(PANEL);
        let (panel, rest) = matrix.split_at_col_mut(width);
        panels.push(panel);
        matrix = rest;
    }
    panels.into_par_iter().enumerate().with_max_len(1).for_each(|(index, panel)| work(index * PANEL, panel));
}

/// Copies the lower triangle of a square matrix onto the upper one.
pub fn mirror_lower(mut matrix: MatMut<'_, f64>) {
    const TILE: usize = 16;
    let p = matrix.nrows();
    for left in (0..p).step_by(TILE) {
        for top in (0..=left).step_by(TILE) {
            for column in left..(left + TILE).min(p) {
                for row in top..(top + TILE).min(column) {
                    let value = matrix[(column, row)];
                    *matrix.rb_mut().get_mut(row, column) = value;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal_matrix, stream};

    #[test]
    fn products_match_direct_loops_across_panels() {
        let x = normal_matrix(&mut stream(1, 0), 7, 2 * PANEL + 3);
        let (symmetric, plain) = (gram(x.as_ref(), 0.5), multiply(x.transpose(), x.as_ref()));
        for a in 0..x.ncols() {
            for b in 0..x.ncols() {
                let direct: f64 = (0..7).map(|i| x[(i, a)] * x[(i, b)]).sum();
                assert!((symmetric[(a, b)] - 0.5 * direct).abs() < 1e-12);
                assert!((plain[(a, b)] - direct).abs() < 1e-12);
            }
        }
    }
}
