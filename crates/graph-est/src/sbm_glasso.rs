//! The graph and its communities together, with probabilities.

mod communities;
mod effects;
mod related;
pub mod result;
mod scores;
mod shared;
mod signs;
mod wide;

use faer::{Mat, MatRef};
use linalg_core::internal::{
    Counter, DEFAULT_SEED, Observed, PairSizes, check_covariance, check_k, check_positive, check_size,
    require, to_correlation,
};
use linalg_core::{Dependence, Error, Observer, Silent};
use serde::{Deserialize, Serialize};

use self::effects::{Beliefs, Prior};
use self::result::{Learnt, SbmGlassoFit};
use self::scores::Scores;
use crate::{Glasso, GlassoFit};

/// The tolerance of the fits that only lead to the last.
const ROUGH_TOLERANCE: f64 = 1e-4;
/// However many rows there are, the floor stays at this share of the first penalty: a duplicate needs some.
const LEAST_WIDTH: f64 = 0.02;

/// The stochastic-block-model graphical lasso: a sparse precision matrix and the communities of its graph,
/// with a probability for every edge and every membership. It needs no tuning.
///
/// A first graphical lasso gives each pair of variables a score. The communities are the partition that
/// explains those scores, or the factors that variables share, best, if any explains them better than none.
/// The sizes of effects within and between
/// communities are then learnt from the scores, and give each pair its own penalty for a refit.
/// Changing the sign or the unit of a variable changes neither the edges nor the communities.
///
/// ```
/// use graph_est::{SbmGlasso, faer::Mat};
///
/// // Three blocks of five variables, which correlate at 0.5 within a block.
/// let s = Mat::from_fn(15, 15, |a, b| if a == b { 1.0 } else if a / 5 == b / 5 { 0.5 } else { 0.0 });
/// let fit = SbmGlasso::default().fit(s.as_ref(), 500.0)?;
/// assert_eq!(fit.partition().sizes(), [5, 5, 5]);
/// assert_eq!(fit.graph().edge_count(), 30);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SbmGlasso {
    /// The number of communities. Without it the data decide, and may decide on one.
    pub k: Option<usize>,
    /// The penalty of the first fit and the least penalty of any pair afterwards, on the scale of correlations.
    /// Without it both follow from the size of the data.
    pub lambda: Option<f64>,
    /// The largest violation of the last fit's optimality conditions to accept, as for [`Glasso`].
    pub tolerance: f64,
    /// The most sweeps over the variables in each fit.
    pub max_iterations: usize,
    /// The seed of the searches that check the memberships. Edges and communities do not depend on it.
    pub seed: u64,
}

impl Default for SbmGlasso {
    fn default() -> Self {
        let Glasso { tolerance, max_iterations, .. } = Glasso::new(0.0);
        Self { k: None, lambda: None, tolerance, max_iterations, seed: DEFAULT_SEED }
    }
}

/// The penalties that do not depend on the pair, and the number of refits.
struct Plan {
    /// Of the first fit: about the noise of one correlation, allowing for `p` of them.
    sparse: f64,
    /// Of the fit that gives the first scores.
    light: f64,
    /// The least of any refit. With few rows, an edge that is not shrunk makes its neighbours look stronger.
    floor: f64,
    /// Between the search for communities and the last fit.
    refits: usize,
}

impl SbmGlasso {
    /// Fits a positive semidefinite covariance or correlation matrix of `n` independent rows.
    pub fn fit(&self, covariance: MatRef<'_, f64>, n: f64) -> Result<SbmGlassoFit, Error> {
        self.fit_observed(covariance, n, &Silent)
    }

    /// [`fit`](Self::fit), reporting each step.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        n: f64,
        observer: &dyn Observer,
    ) -> Result<SbmGlassoFit, Error> {
        self.run(covariance, n, None, None, observer)
    }

    /// Fits the [`Dependence`] of a sample, and gives each pair its own variance: that of the rows that it shares,
    /// of its tails and, under [`EffectiveN::Auto`](crate::EffectiveN::Auto), of its memory. Prefer this to
    /// [`fit`](Self::fit) wherever there are rows.
    pub fn fit_dependence(
        &self,
        dependence: &Dependence,
        observer: &dyn Observer,
    ) -> Result<SbmGlassoFit, Error> {
        self.run(dependence.matrix(), dependence.n(), dependence.observed(), None, observer)
    }

    /// Fits a resample of the rows behind `original`, for [`Bootstrap`](crate::Bootstrap). It keeps the number of
    /// communities, the unrelated variables, and the distributions of effects, which would otherwise take the
    /// resample's added noise for effects. A fit that was deserialised has only the first two to give.
    pub fn refit(
        &self,
        original: &SbmGlassoFit,
        covariance: MatRef<'_, f64>,
        n: f64,
    ) -> Result<SbmGlassoFit, Error> {
        let k = original.partition().k() - usize::from(!original.unrelated().is_empty());
        Self { k: Some(k), ..self.clone() }.refit_from(&original.learnt(), covariance, n, None)
    }

    /// The same, from what can pass through serde whole. It finds its own number of communities, unless `k` is set.
    #[doc(hidden)]
    pub fn refit_learnt(&self, original: &Learnt, resample: &Dependence) -> Result<SbmGlassoFit, Error> {
        self.refit_from(original, resample.matrix(), resample.n(), resample.observed())
    }

    fn refit_from(
        &self,
        original: &Learnt,
        covariance: MatRef<'_, f64>,
        n: f64,
        observed: Option<&Observed>,
    ) -> Result<SbmGlassoFit, Error> {
        check_size("variables", original.partition.len(), covariance.ncols())?;
        self.run(covariance, n, observed, Some(original), &Silent)
    }

    fn run(
        &self,
        covariance: MatRef<'_, f64>,
        n: f64,
        observed: Option<&Observed>,
        original: Option<&Learnt>,
        observer: &dyn Observer,
    ) -> Result<SbmGlassoFit, Error> {
        self.validate(covariance, n)?;
        let mut correlation = covariance.to_owned();
        let deviations = to_correlation(&mut correlation)?;
        let correlation = correlation.as_ref();
        let sizes = PairSizes::new(correlation, n, observed);
        let n = sizes.typical();
        let plan = self.plan(correlation.ncols() as f64, n);
        let counter = Counter::new(observer, "graph and communities", 5 + plan.refits);
        let solve = |glasso: &mut Glasso, tolerance: f64, start: Option<&GlassoFit>| {
            (glasso.tolerance, glasso.max_iterations) = (tolerance, self.max_iterations);
            let fit = glasso.solve(
                correlation,
                glasso.lambda,
                start.map(GlassoFit::precision),
                &counter.inner(),
            )?;
            counter.step().map(|()| fit)
        };
        let sparse = solve(&mut levelled(plan.sparse, &sizes, correlation.ncols()), ROUGH_TOLERANCE, None)?;
        let light =
            solve(&mut levelled(plan.light, &sizes, correlation.ncols()), ROUGH_TOLERANCE, Some(&sparse))?;
        let partial_sizes = sizes.partial(correlation, light.precision(), observed);
        let scores_of = |fit: &GlassoFit| Scores::new(correlation, fit.precision(), &partial_sizes);
        let (known, apart) = original.map_or((&[][..], None), |fit| (&fit.priors, Some(&fit.unrelated[..])));
        let mut priors = Vec::new();
        let mut believe = |scores, communities| {
            let prior =
                known.get(priors.len()).cloned().unwrap_or_else(|| Prior::learn(&scores, communities));
            let beliefs = Beliefs::new(scores, communities, &prior);
            priors.push(prior);
            beliefs
        };
        let refit = |fit: &GlassoFit, beliefs: Beliefs<'_>| {
            let penalties = beliefs.interim_penalties([plan.floor, plan.sparse], &sizes);
            drop(beliefs);
            let fit = solve(&mut Glasso::with_penalty_matrix(penalties), ROUGH_TOLERANCE, Some(fit))?;
            scores_of(&fit).map(|scores| (fit, scores))
        };

        let (mut fit, mut scores) = refit(&light, believe(scores_of(&light)?, None))?;
        let related = related::find(correlation, &sizes, observed)?;
        let communities =
            communities::find(self, correlation, n, apart, &scores, &related, &counter.inner())?;
        counter.step()?;
        for _ in 0..plan.refits {
            (fit, scores) = refit(&fit, believe(scores, Some(&communities)))?;
        }

        // Twice the first penalty is more than noise reaches in any pair, so no clear correlation stays unexplained.
        let beliefs = believe(scores, Some(&communities));
        let ceiling = 2.0 * plan.sparse;
        let mut last = Glasso::with_penalty_matrix(beliefs.final_penalties([plan.floor, ceiling], &sizes));
        let mut fit = solve(&mut last, self.tolerance, Some(&fit))?;
        let shut_out = |penalties| beliefs.shut_out_reversed(&fit.graph(), penalties, ceiling, &sizes);
        if last.weights.as_mut().is_some_and(shut_out) {
            fit = last.solve(correlation, last.lambda, Some(fit.precision()), &counter.inner())?;
        }
        let (beliefs, penalties) = (beliefs.unshifted(), last.weights.unwrap_or_else(Mat::new));
        SbmGlassoFit::new(&fit, &deviations, &beliefs, penalties.as_ref(), &communities, plan.sparse, priors)
    }

    fn validate(&self, covariance: MatRef<'_, f64>, n: f64) -> Result<(), Error> {
        require(n.is_finite() && n > 1.0, "n", "above 1", n)?;
        self.lambda.map_or(Ok(()), |lambda| check_positive("lambda", lambda))?;
        check_positive("tolerance", self.tolerance)?;
        require(self.max_iterations > 0, "max_iterations", "at least 1", 0.0)?;
        check_covariance(covariance)?;
        self.k.map_or(Ok(()), |k| check_k(k, covariance.ncols()))
    }

    fn plan(&self, p: f64, n: f64) -> Plan {
        if let Some(lambda) = self.lambda {
            return Plan { sparse: lambda, light: lambda, floor: lambda, refits: 0 };
        }
        let sparse = (p.max(2.0).ln() / n).sqrt();
        let width = p / (p + 3.0 * n);
        // Where the floor is close to the first penalty, a refit has little to change.
        let refits = if width > 0.5 { 0 } else { 2 };
        Plan { sparse, light: sparse * (1.0 + width) / 2.0, floor: sparse * width.max(LEAST_WIDTH), refits }
    }
}

/// The glasso that gives the median pair this penalty, and every other pair one in proportion to its standard error.
fn levelled(lambda: f64, sizes: &PairSizes, p: usize) -> Glasso {
    let weights = (!sizes.is_even()).then(|| Mat::from_fn(p, p, |a, b| sizes.spread(a.max(b), a.min(b))));
    Glasso { weights, ..Glasso::new(lambda) }
}
