//! From a table of data to a covariance, and the types that all of covgraph's estimators share.
//!
//! ```
//! use linalg_core::faer::mat;
//!
//! // Four observations of two variables.
//! let data = mat![[1.0, 2.0], [2.0, 1.0], [3.0, 4.0], [4.0, 3.0]];
//! let r = linalg_core::correlation(data.as_ref())?;
//! assert!((r[(0, 1)] - 0.6).abs() < 1e-12);
//! # Ok::<(), linalg_core::Error>(())
//! ```

mod block_eigen;
mod check;
mod cholesky;
mod convergence;
mod eigen;
mod error;
mod graph;
mod matrix_serde;
mod moments;
mod normal;
mod observer;
mod precision;
mod prepare;
mod product;
mod prox;
mod random;
mod simd;
mod sparse_factor;
mod step_up;
mod union_find;

pub use convergence::{Convergence, Stop};
pub use error::Error;
pub use faer;
pub use graph::{Edge, Graph};
pub use moments::{correlation, covariance};
pub use observer::{Observer, Progress, Silent};
pub use precision::Precision;
pub use prepare::dependence::Dependence;
pub use prepare::diagnostics::{Diagnostics, Outlier};
pub use prepare::kendall::kendall_tau;
pub use prepare::options::{CorrelationKind, EffectiveN, MissingValues, Preparation};
pub use prepare::sample::Sample;

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::block_eigen::*;
    pub use crate::check::*;
    pub use crate::cholesky::*;
    pub use crate::eigen::*;
    pub use crate::graph::Adjacency;
    pub use crate::moments::{center_columns, select, select_rows, to_correlation};
    pub use crate::normal::*;
    pub use crate::observer::{CancelOnly, Counter, report};
    pub use crate::prepare::column::{select_columns, standard_deviations, values_by_column, values_by_row};
    pub use crate::prepare::latent::margin::{MOST_ANSWERS, answers, looks_ordinal};
    pub use crate::prepare::regress::orthonormal;
    pub use crate::prepare::sizes::PairSizes;
    pub use crate::prepare::worth::{Observed, Worth, correlation_z, takes_fisher};
    pub use crate::product::*;
    pub use crate::prox::*;
    pub use crate::random::*;
    pub use crate::simd::*;
    pub use crate::sparse_factor::{Elimination, SparseFactor};
    pub use crate::step_up::{ascending, step_up};
    pub use crate::union_find::UnionFind;

    /// For `#[serde(with = "linalg_core::internal::matrix_rows")]` on a `Mat<f64>`.
    pub mod matrix_rows {
        pub use crate::matrix_serde::{deserialize, serialize};
    }
}
