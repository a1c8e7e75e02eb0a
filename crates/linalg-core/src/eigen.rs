//! The dense symmetric eigensolver.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::lblt::factor as lblt;
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::reborrow::ReborrowMut;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::Error;
use crate::product::{mirror_lower, multiply_lower};

/// Eigendecompositions of symmetric matrices of one size, in storage that is allocated once.
pub struct SymmetricEigen {
    values: Vec<f64>,
    vectors: Mat<f64>,
    scaled: Mat<f64>,
    scratch: MemBuffer,
}

impl SymmetricEigen {
    /// Storage for `size` × `size` matrices.
    pub fn new(size: usize) -> Self {
        Self {
            values: vec![0.0; size],
            vectors: Mat::zeros(size, size),
            scaled: Mat::new(),
            scratch: scratch(size, ComputeEigenvectors::Yes),
        }
    }

    /// The decomposition of one matrix.
    pub fn of(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        let mut eigen = Self::new(matrix.nrows());
        eigen.decompose(matrix)?;
        Ok(eigen)
    }

    /// Decomposes a matrix, reading its lower triangle.
    pub fn decompose(&mut self, matrix: MatRef<'_, f64>) -> Result<(), Error> {
        solve(matrix, &mut self.values, Some(self.vectors.as_mut()), &mut self.scratch)
    }

    /// The eigenvalues, ascending.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The eigenvectors, one in each column.
    pub fn vectors(&self) -> MatRef<'_, f64> {
        self.vectors.as_ref()
    }

    /// Writes `U f(Λ) Uᵀ` to both triangles of `out`. Eigenvalues that map to zero cost nothing.
    pub fn reconstruct(&mut self, f: &dyn Fn(f64) -> f64, mut out: MatMut<'_, f64>) {
        let size = self.values.len();
        if self.scaled.ncols() != size {
            self.scaled = Mat::zeros(size, size);
        }
        let first = self.values.iter().position(|&x| f(x) != 0.0).unwrap_or(size);
        let end = self.values.iter().rposition(|&x| f(x) != 0.0).map_or(size, |last| last + 1);
        for column in first..end {
            let factor = f(self.values[column]);
            let pairs =
                self.scaled.col_as_slice_mut(column).iter_mut().zip(self.vectors.col_as_slice(column));
            pairs.for_each(|(to, from)| *to = factor * from);
        }
        let (scaled, vectors) =
            (self.scaled.subcols(first, end - first), self.vectors.subcols(first, end - first));
        multiply_lower(out.rb_mut(), Accum::Replace, scaled, vectors.transpose(), 1.0);
        mirror_lower(out);
    }
}

/// The ascending eigenvalues of a symmetric matrix, reading its lower triangle.
pub fn eigenvalues(matrix: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
    let mut values = vec![0.0; matrix.nrows()];
    solve(matrix, &mut values, None, &mut scratch(matrix.nrows(), ComputeEigenvectors::No))?;
    Ok(values)
}

/// How many eigenvalues of a symmetric matrix are above `edge`, reading its lower triangle. By Sylvester's law
/// of inertia a factorisation tells, in a small part of the time that the eigenvalues take.
pub fn count_eigenvalues_above(matrix: MatRef<'_, f64>, edge: f64) -> Result<usize, Error> {
    check_moderate(matrix)?;
    let (size, mut shifted) = (matrix.nrows(), matrix.to_owned());
    (0..size).for_each(|a| shifted[(a, a)] -= edge);
    let (mut below, mut order, mut ranks) = (vec![0.0; size], vec![0_usize; size], vec![0; size]);
    let mut scratch =
        MemBuffer::new(lblt::cholesky_in_place_scratch::<usize, f64>(size, Par::Seq, Default::default()));
    let (subdiagonal, stack) = (DiagMut::from_slice_mut(&mut below), MemStack::new(&mut scratch));
    lblt::cholesky_in_place(
        shifted.as_mut(),
        subdiagonal,
        &mut order,
        &mut ranks,
        Par::Seq,
        stack,
        Default::default(),
    );
    // A pivot of two rows has one eigenvalue of each sign.
    let is_second = |a: usize| a > 0 && below[a - 1] != 0.0;
    Ok((0..size).filter(|&a| below[a] != 0.0 || (!is_second(a) && shifted[(a, a)] > 0.0)).count())
}

const FAILED: Error = Error::Numerical { what: "an eigendecomposition" };

/// On a NaN, or on squares that overflow, the solver iterates for so long that it looks like a hang, and a count is arbitrary.
fn check_moderate(matrix: MatRef<'_, f64>) -> Result<(), Error> {
    let size = matrix.nrows();
    let is_moderate = |a: usize| matrix.col(a).subrows(a, size - a).iter().all(|x| x.abs() < 1e150);
    if (0..size).all(is_moderate) { Ok(()) } else { Err(FAILED) }
}

fn scratch(size: usize, vectors: ComputeEigenvectors) -> MemBuffer {
    MemBuffer::new(self_adjoint_evd_scratch::<f64>(size, vectors, Par::Seq, Default::default()))
}

#[inline(never)]
fn solve(
    matrix: MatRef<'_, f64>,
    values: &mut [f64],
    vectors: Option<MatMut<'_, f64>>,
    scratch: &mut MemBuffer,
) -> Result<(), Error> {
    check_moderate(matrix)?;
    let stack = MemStack::new(scratch);
    self_adjoint_evd(matrix, DiagMut::from_slice_mut(values), vectors, Par::Seq, stack, Default::default())
        .map_err(|_| FAILED)?;
    if values.iter().all(|x| x.is_finite()) { Ok(()) } else { Err(FAILED) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::product::gram;
    use crate::random::{normal_matrix, stream};

    #[test]
    fn reused_storage_rebuilds_each_matrix() {
        for size in [1, 5, 150] {
            let mut eigen = SymmetricEigen::new(size);
            let mut rebuilt = Mat::zeros(size, size);
            let low_rank = gram(normal_matrix(&mut stream(4, 0), 3, size).as_ref(), 1.0);
            let blocks = Mat::from_fn(size, size, |a, b| f64::from(a % 4 == b % 4));
            for matrix in [low_rank, blocks, Mat::zeros(size, size)] {
                eigen.decompose(matrix.as_ref()).unwrap();
                eigen.reconstruct(&|x| x, rebuilt.as_mut());
                assert!(eigen.values().is_sorted());
                let alone = eigenvalues(matrix.as_ref()).unwrap();
                for a in 0..size {
                    assert!((alone[a] - eigen.values()[a]).abs() < 1e-10);
                    assert!((0..size).all(|b| (rebuilt[(a, b)] - matrix[(a, b)]).abs() < 1e-10));
                }
            }
        }
    }

    #[test]
    fn eigenvalues_are_counted_without_being_found() {
        for (rows, size) in [(3, 1), (9, 6), (40, 170), (300, 170)] {
            let matrix = gram(normal_matrix(&mut stream(6, 0), rows, size).as_ref(), 1.0 / rows as f64);
            let values = eigenvalues(matrix.as_ref()).unwrap();
            for edge in [-1.0, 0.3, 1.0, 2.5, 100.0] {
                let above = values.iter().filter(|&&value| value > edge).count();
                assert_eq!(count_eigenvalues_above(matrix.as_ref(), edge), Ok(above));
            }
        }
    }

    #[test]
    fn nan_is_an_error() {
        assert!(SymmetricEigen::of(Mat::from_fn(3, 3, |_, _| f64::NAN).as_ref()).is_err());
        assert!(count_eigenvalues_above(Mat::from_fn(3, 3, |_, _| f64::NAN).as_ref(), 1.0).is_err());
    }
}
