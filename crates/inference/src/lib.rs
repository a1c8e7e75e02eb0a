//! Tests, intervals and empirical-Bayes networks for the edges of a graph.
//!
//! - [`OneStep`] tests each pair for direct dependence and gives it a confidence interval. The [`Nodes`] are
//!   variables, cluster averages, or the latent variables behind clusters.
//! - [`Procedure`] corrects any p-values for their number.
//! - Empirical-Bayes networks link the pairs that are associated at all, among very many variables, and
//!   enrichment tests compare communities with known sets.
//!
//! ```
//! use inference::{Nodes, OneStep, Partition, faer::Mat};
//!
//! // Three latent variables in a chain, each measured four times with noise.
//! let clusters = Partition::from_labels((0..12).map(|a| a / 4));
//! let covariance = Mat::from_fn(12, 12, |a, b| {
//!     0.6_f64.powi((a / 4).abs_diff(b / 4) as i32) + if a == b { 0.5 } else { 0.0 }
//! });
//! let fit = OneStep::default().fit_covariance(covariance.as_ref(), 500.0, Nodes::Latent(&clusters))?;
//! let edges: Vec<_> = fit.graph().edges().map(|edge| (edge.a, edge.b)).collect();
//! assert_eq!(edges, [(0, 1), (1, 2)]);
//!
//! let ends = fit.tests()[1];
//! assert!(ends.precision_lower < 0.0 && 0.0 < ends.precision_upper);
//! # Ok::<(), inference::Error>(())
//! ```

mod associations;
mod differences;
mod edge_tests;
mod enrichment;
mod multiplicity;

pub use associations::network::{Associations, Measure, NegativeEdges};
pub use associations::prior::{LaplacePrior, LaplaceScale};
pub use associations::remedy::{Adjustment, Remedy};
pub use associations::result::AssociationsFit;
pub use clustering::{self, Partition};
pub use edge_tests::clusters::ClusterMoments;
pub use edge_tests::result::{EdgeTest, OneStepFit, Penalties, PenaltyRule};
pub use edge_tests::{Nodes, OneStep, Variance};
pub use enrichment::exact::ExactTest;
pub use enrichment::{Enrichment, EnrichmentFit, EnrichmentTest};
pub use graph_est;
pub use linalg_core::*;
pub use multiplicity::{Procedure, truncated_cutoff};

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::associations::prior::{laplace_log_ratio, laplace_weight_at};
    pub use crate::associations::threshold::ROWS_PER_TASK;
    pub use crate::differences::rows::{Layout, Moments, RowComparison, Table};
    pub use crate::differences::shrinkage::Shrinkage;
    pub use crate::differences::subjects::SubjectComparison;
    pub use crate::differences::{Comparison, Differences, PairDifference, Summary, overall_p_values};
    pub use crate::edge_tests::fit_both_variances;
    pub use crate::edge_tests::problem::raise_eigenvalues;
    pub use crate::edge_tests::statistics::one_step_row;
    pub use crate::multiplicity::{correlation_p, critical_z};
}
