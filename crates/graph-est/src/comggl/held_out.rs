//! What the cross-validations of ComGGL and of the cluster glasso share: folds, grids and the glasso's path.

use faer::Mat;
use linalg_core::internal::{Fold, check_at_least, check_non_negative, report, require};
use linalg_core::{Dependence, Error, Observer, Progress, Sample};
use rayon::prelude::*;

use crate::internal::sample_folds;
use crate::selection::{Evidence, is_diagonal, is_series};
use crate::{Glasso, GlassoFit, PathPoint, lambda_max};

/// The tolerance of the fits on the folds, which only need to rank the penalties.
pub const FOLD_TOLERANCE: f64 = 2e-4;
/// The grids made from the data span this ratio.
const GRID_SPAN: f64 = 100.0;

/// The matrices of one fold's fitted and held-out rows.
pub struct Split {
    pub train: Mat<f64>,
    pub test: Mat<f64>,
}

/// `n` is the sample's size in formulas.
pub fn splits(sample: &Sample<'_>, n: f64, count: usize, seed: u64) -> Result<Vec<Split>, Error> {
    require(count >= 2, "folds", "at least 2", count as f64)?;
    let of = |rows: &[usize]| sample.dependence_of_rows(rows).map(|dependence| dependence.into_matrix());
    let split = |fold: &Fold| Ok(Split { train: of(&fold.train)?, test: of(&fold.test)? });
    sample_folds(sample, n, count, seed)?.iter().map(split).collect()
}

/// `count` penalties in equal ratios, down from the smallest that gives no edges. A series without one
/// significant correlation gets that one alone: its folds are too alike to rule noise out.
pub fn spaced(sample: &Sample<'_>, dependence: &Dependence, count: u8) -> Vec<f64> {
    let (s, n) = (dependence.matrix(), dependence.n());
    // A fold's own correlations are not zero, and may be singular: this penalty gives it no edges either.
    let top =
        if is_diagonal(s) { (0..s.ncols()).fold(0.0, |most, a| s[(a, a)].max(most)) } else { lambda_max(s) };
    if is_diagonal(s)
        || is_series(sample, n) && !Evidence::new(s, n, dependence.observed()).has_significant_pair
    {
        return vec![top];
    }
    (0..count).map(|step| top / GRID_SPAN.powf(f64::from(step) / f64::from(count - 1))).collect()
}

/// The candidates, checked and descending.
pub fn descending(name: &'static str, mut grid: Vec<f64>) -> Result<Vec<f64>, Error> {
    check_at_least("candidate penalties", 1, grid.len())?;
    grid.iter().try_for_each(|&value| check_non_negative(name, value))?;
    grid.sort_by(|a, b| b.total_cmp(a));
    grid.dedup();
    Ok(grid)
}

/// Reports one more point of a search whose length is unknown, and gives the report to repeat meanwhile.
pub fn announce(observer: &dyn Observer, done: usize) -> Result<Progress, Error> {
    let mut progress = Progress::steps("cross-validating", done, 0);
    progress.total = None;
    report(observer, progress).map(|()| progress)
}

/// The glasso's mean held-out loss along a grid.
#[derive(Default)]
pub struct GlassoPath {
    pub points: Vec<PathPoint>,
    /// The place of the lowest loss.
    pub best: usize,
    /// Each fold's fit there.
    pub fits: Vec<GlassoFit>,
}

/// Follows descending penalties until the loss rises with at least one edge per variable.
pub fn follow_glasso(
    splits: &[Split],
    lambdas: &[f64],
    observer: &dyn Observer,
) -> Result<GlassoPath, Error> {
    let glasso = Glasso { tolerance: FOLD_TOLERANCE, ..Glasso::new(0.0) };
    let (mut path, mut last) = (GlassoPath::default(), Vec::<GlassoFit>::new());
    for &lambda in lambdas {
        let progress = announce(observer, path.points.len())?;
        let inner = |_: &Progress| observer.observe(&progress);
        let fit = |(fold, split): (usize, &Split)| {
            glasso.solve(split.train.as_ref(), lambda, last.get(fold).map(GlassoFit::precision), &inner)
        };
        last = match splits.par_iter().enumerate().map(fit).collect() {
            // Below some penalty a singular or indefinite matrix has no solution.
            Err(Error::NoSolution { .. }) if !path.points.is_empty() => break,
            fits => fits?,
        };
        let loss = |(fit, split): (&GlassoFit, &Split)| {
            fit.precision().trace_with(split.test.as_ref()) - fit.log_det()
        };
        let score = last.iter().zip(splits).map(loss).sum::<f64>() / splits.len() as f64;
        let edges = last.iter().map(|fit| fit.precision().off_diagonal().edge_count()).sum::<usize>();
        let point = PathPoint { lambda, score, edges: edges / splits.len() };
        if path.points.get(path.best).is_none_or(|best| score < best.score) {
            (path.best, path.fits) = (path.points.len(), last.clone());
        }
        let rose = path.points.last().is_some_and(|previous| score > previous.score);
        path.points.push(point);
        // The first few edges may come from outliers, and raise the loss before the real ones lower it.
        if rose && point.edges >= splits[0].test.ncols() {
            break;
        }
    }
    Ok(path)
}
