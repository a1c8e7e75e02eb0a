//! Block coordinate descent on `W = Θ⁻¹`: each column in turn is replaced by the solution of a lasso.

use linalg_core::internal::arch;
use linalg_core::{Graph, Precision};
use pulp::{Simd, WithSimd};

use super::lasso::Lasso;
use super::problem::Block;
use super::real::{PAD, Real, Square, dot, largest};
use super::state::State;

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
}

impl Pace {
    /// Just accurate enough to keep up with a sweep whose largest change was `change`.
    pub fn bold(change: f64) -> Self {
        Self { tolerance: 0.02 * change, slack: 0.3 * change, overshoot: 0.0, rounds: 30 }
    }

    /// Accurate enough to keep an ill-conditioned `W` definite.
    pub fn careful(change: f64) -> Self {
        Self { tolerance: 1e-4 * change, slack: 1e-4 * change, overshoot: 0.0, rounds: 300 }
    }
}

/// How much a sweep changed `W`.
#[derive(Clone, Copy, Default)]
pub struct Change {
    /// The largest step of an entry, or violation left.
    pub largest: f64,
    /// The sum of the squared steps, which falls more evenly.
    pub squares: f64,
}

/// `W` is no longer positive definite.
pub struct Breakdown;

enum Penalties<T> {
    /// The penalty on a pair is the product of its two entries.
    Product(Vec<T>),
    Matrix(Square<T>),
}

/// The state of the descent on one block.
pub struct Descent<T> {
    size: usize,
    s: Square<T>,
    penalties: Penalties<T>,
    state: State<T>,
    /// Each variable's residual variance, `1 / Θ_jj`.
    variances: Vec<f64>,
    lasso: Lasso<T>,
    penalty: Vec<T>,
    fitted: Vec<T>,
    excess: Vec<T>,
    set: Vec<(u32, T)>,
    found: Vec<u32>,
}

impl<T: Real> Descent<T> {
    /// A descent from the given state.
    pub fn new(block: &Block<'_>, state: State<T>) -> Self {
        let size = block.size();
        let fill = |to: &mut [T], from: &mut dyn Iterator<Item = f64>| {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = T::of(from));
        };
        let mut s = Square::zeros(size);
        for j in 0..size {
            s.column_mut(j).iter_mut().zip(block.covariances(j)).for_each(|(to, from)| *to = T::of(from));
            s.column_mut(j)[j] = T::of(1.0);
        }
        let padded = vec![T::ZERO; s.stride()];
        let penalties = match block.uniform_penalty() {
            Some(lambda) => {
                let mut roots = padded.clone();
                fill(&mut roots, &mut block.scale.iter().map(|scale| scale * lambda.sqrt()));
                Penalties::Product(roots)
            }
            None => {
                let (mut matrix, mut buffer) = (Square::zeros(size), Vec::new());
                (0..size).for_each(|j| fill(matrix.column_mut(j), &mut block.penalties(j, &mut buffer)));
                Penalties::Matrix(matrix)
            }
        };
        Self {
            size,
            s,
            penalties,
            state,
            variances: vec![1.0; size],
            lasso: Lasso::default(),
            penalty: padded.clone(),
            fitted: padded.clone(),
            found: vec![0; padded.len() + 1],
            excess: padded,
            set: Vec::new(),
        }
    }

    pub fn state(&self) -> &State<T> {
        &self.state
    }

    pub fn into_state(self) -> State<T> {
        self.state
    }

    /// Moves `w` along the line to `S` until it is within the penalties of it, and returns the share of the
    /// distance that is left. From a positive definite `w` and a semidefinite `S`, the result is definite.
    pub fn shrink_into_bounds(&mut self) -> f64 {
        let mut most = T::of(1.0);
        for j in 0..self.size {
            self.load_penalties(j);
            let gaps = self.state.w.column(j).iter().zip(self.s.column(j)).zip(&self.penalty);
            // An unpenalised entry that is already in place gives NaN, which `largest` passes over.
            self.excess.iter_mut().zip(gaps).for_each(|(to, ((&w, &s), &bound))| *to = (w - s).abs() / bound);
            most = largest(&self.excess).at_least(most);
        }
        let share = T::of(1.0) / most;
        for j in 0..self.size {
            self.state
                .w
                .column_mut(j)
                .iter_mut()
                .zip(self.s.column(j))
                .for_each(|(w, &s)| *w = s + share * (*w - s));
        }
        share.wide()
    }

    #[inline(always)]
    fn load_penalties(&mut self, j: usize) {
        match &self.penalties {
            Penalties::Product(roots) => {
                let own = roots[j];
                self.penalty.iter_mut().zip(roots).for_each(|(to, &root)| *to = own * root);
            }
            Penalties::Matrix(matrix) => self.penalty.copy_from_slice(matrix.column(j)),
        }
        self.penalty[j] = T::of(f64::INFINITY);
    }

    /// Updates every column once.
    pub fn sweep(&mut self, pace: Pace) -> Result<Change, Breakdown> {
        struct Sweep<'a, T>(&'a mut Descent<T>, Pace);
        impl<T: Real> WithSimd for Sweep<'_, T> {
            type Output = Result<Change, Breakdown>;
            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
                let Sweep(descent, pace) = self;
                let mut change = Change::default();
                // Rows are strided, so they are written a batch at a time.
                for first in (0..descent.size).step_by(PAD) {
                    let end = (first + PAD).min(descent.size);
                    for j in first..end {
                        let own = descent.update_column(simd, j, first, pace)?;
                        change.largest = change.largest.max(own.largest);
                        change.squares += own.squares;
                        for k in first..end {
                            descent.state.w.mirror(k, j..j + 1);
                        }
                    }
                    for k in (0..first).chain(end..descent.size) {
                        descent.state.w.mirror(k, first..end);
                    }
                }
                Ok(change)
            }
        }
        arch().dispatch(Sweep(self, pace))
    }

    /// Solves column `j`. The rows `first..j` of `w` are up to date only in their own batch of columns.
    #[inline(always)]
    fn update_column<S: Simd>(
        &mut self,
        simd: S,
        j: usize,
        first: usize,
        pace: Pace,
    ) -> Result<Change, Breakdown> {
        self.load_penalties(j);
        let mut support = std::mem::take(&mut self.state.coefficients[j]);
        // Entries that other columns have pushed to their bound are likely edges.
        excess_over(&mut self.excess, self.state.w.column(j), self.s.column(j), &self.penalty);
        self.grow_set(&support);
        let mut violation = 0.0;
        for _ in 0..MOST_GROWTHS {
            for &(k, _) in &self.set {
                self.state.w.mirror(k as usize, first..j);
            }
            self.lasso.load(simd, &self.state.w, self.s.column(j), &self.penalty, &self.set);
            self.lasso.solve(simd, T::of(pace.tolerance.max(T::NOISE)), pace.rounds);
            support.clear();
            let solved = self.set.iter().zip(self.lasso.coefficients());
            support.extend(solved.filter(|(_, beta)| **beta != T::ZERO).map(|(term, &beta)| (term.0, beta)));
            self.fitted.fill(T::ZERO);
            self.state.w.add_columns(simd, &support, 0, &mut self.fitted);
            excess_over(&mut self.excess, &self.fitted, self.s.column(j), &self.penalty);
            for &(k, _) in &self.set {
                self.excess[k as usize] = T::ZERO;
            }
            violation = largest(&self.excess).wide();
            if violation <= pace.slack.max(4.0 * T::NOISE) {
                break;
            }
            self.grow_set(&support);
        }
        let explained: f64 =
            support.iter().map(|&(k, beta)| beta.wide() * self.fitted[k as usize].wide()).sum();
        self.variances[j] = 1.0 - explained;
        if explained.is_nan() || self.variances[j] <= T::NOISE {
            return Err(Breakdown);
        }
        self.fitted[j] = T::of(1.0);
        let overshoot = T::of(pace.overshoot);
        let column = self.state.w.column_mut(j);
        for ((w, &fitted), change) in column.iter_mut().zip(&self.fitted).zip(&mut self.excess) {
            let step = fitted - *w;
            (*w, *change) = (fitted + overshoot * step, step.abs());
        }
        // The edges are on their bounds already.
        support.iter().for_each(|&(k, _)| column[k as usize] = self.fitted[k as usize]);
        self.state.coefficients[j] = support;
        let squares = dot(simd, &self.excess, &self.excess).wide();
        Ok(Change { largest: largest(&self.excess).wide().max(violation), squares })
    }

    /// Makes the working set the support and the entries beyond their bounds, the worst first.
    #[inline(always)]
    fn grow_set(&mut self, support: &[(u32, T)]) {
        for &(k, _) in support {
            self.excess[k as usize] = T::ZERO;
        }
        let mut count = 0;
        for (at, chunk) in self.excess.as_chunks::<PAD>().0.iter().enumerate() {
            if chunk.iter().fold(false, |any, &excess| any | (excess > T::ZERO)) {
                for (lane, &excess) in chunk.iter().enumerate() {
                    self.found[count] = (at * PAD + lane) as u32;
                    count += usize::from(excess > T::ZERO);
                }
            }
        }
        let room = support.len().max(FIRST_GROWTH);
        if count > room {
            let excess = |k: &u32| self.excess[*k as usize].wide();
            self.found[..count].select_nth_unstable_by(room, |a, b| excess(b).total_cmp(&excess(a)));
        }
        self.set.clear();
        self.set.extend_from_slice(support);
        self.set.extend(self.found[..count.min(room)].iter().map(|&k| (k, T::ZERO)));
        if count > 0 {
            self.set.sort_unstable_by_key(|term| term.0);
        }
    }

    /// The Θ that the regressions imply, averaging each pair's two estimates.
    pub fn precision(&self) -> Option<Precision> {
        let mut halves = Vec::new();
        for (j, (terms, variance)) in self.state.coefficients.iter().zip(&self.variances).enumerate() {
            let j = j as u32;
            halves.extend(terms.iter().map(|&(k, beta)| (k.min(j), k.max(j), -0.5 * beta.wide() / variance)));
        }
        halves.sort_unstable_by_key(|&(a, b, _)| u64::from(a) << 32 | u64::from(b));
        let pairs = halves.chunk_by(|x, y| (x.0, x.1) == (y.0, y.1));
        let edges = pairs.map(|pair| (pair[0].0, pair[0].1, pair.iter().map(|half| half.2).sum::<f64>()));
        let graph = Graph::from_packed(self.size, edges.filter(|edge| edge.2 != 0.0).collect());
        Precision::new(self.variances.iter().map(|variance| variance.recip()).collect(), graph).ok()
    }
}

/// The most entries that join an empty working set at once.
const FIRST_GROWTH: usize = 24;
/// The working set at least doubles, so this is enough for any size.
const MOST_GROWTHS: usize = 40;

/// How far each entry of `w` lies beyond its bound around `s`.
#[inline(always)]
fn excess_over<T: Real>(out: &mut [T], w: &[T], s: &[T], penalty: &[T]) {
    for ((out, &w), (&s, &penalty)) in out.iter_mut().zip(w).zip(s.iter().zip(penalty)) {
        *out = (w - s).abs() - penalty;
    }
}
