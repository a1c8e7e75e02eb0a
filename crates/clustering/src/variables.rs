//! Clusters of variables, from their covariance.

mod certificate;
mod chebyshev;
pub mod cod;
pub mod count;
pub mod eigenvectors;
pub mod factors;
pub mod hierarchical;
pub mod kernel_means;
pub mod loadings;
pub mod measures;
pub mod noise;
mod one_factor;
mod pairs;
pub mod pecok;
pub mod signs;
pub mod splitting;
