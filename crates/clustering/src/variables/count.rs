//! A number of clusters for a user who has none in mind.

use faer::MatRef;
use linalg_core::{Error, Observer};
use serde::{Deserialize, Serialize};

use super::loadings::{Signs, VariableLoadings};

/// A number of clusters, and the rule behind it; see [`suggest_k`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SuggestedK {
    /// The number.
    pub k: usize,
    /// Whether so many clusters of one factor each fit the data. If not, `k` is the number of factors.
    pub model_fits: bool,
}

/// Suggests a number of clusters for a covariance or correlation matrix of `n` observations: that of
/// [`VariableLoadings`] when no variable may be reversed. The rule may improve between releases.
pub fn suggest_k(covariance: MatRef<'_, f64>, n: f64, observer: &dyn Observer) -> Result<SuggestedK, Error> {
    let loadings = VariableLoadings { signs: Signs::Keep, ..VariableLoadings::for_sample_size(n) };
    let fit = loadings.fit_observed(covariance, observer)?;
    Ok(SuggestedK { k: fit.partition().k(), model_fits: fit.model_fits() })
}
