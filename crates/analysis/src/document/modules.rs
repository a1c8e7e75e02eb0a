//! What users go on to do with communities: their scores, their hubs, and their ties to traits.

use serde::{Deserialize, Serialize};

/// One number for each observation and community: the first principal component of its variables.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scores {
    /// The name of each row that was used, or else its position from 1.
    pub rows: Vec<String>,
    /// For each community, a score for each row, with mean 0 and variance 1. Empty for a group that is no community.
    pub values: Vec<Vec<f64>>,
    /// For each community, the share of its variables' variance that the score explains.
    pub explained: Vec<f64>,
    /// For each variable, its correlation with the score of its community.
    pub correlations: Vec<f64>,
}

/// The test of one community's score against one trait.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraitTest {
    pub community: usize,
    /// The column, or `column=category` for one category of a text column against the others.
    #[serde(rename = "trait")]
    pub name: String,
    /// The rows that have the trait.
    pub n: usize,
    pub correlation: f64,
    pub p: f64,
    pub adjusted_p: f64,
    pub rejected: bool,
}

/// The factors that were fitted beside the graph.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hidden {
    pub rank: usize,
    /// For each variable, `rank` numbers. With these as the rows of B, the variables' covariance is Θ⁻¹ + BBᵀ.
    pub loadings: Vec<Vec<f64>>,
}

impl Hidden {
    /// What the factors add to each variable's variance.
    pub(crate) fn variances(&self) -> impl Iterator<Item = f64> {
        self.loadings.iter().map(|own| own.iter().map(|loading| loading * loading).sum())
    }
}
