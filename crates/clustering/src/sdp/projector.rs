//! Projection of a slowly changing matrix on a [`Spectrum`].
//!
//! The projection has low rank, so it needs only the leading eigenvectors. These are followed from one matrix
//! to the next by Rayleigh–Ritz steps, at O(p² · rank) in place of a decomposition's O(p³).

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{
    SymmetricEigen, center_columns, cholesky_in_place, dot, multiply_add, multiply_into, solve_lower,
};

use super::Spectrum;

/// Rayleigh–Ritz steps for one matrix. What error they leave is worked off on the next ones.
const MAX_STEPS: usize = 2;
/// The least number of vectors followed beyond the projection's rank.
const SPARE: usize = 3;
/// The share of all eigenvectors above which a dense decomposition is faster.
const WIDEST: f64 = 0.3;

pub(super) struct Projector {
    spectrum: Spectrum,
    dense: SymmetricEigen,
    /// Orthonormal estimates of the leading free eigenvectors, the largest last.
    basis: Mat<f64>,
    /// The projection's positive eigenvalues, which belong to the last columns of `basis`.
    weights: Vec<f64>,
    /// Whether `basis` is narrow enough for following it to pay, and wide enough to hold the projection.
    following: bool,
}

impl Projector {
    pub(super) fn new(spectrum: Spectrum, p: usize) -> Self {
        let dense = SymmetricEigen::new(p);
        Self { spectrum, dense, basis: Mat::zeros(p, 0), weights: Vec::new(), following: false }
    }

    /// Makes the next projection exact.
    pub(super) fn refresh(&mut self) {
        self.following = false;
    }

    /// Projects `matrix`, which may be overwritten, aiming at an error below `accuracy`.
    pub(super) fn project(&mut self, matrix: &mut Mat<f64>, accuracy: f64) -> Result<(), Error> {
        if self.following {
            let mut image = self.apply(matrix.as_ref(), self.basis.as_ref());
            for step in 0..MAX_STEPS {
                let mut residuals = image.clone();
                remove_span(&mut residuals, self.basis.as_ref());
                if step > 0 && self.error(&residuals) <= accuracy {
                    break;
                }
                self.following = self.improve(matrix.as_ref(), &mut image, residuals)?;
                if !self.following {
                    break;
                }
            }
        }
        if !self.following {
            let skipped = self.spectrum.isolate_free_part(matrix);
            self.dense.decompose(matrix.as_ref())?;
            let width = self.weigh(self.dense.values()[skipped..].to_vec());
            self.basis = last_columns(self.dense.vectors(), width).to_owned();
            self.following = self.is_narrow();
        }
        Ok(())
    }

    /// `F` with orthogonal columns such that the projection is `F Fᵀ`.
    pub(super) fn factor(&self) -> Mat<f64> {
        let (p, rank) = (self.basis.nrows(), self.weights.len());
        let vectors = last_columns(self.basis.as_ref(), rank);
        let mut factor =
            Mat::full(p, rank + usize::from(self.spectrum.is_stochastic()), (p as f64).powf(-0.5));
        for (column, weight) in self.weights.iter().enumerate() {
            let root = weight.sqrt();
            let entries = factor.col_as_slice_mut(column).iter_mut().zip(vectors.col(column).iter());
            entries.for_each(|(to, from)| *to = root * from);
        }
        factor
    }

    fn is_narrow(&self) -> bool {
        self.basis.ncols() as f64 <= WIDEST * self.basis.nrows() as f64
    }

    /// Sets `weights` from ascending eigenvalues, and returns how many vectors to keep.
    fn weigh(&mut self, mut values: Vec<f64>) -> usize {
        let available = values.len();
        self.spectrum.project(&mut values);
        values.retain(|&weight| weight > 0.0);
        self.weights = values;
        // The spare vectors notice eigenvalues that are about to enter the projection.
        (self.weights.len() + SPARE + self.weights.len() / 8).min(available)
    }

    /// The free part of `matrix`, times `vectors`.
    fn apply(&self, matrix: MatRef<'_, f64>, vectors: MatRef<'_, f64>) -> Mat<f64> {
        let mut image = product(matrix, vectors);
        if self.spectrum.is_stochastic() {
            center_columns(&mut image);
        }
        image
    }

    /// The norm of the residuals of the vectors that make up the projection.
    fn error(&self, residuals: &Mat<f64>) -> f64 {
        let used = residuals.ncols() - self.weights.len()..residuals.ncols();
        used.map(|j| dot(residuals.col_as_slice(j), residuals.col_as_slice(j))).sum::<f64>().sqrt()
    }

    /// One Rayleigh–Ritz step on the basis and its residuals. Returns whether its result can be trusted.
    fn improve(
        &mut self,
        matrix: MatRef<'_, f64>,
        image: &mut Mat<f64>,
        mut directions: Mat<f64>,
    ) -> Result<bool, Error> {
        if !self.orthonormalize(&mut directions) {
            return Ok(false);
        }
        let space = side_by_side(&self.basis, &directions);
        let space_image = side_by_side(image, &self.apply(matrix, directions.as_ref()));
        let ritz = SymmetricEigen::of(product(space.transpose(), space_image.as_ref()).as_ref())?;
        let width = self.weigh(ritz.values().to_vec());
        let rotation = last_columns(ritz.vectors(), width);
        let outgrown = self.weights.len() > self.basis.ncols();
        self.basis = product(space.as_ref(), rotation);
        *image = product(space_image.as_ref(), rotation);
        Ok(!outgrown && self.is_narrow())
    }

    /// Makes `directions` orthonormal, and orthogonal to the basis, by two rounds of Cholesky QR.
    fn orthonormalize(&self, directions: &mut Mat<f64>) -> bool {
        // The first round's ridge lets residuals be nearly dependent, as they are near a solution.
        for ridge in [1e-11, 0.0] {
            if self.spectrum.is_stochastic() {
                center_columns(directions);
            }
            remove_span(directions, self.basis.as_ref());
            let mut gram = product(directions.transpose(), directions.as_ref());
            (0..gram.ncols()).for_each(|j| gram[(j, j)] *= 1.0 + ridge);
            let lost = |gram: &Mat<f64>| (0..gram.ncols()).any(|j| gram[(j, j)] < 1e-3);
            if cholesky_in_place(gram.as_mut()).is_err() || (ridge == 0.0 && lost(&gram)) {
                return false;
            }
            solve_lower(gram.as_ref(), directions.as_mut().transpose_mut());
        }
        true
    }
}

fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    multiply_into(out.as_mut(), a, b, 1.0);
    out
}

fn remove_span(vectors: &mut Mat<f64>, orthonormal: MatRef<'_, f64>) {
    let coordinates = product(orthonormal.transpose(), vectors.as_ref());
    multiply_add(vectors.as_mut(), orthonormal, coordinates.as_ref(), -1.0);
}

fn last_columns(matrix: MatRef<'_, f64>, count: usize) -> MatRef<'_, f64> {
    matrix.subcols(matrix.ncols() - count, count)
}

fn side_by_side(left: &Mat<f64>, right: &Mat<f64>) -> Mat<f64> {
    let mut both = Mat::zeros(left.nrows(), left.ncols() + right.ncols());
    let columns = [left, right].into_iter().flat_map(|part| (0..part.ncols()).map(|j| part.col_as_slice(j)));
    columns.enumerate().for_each(|(j, column)| both.col_as_slice_mut(j).copy_from_slice(column));
    both
}
