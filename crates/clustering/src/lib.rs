//! Clusters of variables and communities of graphs.
//!
//! ```
//! use clustering::{Agreement, Partition, Pecok, VariableLoadings, covariance, faer::Mat};
//!
//! // 300 rows of 12 variables: three signals, each seen four times through noise.
//! let wave = |row: usize, frequency: usize| ((row * frequency) as f64).sin();
//! let data = Mat::from_fn(300, 12, |i, a| wave(i, 1 + a / 4) + 0.5 * wave(i * i, 5 + a));
//! let s = covariance(data.as_ref())?;
//!
//! let found = VariableLoadings::for_sample_size(300.0).fit(s.as_ref())?;
//! let truth = Partition::from_labels((0..12).map(|a| a / 4));
//! assert_eq!(Agreement::new(&truth, found.partition())?.adjusted_rand(), 1.0);
//!
//! // PECOK can prove that no other three clusters fit better.
//! assert!(Pecok::new(3).fit(s.as_ref())?.certified());
//! # Ok::<(), clustering::Error>(())
//! ```
//!
//! | From | To | By |
//! |---|---|---|
//! | A covariance | Clusters, with no model in mind | [`VariableLoadings`] |
//! | | The clusters of a G-block model | [`Pecok`], [`Cod`], [`Cord`], [`VariableSpectral`] |
//! | | The usual baselines | [`VariableKMeans`], [`Hierarchical`] |
//! | | A number of clusters | [`suggest_k`], [`factor_count`] |
//! | A [`Sample`] | Tuning by data splitting | [`CodSplit`], [`PecokSplit`] |
//! | A [`Graph`] | Communities | [`Spectral`], [`AminiLevina`], [`CaiLi`] |
//! | | Their number | [`CommunityCount`], [`HistogramBandwidth`] |
//! | Two [`Partition`]s | Their agreement | [`Agreement`], [`misclassification`] |

mod agreement;
mod joining;
mod kmeans;
mod partition;
mod paths;
mod sdp;
mod spectral;
mod ties;
mod variables;

pub use agreement::Agreement;
pub use kmeans::{KMeans, KMeansFit};
pub use linalg_core::*;
pub use partition::{Centrality, Partition};
pub use sdp::block_model::{AminiLevina, BlockSdpFit, CaiLi};
pub use spectral::communities::{Regularization, Spectral, SpectralFit};
pub use spectral::count::{CommunityCount, CommunityCountFit, CountMethod};
pub use spectral::histogram::HistogramBandwidth;
pub use variables::cod::{Cod, CodDistances, CodFit, CodRule, Cord};
pub use variables::count::{SuggestedK, suggest_k};
pub use variables::eigenvectors::{VariableSpectral, VariableSpectralFit};
pub use variables::factors::factor_count;
pub use variables::hierarchical::{Dendrogram, Hierarchical, Linkage, Merge};
pub use variables::kernel_means::{VariableKMeans, VariableKMeansFit};
pub use variables::loadings::{Signs, VariableLoadings, VariableLoadingsFit};
pub use variables::measures::{block_average, covariance_gap, mcod, misclassification, prediction_loss};
pub use variables::noise::noise_variances;
pub use variables::pecok::{ClusterCount, Pecok, PecokFit};
pub use variables::signs::reversed_variables;
pub use variables::splitting::{CodSplit, CodSplitFit, PecokSplit, PecokSplitFit};

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::joining::Joining;
    pub use crate::paths::closeness_and_betweenness;
    pub use crate::sdp::anderson::Anderson;
    pub use crate::spectral::count::bethe_hessian_eigenvalues;
    pub use crate::spectral::dense::{DenseCounter, DenseSpectral, cluster_embedding};
    pub use crate::ties::membership::kept_community;
    pub use crate::ties::{Division, Divisions, Ties};
    pub use crate::variables::noise::nearest_two;
}
