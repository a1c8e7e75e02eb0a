//! The dense Cholesky factorisation.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::{factor, inverse};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::Error;
use crate::product::{for_each_panel, mirror_lower, multiply_add, multiply_into, multiply_lower};

/// Replaces the lower triangle of a positive definite matrix by its factor. The upper one is not read.
#[inline(never)]
pub fn cholesky_in_place(matrix: MatMut<'_, f64>) -> Result<(), Error> {
    let size = factor::cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(size);
    let stack = MemStack::new(&mut scratch);
    factor::cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default())
        .map(|_| ())
        .map_err(|_| Error::NotPositiveDefinite)
}

/// Replaces `rhs` by `L⁻¹ rhs`, reading the lower triangle of `lower`.
#[inline(never)]
pub fn solve_lower(lower: MatRef<'_, f64>, rhs: MatMut<'_, f64>) {
    solve_lower_triangular_in_place(lower, rhs, Par::Seq);
}

/// Replaces `rhs` by `L⁻ᵀ rhs`, reading the lower triangle of `lower`.
#[inline(never)]
pub fn solve_lower_transposed(lower: MatRef<'_, f64>, rhs: MatMut<'_, f64>) {
    solve_upper_triangular_in_place(lower.transpose(), rhs, Par::Seq);
}

/// Replaces a positive definite matrix, of which the lower triangle is read, by its inverse, and returns the
/// logarithm of its determinant. It needs no second matrix, and uses all threads when it is large.
///
/// This is Gauss–Jordan elimination by blocks, in which each block costs one symmetric product.
pub fn invert_in_place(mut matrix: MatMut<'_, f64>) -> Result<f64, Error> {
    let p = matrix.nrows();
    let block = (p / 12).next_multiple_of(8).clamp(32, 192).min(p.max(1));
    let (mut crossing, mut scaled) = (Mat::zeros(p, block), Mat::zeros(p, block));
    let mut log_det = 0.0;
    for first in (0..p).step_by(block) {
        let width = block.min(p - first);
        let (end, mut crossing) = (first + width, crossing.subcols_mut(0, width));
        let pivot = Cholesky::new(matrix.rb().submatrix(first, first, width, width))?;
        log_det += pivot.log_det();
        let mut root = Mat::identity(width, width);
        solve_lower(pivot.lower(), root.as_mut());
        // With the block's rows and columns moved out, and −I in its own place, one update serves every entry.
        let mut left = matrix.rb_mut().submatrix_mut(first, 0, width, first);
        crossing.rb_mut().subrows_mut(0, first).copy_from(left.rb().transpose());
        left.fill(0.0);
        let mut below = matrix.rb_mut().submatrix_mut(first, first, p - first, width);
        crossing.rb_mut().subrows_mut(first, p - first).copy_from(below.rb());
        below.fill(0.0);
        crossing.rb_mut().subrows_mut(first, width).fill(0.0);
        (first..end).for_each(|a| crossing[(a, a - first)] = -1.0);
        for_each_panel(scaled.subcols_mut(0, width).transpose_mut(), &|top, rows| {
            let from = crossing.rb().subrows(top, rows.ncols());
            multiply_into(rows.transpose_mut(), from, root.transpose(), 1.0);
        });
        let scaled = scaled.subcols(0, width);
        for_each_panel(matrix.rb_mut(), &|left, panel| {
            let (count, own) = (panel.ncols(), scaled.subrows(left, panel.ncols()));
            let (square, below) = panel.subrows_mut(left, p - left).split_at_row_mut(count);
            multiply_lower(square, Accum::Add, own, own.transpose(), -1.0);
            multiply_add(below, scaled.subrows(left + count, p - left - count), own.transpose(), -1.0);
        });
    }
    for a in 0..p {
        faer::zip!(matrix.rb_mut().col_mut(a).subrows_mut(a, p - a)).for_each(|faer::unzip!(x)| *x = -*x);
    }
    mirror_lower(matrix);
    Ok(log_det)
}

/// A positive definite matrix as `L Lᵀ`.
#[derive(Debug, Clone)]
pub struct Cholesky {
    lower: Mat<f64>,
}

impl Cholesky {
    /// Factors a matrix, reading its lower triangle.
    pub fn new(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        Self::from_owned(matrix.to_owned())
    }

    /// Factors a matrix in its own storage.
    pub fn from_owned(mut lower: Mat<f64>) -> Result<Self, Error> {
        cholesky_in_place(lower.as_mut())?;
        for column in 0..lower.ncols() {
            lower.col_as_slice_mut(column)[..column].fill(0.0);
        }
        Ok(Self { lower })
    }

    /// `L`, with zeros above the diagonal.
    pub fn lower(&self) -> MatRef<'_, f64> {
        self.lower.as_ref()
    }

    /// The logarithm of the matrix's determinant.
    pub fn log_det(&self) -> f64 {
        2.0 * (0..self.lower.ncols()).map(|a| self.lower[(a, a)].ln()).sum::<f64>()
    }

    /// Replaces `rhs` by the solution of the system.
    pub fn solve_in_place(&self, mut rhs: MatMut<'_, f64>) {
        solve_lower(self.lower(), rhs.rb_mut());
        solve_lower_transposed(self.lower(), rhs);
    }

    /// The matrix's inverse, with both triangles filled.
    #[inline(never)]
    pub fn inverse(&self) -> Mat<f64> {
        let p = self.lower.ncols();
        let mut out = Mat::zeros(p, p);
        let mut scratch = MemBuffer::new(inverse::inverse_scratch::<f64>(p, Par::Seq));
        inverse::inverse(out.as_mut(), self.lower(), Par::Seq, MemStack::new(&mut scratch));
        mirror_lower(out.as_mut());
        out
    }
}

#[cfg(test)]
mod tests {
    use faer::mat;

    use super::*;
    use crate::product::gram;
    use crate::random::{normal_matrix, stream};

    #[test]
    fn a_small_matrix_is_inverted_and_solved() {
        let factor = Cholesky::new(mat![[2.0, 1.0], [1.0, 3.0]].as_ref()).unwrap();
        assert!((factor.log_det() - 5.0_f64.ln()).abs() < 1e-14);
        let mut solved = Mat::identity(2, 2);
        factor.solve_in_place(solved.as_mut());
        for (at, expected) in [((0, 0), 0.6), ((0, 1), -0.2), ((1, 0), -0.2), ((1, 1), 0.4)] {
            assert!((factor.inverse()[at] - expected).abs() < 1e-14);
            assert!((solved[at] - expected).abs() < 1e-14);
        }
    }

    #[test]
    fn the_inverse_in_place_is_the_factor_s_across_blocks_and_panels() {
        for p in [0, 1, 33, 300] {
            let mut matrix = gram(normal_matrix(&mut stream(5, 0), 2 * p, p).as_ref(), 1.0);
            let factor = Cholesky::new(matrix.as_ref()).unwrap();
            assert!((invert_in_place(matrix.as_mut()).unwrap() - factor.log_det()).abs() < 1e-9);
            assert!((&matrix - factor.inverse()).norm_max() < 1e-12);
        }
    }

    #[test]
    fn indefinite_and_nan_matrices_are_refused() {
        for off in [2.0, f64::NAN] {
            assert!(Cholesky::new(mat![[1.0, off], [off, 1.0]].as_ref()).is_err());
            assert!(invert_in_place(mat![[1.0, off], [off, 1.0]].as_mut()).is_err());
        }
    }
}
