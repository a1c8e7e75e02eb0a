//! Tests, intervals and empirical-Bayes networks for the edges of a graph.

mod associations;
mod edge_tests;
mod enrichment;
mod multiplicity;

#[allow(unused_imports)]
pub use associations::public::*;
pub use clustering::{self, Partition};
#[allow(unused_imports)]
pub use edge_tests::public::*;
#[allow(unused_imports)]
pub use enrichment::public::*;
pub use graph_est;
pub use linalg_core::*;
#[allow(unused_imports)]
pub use multiplicity::public::*;

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
#[allow(unused_imports)]
pub mod internal {
    pub use crate::associations::internal::*;
    pub use crate::edge_tests::internal::*;
    pub use crate::enrichment::internal::*;
    pub use crate::multiplicity::internal::*;
}
