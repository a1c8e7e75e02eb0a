//! Chooses the graphical lasso's penalty along a warm-started path.

mod criteria;
pub mod rows;
mod stars;
mod walk;

use faer::MatRef;
use linalg_core::internal::{
    DEFAULT_SEED, Observed, check_fraction, check_non_negative, check_positive, require, select,
};
use linalg_core::{Dependence, Error, Observer, Sample, Silent};
use serde::{Deserialize, Serialize};

pub(crate) use self::criteria::Evidence;
use self::criteria::{Judge, Scored};
pub(crate) use self::rows::{bootstrap_rows, is_series};
use self::walk::Walk;
use crate::{Glasso, GlassoFit, lambda_max};

/// The grid is not extended beyond this mean degree: such fits are slow, and their graphs say little.
const MOST_NEIGHBOURS: usize = 100;

/// What a penalty is chosen by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Criterion {
    /// The least extended BIC, `n (tr(SΘ) − log det Θ) + E (log n + 4γ log p)` for E edges.
    Ebic,
    /// The least mean of `tr(S_test Θ) − log det Θ` over folds. The graph is empty unless that beats the
    /// empty graph's by two standard errors and, for a series, passes the test under [`Stars`](Self::Stars).
    CrossValidation,
    /// The smallest penalty down to which the mean of `2ξ(1 − ξ)` over pairs stays within a bound, where ξ is
    /// the share of subsamples in which a pair is an edge. The graph is empty unless some correlation is
    /// significant at 5% after Bonferroni's correction. If the bound is passed while the graph is nearly
    /// empty, the path goes on to where the instability has fallen again.
    Stars,
}

/// The graphical lasso at a penalty chosen from the data.
///
/// The grid descends in equal ratios from [`lambda_max`]. When the sample has an effective size, its rows
/// are taken to be a series, and folds and subsamples are runs of consecutive rows. Exact copies of an
/// earlier variable take no part in the choice.
///
/// ```
/// use graph_est::{Criterion, GlassoSelection, faer::mat};
///
/// let r = mat![[1.0, 0.6, 0.02], [0.6, 1.0, 0.01], [0.02, 0.01, 1.0]];
/// let chosen = GlassoSelection::new(Criterion::Ebic).fit_covariance(r.as_ref(), 200.0)?;
/// assert_eq!(chosen.best().graph().edge_count(), 1);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GlassoSelection {
    /// What the penalty is chosen by.
    pub criterion: Criterion,
    /// The options of the reported fit, but for its `lambda`.
    pub glasso: Glasso,
    /// The number of penalties in the grid.
    pub grid_size: usize,
    /// The last penalty of the grid over the first.
    pub min_ratio: f64,
    /// Whether to stop once the best penalty is well behind, and to go up to a hundred times below the
    /// grid's end while it is not and the mean degree is at most 100.
    pub adaptive: bool,
    /// The tolerance of the fits along the path. Cross-validation needs only their losses, so on more than 128
    /// connected variables it stops when a sweep meets no violation above 200 λ times this, with λ on the scale of correlations.
    pub path_tolerance: f64,
    /// γ of the extended BIC.
    pub ebic_gamma: f64,
    /// The number of folds of cross-validation.
    pub folds: usize,
    /// The number of subsamples of StARS.
    pub subsamples: usize,
    /// The instability that StARS allows.
    pub max_instability: f64,
    /// The seed of the folds and subsamples.
    pub seed: u64,
}

/// One penalty that was tried.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathPoint {
    /// The penalty.
    pub lambda: f64,
    /// The criterion.
    pub score: f64,
    /// The number of edges; with resampling, the rounded mean over the resamples.
    pub edges: usize,
}

/// The result of [`GlassoSelection`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct GlassoSelectionFit {
    best: GlassoFit,
    path: Vec<PathPoint>,
    chosen: usize,
}

impl GlassoSelectionFit {
    /// The fit to all rows at the chosen penalty.
    pub fn best(&self) -> &GlassoFit {
        &self.best
    }

    /// The penalties tried, descending.
    pub fn path(&self) -> &[PathPoint] {
        &self.path
    }

    /// The point of the path that was chosen.
    pub fn chosen(&self) -> PathPoint {
        self.path[self.chosen]
    }

    /// Whether the smallest penalty tried was chosen, so that a smaller one might be better still.
    pub fn is_at_grid_end(&self) -> bool {
        self.chosen > 0 && self.chosen + 1 == self.path.len()
    }
}

impl GlassoSelection {
    /// The usual settings: γ = 0.5, five folds, and twenty subsamples with an instability of 0.05.
    pub fn new(criterion: Criterion) -> Self {
        Self {
            criterion,
            glasso: Glasso::new(0.0),
            grid_size: if criterion == Criterion::Ebic { 100 } else { 31 },
            min_ratio: 0.01,
            adaptive: true,
            path_tolerance: 1e-4,
            ebic_gamma: 0.5,
            folds: 5,
            subsamples: 20,
            max_instability: 0.05,
            seed: DEFAULT_SEED,
        }
    }

    /// Chooses the penalty for a table, and fits it.
    pub fn fit(&self, sample: &Sample<'_>) -> Result<GlassoSelectionFit, Error> {
        self.fit_observed(sample, &Silent)
    }

    /// [`fit`](Self::fit), reporting each penalty.
    pub fn fit_observed(
        &self,
        sample: &Sample<'_>,
        observer: &dyn Observer,
    ) -> Result<GlassoSelectionFit, Error> {
        self.fit_dependence(&sample.dependence()?, Some(sample), observer)
    }

    /// Chooses the penalty for a matrix from `n` observations. Only [`Criterion::Ebic`] can do without rows.
    pub fn fit_covariance(&self, covariance: MatRef<'_, f64>, n: f64) -> Result<GlassoSelectionFit, Error> {
        self.select(covariance, n, None, None, &Silent)
    }

    /// For a caller that has the sample's matrix already.
    #[doc(hidden)]
    pub fn fit_dependence(
        &self,
        dependence: &Dependence,
        sample: Option<&Sample<'_>>,
        observer: &dyn Observer,
    ) -> Result<GlassoSelectionFit, Error> {
        self.select(dependence.matrix(), dependence.n(), dependence.observed(), sample, observer)
    }

    fn select(
        &self,
        covariance: MatRef<'_, f64>,
        n: f64,
        observed: Option<&Observed>,
        sample: Option<&Sample<'_>>,
        observer: &dyn Observer,
    ) -> Result<GlassoSelectionFit, Error> {
        self.validate(covariance, n)?;
        // An exact copy of a variable would reward every smaller penalty.
        let is_uniform = self.glasso.weights.is_none() && self.glasso.zeros.is_empty();
        let distinct =
            Some(distinct_variables(covariance)).filter(|own| is_uniform && own.len() < covariance.ncols());
        let reduced = distinct.as_ref().map(|variables| select(covariance, variables));
        let scored_on = reduced.as_ref().map_or(covariance, faer::Mat::as_ref);
        let evidence = Evidence::new(scored_on, n, observed.filter(|_| distinct.is_none()));
        let (judge, resamples) = Judge::new(self, scored_on, n, sample, &evidence)?;
        let rough = Glasso { tolerance: self.path_tolerance, ..self.glasso.clone() };
        let grid = self.grid(if lambda_max(scored_on) > 0.0 { scored_on } else { covariance });
        // With no correlation there is nothing to choose, and the resamples might be singular at a penalty of zero.
        let resamples = if grid.len() > 1 { resamples } else { Vec::new() };
        let mut walk = Walk::new(&rough, scored_on, sample, distinct.as_deref(), resamples);
        let mut scored: Vec<Scored> = Vec::new();
        // Two penalties at a time keep the threads busy when the folds are few.
        'path: for lambdas in grid.chunks(2) {
            let fits = match walk.step(lambdas, scored.len(), observer) {
                // Below some penalty an indefinite matrix has no solution, and the path ends there.
                Err(Error::NoSolution { .. }) => walk.until_failure(lambdas, scored.len(), observer)?,
                fits => fits?,
            };
            let has_failed = fits.len() < lambdas.len();
            for (&lambda, fits) in lambdas.iter().zip(fits) {
                scored.push(judge.score(lambda, &fits));
                let is_crowded = |last: &Scored| 2 * last.point.edges > MOST_NEIGHBOURS * scored_on.ncols();
                let is_spent = scored.len() >= self.grid_size && scored.last().is_some_and(is_crowded);
                if self.adaptive && scored.len().is_multiple_of(2) && (is_spent || judge.is_settled(&scored))
                {
                    break 'path;
                }
            }
            if has_failed {
                break;
            }
        }
        let chosen = judge.choose(&scored);
        let best = self.glasso.solve(covariance, grid[chosen], None, observer)?;
        Ok(GlassoSelectionFit { best, path: scored.into_iter().map(|s| s.point).collect(), chosen })
    }

    fn validate(&self, covariance: MatRef<'_, f64>, n: f64) -> Result<(), Error> {
        self.glasso.validate(covariance)?;
        require(n.is_finite() && n > 1.0, "n", "above 1", n)?;
        require(
            (2..=10_000).contains(&self.grid_size),
            "grid_size",
            "from 2 to 10000",
            self.grid_size as f64,
        )?;
        require(self.folds >= 2, "folds", "at least 2", self.folds as f64)?;
        require(self.subsamples >= 2, "subsamples", "at least 2", self.subsamples as f64)?;
        check_fraction("min_ratio", self.min_ratio)?;
        check_fraction("max_instability", self.max_instability)?;
        check_positive("path_tolerance", self.path_tolerance)?;
        check_non_negative("ebic_gamma", self.ebic_gamma)
    }

    fn grid(&self, covariance: MatRef<'_, f64>) -> Vec<f64> {
        let top = match &self.glasso.weights {
            None => lambda_max(covariance),
            Some(weights) => {
                let ratio =
                    |a, b| if weights[(a, b)] > 0.0 { covariance[(a, b)] / weights[(a, b)] } else { 0.0 };
                lambda_max(faer::Mat::from_fn(weights.nrows(), weights.ncols(), ratio).as_ref())
            }
        };
        if is_diagonal(covariance) || top == 0.0 {
            return vec![top];
        }
        let step = self.min_ratio.ln() / (self.grid_size - 1) as f64;
        let extension = if self.adaptive { (0.01_f64.ln() / step).ceil().min(1000.0) as usize } else { 0 };
        (0..self.grid_size + extension).map(|i| top * (step * i as f64).exp()).collect()
    }
}

/// Whether every correlation is zero but for rounding.
pub(crate) fn is_diagonal(s: MatRef<'_, f64>) -> bool {
    let is_rounding = |a: usize, b: usize| s[(a, b)].abs() <= 1e-12 * s[(a, a)].sqrt() * s[(b, b)].sqrt();
    (0..s.ncols()).all(|b| (0..b).all(|a| is_rounding(a, b)))
}

/// The variables that are not perfectly correlated with an earlier one.
fn distinct_variables(s: MatRef<'_, f64>) -> Vec<usize> {
    let spreads: Vec<f64> = (0..s.ncols()).map(|a| s[(a, a)].sqrt()).collect();
    let is_copy = |a: usize, b: usize| s[(a, b)].abs() >= (1.0 - 1e-9) * spreads[a] * spreads[b];
    (0..s.ncols()).filter(|&b| !(0..b).any(|a| is_copy(a, b))).collect()
}
