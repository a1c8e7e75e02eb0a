//! Empirical-Bayes networks of pairwise associations.

mod network;
pub(crate) mod normal;
mod overlap;
mod pairs;
mod prior;
mod remedy;
mod row;

/// Exported from the crate root.
pub(crate) mod public {
    pub use super::network::{Associations, AssociationsFit, Measure};
    pub use super::prior::{LaplacePrior, LaplaceScale};
    pub use super::remedy::{Adjustment, Remedy};
}

/// Exported from `internal`.
pub(crate) mod internal {
    pub use super::prior::{laplace_log_ratio, laplace_weight_at};
}
