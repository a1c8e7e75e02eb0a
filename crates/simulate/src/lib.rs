//! Generators of data with a known graph and known communities.
//!
//! Every model has a seed among its options, and `sample` draws from it.
//!
//! ```
//! let mut model = simulate::ComgglModel::new(3, 20);
//! model.seed = 7;
//! let truth = model.sample(500)?;
//! assert_eq!((truth.data().shape(), truth.labels().len()), ((500, 60), 60));
//! assert!(truth.graph().edge_count() > 0);
//! # Ok::<(), simulate::Error>(())
//! ```
//!
//! | Model | Plants |
//! |---|---|
//! | [`ComgglModel`] | A graph of direct dependences with communities |
//! | [`FactorModel`] | Groups that measure correlated factors |
//! | [`GBlockModel`], [`IsingBlockModel`] | Clusters of exchangeable variables, continuous or binary |
//! | [`LatentGraphModel`] | A graph between the factors behind clusters |
//! | [`LogisticLinearModel`] | A large network of pairwise correlations with communities |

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
pub use latent_graph::{Discoveries, LatentGraphData, LatentGraphModel, LatentShape};
pub use linalg_core::{Edge, Error, Graph, Precision, faer};
pub use logistic_linear::{LogisticLinearData, LogisticLinearModel};

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::gaussian::gaussian_rows;
}
