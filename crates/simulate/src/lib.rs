//! Generators of data with a known graph and known communities.

mod comggl;
mod factor;
mod g_block;
mod gaussian;
mod latent_graph;
mod logistic_linear;

#[allow(unused_imports)]
pub use comggl::public::*;
#[allow(unused_imports)]
pub use factor::public::*;
#[allow(unused_imports)]
pub use g_block::public::*;
#[allow(unused_imports)]
pub use latent_graph::public::*;
pub use linalg_core::{Edge, Error, Graph, Precision, faer};
#[allow(unused_imports)]
pub use logistic_linear::public::*;

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
#[allow(unused_imports)]
pub mod internal {
    pub use crate::comggl::internal::*;
    pub use crate::factor::internal::*;
    pub use crate::g_block::internal::*;
    pub use crate::gaussian::gaussian_rows;
    pub use crate::latent_graph::internal::*;
    pub use crate::logistic_linear::internal::*;
}
