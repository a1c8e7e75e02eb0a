//! How many principal components stand out from sampling error.

use faer::MatRef;
use linalg_core::internal::{
    BlockEigen, check_covariance, check_positive, count_eigenvalues_above, to_correlation,
};
use linalg_core::{Error, Observer};

/// Above this many variables only the leading eigenvalues are computed.
const DENSE_UP_TO: usize = 2500;

/// The number of eigenvalues of the correlation matrix above `(1 + √(p/n))²`. That is as far as those of `p`
/// independent variables reach, which makes this Horn's parallel analysis without simulation.
pub fn factor_count(covariance: MatRef<'_, f64>, n: f64, observer: &dyn Observer) -> Result<usize, Error> {
    check_covariance(covariance)?;
    let mut correlation = covariance.to_owned();
    to_correlation(&mut correlation)?;
    count_in_correlation(correlation.as_ref(), n, observer)
}

pub(super) fn count_in_correlation(
    correlation: MatRef<'_, f64>,
    n: f64,
    observer: &dyn Observer,
) -> Result<usize, Error> {
    check_positive("n", n)?;
    let p = correlation.ncols();
    let edge = (1.0 + (p as f64 / n).sqrt()).powi(2);
    let mut wanted = 32;
    while p > DENSE_UP_TO && 20 * wanted <= p {
        let solver = BlockEigen { tolerance: 1e-4, ..BlockEigen::leading(wanted) };
        let leading = solver.solve_from(&correlation, None, observer)?.values;
        let count = leading.iter().filter(|&&value| value > edge).count();
        if count < wanted {
            return Ok(count);
        }
        wanted *= 3;
    }
    count_eigenvalues_above(correlation, edge)
}
