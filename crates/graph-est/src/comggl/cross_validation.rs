//! ComGGL's two penalties by k-fold cross-validation.

use std::collections::BTreeMap;

use faer::Mat;
use linalg_core::{Dependence, Error, Observer, Progress, Sample, Silent};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::alternating::{Alternating, Effort};
use super::estimate::trace_product;
use super::held_out::{
    FOLD_TOLERANCE, GlassoPath, Split, announce, descending, follow_glasso, spaced, splits,
};
use super::{Comggl, ComgglFit, ComgglVariant};

/// The tolerance of X on the folds, where only its leading eigenvectors count.
const FOLD_MEMBERSHIP_TOLERANCE: f64 = 3e-2;

/// Chooses λ1 and λ2 by the held-out loss `tr(S_test Θ) − log det Θ`, and fits all rows with them.
///
/// By default it searches the grid instead of visiting all of it. It follows the glasso (λ2 = 0) down from the
/// largest λ1 until the loss rises with at least one edge per variable. From the best λ1 it finds the best λ2 for
/// each λ1, and goes on to smaller λ1 while that helps. A fold's communities are found again only when a new λ1
/// changes their number.
///
/// ```
/// use graph_est::{ComgglCv, ComgglVariant, Sample, faer::Mat};
///
/// let data = Mat::from_fn(60, 4, |i, j| ((i * i * (1 + j / 2)) % 17 + (i * (j + 2)) % 5) as f64);
/// let chosen = ComgglCv::new(ComgglVariant::LogDet).fit(&Sample::new(data.as_ref()))?;
/// assert!(chosen.best().graph().weight(0, 1).is_some());
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComgglCv {
    /// The options of the final fit, whose λ1 and λ2 are replaced. Its seed also draws the folds,
    /// which are runs of rows when the sample has an effective size.
    /// The folds always use the alternating solver.
    pub comggl: Comggl,
    /// The number of folds. The default is the paper's 3.
    pub folds: usize,
    /// The candidates for λ1. `None` takes 20, from the smallest that gives no edges down to a hundredth of it.
    pub lambda1: Option<Vec<f64>>,
    /// The candidates for λ2. `None` takes 0, and 9 over the same range.
    pub lambda2: Option<Vec<f64>>,
    /// Runs a whole fit at every point of the grid.
    pub exhaustive: bool,
}

/// A pair of penalties that was tried.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComgglCvPoint {
    /// λ1.
    pub lambda1: f64,
    /// λ2.
    pub lambda2: f64,
    /// The mean held-out loss.
    pub loss: f64,
    /// The mean number of edges over the folds, rounded down.
    pub edges: usize,
    /// The most communities that any fold had; 1 where λ2 = 0 made them needless.
    pub k: usize,
}

/// The result of [`ComgglCv`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct ComgglCvFit {
    chosen: ComgglCvPoint,
    points: Vec<ComgglCvPoint>,
    fit: ComgglFit,
}

impl ComgglCvFit {
    /// The point of the grid with the lowest loss found.
    pub fn chosen(&self) -> ComgglCvPoint {
        self.chosen
    }

    /// Every point tried, in order. The search starts with points at λ2 = 0, on the grid or not.
    pub fn path(&self) -> &[ComgglCvPoint] {
        &self.points
    }

    /// The fit of all rows at the chosen penalties.
    pub fn best(&self) -> &ComgglFit {
        &self.fit
    }
}

impl ComgglCv {
    /// Three folds, and grids made from the data.
    pub fn new(variant: ComgglVariant) -> Self {
        Self {
            comggl: Comggl::new(variant, 0.0, 0.0),
            folds: 3,
            lambda1: None,
            lambda2: None,
            exhaustive: false,
        }
    }

    /// Chooses the penalties, with the folds in parallel, and fits all rows.
    pub fn fit(&self, sample: &Sample<'_>) -> Result<ComgglCvFit, Error> {
        self.fit_observed(sample, &Silent)
    }

    /// [`Self::fit`] with progress and cancellation.
    pub fn fit_observed(&self, sample: &Sample<'_>, observer: &dyn Observer) -> Result<ComgglCvFit, Error> {
        let dependence = sample.dependence()?;
        let s = dependence.matrix();
        self.comggl.validate(s)?;
        let (lambda1, lambda2) = self.grids(sample, &dependence)?;
        let splits = splits(sample, dependence.n(), self.folds, self.comggl.seed)?;

        // Without λ1 the glasso of a singular matrix has no solution, where the group glasso may have one.
        let positive = lambda1.partition_point(|&lambda| lambda > 0.0 && !self.exhaustive);
        let path = follow_glasso(&splits, &lambda1[..positive], observer)?;
        let mut search = Search::new(self, splits, &path, observer)?;
        // The group penalty only adds shrinkage, so it cannot favour a larger λ1 than the glasso does.
        let chosen = if self.exhaustive {
            search.everywhere(&lambda1, &lambda2)?
        } else {
            search.downhill(&lambda1[path.best..], &lambda2)?
        };
        let Search { points, folds, .. } = search;
        drop(folds);
        let options = Comggl { lambda1: chosen.lambda1, lambda2: chosen.lambda2, ..self.comggl.clone() };
        Ok(ComgglCvFit { chosen, points, fit: options.fit_observed(s, observer)? })
    }

    /// Both grids, descending.
    fn grids(&self, sample: &Sample<'_>, dependence: &Dependence) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let made = || [spaced(sample, dependence, 9), vec![0.0]].concat();
        Ok((
            descending("lambda1", self.lambda1.clone().unwrap_or_else(|| spaced(sample, dependence, 20)))?,
            descending("lambda2", self.lambda2.clone().unwrap_or_else(made))?,
        ))
    }
}

/// One fold's solver, and the matrix of its held-out rows.
struct FoldState {
    solver: Alternating,
    test: Mat<f64>,
    /// The λ1 at which the communities were last counted.
    counted_at: Option<f64>,
}

impl FoldState {
    fn score(
        &mut self,
        options: &Comggl,
        whole: bool,
        observer: &dyn Observer,
    ) -> Result<ComgglCvPoint, Error> {
        let solver = &mut self.solver;
        let matters = options.lambda2 > 0.0 || options.exact_objective;
        if matters && (whole || options.exact_objective) {
            let _ = solver.fit(options, observer)?;
        } else {
            if matters && self.counted_at.replace(options.lambda1) != Some(options.lambda1) {
                if !solver.descent.was_at(options.lambda1) {
                    solver.solve_graph(options, Effort::Rough, observer)?;
                }
                let k = solver.labels.count(&solver.descent.theta);
                if k != solver.labels.partition.k() {
                    solver.labels.partition = solver.propose(options, k, Effort::Rough, true, observer)?.0;
                }
            }
            solver.solve_graph(options, Effort::Full, observer)?;
        }
        let theta = &solver.descent.theta;
        let below = (0..theta.ncols()).flat_map(|b| &theta.col_as_slice(b)[b + 1..]);
        Ok(ComgglCvPoint {
            lambda1: options.lambda1,
            lambda2: options.lambda2,
            loss: trace_product(&self.test, theta) - solver.descent.log_det,
            edges: below.filter(|&&entry| entry != 0.0).count(),
            k: if matters { solver.labels.partition.k() } else { 1 },
        })
    }
}

struct Search<'a> {
    options: Comggl,
    whole_fits: bool,
    folds: Vec<FoldState>,
    points: Vec<ComgglCvPoint>,
    observer: &'a dyn Observer,
}

impl<'a> Search<'a> {
    fn new(
        cv: &ComgglCv,
        splits: Vec<Split>,
        path: &GlassoPath,
        observer: &'a dyn Observer,
    ) -> Result<Self, Error> {
        let options = Comggl {
            tolerance: FOLD_TOLERANCE,
            membership_tolerance: FOLD_MEMBERSHIP_TOLERANCE.max(cv.comggl.membership_tolerance),
            ..cv.comggl.clone()
        };
        let mut folds = Vec::new();
        for (fold, Split { train, test }) in splits.into_iter().enumerate() {
            let mut solver = Alternating::new(&options, train);
            path.fits.get(fold).map_or(Ok(()), |glasso| solver.descent.adopt(glasso))?;
            folds.push(FoldState { solver, test, counted_at: None });
        }
        // The exact objective is not the glasso at λ2 = 0, so there the path is only a guide.
        let points = path.points.iter().filter(|_| !options.exact_objective).map(|point| ComgglCvPoint {
            lambda1: point.lambda,
            lambda2: 0.0,
            loss: point.score,
            edges: point.edges,
            k: 1,
        });
        Ok(Self { points: points.collect(), options, whole_fits: cv.exhaustive, folds, observer })
    }

    fn visit(&mut self, lambda1: f64, lambda2: f64) -> Result<ComgglCvPoint, Error> {
        let same = |point: &&ComgglCvPoint| (point.lambda1, point.lambda2) == (lambda1, lambda2);
        if let Some(point) = self.points.iter().find(same) {
            return Ok(*point);
        }
        let options = Comggl { lambda1, lambda2, ..self.options.clone() };
        let (observer, whole) = (self.observer, self.whole_fits);
        let progress = announce(observer, self.points.len())?;
        let inner = |_: &Progress| observer.observe(&progress);
        let scores: Vec<_> =
            self.folds.par_iter_mut().map(|fold| fold.score(&options, whole, &inner)).collect();
        let mut point = ComgglCvPoint { lambda1, lambda2, loss: 0.0, edges: 0, k: 1 };
        for score in scores {
            let ComgglCvPoint { loss, edges, k, .. } = score?;
            point.loss += loss / self.folds.len() as f64;
            (point.edges, point.k) = (point.edges + edges, point.k.max(k));
        }
        point.edges /= self.folds.len();
        self.points.push(point);
        Ok(point)
    }

    /// Visits the whole grid, back and forth so that each point follows a neighbour.
    fn everywhere(&mut self, lambda1: &[f64], lambda2: &[f64]) -> Result<ComgglCvPoint, Error> {
        let mut best = self.visit(lambda1[0], lambda2[0])?;
        let mut row = lambda2.to_vec();
        for &first in lambda1 {
            for &second in &row {
                best = better(best, self.visit(first, second)?);
            }
            row.reverse();
        }
        Ok(best)
    }

    fn downhill(&mut self, lambda1: &[f64], lambda2: &[f64]) -> Result<ComgglCvPoint, Error> {
        let mut best = self.best_in_row(lambda1[0], lambda2)?;
        for &first in &lambda1[1..] {
            let found = match self.best_in_row(first, lambda2) {
                Err(Error::NoSolution { .. }) => break,
                found => found?,
            };
            if found.loss >= best.loss {
                break;
            }
            best = found;
        }
        Ok(best)
    }

    /// Bisects on the slope of the loss, after trying both ends, where the best usually is.
    fn best_in_row(&mut self, lambda1: f64, lambda2: &[f64]) -> Result<ComgglCvPoint, Error> {
        let (mut low, mut high) = (0, lambda2.len() - 1);
        let mut tried = BTreeMap::new();
        for probe in 0.. {
            if low == high {
                break;
            }
            let at = [low, high - 1].get(probe).copied().unwrap_or((low + high) / 2);
            for index in [at, at + 1] {
                tried.insert(index, self.visit(lambda1, lambda2[index])?);
            }
            if tried[&at].loss < tried[&(at + 1)].loss { high = at } else { low = at + 1 }
        }
        Ok(tried.into_values().fold(self.visit(lambda1, lambda2[low])?, better))
    }
}

/// The point with the lower loss; the first on a tie.
fn better(first: ComgglCvPoint, second: ComgglCvPoint) -> ComgglCvPoint {
    if second.loss < first.loss { second } else { first }
}

/// The ten candidates for λ1 and for λ2 that reproduce the paper's tables.
pub fn comggl_papers_grid() -> [Vec<f64>; 2] {
    [0.03, 0.001].map(|lowest| (0..10).map(|step| lowest + (0.2 - lowest) * f64::from(step) / 9.0).collect())
}
