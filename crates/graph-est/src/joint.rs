//! The joint graphical lasso.

mod column;
mod descent;
pub mod penalty;
pub mod selection;
mod small;

use faer::{Mat, MatRef};
use linalg_core::internal::{
    UnionFind, check_at_least, check_covariance, check_non_negative, check_positive, check_size, require,
    select,
};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Silent, Stop};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::descent::Descent;
use self::penalty::{JointPenalty, Penalty};

/// One sparse precision matrix for each of several groups, which borrow from each other. It minimises
/// `Σ_k w_k (tr(S_k Θ_k) − log det Θ_k) + λ Σ_k Σ_{a≠b} |Θ_k,ab| + λ₂ Σ_{a≠b} P(Θ_·,ab)`, where `P` is the
/// [`JointPenalty`]. The diagonal is free.
///
/// Danaher, Wang and Witten (2014), Journal of the Royal Statistical Society B 76(2), 373–397.
///
/// ```
/// use graph_est::{JointGlasso, JointPenalty, faer::mat};
///
/// let (first, second) = (mat![[1.0, 0.5], [0.5, 1.0]], mat![[1.0, 0.4], [0.4, 1.0]]);
/// let fit = JointGlasso::new(JointPenalty::Fused, 0.1, 0.2).fit(&[first.as_ref(), second.as_ref()])?;
/// let [first, second] = [0, 1].map(|group| fit.precisions()[group].off_diagonal().weight(0, 1));
/// assert!(first.is_some() && first == second);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointGlasso {
    /// What ties the groups together.
    pub penalty: JointPenalty,
    /// The penalty λ on each group's own entries.
    pub lambda: f64,
    /// The penalty λ₂ that ties the groups together.
    pub lambda2: f64,
    /// The weight `w_k` of each group. Without them all are 1.
    pub weights: Option<Vec<f64>>,
    /// The largest violation of the optimality conditions to accept; see [`JointGlassoFit::convergence`].
    pub tolerance: f64,
    /// The most sweeps over the variables.
    pub max_iterations: usize,
}

/// The result of [`JointGlasso`]: positive definite matrices, whether or not the solver converged.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct JointGlassoFit {
    precisions: Vec<Precision>,
    lambdas: [f64; 2],
    objective: f64,
    convergence: Convergence,
}

impl JointGlassoFit {
    /// The estimate of each group.
    pub fn precisions(&self) -> &[Precision] {
        &self.precisions
    }

    /// The penalty λ that was used.
    pub fn lambda(&self) -> f64 {
        self.lambdas[0]
    }

    /// The penalty λ₂ that was used.
    pub fn lambda2(&self) -> f64 {
        self.lambdas[1]
    }

    /// The minimised function at the estimates.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The residual is the largest distance of an entry of `w_k (Θ_k⁻¹ − S_k)` from the penalty's subdifferential,
    /// over the mean weight and the two variables' standard deviations. It is computed from the returned matrices.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl JointGlasso {
    /// With equal weights.
    pub fn new(penalty: JointPenalty, lambda: f64, lambda2: f64) -> Self {
        Self { penalty, lambda, lambda2, weights: None, tolerance: 1e-6, max_iterations: 1000 }
    }

    /// Fits the groups' covariance or correlation matrices, which must be positive semidefinite.
    pub fn fit(&self, covariances: &[MatRef<'_, f64>]) -> Result<JointGlassoFit, Error> {
        self.fit_observed(covariances, &Silent)
    }

    /// [`fit`](Self::fit), reporting each sweep.
    pub fn fit_observed(
        &self,
        covariances: &[MatRef<'_, f64>],
        observer: &dyn Observer,
    ) -> Result<JointGlassoFit, Error> {
        self.validate(covariances)?;
        self.solve(covariances, None, observer)
    }

    /// [`fit`](Self::fit), starting from the solution of a similar problem. Only the time depends on the start.
    pub fn fit_from(
        &self,
        covariances: &[MatRef<'_, f64>],
        start: &JointGlassoFit,
    ) -> Result<JointGlassoFit, Error> {
        self.validate(covariances)?;
        check_size("groups in the start", covariances.len(), start.precisions.len())?;
        for precision in &start.precisions {
            check_size("variables in the start", covariances[0].ncols(), precision.diagonal().len())?;
        }
        self.solve(covariances, Some(start), &Silent)
    }

    fn validate(&self, covariances: &[MatRef<'_, f64>]) -> Result<(), Error> {
        check_non_negative("lambda", self.lambda)?;
        check_non_negative("lambda2", self.lambda2)?;
        check_positive("tolerance", self.tolerance)?;
        require(self.max_iterations > 0, "max_iterations", "at least 1", 0.0)?;
        check_at_least("groups", 1, covariances.len())?;
        if let Some(weights) = &self.weights {
            check_size("weights", covariances.len(), weights.len())?;
            weights.iter().try_for_each(|&weight| check_positive("weights", weight))?;
        }
        covariances.iter().try_for_each(|&covariance| {
            check_size("variables in each group", covariances[0].ncols(), covariance.ncols())?;
            check_covariance(covariance)
        })
    }

    fn solve(
        &self,
        covariances: &[MatRef<'_, f64>],
        start: Option<&JointGlassoFit>,
        observer: &dyn Observer,
    ) -> Result<JointGlassoFit, Error> {
        let (p, groups) = (covariances[0].ncols(), covariances.len());
        let weights = self.weights.clone().unwrap_or_else(|| vec![1.0; groups]);
        let solve = |members: &Vec<usize>| {
            let own: Vec<Mat<f64>> = covariances.iter().map(|&whole| select(whole, members)).collect();
            let mut descent = Descent::new(self, &own, &weights);
            start.inspect(|start| descent.start_from(start, members));
            small::solve(&descent, observer)?.map_or_else(|| descent.run(observer), Ok)
        };
        let components = self.components(covariances, &weights);
        let solutions = components.par_iter().map(solve).collect::<Result<Vec<_>, Error>>()?;
        let of_group = |k: usize| {
            let (mut diagonal, mut edges) = (vec![0.0; p], Vec::new());
            for (members, solution) in components.iter().zip(&solutions) {
                let theta = &solution.thetas[k];
                for (j, &a) in members.iter().enumerate() {
                    diagonal[a] = theta[(j, j)];
                    let later = members.iter().zip(theta.col_as_slice(j)).skip(j + 1);
                    edges.extend(later.filter(|(_, x)| **x != 0.0).map(|(&b, &x)| (a as u32, b as u32, x)));
                }
            }
            Precision::new(diagonal, Graph::from_packed(p, edges))
        };
        let converged = Convergence::new(Stop::Converged, 0, 0.0);
        Ok(JointGlassoFit {
            precisions: (0..groups).map(of_group).collect::<Result<_, _>>()?,
            lambdas: [self.lambda, self.lambda2],
            objective: solutions.iter().map(|solution| solution.objective).sum(),
            convergence: solutions.iter().fold(converged, |all, solution| all.and(solution.convergence)),
        })
    }

    /// The sets of variables, each ascending, between which no group has an edge. The penalty alone decides that.
    fn components(&self, covariances: &[MatRef<'_, f64>], weights: &[f64]) -> Vec<Vec<usize>> {
        let (p, mut penalty) = (covariances[0].ncols(), Penalty::new(self));
        let mut sets = UnionFind::new(p);
        for b in 0..p {
            for a in 0..b {
                if sets.root(a) != sets.root(b)
                    && penalty.lets_in(covariances.iter().map(|s| s[(a, b)]), weights)
                {
                    sets.join(a, b);
                }
            }
        }
        sets.groups()
    }
}
