//! Draws from a multivariate normal distribution.

use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{ChaCha8Rng, Cholesky, multiply, normal_matrix};

/// `n` independent rows with mean zero and the given positive definite covariance.
pub fn gaussian_rows(rng: &mut ChaCha8Rng, n: usize, covariance: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let factor = Cholesky::new(covariance)?;
    Ok(multiply(normal_matrix(rng, n, covariance.ncols()).as_ref(), factor.lower().transpose()))
}
