//! The update of one column of every group's `W = Θ⁻¹`.
//!
//! Given the rest of `W` and the diagonal entries `d_k` of Θ, the column's entries θ minimise
//! `Σ_k w_k (θ_kᵀ W_k θ_k / (2 d_k) + s_kᵀ θ_k)` plus the penalty. The new column of `W_k` is then `−W_k θ_k / d_k`.

use faer::Mat;
use linalg_core::internal::{axpy_with, dot_with};
use pulp::{Simd, WithSimd};

use super::penalty::Penalty;

const LANES: usize = 8;
/// The most passes over the working set, and the most times that it grows, in one update.
const PASSES: usize = 30;
const ROUNDS: usize = 4;

/// One column of every group's Θ.
#[derive(Clone)]
pub(super) struct Column {
    /// The rows that some group has an entry in, but for the diagonal.
    pub rows: Vec<usize>,
    /// For each of those rows, every group's entry.
    pub entries: Vec<f64>,
    pub diagonal: Vec<f64>,
    /// The diagonal that the entries were solved for.
    pub solved_for: Vec<f64>,
}

/// Buffers, each with a stretch for every group.
#[derive(Default)]
pub(super) struct Room {
    grams: Vec<f64>,
    /// `W θ` on the working set, and on all rows.
    near: Vec<f64>,
    whole: Vec<f64>,
    squares: Vec<f64>,
}

pub(super) struct Update<'a> {
    pub j: usize,
    pub column: &'a mut Column,
    pub inverses: &'a mut [Mat<f64>],
    pub covariances: &'a [Mat<f64>],
    pub weights: &'a [f64],
    /// One over each variable's standard deviation.
    pub units: &'a [f64],
    pub penalty: &'a mut Penalty,
    pub room: &'a mut Room,
    /// The violation that may remain.
    pub tolerance: f64,
    /// How far beyond its solution the column is moved, as a share of the step.
    pub overshoot: f64,
    /// Whether the diagonal takes only the short step that is sure to lower the objective.
    pub is_careful: bool,
}

impl WithSimd for Update<'_> {
    /// The largest change in `W`, and the sum of the squared changes.
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> (f64, f64) {
        let Column { entries, diagonal, solved_for, .. } = &mut *self.column;
        for row in entries.chunks_mut(diagonal.len()).filter(|_| !self.is_careful) {
            (0..row.len()).for_each(|k| row[k] *= diagonal[k] / solved_for[k]);
        }
        solved_for.copy_from_slice(diagonal);
        for round in 0..ROUNDS {
            self.descend(simd);
            self.multiply(simd);
            if round + 1 == ROUNDS || !self.admit_violators() {
                break;
            }
        }
        self.commit(simd)
    }
}

impl Update<'_> {
    /// Coordinate descent on the working set, from which it drops the rows that end at zero.
    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S) {
        let (Column { rows, entries, diagonal, .. }, Room { grams, near, .. }) =
            (&mut *self.column, &mut *self.room);
        let (groups, size, j) = (diagonal.len(), rows.len(), self.j);
        let stride = size.next_multiple_of(LANES);
        grams.resize(groups * size * stride, 0.0);
        near.clear();
        near.resize(groups * stride, 0.0);
        // Each group's problem is scaled so that its gradient is `near`, with these curvatures.
        let mut curvatures = vec![0.0; size * groups];
        for k in 0..groups {
            let (scale, gradient) = (self.weights[k] / diagonal[k], &mut near[k * stride..][..stride]);
            let own = self.covariances[k].col_as_slice(j);
            gradient.iter_mut().zip(&*rows).for_each(|(x, &a)| *x = self.weights[k] * own[a]);
            for (i, &a) in rows.iter().enumerate() {
                let (gram, whole) =
                    (&mut grams[(i * groups + k) * stride..][..stride], self.inverses[k].col_as_slice(a));
                gram.iter_mut().zip(&*rows).for_each(|(x, &b)| *x = scale * whole[b]);
                curvatures[i * groups + k] = gram[i];
                axpy_with(simd, entries[i * groups + k], gram, gradient);
            }
        }
        let (mut pulls, mut before) = (vec![0.0; groups], vec![0.0; groups]);
        for _ in 0..PASSES {
            let mut largest = 0.0;
            for (i, (x, c)) in entries.chunks_mut(groups).zip(curvatures.chunks(groups)).enumerate() {
                (0..groups).for_each(|k| (before[k], pulls[k]) = (x[k], c[k] * x[k] - near[k * stride + i]));
                self.penalty.minimise(x, c, &mut pulls);
                for (k, gradient) in near.chunks_exact_mut(stride).enumerate() {
                    let step = x[k] - before[k];
                    if step != 0.0 {
                        axpy_with(simd, step, &grams[(i * groups + k) * stride..][..stride], gradient);
                        let violation = (step * c[k]).abs() * self.units[rows[i]];
                        largest = if violation > largest { violation } else { largest };
                    }
                }
            }
            if largest * self.units[j] <= self.tolerance {
                break;
            }
        }
        for i in (0..size).rev() {
            if entries[i * groups..][..groups].iter().all(|&x| x == 0.0) {
                rows.remove(i);
                entries.drain(i * groups..(i + 1) * groups);
            }
        }
    }

    /// Each group's new column, `−W θ / d`, on all rows.
    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S) {
        let (Column { rows, entries, diagonal, .. }, p) = (&*self.column, self.units.len());
        self.room.whole.clear();
        self.room.whole.resize(diagonal.len() * p, 0.0);
        for (k, new) in self.room.whole.chunks_exact_mut(p).enumerate() {
            let scale = -diagonal[k].recip();
            for (&a, x) in rows.iter().zip(entries.chunks(diagonal.len())).filter(|(_, x)| x[k] != 0.0) {
                axpy_with(simd, scale * x[k], self.inverses[k].col_as_slice(a), new);
            }
        }
    }

    /// Adds the worst of the rows that should not be zero to the working set, and says whether there were any.
    #[inline(always)]
    fn admit_violators(&mut self) -> bool {
        let (Column { rows, entries, .. }, Room { whole, squares, .. }) =
            (&mut *self.column, &mut *self.room);
        let (p, j, groups) = (self.units.len(), self.j, self.weights.len());
        squares.clear();
        squares.resize(p, 0.0);
        for (k, new) in whole.chunks_exact(p).enumerate() {
            let (weight, each) = (self.weights[k], self.penalty.each);
            for ((square, new), s) in squares.iter_mut().zip(new).zip(self.covariances[k].col_as_slice(j)) {
                let beyond = (weight * (new - s)).abs() - each;
                *square += if beyond > 0.0 { beyond * beyond } else { 0.0 };
            }
        }
        rows.iter().chain([&j]).for_each(|&a| squares[a] = 0.0);
        let (mut pulls, mut violators, held) = (vec![0.0; groups], Vec::new(), self.penalty.surely_held());
        for a in (0..p).filter(|&a| squares[a] > held) {
            (0..groups)
                .for_each(|k| pulls[k] = self.weights[k] * (whole[k * p + a] - self.covariances[k][(a, j)]));
            let excess = self.penalty.excess(&mut pulls) * self.units[a] * self.units[j];
            violators.extend((excess > self.tolerance).then_some((excess, a)));
        }
        violators.sort_unstable_by(|x, y| y.0.total_cmp(&x.0));
        rows.extend(violators.iter().take(LANES.max(rows.len())).map(|&(_, a)| a));
        entries.resize(rows.len() * groups, 0.0);
        !violators.is_empty()
    }

    /// Sets the diagonal of Θ so that `W` keeps that of `S`, which also keeps it definite, and writes the columns.
    #[inline(always)]
    fn commit<S: Simd>(&mut self, simd: S) -> (f64, f64) {
        let (Column { rows, entries, diagonal, solved_for }, p, j) =
            (&mut *self.column, self.units.len(), self.j);
        let (groups, mut largest, mut squares) = (diagonal.len(), 0.0, 0.0);
        for (k, new) in self.room.whole.chunks_exact_mut(p).enumerate() {
            let (variance, d, inverse) = (self.covariances[k][(j, j)], solved_for[k], &mut self.inverses[k]);
            let explained =
                -rows.iter().zip(entries.chunks(groups)).map(|(&a, x)| x[k] * new[a]).sum::<f64>() / d;
            let mut overshoot = self.overshoot;
            if !self.is_careful && 2.0 * d * (variance - explained) > 1.0 {
                // The regression stays, and Θ's entries will follow the diagonal.
                diagonal[k] = (variance - explained).recip();
            } else {
                // The entries stay.
                diagonal[k] = best_diagonal(variance, explained, d);
                new.iter_mut().for_each(|x| *x *= d / diagonal[k]);
                (solved_for[k], overshoot) = (diagonal[k], 0.0);
            }
            new[j] = variance;
            let old = inverse.col_as_slice_mut(j);
            for ((old, new), unit) in old.iter_mut().zip(new.iter_mut()).zip(self.units) {
                let step = *new - *old;
                (*old, *new) = (*new + overshoot * step, step * unit * self.units[j]);
            }
            largest = new.iter().fold(largest, |most, x| if x.abs() > most { x.abs() } else { most });
            squares += dot_with(simd, new, new);
            (0..p).for_each(|a| inverse[(j, a)] = inverse[(a, j)]);
        }
        (largest, squares)
    }
}

/// The best entry on Θ's diagonal while the others stay, where the regression `explained` so much with `d` there.
#[inline(always)]
pub(super) fn best_diagonal(variance: f64, explained: f64, d: f64) -> f64 {
    (1.0 + (1.0 + 4.0 * variance * explained.max(0.0) * d * d).sqrt()) / (2.0 * variance)
}
