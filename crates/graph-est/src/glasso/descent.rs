//! Block coordinate descent on `W = Θ⁻¹`: each column in turn is replaced by the solution of a lasso.
//!
//! A large problem is swept in two lanes. In one step each lane updates a batch of columns without seeing
//! the other lanes' changes, so the lanes can run on separate threads. Their number depends on the size alone,
//! and the result therefore does not depend on the number of threads.

use linalg_core::internal::arch;
use pulp::{Simd, WithSimd};

use super::batch::{Batch, Update};
use super::bounds::Region;
use super::columns::Columns;
use super::kernels::{axpy, transpose_tile};
use super::problem::Block;
use super::real::{PAD, Real};
use super::schedule::{self, Schedule, side_by_side};
use super::state::State;

/// The size from which a block has lanes. From twice this, even its first sweep is long enough to gain by them.
const LANES_FROM: usize = 600;

/// How one sweep is run.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The violation that a column's lasso may keep.
    pub tolerance: f64,
    /// The violation outside the working set that may wait for the next sweep.
    pub slack: f64,
    /// Over-relaxation: how far beyond its solution a column is moved, as a share of the step.
    pub overshoot: f64,
    /// The most rounds of a column's lasso.
    pub rounds: usize,
    /// Whether a large problem is swept in lanes.
    pub in_lanes: bool,
}

impl Pace {
    /// Just accurate enough to keep up with a sweep whose largest change was `change`.
    pub fn bold(change: f64) -> Self {
        Self { tolerance: 0.02 * change, slack: 0.3 * change, overshoot: 0.0, rounds: 30, in_lanes: true }
    }

    /// Accurate enough to keep an ill-conditioned `W` definite.
    pub fn careful(change: f64) -> Self {
        Self { tolerance: 1e-4 * change, slack: 1e-4 * change, overshoot: 0.0, rounds: 300, in_lanes: false }
    }
}

/// How much a sweep changed `W`.
#[derive(Clone, Copy, Default)]
pub struct Change {
    /// The largest step of an entry, or violation left.
    pub largest: f64,
    /// The sum of the squared steps, which falls more evenly.
    pub squares: f64,
    /// The largest violation that a column's lasso started from.
    pub staleness: f64,
}

impl Change {
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self {
            largest: self.largest.max(other.largest),
            squares: self.squares + other.squares,
            staleness: self.staleness.max(other.staleness),
        }
    }
}

/// `W` is no longer positive definite.
#[derive(Clone, Copy)]
pub struct Breakdown;

/// The descent on one block.
pub struct Descent<'a, T: Real> {
    region: Region<'a, T>,
    state: State<T>,
    lanes: Vec<Batch<T>>,
    schedule: Schedule,
    sweeps: usize,
}

impl<'a, T: Real> Descent<'a, T> {
    pub fn new(block: &Block<'a>, state: State<T>) -> Self {
        let lanes = if block.size() < LANES_FROM { 1 } else { 2 };
        let schedule =
            schedule::by_stretches(block.size(), if block.size() < 2 * LANES_FROM { 1 } else { lanes });
        let lanes = (0..lanes).map(|_| Batch::new(block.size())).collect();
        Self { region: Region::new(block), state, lanes, schedule, sweeps: 0 }
    }

    pub fn state(&self) -> &State<T> {
        &self.state
    }

    pub fn into_state(self) -> State<T> {
        self.state
    }

    /// See [`Region::shrink`].
    pub fn shrink_into_bounds(&mut self) -> f64 {
        self.region.shrink(&mut self.state.w)
    }

    /// Updates every column once.
    pub fn sweep(&mut self, pace: Pace) -> Result<Change, Breakdown> {
        // The costs are known once there are regressions. After that, a fixed order converges best.
        let regressions = &self.state.regressions;
        if self.lanes.len() > 1 && self.sweeps < 2 && regressions.iter().any(|own| !own.terms.is_empty()) {
            self.schedule = schedule::by_cost(regressions, self.lanes.len());
        }
        self.sweeps += 1;
        let (mut change, at_once) = (Change::default(), if pace.in_lanes { self.lanes.len() } else { 1 });
        for firsts in self.schedule.clone().iter().flat_map(|step| step.chunks(at_once)) {
            change = change.and(self.step(firsts, pace)?);
        }
        Ok(change)
    }

    /// Updates the batches that start at `firsts`.
    fn step(&mut self, firsts: &[usize], pace: Pace) -> Result<Change, Breakdown> {
        let Self { region, state: State { w, regressions }, lanes, .. } = self;
        let (batches, count) = (&mut lanes[..firsts.len()], firsts.len());
        for (batch, &first) in batches.iter_mut().zip(firsts) {
            batch.first = first;
            batch.regressions.extend(regressions[first..].iter_mut().take(PAD).map(std::mem::take));
        }
        side_by_side(batches, &|batch| batch.outcome = arch().dispatch(Update { batch, w, region, pace }));
        let (stride, share) = (w.stride(), w.height().div_ceil(count).next_multiple_of(PAD));
        let mut parts: Vec<_> = w.values_mut().chunks_mut(share * stride).zip((0..).step_by(share)).collect();
        side_by_side(&mut parts, &|(part, first)| arch().dispatch(Commit { batches, part, first: *first }));
        arch().dispatch(Reconcile { batches, w, overshoot: T::of(pace.overshoot) });
        let mut change = Change::default();
        for batch in batches {
            regressions[batch.first..]
                .iter_mut()
                .zip(batch.regressions.drain(..))
                .for_each(|(to, new)| *to = new);
            change = change.and(batch.outcome?);
        }
        Ok(change)
    }
}

/// Writes the batches' columns and rows to the columns of `W` from `first` on.
struct Commit<'a, T: Real> {
    batches: &'a [Batch<T>],
    part: &'a mut [T],
    first: usize,
}

impl<T: Real> WithSimd for Commit<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let stride = self.batches[0].columns.stride();
        for (columns, first) in self.part.chunks_mut(PAD * stride).zip((self.first..).step_by(PAD)) {
            // Where two batches cross, the earlier one's values stand.
            for batch in self.batches.iter().rev() {
                let new = batch.columns.values();
                if batch.first == first {
                    columns.copy_from_slice(new);
                } else {
                    transpose_tile(simd, &new[first..], &mut columns[batch.first..], stride);
                }
            }
        }
    }
}

/// Where two batches cross, redoes the later one's update on what the earlier one has written. Between batches
/// without an edge, that gives exactly what updating them in turn would.
struct Reconcile<'a, T: Real> {
    batches: &'a [Batch<T>],
    w: &'a mut Columns<T>,
    overshoot: T,
}

impl<T: Real> WithSimd for Reconcile<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let stride = self.w.stride();
        let w = self.w.values_mut();
        for (at, later) in self.batches.iter().enumerate() {
            for top in self.batches[..at].iter().map(|earlier| earlier.first) {
                for (j, (done, regression)) in (later.first..).zip(later.regressions.iter().enumerate()) {
                    let mut new = [T::ZERO; PAD];
                    axpy(simd, -self.overshoot, &w[j * stride + top..][..PAD], &mut new);
                    for &(k, beta) in &regression.terms {
                        axpy(
                            simd,
                            (T::ONE + self.overshoot) * beta,
                            &w[k as usize * stride + top..][..PAD],
                            &mut new,
                        );
                    }
                    for k in
                        regression.terms.iter().map(|term| term.0 as usize).filter(|k| k / PAD == top / PAD)
                    {
                        new[k - top] = later.columns.column(done)[k];
                    }
                    w[j * stride + top..][..PAD].copy_from_slice(&new);
                    (0..PAD).for_each(|i| w[(top + i) * stride + j] = new[i]);
                }
            }
        }
    }
}
