//! What the rows add to each test's variance, beyond what independent Gaussian ones would.

use faer::Mat;
use linalg_core::internal::{Observed, axpy};

use super::tuning::Sparse;

pub(super) struct Rows {
    /// The scaled nodes' rows, with zero in the gaps.
    pub nodes: Mat<f64>,
    pub observed: Observed,
    /// Whether the nodes are the variables themselves.
    pub are_variables: bool,
}

pub(super) struct Inflation {
    /// For each pair of nodes.
    pub pairs: Mat<f64>,
    /// The mean that is due to heavy tails in whole rows, if there clearly are such.
    pub shared_tails: Option<f64>,
}

impl Rows {
    /// The error of a test is, to first order, the mean product of its two nodes' residuals.
    pub fn inflation(&self, regressions: &[Sparse]) -> Inflation {
        let mut residuals = self.nodes.clone();
        for (t, regression) in regressions.iter().enumerate() {
            let residual = residuals.col_as_slice_mut(t);
            regression.iter().for_each(|&(j, w)| axpy(-w, self.nodes.col_as_slice(j), residual));
            if self.are_variables {
                self.observed.copy_gaps(t, residual);
            }
        }
        let (worth, pairs) = self.observed.worth_of_derived(residuals);
        Inflation { pairs, shared_tails: worth.shared_tails() }
    }
}
