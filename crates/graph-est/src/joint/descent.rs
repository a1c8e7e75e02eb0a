//! Block coordinate descent on one connected component, until its result is verified.

use faer::Mat;
use linalg_core::internal::{Cholesky, arch, report, select, to_correlation};
use linalg_core::{Convergence, Error, Observer, Progress, Stop};
use rayon::prelude::*;

use super::column::{Column, Room, Update};
use super::penalty::{JointPenalty, Penalty};
use super::{JointGlasso, JointGlassoFit};

/// The sweeps without a smaller change after which the bold steps are given up, and then the careful ones.
const PATIENCE: [usize; 2] = [8, 100];
/// The violation is measured by a proximal step that is this many times shorter than a natural one.
const STIFFNESS: f64 = 1e4;

pub(super) struct Solution {
    pub thetas: Vec<Mat<f64>>,
    pub objective: f64,
    pub convergence: Convergence,
}

pub(super) struct Descent<'a> {
    pub options: &'a JointGlasso,
    pub covariances: &'a [Mat<f64>],
    pub weights: &'a [f64],
    mean_weight: f64,
    /// One over each variable's standard deviation in the mean group.
    pub units: Vec<f64>,
    pub inverses: Vec<Mat<f64>>,
    columns: Vec<Column>,
}

impl<'a> Descent<'a> {
    /// Starts from the covariances, shrunk as far as the penalty allows.
    pub fn new(options: &'a JointGlasso, covariances: &'a [Mat<f64>], weights: &'a [f64]) -> Self {
        let (p, groups) = (covariances[0].ncols(), weights.len() as f64);
        let units =
            (0..p).map(|a| (groups / covariances.iter().map(|s| s[(a, a)]).sum::<f64>()).sqrt()).collect();
        let largest =
            covariances.iter().zip(weights).map(|(s, weight)| weight * crate::lambda_max(s.as_ref()));
        let shared =
            if options.penalty == JointPenalty::Group { options.lambda2 / groups.sqrt() } else { 0.0 };
        let kept = (1.0 - (options.lambda + shared) / largest.fold(f64::MIN_POSITIVE, f64::max)).max(0.0);
        let shrunk = |s: &Mat<f64>| Mat::from_fn(p, p, |a, b| s[(a, b)] * if a == b { 1.0 } else { kept });
        let empty = |j: usize| {
            let diagonal: Vec<f64> = covariances.iter().map(|s| s[(j, j)].recip()).collect();
            Column { rows: Vec::new(), entries: Vec::new(), solved_for: diagonal.clone(), diagonal }
        };
        let (inverses, columns) = (covariances.iter().map(shrunk).collect(), (0..p).map(empty).collect());
        let mean_weight = weights.iter().sum::<f64>() / groups;
        Self { options, covariances, weights, mean_weight, units, inverses, columns }
    }

    /// Starts instead from the part of another fit that concerns these `members`.
    pub fn start_from(&mut self, start: &JointGlassoFit, members: &[usize]) {
        if members.len() < 3 {
            return;
        }
        let thetas: Vec<Mat<f64>> =
            start.precisions().iter().map(|own| select(own.to_dense().as_ref(), members)).collect();
        let ratios = [self.options.lambda / start.lambda(), self.options.lambda2 / start.lambda2()];
        let (p, kept) = (members.len(), ratios.into_iter().fold(1.0, f64::min));
        for ((theta, s), inverse) in thetas.iter().zip(self.covariances).zip(&mut self.inverses) {
            let Ok(mut w) = Cholesky::new(theta.as_ref()).map(|factor| factor.inverse()) else { continue };
            if to_correlation(&mut w).is_ok() {
                let scales: Vec<f64> = (0..p).map(|a| s[(a, a)].sqrt()).collect();
                *inverse = Mat::from_fn(p, p, |a, b| {
                    s[(a, b)] + kept * (w[(a, b)] * scales[a] * scales[b] - s[(a, b)])
                });
            }
        }
        for (j, column) in self.columns.iter_mut().enumerate() {
            let across = |a: usize| thetas.iter().map(move |theta| theta[(a, j)]);
            let rows: Vec<usize> = (0..p).filter(|&a| a != j && across(a).any(|x| x != 0.0)).collect();
            let entries = rows.iter().flat_map(|&a| across(a)).collect();
            *column =
                Column { rows, entries, diagonal: across(j).collect(), solved_for: across(j).collect() };
        }
    }

    pub fn run(mut self, observer: &dyn Observer) -> Result<Solution, Error> {
        let JointGlasso { tolerance, max_iterations, .. } = *self.options;
        let (mut penalty, mut room) = (Penalty::new(self.options), Room::default());
        let (mut change, mut squares, mut least, mut idle) = (0.05, f64::INFINITY, f64::INFINITY, 0);
        let (mut is_careful, mut overshoot, mut amplification) = (false, 0.0_f64, 1.0);
        for sweeps in 1.. {
            let (slack, before) = (self.mean_weight * 0.03 * change, squares);
            // A sweep that moves nothing may still leave a violation as large as its slack.
            change = slack / self.mean_weight;
            squares = change * change;
            for (j, column) in self.columns.iter_mut().enumerate() {
                let (largest, sum) = arch().dispatch(Update {
                    j,
                    column,
                    inverses: &mut self.inverses,
                    covariances: self.covariances,
                    weights: self.weights,
                    units: &self.units,
                    penalty: &mut penalty,
                    room: &mut room,
                    tolerance: slack,
                    overshoot,
                    is_careful,
                });
                (change, squares) = (f64::max(change, largest), squares + sum);
            }
            report(observer, Progress::iteration("joint graphical lasso", sweeps, change * amplification))?;
            (least, idle) = if squares < least { (squares, 0) } else { (least, idle + 1) };
            let has_stalled = idle > PATIENCE[usize::from(is_careful)] || !squares.is_finite();
            let is_last = sweeps >= max_iterations || (has_stalled && is_careful) || change < 1e-15;
            if is_last || (change * amplification <= tolerance && !has_stalled) {
                let (thetas, objective, residual) = self.verify(self.thetas(), is_last)?;
                amplification = (1.2 * residual / change).min(10.0 * amplification.max(1.0));
                if residual <= tolerance || is_last {
                    let unmet = if sweeps >= max_iterations { Stop::IterationLimit } else { Stop::Stalled };
                    let stop = if residual <= tolerance { Stop::Converged } else { unmet };
                    return Ok(Solution {
                        thetas,
                        objective,
                        convergence: Convergence::new(stop, sweeps, residual),
                    });
                }
            }
            if has_stalled {
                self = Self::new(self.options, self.covariances, self.weights);
                (is_careful, overshoot, change, least, idle) = (true, 0.0, 0.05, f64::INFINITY, 0);
            } else if !is_careful && sweeps > 1 {
                // The slower the steps shrink, the further they should go.
                let rate = (squares / before).sqrt();
                overshoot =
                    (overshoot + if rate > overshoot + 0.2 && rate < 1.0 { 0.1 } else { 0.0 }).min(0.6);
            }
        }
        Err(Error::Numerical { what: "the joint graphical lasso" })
    }

    /// Each group's Θ. Of a pair's two entries the later one is the better.
    pub fn thetas(&self) -> Vec<Mat<f64>> {
        let (p, groups) = (self.columns.len(), self.weights.len());
        let mut thetas = vec![Mat::zeros(p, p); groups];
        for (j, Column { rows, entries, diagonal, .. }) in self.columns.iter().enumerate() {
            for (k, theta) in thetas.iter_mut().enumerate() {
                theta[(j, j)] = diagonal[k];
                for (&a, x) in rows.iter().zip(entries.chunks(groups)).filter(|(a, _)| **a < j) {
                    (theta[(a, j)], theta[(j, a)]) = (x[k], x[k]);
                }
            }
        }
        thetas
    }

    /// The estimates, the objective and the residual. One that is not definite is mended if it is the `last`.
    pub fn verify(
        &self,
        mut thetas: Vec<Mat<f64>>,
        is_last: bool,
    ) -> Result<(Vec<Mat<f64>>, f64, f64), Error> {
        let p = self.columns.len();
        let invert = |theta: &mut Mat<f64>| {
            let factors =
                [1.0].into_iter().chain((-4..=4).filter(|_| is_last).map(|power| 1.0 + 10_f64.powi(power)));
            factors.into_iter().find_map(|factor| {
                (0..p).for_each(|a| theta[(a, a)] *= factor);
                Cholesky::new(theta.as_ref()).ok().map(|root| (root.log_det(), root.inverse()))
            })
        };
        let Some(inverted) = thetas.par_iter_mut().map(invert).collect::<Option<Vec<_>>>() else {
            return if is_last {
                Err(crate::glasso::no_solution())
            } else {
                Ok((thetas, f64::NAN, f64::INFINITY))
            };
        };
        let (mut penalty, groups) = (Penalty::new(self.options), self.weights.len());
        let mut objective = -(0..groups).map(|k| self.weights[k] * inverted[k].0).sum::<f64>();
        let mut residual = 0.0_f64;
        let [mut x, mut moved, mut pulls, mut curvatures] = [(); 4].map(|()| vec![0.0; groups]);
        for b in 0..p {
            for a in b..p {
                let (unit, mut linear) = (self.units[a] * self.units[b], 0.0);
                for k in 0..groups {
                    let s = self.covariances[k][(a, b)];
                    (x[k], pulls[k]) = (thetas[k][(a, b)], self.weights[k] * (inverted[k].1[(a, b)] - s));
                    linear += self.weights[k] * s * x[k];
                }
                objective += if a == b { linear } else { 2.0 * (linear + penalty.value(&x)) };
                if a != b {
                    let stiffness = STIFFNESS * self.mean_weight / (unit * unit);
                    (0..groups).for_each(|k| {
                        (moved[k], curvatures[k], pulls[k]) = (x[k], stiffness, pulls[k] + stiffness * x[k])
                    });
                    penalty.minimise(&mut moved, &curvatures, &mut pulls);
                    (0..groups).for_each(|k| pulls[k] = stiffness * (moved[k] - x[k]));
                }
                residual =
                    pulls.iter().fold(residual, |most, pull| most.max(pull.abs() * unit / self.mean_weight));
            }
        }
        if objective.is_finite() {
            Ok((thetas, objective, residual))
        } else {
            Err(crate::glasso::no_solution())
        }
    }
}
