//! Block coordinate descent on `W = Θ⁻¹` for the group graphical lasso.
//!
//! At the solution a community's penalty acts as a ridge of `λ2 / ‖Θ_k‖`. Sweeps over the columns therefore
//! alternate with updates of one *slack* `τ_k = ‖Θ_k‖ / λ2` for each community, which is 0 when it has no edges.

use faer::{Mat, MatRef};
use linalg_core::internal::{Cholesky, arch, report, soft_threshold};
use linalg_core::{Convergence, Error, Observer, Progress, Stop};
use pulp::{Simd, WithSimd};

use super::column::{Column, ColumnSolver};
use super::estimate::{Assessment, assess, assess_repaired};
use super::penalty::GroupPenalty;
use crate::{Glasso, GlassoFit};

/// Sweeps without a new lowest change, after which only rounding is left.
const PATIENCE: usize = 50;

/// When a solve ends, and who hears of it.
#[derive(Clone, Copy)]
pub(super) struct Limits<'a> {
    pub tolerance: f64,
    pub max_iterations: usize,
    pub observer: &'a dyn Observer,
}

/// The solver's state, from which the next problem of the same size starts.
pub(super) struct Descent {
    /// The estimate of the last solve.
    pub theta: Mat<f64>,
    /// Its log-determinant.
    pub log_det: f64,
    w: Mat<f64>,
    beta: Mat<f64>,
    diagonal: Vec<f64>,
    last_lambda1: Option<f64>,
    columns: ColumnSolver,
}

/// A community's slack, which solves `‖G(τ)‖ = λ2` for the group's share G of `W − S`.
struct Slack {
    value: f64,
    /// The h of the model `‖G(τ)‖ ∝ 1 / (1 + hτ)`.
    curvature: f64,
    last_mismatch: f64,
}

impl Slack {
    /// Steps to where the model has `ratio = ‖G‖ / λ2` equal to 1.
    fn update(&mut self, ratio: f64) {
        let mismatch = ratio - 1.0;
        let overshot = mismatch * self.last_mismatch < 0.0 && mismatch.abs() > 0.5 * self.last_mismatch.abs();
        if overshot {
            self.curvature *= 2.0;
        }
        self.last_mismatch = mismatch;
        self.value = (self.value * ratio + mismatch / self.curvature).max(0.0);
    }
}

impl Descent {
    pub fn new(p: usize) -> Self {
        Self {
            theta: Mat::zeros(p, p),
            log_det: 0.0,
            w: Mat::zeros(p, p),
            beta: Mat::zeros(p, p),
            diagonal: vec![0.0; p],
            last_lambda1: None,
            columns: ColumnSolver::default(),
        }
    }

    /// Starts from the glasso at `lambda1`, whose own solver is quicker and surer from a cold start.
    pub fn start_from_glasso(
        &mut self,
        s: &Mat<f64>,
        lambda1: f64,
        limits: Limits<'_>,
    ) -> Result<Convergence, Error> {
        let mut glasso = Glasso::new(lambda1);
        (glasso.tolerance, glasso.max_iterations) = (limits.tolerance, limits.max_iterations);
        let fit = glasso.fit_observed(s.as_ref(), limits.observer)?;
        self.adopt(&fit).map(|()| fit.convergence())
    }

    /// Takes the glasso's solution as its own last one.
    pub fn adopt(&mut self, glasso: &GlassoFit) -> Result<(), Error> {
        self.theta = glasso.precision().to_dense();
        self.w = Cholesky::new(self.theta.as_ref())?.inverse();
        self.diagonal.copy_from_slice(glasso.precision().diagonal());
        for (b, diagonal) in self.diagonal.iter().enumerate() {
            let column = self.beta.col_as_slice_mut(b);
            column.iter_mut().zip(self.theta.col_as_slice(b)).for_each(|(to, entry)| *to = -entry / diagonal);
            column[b] = 0.0;
        }
        (self.log_det, self.last_lambda1) = (glasso.log_det(), Some(glasso.lambda()));
        Ok(())
    }

    /// Whether the last solution is for this λ1.
    pub fn was_at(&self, lambda1: f64) -> bool {
        self.last_lambda1 == Some(lambda1)
    }

    /// Solves one problem. An iteration is a sweep, and the residual is [`GroupPenalty::violation`].
    pub fn solve(
        &mut self,
        s: &Mat<f64>,
        penalty: GroupPenalty<'_>,
        limits: Limits<'_>,
    ) -> Result<Convergence, Error> {
        let scales: Vec<f64> = (0..s.ncols()).map(|a| s[(a, a)].sqrt().recip()).collect();
        let mut slacks = self.start(s, penalty)?;
        let (mut looseness, mut tolerance) = (0.05, 1e-3);
        let (mut check_below, mut lowest, mut lowest_at) = (limits.tolerance, f64::INFINITY, 0);
        let (mut sweeps, mut stop) = (0, Stop::IterationLimit);
        // The bound keeps an inexact column from moving W far outside the penalty's box.
        let smallest_scale = scales.iter().copied().fold(f64::INFINITY, f64::min);
        let margin = 0.1 * penalty.lambda1 * smallest_scale.powi(2);
        let loosest = if margin > 0.0 { margin.clamp(1e-10, 1e-2) } else { 1e-6 };
        while sweeps < limits.max_iterations {
            let sweep = Sweep {
                state: self,
                s,
                scales: &scales,
                penalty,
                slacks: &slacks,
                tolerance: f64::min(tolerance, loosest),
            };
            sweeps += 1;
            let Some(change) = arch().dispatch(sweep) else {
                // Inexact columns led W too close to singular: start again, and solve them better.
                looseness *= 0.1;
                tolerance = f64::min(tolerance, loosest) * 0.01;
                self.last_lambda1 = None;
                slacks = self.start(s, penalty)?;
                if looseness < 1e-6 {
                    return Err(no_solution());
                }
                continue;
            };
            report(limits.observer, Progress::iteration("fitting the graph", sweeps, change))?;
            if change <= check_below {
                self.assemble();
                let assessment = assess(s.as_ref(), &self.theta, penalty);
                if let Some(Assessment { log_det, residual }) = assessment
                    && residual <= limits.tolerance
                {
                    self.log_det = log_det;
                    return Ok(Convergence::new(Stop::Converged, sweeps, residual));
                }
                let shortfall = assessment.map_or(0.1, |found| limits.tolerance / found.residual);
                check_below = (change * shortfall.max(0.01)).max(1e-14);
            }
            if change < lowest {
                (lowest, lowest_at) = (change, sweeps);
            } else if sweeps >= lowest_at + PATIENCE {
                stop = Stop::Stalled;
                break;
            }
            tolerance = (looseness * change).min(tolerance).max(1e-15);
            self.update_slacks(s, penalty, &mut slacks);
        }
        self.assemble();
        let Assessment { log_det, residual } = assess_repaired(s.as_ref(), &mut self.theta, penalty)?;
        self.log_det = log_det;
        Ok(Convergence::new(
            if residual <= limits.tolerance { Stop::Converged } else { stop },
            sweeps,
            residual,
        ))
    }

    /// Makes W positive definite, equal to S on the diagonal, and within λ1 of it between communities.
    fn start(&mut self, s: &Mat<f64>, penalty: GroupPenalty<'_>) -> Result<Vec<Slack>, Error> {
        let ratio = |last: f64| if last > penalty.lambda1 { penalty.lambda1 / last } else { 1.0 };
        let last = self.last_lambda1.replace(penalty.lambda1);
        let warm = last.is_some_and(|last| self.move_towards(s.as_ref(), penalty, ratio(last)));
        let mut slacks = initial_slacks(s, penalty);
        if warm {
            for (slack, norm) in slacks.iter_mut().zip(self.group_norms(penalty)) {
                slack.value = norm / penalty.lambda2;
            }
            return Ok(slacks);
        }
        self.w.fill(0.0);
        self.beta.fill(0.0);
        self.diagonal.iter_mut().enumerate().for_each(|(a, x)| *x = 1.0 / s[(a, a)]);
        self.update_slacks(s, penalty, &mut slacks);
        let below = (0..s.ncols()).flat_map(|b| &s.col_as_slice(b)[b + 1..]);
        let largest = below.fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        let norm = penalty.norms(|a, b| s[(a, b)]).into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let share = (penalty.lambda1 / largest).max(penalty.lambda2 / norm).min(1.0);
        if self.move_towards(s.as_ref(), penalty, share) {
            return Ok(slacks);
        }
        // An indefinite S may still be within λ1 of a definite matrix.
        let shrunk = |a, b| if a == b { s[(a, a)] } else { soft_threshold(s[(a, b)], penalty.lambda1) };
        self.w = Mat::from_fn(s.ncols(), s.ncols(), shrunk);
        if Cholesky::new(self.w.as_ref()).is_ok() { Ok(slacks) } else { Err(no_solution()) }
    }

    /// Sets `W = S + c (W − S)` off the diagonal, for the largest feasible `c <= share`, and tests it.
    fn move_towards(&mut self, s: MatRef<'_, f64>, penalty: GroupPenalty<'_>, mut share: f64) -> bool {
        let labels = penalty.partition.labels();
        for (b, &label) in labels.iter().enumerate() {
            for a in (b + 1..labels.len()).filter(|&a| labels[a] != label) {
                let distance = (self.w[(a, b)] - s[(a, b)]).abs();
                // Inexact columns overstep a little, and undoing that would spoil a warm start.
                if share * distance > 1.1 * penalty.lambda1 {
                    share = penalty.lambda1 / distance;
                }
            }
        }
        for b in 0..labels.len() {
            let column = self.w.col_as_slice_mut(b);
            column.iter_mut().zip(s.col(b).iter()).for_each(|(w, s)| *w = s + share * (*w - s));
            column[b] = s[(b, b)];
        }
        let pivots_are_sound =
            |factor: Cholesky| (0..labels.len()).all(|a| factor.lower()[(a, a)].powi(2) > 1e-12 * s[(a, a)]);
        Cholesky::new(self.w.as_ref()).is_ok_and(pivots_are_sound)
    }

    fn group_norms(&self, penalty: GroupPenalty<'_>) -> Vec<f64> {
        penalty.norms(|a, b| self.entry(a, b))
    }

    fn update_slacks(&self, s: &Mat<f64>, penalty: GroupPenalty<'_>, slacks: &mut [Slack]) {
        if slacks.is_empty() {
            return;
        }
        let excess = if slacks.iter().all(|slack| slack.value > 0.0) {
            Vec::new()
        } else {
            penalty.norms(|a, b| soft_threshold(self.w[(a, b)] - s[(a, b)], penalty.lambda1))
        };
        for (group, (slack, norm)) in slacks.iter_mut().zip(self.group_norms(penalty)).enumerate() {
            // Θ / τ is exact where W − S carries the error of the inexact columns.
            let pull = if slack.value > 0.0 { norm / slack.value } else { excess[group] };
            slack.update(pull / penalty.lambda2);
        }
    }

    /// Θ_ab as its two columns see it; zero unless both have it.
    #[inline]
    fn entry(&self, a: usize, b: usize) -> f64 {
        let own = self.beta[(a, b)];
        if own == 0.0 {
            return 0.0;
        }
        let other = self.beta[(b, a)];
        if other == 0.0 { 0.0 } else { -0.5 * (own * self.diagonal[b] + other * self.diagonal[a]) }
    }

    fn assemble(&mut self) {
        for b in 0..self.diagonal.len() {
            self.theta[(b, b)] = self.diagonal[b];
            for a in b + 1..self.diagonal.len() {
                let value = self.entry(a, b);
                (self.theta[(a, b)], self.theta[(b, a)]) = (value, value);
            }
        }
    }
}

/// Slacks of zero, or none without a group penalty. A community's curvature starts at its squared mean variance.
fn initial_slacks(s: &Mat<f64>, penalty: GroupPenalty<'_>) -> Vec<Slack> {
    let slack = |members: Vec<usize>| {
        let variance = members.iter().map(|&a| s[(a, a)].ln()).sum::<f64>() / members.len() as f64;
        Slack { value: 0.0, curvature: (2.0 * variance).exp(), last_mismatch: 0.0 }
    };
    if penalty.lambda2 > 0.0 {
        penalty.partition.groups().into_iter().map(slack).collect()
    } else {
        Vec::new()
    }
}

fn no_solution() -> Error {
    let reason = "the matrix is singular or indefinite, and the penalty is too small to make up for it; \
                  raise the penalty";
    Error::NoSolution { reason: reason.into() }
}

/// One pass over the columns. It gives the largest scaled change in W, or `None` if W would lose definiteness.
struct Sweep<'a> {
    state: &'a mut Descent,
    s: &'a Mat<f64>,
    scales: &'a [f64],
    penalty: GroupPenalty<'a>,
    slacks: &'a [Slack],
    tolerance: f64,
}

impl WithSimd for Sweep<'_> {
    type Output = Option<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Option<f64> {
        let Self { state, s, scales, penalty, slacks, tolerance } = self;
        let labels = penalty.partition.labels();
        let mut change = 0.0_f64;
        for index in 0..labels.len() {
            let column = Column {
                index,
                w: &state.w,
                s: s.col_as_slice(index),
                scales,
                labels,
                lambda1: penalty.lambda1,
                ridge: slacks.get(labels[index]).map_or(0.0, |slack| 1.0 / slack.value),
                tolerance,
            };
            let beta = state.beta.col_as_slice_mut(index);
            if !state.columns.solve(simd, &column, beta, &mut state.diagonal[index]) {
                return None;
            }
            let new = &mut state.columns.product;
            new[index] = s[(index, index)];
            let old = state.w.col_as_slice_mut(index);
            let moves =
                old.iter().zip(new.iter()).zip(scales).map(|((old, new), scale)| (new - old).abs() * scale);
            change = change.max(scales[index] * moves.fold(0.0, |most, x| if x > most { x } else { most }));
            old.copy_from_slice(new);
            state.w.row_mut(index).iter_mut().zip(new.iter()).for_each(|(to, from)| *to = *from);
        }
        Some(change)
    }
}
