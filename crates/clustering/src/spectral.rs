//! Spectral clustering of graphs, and the number of communities.

pub mod communities;
pub mod count;
pub mod dense;
pub mod histogram;
mod inertia;
mod long;
