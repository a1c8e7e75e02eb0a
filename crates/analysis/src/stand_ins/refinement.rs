//! Cross-validation on a grid that is refined around its best point, as in scikit-learn's `GraphicalLassoCV`.

use std::f64::consts::TAU;

use faer::{Mat, MatRef};
use graph_est::{Glasso, GlassoFit, lambda_max};
use linalg_core::internal::{Cholesky, Counter, center_columns, check_at_least, require, select_rows};
use linalg_core::{Error as Numerical, Precision};
use rayon::prelude::*;

use crate::context::Context;
use crate::{Error, Run};

/// A grid ends this far below its start.
const SPAN: f64 = 0.01;

/// The rows to fit, and the rows to score.
pub type Fold = (Vec<usize>, Vec<usize>);

/// The search.
pub struct Refinement {
    /// The tolerance and the most iterations of each fold's fits.
    pub glasso: Glasso,
    /// The penalties to try. If there are none, they are refined from the data.
    pub penalties: Vec<f64>,
    /// The points of each grid.
    pub points: usize,
    /// The number of grids.
    pub rounds: usize,
}

/// A penalty, with each fold's mean held-out log-likelihood. That is −∞ where there is no solution.
pub struct Tried {
    /// The penalty.
    pub penalty: f64,
    /// One for each fold.
    pub scores: Vec<f64>,
}

/// One fold's matrices, and the fits that later ones start from.
struct Track {
    train: Mat<f64>,
    test: Mat<f64>,
    /// The held-out rows' means less the others'.
    shift: Vec<f64>,

    fits: Vec<GlassoFit>,
}

impl Refinement {
    /// The penalties tried, descending and ending in 0, and the place of the best. `covariance` is that of all rows.
    pub fn search(
        &self,
        data: MatRef<'_, f64>,
        covariance: MatRef<'_, f64>,
        folds: &[Fold],
        run: &Run<'_>,
    ) -> Result<(Vec<Tried>, usize), Error> {
        check_at_least("folds", 1, folds.len())?;
        let last_row =
            folds.iter().flat_map(|(train, test)| train.iter().chain(test)).max().copied().unwrap_or(0);
        require(last_row < data.nrows(), "cv", "folds within the rows", last_row as f64)?;
        let top = lambda_max(covariance).max(f64::MIN_POSITIVE);
        let (mut grid, rounds) = match self.penalties.is_empty() {
            true => (spaced(top, SPAN * top, self.points), self.rounds),
            false => (self.penalties.clone(), 1),
        };
        grid.sort_by(|a, b| b.total_cmp(a));
        let context = Context::new(run);
        let progress = context.progress("Choosing the penalty");
        let counter = Counter::new(&progress, "fits", rounds * grid.len() * folds.len());
        run.on_threads(|| {
            let mut tracks: Vec<Track> = folds.par_iter().map(|fold| Track::new(data, fold)).collect();
            let (mut path, mut best) = (Vec::<Tried>::new(), 0);
            for _ in 0..rounds {
                let advance = |track: &mut Track| -> Result<Vec<f64>, Numerical> {
                    grid.iter()
                        .map(|&penalty| counter.step().and_then(|()| track.score(&self.glasso, penalty)))
                        .collect()
                };
                let by_fold: Vec<Vec<f64>> = tracks.par_iter_mut().map(advance).collect::<Result<_, _>>()?;
                let scores = |at: usize| by_fold.iter().map(|scores| scores[at]).collect();
                path.extend(
                    grid.iter().enumerate().map(|(at, &penalty)| Tried { penalty, scores: scores(at) }),
                );
                path.sort_by(|a, b| b.penalty.total_cmp(&a.penalty));
                let total = |at: usize| path[at].scores.iter().sum::<f64>();
                best = (0..path.len()).max_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
                // A penalty under the tolerance cannot be told from none, and is very slow on singular data.
                let end =
                    (SPAN * path[best].penalty).max(self.glasso.tolerance * top).min(path[best].penalty);
                let below = path.get(best + 1).map_or(end, |next| next.penalty);
                let is_bracketed = path.get(best + 1).is_some_and(|_| total(best + 1).is_finite());
                let above = path[if is_bracketed { best.saturating_sub(1) } else { best }].penalty;
                grid = spaced(above, below, self.points + 2)[1..=self.points].to_vec();
            }
            path.push(Tried { penalty: 0.0, scores: tracks.iter().map(Track::score_unpenalised).collect() });
            Ok((path, best))
        })
    }
}

/// In equal ratios. A single point is the last.
fn spaced(first: f64, last: f64, points: usize) -> Vec<f64> {
    (0..points)
        .rev()
        .map(|left| last * (first / last).powf(left as f64 / (points - 1).max(1) as f64))
        .collect()
}

impl Track {
    fn new(data: MatRef<'_, f64>, (train, test): &Fold) -> Self {
        let covariance = |rows: &[usize]| {
            let mut part = select_rows(data, rows);
            center_columns(&mut part);
            linalg_core::internal::gram(part.as_ref(), 1.0 / rows.len() as f64)
        };
        let mean = |rows: &[usize], column| {
            rows.iter().map(|&row| data[(row, column)]).sum::<f64>() / rows.len() as f64
        };
        let shift = (0..data.ncols()).map(|column| mean(test, column) - mean(train, column)).collect();
        Self { train: covariance(train), test: covariance(test), shift, fits: Vec::new() }
    }

    fn score(&mut self, glasso: &Glasso, penalty: f64) -> Result<f64, Numerical> {
        let mut glasso = glasso.clone();
        glasso.lambda = penalty.min(f64::MAX);
        let distance = |fit: &&GlassoFit| (fit.lambda() / glasso.lambda).ln().abs();
        let fit = match self.fits.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(nearest) => glasso.fit_from(self.train.as_ref(), nearest.precision()),
            None => glasso.fit(self.train.as_ref()),
        };
        match fit {
            Ok(fit) => {
                let score = self.likelihood(fit.precision(), fit.log_det());
                self.fits.push(fit);
                Ok(score)
            }
            Err(error @ Numerical::InvalidOption { .. }) => Err(error),
            Err(_) => Ok(f64::NEG_INFINITY),
        }
    }

    /// For this one score scikit-learn centres the held-out rows on the others' means.
    fn score_unpenalised(&self) -> f64 {
        let shifts = Mat::from_fn(self.shift.len(), self.shift.len(), |a, b| self.shift[a] * self.shift[b]);
        let score = Cholesky::new(self.train.as_ref()).and_then(|factor| {
            let precision = Precision::from_dense(factor.inverse().as_ref())?;
            Ok(self.likelihood(&precision, -factor.log_det()) - 0.5 * precision.trace_with(shifts.as_ref()))
        });
        score.unwrap_or(f64::NEG_INFINITY)
    }

    fn likelihood(&self, precision: &Precision, log_det: f64) -> f64 {
        0.5 * (log_det - precision.trace_with(self.test.as_ref()) - self.test.ncols() as f64 * TAU.ln())
    }
}
