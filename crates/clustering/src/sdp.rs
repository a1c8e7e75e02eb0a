//! Semidefinite relaxations of clustering.
//!
//! Each maximises `⟨C, X⟩` over the matrices that meet a condition on their eigenvalues ([`Spectrum`]) and
//! one on their entries (none negative, and perhaps a fixed diagonal). One [`Solver`] serves them all.

pub mod anderson;
pub mod block_model;
mod packed;
mod projector;
mod solver;
mod spectrum;

pub(crate) use solver::{Solver, check_limits, rows_of_solution};
pub(crate) use spectrum::Spectrum;
