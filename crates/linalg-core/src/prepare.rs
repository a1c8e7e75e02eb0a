//! From a table as it comes to a covariance.

mod chance;
pub mod column;
pub mod dependence;
pub mod diagnostics;
pub mod kendall;
pub mod latent;
pub mod options;
mod pairwise;
mod ranks;
pub mod regress;
pub mod sample;
mod serial;
mod shape;
pub mod sizes;
pub mod worth;
