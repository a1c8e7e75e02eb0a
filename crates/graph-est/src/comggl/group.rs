//! The group graphical lasso for known communities.

use clustering::Partition;
use faer::MatRef;
use linalg_core::internal::{check_covariance, check_non_negative, check_positive, check_size, require};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Silent};
use serde::{Deserialize, Serialize};

use super::descent::{Descent, Limits};
use super::penalty::GroupPenalty;

/// Minimises `tr(SΘ) − log det Θ + λ1 Σ_{a≠b} |Θ_ab| + λ2 Σ_k sqrt(Σ_{a≠b in community k} Θ_ab²)`
/// over `Θ ≻ 0`, for given communities. The sums run over ordered pairs, and the diagonal is unpenalised.
///
/// ```
/// use graph_est::{GroupGlasso, Partition, faer::mat};
///
/// let s = mat![[1.0, 0.3, 0.3], [0.3, 1.0, 0.0], [0.3, 0.0, 1.0]];
/// let fit = GroupGlasso::new(0.1, 0.5).fit(s.as_ref(), &Partition::from_labels([0, 0, 1]))?;
/// // The group penalty removes the edge within the first community, and spares the other.
/// assert_eq!(fit.graph().edges().map(|edge| (edge.a, edge.b)).collect::<Vec<_>>(), [(0, 2)]);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupGlasso {
    /// The penalty on every edge.
    pub lambda1: f64,
    /// The penalty on each community's edges together.
    pub lambda2: f64,
    /// The bound on the largest violation of the optimality conditions, with entry (a, b) divided by
    /// `sqrt(S_aa S_bb)`.
    pub tolerance: f64,
    /// The most sweeps over the columns.
    pub max_iterations: usize,
}

/// The result of [`GroupGlasso`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct GroupGlassoFit {
    precision: Precision,
    objective: f64,
    convergence: Convergence,
}

impl GroupGlassoFit {
    /// The positive definite estimate of Θ.
    pub fn precision(&self) -> &Precision {
        &self.precision
    }

    /// Its graph, weighted by partial correlations.
    pub fn graph(&self) -> Graph {
        self.precision.partial_correlations()
    }

    /// The objective at the estimate.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The residual is the one that [`GroupGlasso::tolerance`] bounds.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl GroupGlasso {
    /// The given penalties, solved to a tolerance of 1e-6.
    pub fn new(lambda1: f64, lambda2: f64) -> Self {
        Self { lambda1, lambda2, tolerance: 1e-6, max_iterations: 1000 }
    }

    /// Fits a covariance or correlation matrix, which may be singular.
    pub fn fit(&self, covariance: MatRef<'_, f64>, partition: &Partition) -> Result<GroupGlassoFit, Error> {
        self.fit_observed(covariance, partition, &Silent)
    }

    /// [`Self::fit`] with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        partition: &Partition,
        observer: &dyn Observer,
    ) -> Result<GroupGlassoFit, Error> {
        let Self { lambda1, lambda2, tolerance, max_iterations } = *self;
        check_non_negative("lambda1", lambda1)?;
        check_non_negative("lambda2", lambda2)?;
        check_positive("tolerance", tolerance)?;
        require(max_iterations >= 1, "max_iterations", "at least 1", 0.0)?;
        check_covariance(covariance)?;
        check_size("labels", covariance.ncols(), partition.len())?;

        let penalty = GroupPenalty { lambda1, lambda2, partition };
        let mut descent = Descent::new(partition.len());
        let limits = Limits { tolerance, max_iterations, observer };
        let s = covariance.to_owned();
        if lambda1 > 0.0 {
            match descent.start_from_glasso(&s, lambda1, Limits { tolerance: tolerance.max(1e-3), ..limits })
            {
                // The group penalty may still give an indefinite matrix a solution.
                Ok(_) | Err(Error::NoSolution { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        let convergence = descent.solve(&s, penalty, limits)?;
        let precision = Precision::from_dense(descent.theta.as_ref())?;
        let objective = precision.trace_with(covariance) - descent.log_det + penalty.value(&descent.theta);
        Ok(GroupGlassoFit { precision, objective, convergence })
    }
}
