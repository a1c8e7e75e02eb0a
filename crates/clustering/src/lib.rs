//! Clusters of variables and communities of graphs.

mod agreement;
mod kmeans;
mod partition;
mod sdp;
mod spectral;
mod variables;

pub use agreement::Agreement;
pub use kmeans::{KMeans, KMeansFit};
pub use linalg_core::*;
pub use partition::{Centrality, Partition};
#[allow(unused_imports)]
pub use sdp::public::*;
#[allow(unused_imports)]
pub use spectral::public::*;
#[allow(unused_imports)]
pub use variables::public::*;

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
#[allow(unused_imports)]
pub mod internal {
    pub use crate::sdp::internal::*;
    pub use crate::spectral::internal::*;
    pub use crate::variables::internal::*;
}
