//! The ties of variables that share a factor, and what they show where the factors favour no variables.

use clustering::internal::Ties;
use faer::{Mat, MatRef};
use linalg_core::internal::{
    Cholesky, eigenvalues, gram, normal_matrix, solve_lower, stream, to_correlation,
};
use linalg_core::{Error, Observer};

/// The most matrices of random directions that are tried.
const ROTATIONS: u64 = 3;
/// Log odds that are this many times theirs need no further one.
const PLAINLY: f64 = 3.0;

/// The variance of a factor of √p variables that correlate at 1/4. With that added to the diagonal, stronger
/// factors count about alike, however they correlate, and weaker ones fade.
fn ridge(p: usize) -> f64 {
    (p as f64).sqrt() / 4.0
}

/// The partial correlations after the ridge is added.
pub(super) fn ties(mut correlation: Mat<f64>) -> Result<Mat<f64>, Error> {
    let p = correlation.ncols();
    (0..p).for_each(|a| correlation[(a, a)] += ridge(p));
    let mut inverse = Cholesky::from_owned(correlation)?.inverse();
    to_correlation(&mut inverse)?;
    Ok(inverse)
}

/// Whether a division with this evidence beats those of matrices with the same eigenvalues and random directions.
/// Strong directions always tie some variables more than others, as in a dense random graph.
pub(super) fn beats_rotations(
    correlation: MatRef<'_, f64>,
    n: f64,
    log_evidence: f64,
    observer: &dyn Observer,
) -> Result<bool, Error> {
    let p = correlation.ncols();
    let scales: Vec<f64> =
        eigenvalues(correlation)?.iter().map(|value| (value + ridge(p)).sqrt().recip()).collect();
    for index in 0..ROTATIONS {
        let mut directions = normal_matrix(&mut stream(0, index), p, p);
        let Ok(root) = Cholesky::from_owned(gram(directions.transpose(), 1.0)) else { continue };
        solve_lower(root.lower(), directions.as_mut());
        (0..p).for_each(|a| {
            directions.col_as_slice_mut(a).iter_mut().zip(&scales).for_each(|(x, scale)| *x *= scale)
        });
        let mut inverse = gram(directions.as_ref(), 1.0);
        drop((root, directions));
        to_correlation(&mut inverse)?;
        let chance = Ties::new(inverse, n).divisions(observer)?.best().map_or(0.0, |best| best.log_evidence);
        if log_evidence <= chance || (chance > 0.0 && log_evidence > PLAINLY * chance) {
            return Ok(log_evidence > chance);
        }
    }
    Ok(true)
}
