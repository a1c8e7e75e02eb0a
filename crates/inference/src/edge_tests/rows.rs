//! What the rows add to each test's variance, beyond what independent Gaussian ones would.

use faer::Mat;
use graph_est::internal::SimplexMatrix;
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
    pub fn inflation(&self, regressions: &[Sparse], matrix: &SimplexMatrix) -> Inflation {
        let mut residuals = self.nodes.clone();
        for (t, regression) in regressions.iter().enumerate() {
            let residual = residuals.col_as_slice_mut(t);
            regression.iter().for_each(|&(j, w)| axpy(-w, self.nodes.col_as_slice(j), residual));
            if self.are_variables {
                self.observed.copy_gaps(t, residual);
            }
        }
        let (worth, mut pairs) = self.observed.worth_of_derived(residuals);
        let dilutions: Vec<f64> = regressions
            .iter()
            .enumerate()
            .map(|(t, regression)| self.dilution(t, regression, matrix))
            .collect();
        for (k, own) in dilutions.iter().enumerate() {
            pairs
                .col_as_slice_mut(k)
                .iter_mut()
                .zip(&dilutions)
                .for_each(|(pair, other)| *pair *= own * other);
        }
        Inflation { pairs, shared_tails: worth.shared_tails() }
    }

    /// What the noise of ordinal answers multiplies the variance of a node's residual by.
    fn dilution(&self, t: usize, regression: &Sparse, matrix: &SimplexMatrix) -> f64 {
        let terms = || regression.iter().map(|&(j, w)| (j, -w)).chain([(t, 1.0)]);
        let noise: f64 =
            terms().filter(|_| self.are_variables).map(|(j, w)| w * w * self.observed.noise(j)).sum();
        if noise <= 0.0 {
            return 1.0;
        }
        let variance: f64 =
            terms().flat_map(|(i, x)| terms().map(move |(j, y)| x * y * matrix.column(i)[j])).sum();
        1.0 + noise / variance.max(f64::EPSILON)
    }
}
