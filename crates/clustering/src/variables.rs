//! Clusters of variables, from their covariance.

mod certificate;
mod chebyshev;
mod cod;
mod count;
mod eigenvectors;
mod factors;
mod hierarchical;
mod kernel_means;
mod loadings;
mod measures;
mod noise;
mod one_factor;
mod pairs;
mod pecok;
mod signs;
mod splitting;

/// Exported from the crate root.
pub(crate) mod public {
    pub use super::cod::{Cod, CodDistances, CodFit, CodRule, Cord};
    pub use super::count::{SuggestedK, suggest_k};
    pub use super::eigenvectors::{VariableSpectral, VariableSpectralFit};
    pub use super::factors::factor_count;
    pub use super::hierarchical::{Dendrogram, Hierarchical, Linkage, Merge};
    pub use super::kernel_means::{VariableKMeans, VariableKMeansFit};
    pub use super::loadings::{Signs, VariableLoadings, VariableLoadingsFit};
    pub use super::measures::{block_average, covariance_gap, mcod, misclassification, prediction_loss};
    pub use super::noise::noise_variances;
    pub use super::pecok::{ClusterCount, Pecok, PecokFit};
    pub use super::signs::reversed_variables;
    pub use super::splitting::{CodSplit, CodSplitFit, PecokSplit, PecokSplitFit};
}

/// Exported from `internal`.
pub(crate) mod internal {
    pub use super::noise::nearest_two;
}
