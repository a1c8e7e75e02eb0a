//! Generators of data with a known graph and known communities.

mod comggl;
mod factor;
mod g_block;
mod gaussian;
mod latent_graph;
mod logistic_linear;

pub use comggl::{ComgglData, ComgglModel, EdgeSigns};
pub use factor::{FactorData, FactorModel};
pub use g_block::ising::IsingBlockModel;
pub use g_block::{GBlockData, GBlockModel};
pub use latent_graph::{Discoveries, LatentGraph, LatentGraphData, LatentShape};
pub use linalg_core::{Edge, Error, Graph, Precision, faer};
pub use logistic_linear::{LogisticLinearData, LogisticLinearModel};

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::gaussian::gaussian_rows;
}
