//! The community-based group graphical lasso.

mod admm;
mod alternating;
mod column;
pub mod cross_validation;
mod descent;
mod estimate;
pub mod group;
pub(crate) mod held_out;
mod labels;
mod membership;
mod penalty;
mod result;

use clustering::Partition;
use faer::MatRef;
use linalg_core::internal::{
    DEFAULT_SEED, check_covariance, check_k, check_non_negative, check_positive, require,
};
use linalg_core::{Error, Observer, Silent};
use serde::{Deserialize, Serialize};

use self::alternating::Alternating;
use self::penalty::GroupPenalty;
pub use self::result::{ComgglFit, ComgglStep};

/// The paper's two objectives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ComgglVariant {
    /// ComGGL1 (eq. 3): X is positive semidefinite.
    Semidefinite,
    /// ComGGL2 (eq. 4): the objective also has `− log det X`, which makes X unique and quicker to find.
    LogDet,
}

/// Two ways to the same fixed-point conditions. The communities are a local optimum, and may differ between them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ComgglSolver {
    /// Solves for Θ by coordinate descent, for X by an accelerated ADMM, and for the labels, in turn.
    #[default]
    Alternating,
    /// The paper's ADMM (section 4.1) with ρ = 1: one step on each of K, X, the labels and Θ per iteration.
    Admm,
}

/// ComGGL estimates a graph and its communities together. It minimises
///
/// `tr(SΘ) − log det Θ + λ1 Σ_{a≠b} |Θ_ab| + λ2 Σ_k sqrt(Σ_{a≠b in community k} Θ_ab²) + λ3 tr(XΘ)`
///
/// over `Θ ≻ 0` and a relaxed membership matrix `X ⪰ 0` with entries in [0, 1] and a unit diagonal. The
/// communities are the k-means groups of the leading eigenvectors of X. They gather variables whose partial
/// correlations are *positive*.
///
/// Pircalabelu and Claeskens (2020), "Community-based group graphical lasso".
///
/// ```
/// use graph_est::{Comggl, ComgglVariant, faer::Mat};
///
/// let s = Mat::from_fn(6, 6, |a, b| if a == b { 1.0 } else if a / 3 == b / 3 { 0.5 } else { 0.05 });
/// let mut options = Comggl::new(ComgglVariant::LogDet, 0.1, 0.1);
/// options.k = Some(2);
/// let fit = options.fit(s.as_ref())?;
/// assert_eq!(fit.partition().labels(), [0, 0, 0, 1, 1, 1]);
/// assert_eq!(fit.graph().edge_count(), 6);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comggl {
    /// ComGGL1 or ComGGL2.
    pub variant: ComgglVariant,
    /// The penalty on every edge.
    pub lambda1: f64,
    /// The penalty on each community's edges together.
    pub lambda2: f64,
    /// The weight of `tr(XΘ)`. The default is 1.
    pub lambda3: f64,
    /// The number of communities. `None` estimates it from the graph at every iteration (Le and Levina).
    pub k: Option<usize>,
    /// Where that estimate is 1, counts again on the edges whose partial correlation is above this: the count
    /// ignores weights, so the weak edges of a small λ1 can hide clear communities. `2 / sqrt(n)` suits.
    /// The paper does not count again, nor does the default.
    pub recount_above: Option<f64>,
    /// Keeps `λ3 X` in the update of Θ. The paper drops it, so that X reaches Θ only through the labels, and
    /// so does the default.
    pub exact_objective: bool,
    /// Scales each variable's row of the leading eigenvectors to length 1 before k-means. The paper does not,
    /// nor does the default, and weakly connected variables then gather in one large community.
    pub normalize_embedding: bool,
    /// The algorithm.
    pub solver: ComgglSolver,
    /// The bound on the largest violation of Θ's optimality conditions, given the communities and X, with entry
    /// (a, b) divided by `sqrt(S_aa S_bb)`.
    pub tolerance: f64,
    /// The bound on X's relative primal and dual residuals.
    pub membership_tolerance: f64,
    /// The paper's rule, for the ADMM only: also stop when the objective changes by less than this.
    /// The fit then counts as converged only if it is within the tolerances.
    pub objective_change: Option<f64>,
    /// The most iterations of the ADMM, or of each loop of the alternating solver.
    pub max_iterations: usize,
    /// The seed of k-means.
    pub seed: u64,
}

impl Comggl {
    /// The given penalties, with the number of communities estimated.
    pub fn new(variant: ComgglVariant, lambda1: f64, lambda2: f64) -> Self {
        Self {
            variant,
            lambda1,
            lambda2,
            lambda3: 1.0,
            k: None,
            recount_above: None,
            exact_objective: false,
            normalize_embedding: false,
            solver: ComgglSolver::Alternating,
            tolerance: 1e-6,
            membership_tolerance: 1e-3,
            objective_change: None,
            max_iterations: 2000,
            seed: DEFAULT_SEED,
        }
    }

    /// Fits a covariance or correlation matrix, which may be singular.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<ComgglFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`Self::fit`] with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<ComgglFit, Error> {
        self.validate(covariance)?;
        match self.solver {
            ComgglSolver::Alternating => Alternating::new(self, covariance.to_owned()).fit(self, observer),
            ComgglSolver::Admm => admm::fit(self, covariance, observer),
        }
    }

    /// One fit for each `(λ1, λ2)`. The alternating solver starts each from the one before, communities included.
    pub fn path(
        &self,
        covariance: MatRef<'_, f64>,
        penalties: &[(f64, f64)],
    ) -> Result<Vec<ComgglFit>, Error> {
        let mut warm = None;
        let fit = |&(lambda1, lambda2)| {
            let options = Self { lambda1, lambda2, ..self.clone() };
            if self.solver == ComgglSolver::Admm {
                return options.fit(covariance);
            }
            options.validate(covariance)?;
            warm.get_or_insert_with(|| Alternating::new(self, covariance.to_owned())).fit(&options, &Silent)
        };
        penalties.iter().map(fit).collect()
    }

    fn validate(&self, covariance: MatRef<'_, f64>) -> Result<(), Error> {
        check_non_negative("lambda1", self.lambda1)?;
        check_non_negative("lambda2", self.lambda2)?;
        check_positive("lambda3", self.lambda3)?;
        check_positive("tolerance", self.tolerance)?;
        check_positive("membership_tolerance", self.membership_tolerance)?;
        self.objective_change.map_or(Ok(()), |bound| check_positive("objective_change", bound))?;
        self.recount_above.map_or(Ok(()), |bound| check_non_negative("recount_above", bound))?;
        require(self.max_iterations >= 1, "max_iterations", "at least 1", 0.0)?;
        check_covariance(covariance)?;
        self.k.map_or(Ok(()), |k| check_k(k, covariance.ncols()))
    }

    fn penalty<'a>(&self, partition: &'a Partition) -> GroupPenalty<'a> {
        GroupPenalty { lambda1: self.lambda1, lambda2: self.lambda2, partition }
    }
}
