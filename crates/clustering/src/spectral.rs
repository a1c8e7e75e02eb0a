//! Spectral clustering of graphs, and the number of communities.

mod communities;
mod count;
mod dense;
mod histogram;
mod inertia;

/// Exported from the crate root.
pub(crate) mod public {
    pub use super::communities::{Regularization, Spectral, SpectralFit};
    pub use super::count::{CommunityCount, CommunityCountFit, CountMethod};
    pub use super::histogram::HistogramBandwidth;
}

/// Exported from `internal`.
pub(crate) mod internal {
    pub use super::count::bethe_hessian_eigenvalues;
    pub use super::dense::{DenseCounter, DenseSpectral, cluster_embedding};
}
