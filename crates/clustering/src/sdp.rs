//! Semidefinite relaxations of clustering.
//!
//! Each maximises `⟨C, X⟩` over the matrices that meet a condition on their eigenvalues ([`Spectrum`]) and
//! one on their entries (none negative, and perhaps a fixed diagonal). One [`Solver`] serves them all.

mod anderson;
mod block_model;
mod packed;
mod projector;
mod solver;
mod spectrum;

pub(crate) use solver::{Solver, check_limits, rows_of_solution};
pub(crate) use spectrum::Spectrum;

/// Exported from the crate root.
pub(crate) mod public {
    pub use super::block_model::{AminiLevina, BlockSdpFit, CaiLi};
}

/// Exported from `internal`.
pub(crate) mod internal {
    pub use super::anderson::Anderson;
}
