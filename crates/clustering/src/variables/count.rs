//! A number of clusters for a user who has none in mind.

use faer::MatRef;
use linalg_core::internal::{BlockEigen, check_covariance, check_positive, eigenvalues, to_correlation};
use linalg_core::{Error, Observer};
use serde::{Deserialize, Serialize};

use super::pecok::{ClusterCount, Problem};

/// The most variables at which O(p³) work is spent on the choice.
const CUBIC_UP_TO: usize = 2500;
/// The smallest cluster in which noise variances can be estimated.
const LEAST_SIZE: usize = 3;

/// A number of clusters, and the rule behind it; see [`suggest_k`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SuggestedK {
    /// The number.
    pub k: usize,
    /// Whether it is that of PECOK's trace penalty. If not, it is the [`factor_count`].
    pub by_penalty: bool,
}

/// Suggests a number of clusters for a covariance or correlation matrix of `n` observations.
///
/// PECOK's trace penalty finds the number when the data follow a G-block model, but cuts other data into
/// crumbs. So its number is taken if its partition is certified and has no cluster of fewer than three.
/// Otherwise, and for thousands of variables, this is the [`factor_count`]. The rule may improve between releases.
pub fn suggest_k(covariance: MatRef<'_, f64>, n: f64, observer: &dyn Observer) -> Result<SuggestedK, Error> {
    if (LEAST_SIZE..=CUBIC_UP_TO).contains(&covariance.ncols()) {
        let problem = Problem::new(covariance, ClusterCount::PenaltyForSampleSize(n), true, observer)?;
        let best = problem.search()?;
        if best.partition.sizes().iter().all(|&size| size >= LEAST_SIZE) && problem.proves(&best)? {
            return Ok(SuggestedK { k: best.partition.k(), by_penalty: true });
        }
    }
    Ok(SuggestedK { k: factor_count(covariance, n, observer)?, by_penalty: false })
}

/// The number of eigenvalues of the correlation matrix above `(1 + √(p/n))²`, and at least 1. That is as far as
/// those of `p` independent variables reach, which makes this Horn's parallel analysis without simulation.
pub fn factor_count(covariance: MatRef<'_, f64>, n: f64, observer: &dyn Observer) -> Result<usize, Error> {
    check_positive("n", n)?;
    check_covariance(covariance)?;
    let p = covariance.ncols();
    let mut correlation = covariance.to_owned();
    to_correlation(&mut correlation)?;
    let edge = (1.0 + (p as f64 / n).sqrt()).powi(2);
    let above = |values: &[f64]| values.iter().filter(|&&value| value > edge).count().max(1);
    let mut wanted = 32;
    while p > CUBIC_UP_TO && 20 * wanted <= p {
        let solver = BlockEigen { tolerance: 1e-4, ..BlockEigen::leading(wanted) };
        let count = above(&solver.solve_from(&correlation.as_ref(), None, observer)?.values);
        if count < wanted {
            return Ok(count);
        }
        wanted *= 3;
    }
    Ok(above(&eigenvalues(correlation.as_ref())?))
}
