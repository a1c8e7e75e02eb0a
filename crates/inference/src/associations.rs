//! Empirical-Bayes networks of pairwise associations.

mod bits;
mod correlations;
mod gaps;
mod network;
pub(crate) mod normal;
mod overlap;
mod pairs;
mod prior;
mod remedy;
mod result;
mod row;
mod threshold;

/// Exported from the crate root.
pub(crate) mod public {
    pub use super::network::{Associations, Measure, NegativeEdges};
    pub use super::prior::{LaplacePrior, LaplaceScale};
    pub use super::remedy::{Adjustment, Remedy};
    pub use super::result::AssociationsFit;
}

/// Exported from `internal`.
pub(crate) mod internal {
    pub use super::prior::{laplace_log_ratio, laplace_weight_at};
    pub use super::threshold::ROWS_PER_TASK;
}
