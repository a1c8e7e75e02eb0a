//! From a table as it comes to a covariance.

mod column;
mod dependence;
mod diagnostics;
mod kendall;
mod options;
mod pairwise;
mod ranks;
mod regress;
mod sample;
mod serial;

/// Exported from the crate root.
pub(crate) mod public {
    pub use super::dependence::Dependence;
    pub use super::diagnostics::{Diagnostics, Outlier};
    pub use super::kendall::kendall_tau;
    pub use super::options::{CorrelationKind, EffectiveN, MissingValues, Preparation};
    pub use super::sample::Sample;
}

/// Exported from `internal`.
pub(crate) mod internal {
    pub use super::column::{select_columns, standard_deviations, values_by_column, values_by_row};
}
