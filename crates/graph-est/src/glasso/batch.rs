//! Updates `PAD` successive columns of `W`, in a copy of them.
//!
//! A new column is also a new row, and rows are strided. So `W` is only read here: the rows that the batch has
//! changed are taken from its own columns, and are written a tile at a time afterwards.

use pulp::{Simd, WithSimd};

use super::bounds::{Bounds, Region, Spare};
use super::columns::Columns;
use super::descent::{Breakdown, Change, Pace};
use super::kernels::combine;
use super::lasso::Lasso;
use super::real::{PAD, Pack, Real};
use super::state::Regression;
use super::working_set::WorkingSet;

/// The working set at least doubles, so this is enough for any size.
const MOST_GROWTHS: usize = 40;

/// A batch's columns, and the room to update them.
pub struct Batch<T: Real> {
    pub first: usize,
    pub columns: Columns<T>,
    pub regressions: Vec<Regression<T>>,
    pub outcome: Result<Change, Breakdown>,
    spare: Spare<T>,
    solver: ColumnSolver<T>,
}

struct ColumnSolver<T> {
    set: WorkingSet,
    lasso: Columns<T>,
    fitted: Columns<T>,
}

/// `W` as it stands before column `first + done`, but for the rows `first..first + done` of other columns.
#[derive(Clone, Copy)]
struct View<'a, T> {
    w: &'a [T],
    own: &'a [T],
    stride: usize,
    height: usize,
    first: usize,
    done: usize,
}

impl<'a, T: Real> View<'a, T> {
    /// Corrects a combination of columns in the rows that are up to date only as the batch's own columns.
    #[inline(always)]
    fn redo_changed_rows(&self, terms: &[(u32, T)], fitted: &mut [T]) {
        for top in (self.first..self.first + self.done).step_by(4) {
            let (columns, mut sums) = ([0, 1, 2, 3].map(|i| self.column(top + i)), [T::ZERO; 4]);
            for &(k, beta) in terms {
                for i in 0..4 {
                    sums[i] = sums[i] + beta * columns[i][k as usize];
                }
            }
            fitted[top..top + 4].copy_from_slice(&sums);
        }
    }

    #[inline(always)]
    fn column(&self, k: usize) -> &'a [T] {
        let within = k.wrapping_sub(self.first);
        let (values, at) = if within < PAD { (self.own, within) } else { (self.w, k) };
        &values[at * self.stride..][..self.height]
    }
}

impl<T: Real> Batch<T> {
    pub fn new(size: usize) -> Self {
        let solver = ColumnSolver {
            set: WorkingSet::default(),
            lasso: Columns::default(),
            fitted: Columns::zeros(size, 1),
        };
        let (columns, outcome) = (Columns::zeros(size, PAD), Ok(Change::default()));
        Self { first: 0, columns, regressions: Vec::new(), outcome, spare: Spare::default(), solver }
    }
}

/// The update of a batch whose `first` and `regressions` are set.
pub struct Update<'a, T: Real> {
    pub batch: &'a mut Batch<T>,
    pub w: &'a Columns<T>,
    pub region: &'a Region<'a, T>,
    pub pace: Pace,
}

impl<T: Real> WithSimd for Update<'_, T> {
    type Output = Result<Change, Breakdown>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Batch { first, columns, regressions, spare, solver, .. } = self.batch;
        let (first, stride, height) = (*first, self.w.stride(), self.w.height());
        let (w, own) = (self.w.values(), columns.values_mut());
        own.copy_from_slice(&w[first * stride..][..PAD * stride]);
        let mut change = Change::default();
        for (done, regression) in regressions.iter_mut().enumerate() {
            let view = View { w, own, stride, height, first, done };
            let bounds = self.region.column(first + done, spare);
            change = change.and(solver.solve(simd, view, bounds, regression, self.pace)?);
            let (column, fitted) = (&mut own[done * stride..][..height], solver.fitted.column(0));
            let overshoot = T::splat(simd, T::of(self.pace.overshoot));
            for (w, &fitted) in T::lanes_mut::<S>(column).iter_mut().zip(T::lanes::<S>(fitted)) {
                *w = T::mul_add(overshoot, Pack(simd, fitted) - Pack(simd, *w), Pack(simd, fitted)).1;
            }
            // The edges are on their bounds already.
            regression.terms.iter().for_each(|&(k, _)| column[k as usize] = fitted[k as usize]);
            for other in 0..PAD {
                own[other * stride + first + done] = own[done * stride + first + other];
            }
        }
        Ok(change)
    }
}

impl<T: Real> ColumnSolver<T> {
    /// Regresses a variable on the others, and leaves its best column of `W` in `fitted`.
    #[inline(always)]
    fn solve<S: Simd>(
        &mut self,
        simd: S,
        view: View<'_, T>,
        bounds: Bounds<'_, T>,
        regression: &mut Regression<T>,
        pace: Pace,
    ) -> Result<Change, Breakdown> {
        let (old, terms) = (view.column(bounds.own), &mut regression.terms);
        // Entries that other columns have pushed to their bound are likely edges.
        self.set.choose(simd, terms, old, bounds, T::of(pace.tolerance));
        let mut change = Change::default();
        let mut staleness = 0.0_f64;
        for _ in 0..MOST_GROWTHS {
            staleness = staleness.max(self.regress(simd, view, bounds, terms, pace).wide());
            let fitted = self.fitted.column_mut(0);
            combine(
                simd,
                terms,
                #[inline(always)]
                |k| view.column(k),
                fitted,
            );
            view.redo_changed_rows(terms, fitted);
            fitted[bounds.own] = T::ONE;
            let violation;
            (change, violation) = measure(simd, fitted, old, bounds);
            if violation <= pace.slack.max(4.0 * T::NOISE)
                || !self.set.choose(simd, terms, fitted, bounds, T::ZERO)
            {
                break;
            }
        }
        let fitted = self.fitted.column(0);
        let explained: f64 = terms.iter().map(|&(k, beta)| beta.wide() * fitted[k as usize].wide()).sum();
        regression.variance = 1.0 - explained;
        if regression.variance > T::NOISE { Ok(Change { staleness, ..change }) } else { Err(Breakdown) }
    }

    /// Solves the lasso on the working set, from and into `terms`, and returns the violation at the start.
    #[inline(always)]
    fn regress<S: Simd>(
        &mut self,
        simd: S,
        view: View<'_, T>,
        bounds: Bounds<'_, T>,
        terms: &mut Vec<(u32, T)>,
        pace: Pace,
    ) -> T {
        let members = self.set.members();
        let (size, len) = (members.len(), members.len().next_multiple_of(PAD));
        let memory = self.lasso.scratch(Lasso::<T>::room(size));
        for (at, four) in members.chunks(4).enumerate() {
            let column = |i: usize| view.column(four[i.min(four.len() - 1)] as usize);
            self.set.gather(simd, [column(0), column(1), column(2), column(3)], &mut memory[4 * at * len..]);
        }
        let changed =
            [view.first, view.first + view.done].map(|k| members.partition_point(|&m| (m as usize) < k));
        for row in changed[0]..changed[1] {
            (0..size).for_each(|at| memory[at * len + row] = memory[row * len + at]);
        }
        let vectors = size.next_multiple_of(2) * len;
        memory[size * len..vectors].fill(T::ZERO);
        self.set.gather(simd, [bounds.centre, bounds.widths], &mut memory[vectors..]);
        let (penalty, beta) = memory[vectors + len..][..2 * len].split_at_mut(len);
        for (penalty, beta) in T::lanes_mut::<S>(penalty).iter_mut().zip(T::lanes_mut::<S>(beta)) {
            (*penalty, *beta) =
                ((T::splat(simd, bounds.factor) * Pack(simd, *penalty)).1, T::splat(simd, T::ZERO).1);
        }
        let mut next = 0;
        for (beta, &k) in beta.iter_mut().zip(members) {
            let Some(&(variable, value)) = terms.get(next) else { break };
            *beta = std::hint::select_unpredictable(variable == k, value, T::ZERO);
            next += usize::from(variable == k);
        }
        let mut lasso = Lasso::new(simd, size, memory);
        let violation = lasso.violation(simd);
        lasso.solve(simd, T::of(pace.tolerance.max(T::NOISE)), pace.rounds);
        terms.resize(size, (0, T::ZERO));
        let mut count = 0;
        for (&k, &beta) in members.iter().zip(lasso.coefficients()) {
            terms[count] = (k, beta);
            count += usize::from(beta != T::ZERO);
        }
        terms.truncate(count);
        violation
    }
}

/// The step from `old` to `new`, and the farthest that `new` lies beyond its bounds.
#[inline(always)]
fn measure<S: Simd, T: Real>(simd: S, new: &[T], old: &[T], bounds: Bounds<'_, T>) -> (Change, f64) {
    let (zero, factor) = (T::splat(simd, T::ZERO), T::splat(simd, bounds.factor));
    let (mut largest, mut squares, mut violation) = (zero, zero, zero);
    let limits = T::lanes::<S>(bounds.centre).iter().zip(T::lanes::<S>(bounds.widths));
    for ((&new, &old), (&centre, &width)) in T::lanes::<S>(new).iter().zip(T::lanes::<S>(old)).zip(limits) {
        let new = Pack(simd, new);
        let step = T::abs(new - Pack(simd, old));
        (largest, squares) = (step.at_least(largest), T::mul_add(step, step, squares));
        violation = (T::abs(new - Pack(simd, centre)) - factor * Pack(simd, width)).at_least(violation);
    }
    let violation = T::largest(violation).wide();
    (
        Change {
            largest: T::largest(largest).wide().max(violation),
            squares: T::sum(squares).wide(),
            staleness: 0.0,
        },
        violation,
    )
}
