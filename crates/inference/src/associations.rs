//! Empirical-Bayes networks of pairwise associations.

mod bits;
mod correlations;
mod gaps;
pub mod network;
pub(crate) mod normal;
mod overlap;
mod pairs;
pub mod prior;
pub mod remedy;
pub mod result;
mod row;
pub mod threshold;
