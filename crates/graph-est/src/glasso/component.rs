//! Drives the descent on one connected component until its result is verified.
//!
//! The first attempt is bold: single precision while that suffices, rough inner solves and over-relaxation.
//! If it loses definiteness or stalls, a careful one starts afresh. Either way the result is judged by the
//! optimality conditions of the returned Θ, in double precision. Only a fit for a held-out loss goes without that.

use faer::Mat;
use linalg_core::internal::{Cholesky, report};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Progress, Stop};

use super::descent::{Descent, Pace};
use super::inverse::SparseInverse;
use super::problem::Block;
use super::real::Real;
use super::rescue::{definite_start, no_solution};
use super::small::{self, Solved};
use super::state::{Ending, Solver, Start, State};

/// A held-out loss is a sum over all edges, whose errors mostly cancel. It is as good as exact once the steps are
/// 2% of the penalty, which is this times the usual tolerance along a path.
const LOSS_SLACK: f64 = 200.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Single,
    /// The next fit will start from this one's [`Ending`].
    Path,
    /// A path of which only the losses on other rows count.
    HeldOutLoss,
}

/// A component's part of the result, on the original scale and indices.
pub struct Solution {
    pub diagonal: Vec<(usize, f64)>,
    pub edges: Vec<(u32, u32, f64)>,
    pub log_det: f64,
    pub objective: f64,
    pub convergence: Convergence,
    pub ending: Option<Ending>,
}

/// A positive definite Θ on the block's scale.
pub struct Verified {
    pub theta: Precision,
    pub log_det: f64,
    pub residual: f64,
}

/// Why a run of sweeps ended.
#[derive(PartialEq)]
enum Outcome {
    Ended(Stop),
    /// The changes are down to the rounding of the number type.
    Exhausted,
    Broken,
}

pub fn solve(
    block: &Block<'_>,
    start: Option<&Start<'_>>,
    purpose: Purpose,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let keep_ending = purpose != Purpose::Single;
    if block.size() == 1 {
        let theta = Precision::new(vec![1.0], Graph::from_packed(1, Vec::new()))?;
        return Ok(Verified { theta, log_det: 0.0, residual: 0.0 }.into_solution(block, Stop::Converged, 0));
    }
    let penalty = block.mean_penalty();
    if penalty == 0.0 {
        return invert(block);
    }
    if let Some(Solved { verified, passes, ending }) = small::solve(block, start, keep_ending, observer)? {
        return Ok(Solution { ending, ..verified.into_solution(block, Stop::Converged, passes) });
    }
    let is_rough = purpose == Purpose::HeldOutLoss && block.size() > small::MOST_VARIABLES;
    let mut run = Run {
        slack: is_rough.then_some((LOSS_SLACK * penalty).max(1.0)),
        ..Run::new(block, observer, penalty)
    };
    let keep = |state: State<f64>| keep_ending.then(|| state.w.converted());
    // Small penalties are lost in single precision.
    let (mut outcome, mut kept) = if penalty > 1e-3 {
        let mut single = run.begin::<f32>(start);
        match run.sweep_on(&mut single)? {
            Outcome::Exhausted => {
                let state = single.into_state().converted(1.0);
                let mut double = Descent::new(block, state);
                (run.sweep_on(&mut double)?, keep(double.into_state()))
            }
            outcome => (outcome, keep_ending.then(|| single.into_state().w)),
        }
    } else {
        let mut double = run.begin::<f64>(start);
        (run.sweep_on(&mut double)?, keep(double.into_state()))
    };
    if outcome == Outcome::Broken || run.best.is_none() {
        let (sweeps, best) = (run.sweeps.min(block.problem.options.max_iterations - 1), run.best);
        kept = None;
        run = Run { careful: true, sweeps, best, ..Run::new(block, observer, penalty) };
        outcome = run.sweep_on(&mut definite_start(block, observer)?)?;
    }
    let stop = if let Outcome::Ended(stop) = outcome { stop } else { Stop::Stalled };
    let ending = kept.map(|w| Ending {
        members: block.members.clone(),
        w: w.into(),
        amplification: run.amplification,
        solver: Solver::Descent { overshoot: run.overshoot },
    });
    Ok(Solution { ending, ..run.best.ok_or_else(no_solution)?.into_solution(block, stop, run.sweeps) })
}

/// Without a penalty the solution is the inverse.
fn invert(block: &Block<'_>) -> Result<Solution, Error> {
    let mut s = Mat::zeros(block.size(), block.size());
    (0..block.size()).for_each(|j| block.covariances(j, s.col_as_slice_mut(j)));
    let inverse = Cholesky::from_owned(s).map_err(|_| no_solution())?.inverse();
    let theta =
        Precision::from_dense(inverse.as_ref()).ok().filter(|t| t.diagonal().iter().all(|&x| x < 1e12));
    let verified = theta.and_then(|theta| Verified::new(block, theta)).ok_or_else(no_solution)?;
    let stop =
        if verified.residual <= block.problem.options.tolerance { Stop::Converged } else { Stop::Stalled };
    Ok(verified.into_solution(block, stop, 0))
}

struct Run<'a> {
    block: &'a Block<'a>,
    observer: &'a dyn Observer,
    careful: bool,
    /// If the result need not be verified, the multiple of the tolerance that the last sweep may have met.
    slack: Option<f64>,
    sweeps: usize,
    /// The largest change in the last sweep, which sets the accuracy of the next.
    change: f64,
    /// The last sweep's squared steps, and whether lanes still help. Both outlast a change of precision.
    squares: f64,
    in_lanes: bool,
    overshoot: f64,
    /// The over-relaxation for the second sweep, from the fit before on a path.
    inherited: f64,
    /// The expected ratio of the residual to its gauge. Verifying costs a few sweeps, so it waits for this.
    amplification: f64,
    best: Option<Verified>,
}

impl<'a> Run<'a> {
    fn new(block: &'a Block<'a>, observer: &'a dyn Observer, penalty: f64) -> Self {
        let change = penalty.min(0.1);
        Self {
            block,
            observer,
            careful: false,
            slack: None,
            sweeps: 0,
            change,
            squares: f64::INFINITY,
            in_lanes: true,
            overshoot: 0.0,
            inherited: 0.0,
            // The larger the block, the more sweeps a check that fails would waste.
            amplification: (block.size() as f64 / 1000.0).clamp(1.0, 2.0),
            best: None,
        }
    }

    fn begin<T: Real>(&mut self, start: Option<&Start<'_>>) -> Descent<'a, T> {
        let warm = start.and_then(|start| State::warm(self.block, start));
        let is_warm = warm.is_some();
        let (state, endings) = warm.unwrap_or_else(|| (State::cold(self.block.size()), Vec::new()));
        for ending in endings {
            if let Solver::Descent { overshoot } = ending.solver {
                self.inherited = self.inherited.max(0.9 * overshoot);
                self.amplification = self.amplification.max(ending.amplification);
            }
        }
        let mut descent = Descent::new(self.block, state);
        let share = descent.shrink_into_bounds();
        if is_warm {
            self.change *= (1.0 - share).max(0.01);
        }
        descent
    }

    fn sweep_on<T: Real>(&mut self, descent: &mut Descent<'_, T>) -> Result<Outcome, Error> {
        let options = self.block.problem.options;
        let is_single = T::IS_SINGLE;
        let patience = if is_single {
            8
        } else if self.careful {
            200
        } else {
            50
        };
        let (mut least_squares, mut idle) = (f64::INFINITY, 0);
        loop {
            let pace = if self.careful { Pace::careful(self.change) } else { Pace::bold(self.change) };
            // Lanes may be why the steps have stopped shrinking.
            self.in_lanes &= pace.in_lanes && idle < 2;
            let pace = Pace { overshoot: self.overshoot, in_lanes: self.in_lanes, ..pace };
            let Ok(change) = descent.sweep(pace) else {
                return Ok(Outcome::Broken);
            };
            self.sweeps += 1;
            let fall = change.squares / self.squares;
            (self.change, self.squares) = (change.largest, change.squares);
            // The more slowly the steps shrink, the more of the error is still in W.
            let gauge = change.staleness * (12.0 * fall).clamp(0.25, 1.5);
            let expected = self.slack.map_or(gauge * self.amplification, |slack| change.staleness / slack);
            report(self.observer, Progress::iteration("graphical lasso", self.sweeps, expected))?;
            self.adapt_overshoot(fall.sqrt());
            if self.sweeps == 1 {
                self.overshoot = self.inherited;
            }
            (least_squares, idle) =
                if self.squares < least_squares { (self.squares, 0) } else { (least_squares, idle + 1) };

            let exhausted = self.change < 40.0 * T::NOISE;
            let spent = self.sweeps >= options.max_iterations;
            let last = spent || (!is_single && (exhausted || idle > patience));
            if last || (expected <= options.tolerance && options.tolerance > 100.0 * T::NOISE) {
                if self.slack.is_some() && !last {
                    self.best =
                        descent.state().precision().and_then(|theta| Verified::on_trust(theta, expected));
                } else {
                    self.verify(descent, gauge, last);
                }
                if self.best.as_ref().is_some_and(|best| best.residual <= options.tolerance) {
                    return Ok(Outcome::Ended(Stop::Converged));
                }
            }
            if spent {
                return Ok(Outcome::Ended(Stop::IterationLimit));
            } else if exhausted || idle > patience {
                return Ok(if exhausted || is_single { Outcome::Exhausted } else { Outcome::Broken });
            }
        }
    }

    /// Raises the over-relaxation to the best one for the observed rate, by Young's formula.
    fn adapt_overshoot(&mut self, rate: f64) {
        if self.careful || !(0.2..1.0).contains(&rate) {
            return;
        }
        let plain_rate = ((rate + self.overshoot) / (1.0 + self.overshoot)).powi(2) / rate;
        let best = 2.0 / (1.0 + (1.0 - plain_rate.min(1.0)).sqrt()) - 1.0;
        let best = if rate > self.overshoot { best } else { 0.0 };
        self.overshoot = best.clamp(self.overshoot, self.overshoot + 0.1).clamp(0.4, 0.8);
    }

    /// Measures the current Θ. One that is not definite is passed over, or mended if it is the `last`.
    fn verify<T: Real>(&mut self, descent: &Descent<'_, T>, gauge: f64, last: bool) {
        let inflate = |theta: &Precision, factor: f64| {
            let diagonal = theta.diagonal().iter().map(|x| x * factor).collect();
            Verified::new(self.block, Precision::new(diagonal, theta.off_diagonal().clone()).ok()?)
        };
        let verified = descent.state().precision().and_then(|theta| {
            let mended = (-4..=4).filter(|_| last).map(|power| 1.0 + 10_f64.powi(power));
            [1.0].into_iter().chain(mended).find_map(|factor| inflate(&theta, factor))
        });
        let Some(verified) = verified else {
            self.amplification *= 10.0;
            return;
        };
        self.amplification = 1.3 * verified.residual / gauge.max(f64::MIN_POSITIVE);
        if self.best.as_ref().is_none_or(|best| verified.residual < best.residual) {
            self.best = Some(verified);
        }
    }
}

impl Verified {
    pub fn new(block: &Block<'_>, theta: Precision) -> Option<Self> {
        let inverse = SparseInverse::new(&theta).ok()?;
        let residual = block.residual(&theta, &inverse);
        residual.is_finite().then_some(Self { log_det: inverse.log_det(), residual, theta })
    }

    /// With a residual that is only expected. Θ is still proved definite.
    fn on_trust(theta: Precision, residual: f64) -> Option<Self> {
        Some(Self { log_det: SparseInverse::log_det_of(&theta).ok()?, residual, theta })
    }

    fn into_solution(self, block: &Block<'_>, stop: Stop, sweeps: usize) -> Solution {
        let (members, scale) = (&block.members, &block.scale);
        let log_det = self.log_det + 2.0 * scale.iter().map(|x| x.ln()).sum::<f64>();
        let diagonal =
            self.theta.diagonal().iter().enumerate().map(|(j, x)| (members[j], x * scale[j] * scale[j]));
        let edges = self.theta.off_diagonal().edges().map(|edge| {
            let (a, b) = (members[edge.a] as u32, members[edge.b] as u32);
            (a.min(b), a.max(b), edge.weight * scale[edge.a] * scale[edge.b])
        });
        Solution {
            diagonal: diagonal.collect(),
            edges: edges.collect(),
            log_det,
            objective: block.linear_part(&self.theta) - log_det,
            convergence: Convergence::new(stop, sweeps, self.residual),
            ending: None,
        }
    }
}
