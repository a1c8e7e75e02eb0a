//! The result of ComGGL.

use clustering::Partition;
use faer::{Mat, MatRef};
use linalg_core::{Convergence, Error, Graph, Precision};
use serde::{Deserialize, Serialize};

use super::Comggl;
use super::labels::Labels;
use super::membership::Membership;

/// The result of [`Comggl`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct ComgglFit {
    precision: Precision,
    partition: Partition,
    membership: Option<Relaxation>,
    labels_settled: bool,
    objective: f64,
    convergence: Convergence,
    trace: Vec<ComgglStep>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Relaxation {
    #[serde(with = "linalg_core::internal::matrix_rows")]
    matrix: Mat<f64>,
    residual: f64,
}

/// One iteration of the ADMM, or one round of the alternating solver.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComgglStep {
    /// The paper's objective (eq. 3 or 4), without the terms of X if X was not computed.
    pub objective: f64,
    /// The Frobenius distance between the ADMM's dense and sparse copies of Θ. The alternating solver has 0.
    pub precision_gap: f64,
    /// The Frobenius distance between the semidefinite and the boxed copies of X.
    pub membership_gap: f64,
    /// For the ADMM, the largest entry of Θ's primal and dual residuals. For the alternating solver, the
    /// measure that [`Comggl::tolerance`] bounds.
    pub residual: f64,
    /// The number of communities.
    pub k: usize,
}

impl ComgglFit {
    /// The positive definite estimate of Θ.
    pub fn precision(&self) -> &Precision {
        &self.precision
    }

    /// Its graph, weighted by partial correlations.
    pub fn graph(&self) -> Graph {
        self.precision.partial_correlations()
    }

    /// The communities.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The relaxed membership matrix X, which is positive semidefinite and within
    /// [`Comggl::membership_tolerance`] of its other constraints. The alternating solver does not compute it
    /// when there is one community and the objective is not the exact one.
    pub fn membership_matrix(&self) -> Option<MatRef<'_, f64>> {
        self.membership.as_ref().map(|relaxation| relaxation.matrix.as_ref())
    }

    /// The residual of X that [`Comggl::membership_tolerance`] bounds.
    pub fn membership_residual(&self) -> Option<f64> {
        self.membership.as_ref().map(|relaxation| relaxation.residual)
    }

    /// False when the communities kept changing and had to be held. Θ is then still optimal for them, but
    /// implies slightly different ones.
    pub fn labels_settled(&self) -> bool {
        self.labels_settled
    }

    /// What Θ minimises: the objective of [`GroupGlasso`](crate::GroupGlasso) for these communities, and with
    /// [`Comggl::exact_objective`] the terms of X too.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// Converged means that Θ and X are both within their tolerances. The residual is that of Θ, and the
    /// iterations are the steps of the [trace](Self::trace).
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }

    /// The course of the run.
    pub fn trace(&self) -> &[ComgglStep] {
        &self.trace
    }
}

/// Where either solver ended.
pub(super) struct Solution<'a> {
    pub theta: &'a Mat<f64>,
    pub log_det: f64,
    pub labels: &'a Labels,
    /// X and its residual.
    pub membership: Option<(&'a Membership, f64)>,
}

impl Solution<'_> {
    pub fn into_fit(
        self,
        options: &Comggl,
        s: MatRef<'_, f64>,
        convergence: Convergence,
        trace: Vec<ComgglStep>,
    ) -> Result<ComgglFit, Error> {
        let precision = Precision::from_dense(self.theta.as_ref())?;
        let partition = self.labels.partition.clone();
        let mut objective =
            precision.trace_with(s) - self.log_det + options.penalty(&partition).value(self.theta);
        if let Some((membership, _)) = self.membership.filter(|_| options.exact_objective) {
            objective += membership.objective(self.theta, options.lambda3);
        }
        let membership =
            self.membership.map(|(found, residual)| Relaxation { matrix: found.x.clone(), residual });
        let labels_settled = !self.labels.frozen;
        Ok(ComgglFit { precision, partition, membership, labels_settled, objective, convergence, trace })
    }
}

/// The matrix that Θ fits: S, or `S + λ3 X` under the exact objective.
pub(super) fn shifted(options: &Comggl, s: MatRef<'_, f64>, membership: &Membership) -> Mat<f64> {
    let weight = if options.exact_objective { options.lambda3 } else { 0.0 };
    Mat::from_fn(s.nrows(), s.ncols(), |a, b| s[(a, b)] + weight * membership.x[(a, b)])
}
