//! The dense Cholesky factorisation.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::{factor, inverse};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::reborrow::ReborrowMut;
use faer::{Mat, MatMut, MatRef, Par};

use crate::Error;
use crate::product::mirror_lower;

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
    fn indefinite_and_nan_matrices_are_refused() {
        for off in [2.0, f64::NAN] {
            assert!(Cholesky::new(mat![[1.0, off], [off, 1.0]].as_ref()).is_err());
        }
    }
}
