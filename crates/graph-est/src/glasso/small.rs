//! The solver for few variables, which works on all regressions at once.
//!
//! The general descent spends most of a small problem on bookkeeping. Here a pass takes each variable in turn, and
//! makes one coordinate step for it in every regression: a dense product, without a branch. The same product gives
//! its row of `W`.

mod check;
mod pass;

use std::sync::Arc;

use linalg_core::internal::{arch, report};
use linalg_core::{Error, Observer, Progress};

use self::check::{Check, Inverse};
use self::pass::Pass;
use super::columns::Columns;
use super::component::Verified;
use super::problem::Block;
use super::real::Real;
use super::state::{Ending, Solver, Start};
use crate::pacing::Pacing;

/// A pass costs the cube of the size, whatever the graph, so beyond this the general descent is the quicker.
pub const MOST_VARIABLES: usize = 128;
/// Up to this size it is the quicker for any graph, and splitting the problem into components gains nothing.
pub const ANY_GRAPH_UP_TO: usize = 64;
/// Passes over which the rate of convergence is judged.
const STRETCH: usize = 8;

/// Column `k` has variable `k`'s row of `W`, and its coefficient in each regression.
struct Iterate<T: Real> {
    w: Columns<T>,
    betas: Columns<T>,
}

/// The correlations and their penalties. The penalty on the diagonal is infinite.
struct Bounds<T: Real> {
    s: Columns<T>,
    penalties: Columns<T>,
}

/// What the next fit of a path needs beside `W`.
pub struct Trend {
    lambda: f64,
    betas: Arc<Columns<f32>>,
    /// The penalty before this one, with its `W` and coefficients.
    before: Option<(f64, [Arc<Columns<f32>>; 2])>,
}

pub struct Solved {
    pub verified: Verified,
    pub passes: usize,
    pub ending: Option<Ending>,
}

/// A solution within the tolerance, unless the problem is too large, too sparse or too ill-conditioned for this solver.
pub fn solve(
    block: &Block<'_>,
    start: Option<&Start<'_>>,
    keep_ending: bool,
    observer: &dyn Observer,
) -> Result<Option<Solved>, Error> {
    if block.size() > MOST_VARIABLES {
        return Ok(None);
    }
    let (bounds, lambda) = (Bounds::new(block), block.problem.lambda);
    if block.size() > ANY_GRAPH_UP_TO && 8 * bounds.strong_entries() < block.size().pow(2) {
        return Ok(None);
    }
    let ending = start.and_then(|start| start.endings.iter().find(|ending| ending.members == block.members));
    let last = ending.and_then(|ending| match &ending.solver {
        Solver::Small(trend) => Some((ending, trend)),
        Solver::Descent { .. } => None,
    });
    let mut single = match last {
        Some((ending, trend)) => arch().dispatch(
            #[inline(always)]
            || trend.extend(&ending.w, &bounds.s, lambda),
        ),
        None => start.and_then(|start| Iterate::warm(block, start)).unwrap_or_else(|| Iterate::cold(&bounds)),
    };
    let amplification = last.map_or(0.5, |(ending, _)| ending.amplification);
    let mut run = Run { block, observer, pacing: Pacing::new(block.size()), passes: 0, amplification };
    let mut outcome = run.pass_on(&mut single, &bounds)?;
    if let Outcome::Exhausted = outcome {
        outcome = run.pass_on(
            &mut Iterate { w: single.w.converted(), betas: single.betas.converted() },
            &Bounds::<f64>::new(block),
        )?;
    }
    let Outcome::Converged(verified) = outcome else { return Ok(None) };
    let ending = keep_ending.then(|| {
        let before = last.map(|(ending, trend)| (trend.lambda, [ending.w.clone(), trend.betas.clone()]));
        let solver = Solver::Small(Trend { lambda, betas: single.betas.into(), before });
        Ending {
            members: block.members.clone(),
            w: single.w.into(),
            amplification: run.amplification,
            solver,
        }
    });
    Ok(Some(Solved { verified, passes: run.passes, ending }))
}

enum Outcome {
    Converged(Verified),
    /// The changes are down to the rounding of the number type.
    Exhausted,
    TooSlow,
}

struct Run<'a> {
    block: &'a Block<'a>,
    observer: &'a dyn Observer,
    pacing: Pacing,
    passes: usize,
    /// The expected ratio of the residual to a pass's change. A check costs a few passes, so it waits for this.
    amplification: f64,
}

impl Run<'_> {
    fn pass_on<T: Real>(&mut self, at: &mut Iterate<T>, bounds: &Bounds<T>) -> Result<Outcome, Error> {
        let (size, options) = (self.block.size(), self.block.problem.options);
        // About what the general descent would cost.
        let budget = options.max_iterations.min(60 + 8000 / size);
        let mut marked = f64::INFINITY;
        for count in 0.. {
            let change = self.pacing.run(|pace| arch().dispatch(Pass { at, bounds, pace }));
            self.passes += 1;
            let expected = change * self.amplification;
            report(self.observer, Progress::iteration("graphical lasso", self.passes, expected))?;
            let is_exhausted = change < 2.0 * size as f64 * T::NOISE;
            if (expected <= options.tolerance || is_exhausted) && options.tolerance > 100.0 * T::NOISE {
                let verified = arch().dispatch(Check { block: self.block, at });
                let Some(verified) = verified else { break };
                self.amplification = 1.3 * verified.residual / change.max(T::NOISE);
                if verified.residual <= options.tolerance {
                    return Ok(Outcome::Converged(verified));
                }
            }
            if is_exhausted {
                return Ok(Outcome::Exhausted);
            }
            let mut needed = 0.0;
            if count % STRETCH == STRETCH - 1 {
                let fall = (std::mem::replace(&mut marked, change) / change).ln().max(0.0);
                needed = STRETCH as f64 * (expected / options.tolerance).ln() / fall;
            }
            if !change.is_finite() || self.passes >= budget || needed > budget as f64 {
                break;
            }
        }
        Ok(Outcome::TooSlow)
    }
}

impl<T: Real> Bounds<T> {
    fn new(block: &Block<'_>) -> Self {
        let (mut s, mut penalties, mut buffer) = (square(block.size()), square(block.size()), Vec::new());
        arch().dispatch(
            #[inline(always)]
            || {
                for j in 0..block.size() {
                    block.covariances(j, s.column_mut(j));
                    block.penalties(j, &mut buffer, penalties.column_mut(j));
                    penalties.column_mut(j)[j] = T::of(f64::INFINITY);
                }
            },
        );
        Self { s, penalties }
    }

    /// The entries beyond their penalty. Few others become edges.
    fn strong_entries(&self) -> usize {
        let entries = self.s.values().iter().zip(self.penalties.values());
        entries.filter(|&(&s, &penalty)| s.at_least(-s) > penalty).count()
    }
}

impl Iterate<f32> {
    fn cold(Bounds { s, .. }: &Bounds<f32>) -> Self {
        Self { w: s.converted(), betas: s.map(|_| 0.0) }
    }

    /// At an earlier solution, unless that is not positive definite.
    fn warm(block: &Block<'_>, start: &Start<'_>) -> Option<Self> {
        let (size, theta) = (block.size(), start.restrict(block, &start.places(block))?);
        let (mut inverse, mut at) = (square(size), Self { w: square(size), betas: square(size) });
        let diagonal = theta.diagonal();
        (0..size).for_each(|j| inverse.column_mut(j)[j] = diagonal[j]);
        for edge in theta.off_diagonal().edges() {
            inverse.column_mut(edge.a)[edge.b] = edge.weight;
            at.betas.column_mut(edge.a)[edge.b] = (-edge.weight / diagonal[edge.b]) as f32;
            at.betas.column_mut(edge.b)[edge.a] = (-edge.weight / diagonal[edge.a]) as f32;
        }
        arch().dispatch(Inverse { lower: &mut inverse, size })?;
        for j in 0..size {
            for (i, &entry) in inverse.column(j)[..size].iter().enumerate().skip(j + 1) {
                (at.w.column_mut(j)[i], at.w.column_mut(i)[j]) = (entry as f32, entry as f32);
            }
            at.w.column_mut(j)[j] = 1.0;
        }
        Some(at)
    }
}

impl Trend {
    /// The guess at `lambda`, on the line through the last two solutions.
    #[inline(always)]
    fn extend(&self, w: &Columns<f32>, s: &Columns<f32>, lambda: f64) -> Iterate<f32> {
        let Some((earlier, [earlier_w, earlier_betas])) =
            self.before.as_ref().filter(|before| before.0 > self.lambda)
        else {
            let share = (lambda / self.lambda).min(1.0) as f32;
            return Iterate { w: w.zip(s, |w, s| s + share * (w - s)), betas: self.betas.converted() };
        };
        // A long step would magnify the two solutions' errors.
        let reach = ((self.lambda - lambda) / (earlier - self.lambda)).min(2.0) as f32;
        let keeping_sign = |now: f32, before: f32| {
            let next = now + reach * (now - before);
            if next * now > 0.0 { next } else { 0.0 }
        };
        let w = w.zip(earlier_w, |now, before| now + reach * (now - before));
        Iterate { w, betas: self.betas.zip(earlier_betas, keeping_sign) }
    }
}

/// With whole groups of columns for a pass.
fn square<T: Real>(size: usize) -> Columns<T> {
    Columns::zeros(size, size.next_multiple_of(pass::GROUP))
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use linalg_core::Silent;
    use linalg_core::internal::available_archs;

    use super::super::Glasso;
    use super::super::problem::Problem;
    use super::*;

    fn common_factor(size: usize) -> Mat<f64> {
        let loading = |a: usize| 0.6 + 0.2 * (a as f64).sin();
        Mat::from_fn(size, size, |a, b| if a == b { 1.0 } else { loading(a) * loading(b) })
    }

    /// The general descent would hide a failure here, and only take longer.
    #[test]
    fn a_common_factor_needs_few_passes() {
        for size in [2, 7, 33, MOST_VARIABLES] {
            let (s, options) = (common_factor(size), Glasso::new(0.05));
            let problem = Problem::new(&options, s.as_ref(), options.lambda);
            let solved = solve(&problem.block((0..size).collect()), None, false, &Silent).unwrap();
            assert!(solved.is_some_and(|solved| solved.passes < 50), "{size}");
        }
    }

    #[test]
    fn every_instruction_set_reaches_the_conditions_of_a_direct_inverse() {
        for ((name, arch), size) in available_archs().into_iter().flat_map(|arch| [(arch, 21), (arch, 70)]) {
            let (s, options) = (common_factor(size), Glasso::new(0.3));
            let problem = Problem::new(&options, s.as_ref(), options.lambda);
            let (block, mut pacing) = (problem.block((0..size).collect()), Pacing::new(size));
            let bounds = Bounds::new(&block);
            let mut at = Iterate::cold(&bounds);
            for _ in 0..60 {
                pacing.run(|pace| arch.dispatch(Pass { at: &mut at, bounds: &bounds, pace }));
            }
            let own = arch.dispatch(Check { block: &block, at: &at }).unwrap();
            let direct = Verified::new(&block, own.theta).unwrap();
            assert!(direct.residual < 1e-5 && (own.residual - direct.residual).abs() < 1e-12, "{name}");
            assert!((own.log_det - direct.log_det).abs() < 1e-12, "{name}");
        }
    }
}
