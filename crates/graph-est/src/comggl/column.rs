//! One column of the group graphical lasso: an elastic net, solved on a small gathered active set.

use faer::Mat;
use linalg_core::internal::{Cholesky, axpy, axpy_with, dot_with, soft_threshold};
use pulp::Simd;

/// Rows of the gathered matrix are padded to whole vectors.
const LANES: usize = 8;
/// The most passes over one active set. The next sweep carries on where they end.
const MAX_PASSES: usize = 100;
/// Passes after which coordinate descent counts as crawling; about the cost of one Newton step.
const PASSES_BEFORE_NEWTON: usize = 16;
/// A zero coefficient starts in the active set when its slope is this close to the penalty.
const NEARLY_ACTIVE: f64 = 0.93;

/// With `β = −Θ_·j / Θ_jj`, column j solves `W β − s + λ1 sign β + ridge · Θ_jj β = 0`,
/// where only the members of j's community have the ridge, and `1 / Θ_jj = s_j − βᵀWβ`.
pub(super) struct Column<'a> {
    pub index: usize,
    pub w: &'a Mat<f64>,
    pub s: &'a [f64],
    /// `1 / sqrt(S_aa)`.
    pub scales: &'a [f64],
    pub labels: &'a [usize],
    pub lambda1: f64,
    /// Infinite when the community has no edges.
    pub ridge: f64,
    pub tolerance: f64,
}

/// Buffers that are reused from column to column.
#[derive(Default)]
pub(super) struct ColumnSolver {
    /// `W β`, the new column of W.
    pub product: Vec<f64>,
    active: Vec<usize>,
    is_active: Vec<bool>,
    violators: Vec<(f64, usize)>,
    gram: Vec<f64>,
    targets: Vec<f64>,
    slopes: Vec<f64>,
    coefficients: Vec<f64>,
}

impl Column<'_> {
    #[inline(always)]
    fn ridge_of(&self, a: usize) -> f64 {
        if self.labels[a] == self.labels[self.index] { self.ridge } else { 0.0 }
    }

    #[inline(always)]
    fn is_free(&self, a: usize) -> bool {
        a != self.index && self.ridge_of(a).is_finite()
    }
}

impl ColumnSolver {
    /// Improves `beta` and `diagonal` (Θ_jj). Returns whether the new column keeps W positive definite.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &mut self,
        simd: S,
        column: &Column<'_>,
        beta: &mut [f64],
        diagonal: &mut f64,
    ) -> bool {
        let (j, p) = (column.index, beta.len());
        let old = column.w.col_as_slice(j);
        self.active.clear();
        self.is_active.clear();
        self.is_active.resize(p, false);
        for a in 0..p {
            if beta[a] != 0.0 || (old[a] - column.s[a]).abs() > NEARLY_ACTIVE * column.lambda1 {
                if column.is_free(a) {
                    self.activate(a);
                } else {
                    beta[a] = 0.0;
                }
            }
        }
        loop {
            self.descend(simd, column, beta, diagonal);
            self.product.clear();
            self.product.resize(p, 0.0);
            for &a in &self.active {
                if beta[a] != 0.0 {
                    axpy_with(simd, beta[a], column.w.col_as_slice(a), &mut self.product);
                }
            }
            if !self.admit_violators(column) {
                break;
            }
        }
        let schur = column.s[j] - dot_with(simd, beta, &self.product);
        let definite = schur > 1e-14 * column.s[j];
        if definite {
            *diagonal = 1.0 / schur;
        }
        definite
    }

    #[inline(always)]
    fn activate(&mut self, a: usize) {
        self.active.push(a);
        self.is_active[a] = true;
    }

    /// Adds the worst violators, at most doubling the active set: most of the rest then stop violating.
    #[inline(always)]
    fn admit_violators(&mut self, column: &Column<'_>) -> bool {
        let allowed = column.tolerance / column.scales[column.index];
        self.violators.clear();
        for (a, (fitted, target)) in self.product.iter().zip(column.s).enumerate() {
            let excess = ((fitted - target).abs() - column.lambda1) * column.scales[a];
            if excess > allowed && !self.is_active[a] && column.is_free(a) {
                self.violators.push((excess, a));
            }
        }
        let room = self.active.len().max(24);
        if self.violators.len() > room {
            self.violators.select_nth_unstable_by(room, |x, y| y.0.total_cmp(&x.0));
            self.violators.truncate(room);
        }
        for at in 0..self.violators.len() {
            self.activate(self.violators[at].1);
        }
        !self.violators.is_empty()
    }

    /// Coordinate descent on the active set.
    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S, column: &Column<'_>, beta: &mut [f64], diagonal: &mut f64) {
        let Self { active, gram, targets, slopes, coefficients, .. } = self;
        let stride = active.len().next_multiple_of(LANES).max(LANES);
        if gram.len() < active.len() * stride {
            gram.resize(active.len() * stride, 0.0);
        }
        targets.clear();
        targets.extend(active.iter().map(|&a| column.s[a]));
        coefficients.clear();
        coefficients.extend(active.iter().map(|&a| beta[a]));
        slopes.clone_from(targets);
        slopes.resize(stride, 0.0);
        for (row, &a) in gram.chunks_exact_mut(stride).zip(active.iter()) {
            let source = column.w.col_as_slice(a);
            row.iter_mut().zip(active.iter()).for_each(|(to, &b)| *to = source[b]);
            axpy_with(simd, -beta[a], row, slopes);
        }

        let variance = column.s[column.index];
        let allowed = column.tolerance / column.scales[column.index];
        for pass in 0..MAX_PASSES {
            if pass >= PASSES_BEFORE_NEWTON && pass % 2 == 0 {
                let ridges: Vec<f64> = active.iter().map(|&a| column.ridge_of(a) * *diagonal).collect();
                // A pass between two steps would bring back what the first dropped, and zigzag.
                while newton_step(gram, &ridges, column.lambda1, coefficients, slopes) {}
            }
            let (mut change, mut feedback) = (0.0_f64, 0.0);
            for (at, (row, &a)) in gram.chunks_exact(stride).zip(active.iter()).enumerate() {
                let ridge = column.ridge_of(a) * *diagonal;
                let curvature = row[at] + ridge;
                let inverse = 1.0 / curvature;
                let new = soft_threshold(slopes[at] + row[at] * coefficients[at], column.lambda1) * inverse;
                let step = new - coefficients[at];
                if step != 0.0 {
                    coefficients[at] = new;
                    axpy_with(simd, -step, row, slopes);
                    change = change.max(step.abs() * curvature * column.scales[a]);
                }
                feedback += new * new * ridge * row[at] * inverse;
            }
            let schur =
                variance - dot_with(simd, coefficients, targets) + dot_with(simd, coefficients, slopes);
            // The ridge grows with Θ_jj and lowers it in turn, so the step is damped as Newton's would be.
            let wanted = 1.0 / schur.max(0.25 / *diagonal);
            let step = (wanted - *diagonal) / (1.0 + 2.0 * feedback * *diagonal);
            if feedback > 0.0 {
                *diagonal += step;
            }
            if change <= allowed && schur > 0.0 && (step * feedback).abs() <= 10.0 * column.tolerance {
                break;
            }
        }
        active.iter().zip(coefficients.iter()).for_each(|(&a, &value)| beta[a] = value);
    }
}

/// Solves for the non-zero coefficients with their signs held, and goes as far that way as descends. Coordinate
/// steps crawl when the variables are nearly collinear, as one outlying row makes them.
/// Says whether a coefficient became zero.
#[inline(never)]
fn newton_step(
    gram: &[f64],
    ridges: &[f64],
    lambda1: f64,
    coefficients: &mut [f64],
    slopes: &mut [f64],
) -> bool {
    let support: Vec<usize> = (0..coefficients.len()).filter(|&at| coefficients[at] != 0.0).collect();
    let (size, stride) = (support.len(), slopes.len());
    let row = |at: usize| &gram[at * stride..][..stride];
    let curvature =
        |a: usize, b: usize| row(support[b])[support[a]] + if a == b { ridges[support[a]] } else { 0.0 };
    let Ok(factor) = Cholesky::from_owned(Mat::from_fn(size, size, curvature)) else { return false };
    let pull = |at: usize| slopes[at] - ridges[at] * coefficients[at] - lambda1.copysign(coefficients[at]);
    let pulls: Vec<f64> = support.iter().map(|&at| pull(at)).collect();
    let mut direction = Mat::from_fn(size, 1, |a, _| pulls[a]);
    factor.solve_in_place(direction.as_mut());
    let moves = || support.iter().map(|&at| coefficients[at]).zip(direction.col_as_slice(0));

    // Up to the first change of sign the step is sure to descend. Beyond it, a coefficient stops at zero.
    let crossings = moves().map(|(now, change)| -now / change).filter(|&share| share > 0.0);
    let sure = crossings.fold(1.0, f64::min) * (1.0 + 1e-12);
    for share in [1.0, 0.25, 0.06, 0.0].map(|share| sure.max(share)) {
        let limited = |(now, change): (f64, &f64)| {
            if (now + share * change) * now > 0.0 { share * change } else { -now }
        };
        let changes: Vec<f64> = moves().map(limited).collect();
        let mut image = vec![0.0; stride];
        support.iter().zip(&changes).for_each(|(&at, &change)| axpy(change, row(at), &mut image));
        let gain =
            |a: usize| changes[a] * (pulls[a] - 0.5 * (image[support[a]] + ridges[support[a]] * changes[a]));
        if (0..size).map(gain).sum::<f64>() > 0.0 {
            support.iter().zip(&changes).for_each(|(&at, change)| coefficients[at] += change);
            axpy(-1.0, &image, slopes);
            return support.iter().any(|&at| coefficients[at] == 0.0);
        }
    }
    false
}
