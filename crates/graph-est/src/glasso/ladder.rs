//! Several penalties of one small problem at once, each in a lane of the same vector instructions.
//!
//! With few variables a fit is too short to fill a vector or to repay its bookkeeping. Neighbouring penalties take
//! nearly the same steps, so here they share them: plain block coordinate descent, without a branch for any lane.

use faer::MatRef;
use linalg_core::internal::arch;
use linalg_core::{Convergence, Graph, Precision, Stop};
use pulp::{Simd, WithSimd};

use super::{Glasso, GlassoFit};

/// The penalties that are solved together.
pub const LANES: usize = 8;
/// Beyond this many variables the matrices leave the cache.
const MOST_VARIABLES: usize = 64;
/// A penalty that needs more sweeps, or a column more passes, is better left to the general solver.
const MOST_SWEEPS: usize = 60;
const MOST_PASSES: usize = 12;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

impl Lanes {
    #[inline(always)]
    fn of(each: impl Fn(usize) -> f64) -> Self {
        let mut lanes = Self::default();
        for lane in 0..LANES {
            lanes.0[lane] = each(lane);
        }
        lanes
    }

    #[inline(always)]
    fn with(self, other: Self, each: impl Fn(f64, f64) -> f64) -> Self {
        Self::of(|lane| each(self.0[lane], other.0[lane]))
    }

    #[inline(always)]
    fn plus_product(self, x: Self, y: Self) -> Self {
        Self::of(|lane| self.0[lane] + x.0[lane] * y.0[lane])
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.with(other, |x, y| if y > x { y } else { x })
    }

    #[inline(always)]
    fn exceeds(self, limit: Self) -> bool {
        (0..LANES).fold(false, |found, lane| found | (self.0[lane] > limit.0[lane]))
    }
}

/// Where the descent stood at the smallest penalty: `W`, and each column's regression, on the scale of correlations.
pub struct Rung {
    lambda: f64,
    w: Vec<f64>,
    betas: Vec<f64>,
}

pub fn suits(options: &Glasso, p: usize) -> bool {
    (2..=MOST_VARIABLES).contains(&p)
        && options.weights.is_none()
        && options.zeros.is_empty()
        && !options.penalize_diagonal
}

/// Up to [`LANES`] descending penalties. One that did not reach the tolerance has no fit.
pub fn solve(
    options: &Glasso,
    covariance: MatRef<'_, f64>,
    lambdas: &[f64],
    above: Option<&Rung>,
) -> (Vec<Option<GlassoFit>>, Rung) {
    let p = covariance.ncols();
    let units: Vec<f64> = (0..p).map(|a| covariance[(a, a)].sqrt().recip()).collect();
    let s: Vec<f64> = (0..p)
        .flat_map(|b| (0..p).map(move |a| (a, b)))
        .map(|(a, b)| covariance[(a, b)] * units[a] * units[b])
        .collect();
    let lambda = Lanes::of(|lane| lambdas[lane.min(lambdas.len() - 1)]);
    let top = above.map_or_else(|| super::lambda_max(covariance), |rung| rung.lambda);
    let kept = Lanes::of(|lane| (lambda.0[lane] / top).min(1.0));
    let start = |at: usize| {
        let before = above.map_or(f64::from(at.is_multiple_of(p + 1)), |rung| rung.w[at]);
        Lanes::of(|lane| s[at] + kept.0[lane] * (before - s[at]))
    };
    let w = (0..p * p).map(start).collect();
    let betas = (0..p * p).map(|at| Lanes([above.map_or(0.0, |rung| rung.betas[at]); LANES])).collect();
    arch().dispatch(Ladder { options, count: lambdas.len(), p, s, units, lambda, w, betas })
}

struct Ladder<'a> {
    options: &'a Glasso,
    count: usize,
    p: usize,
    /// The correlations, by columns, as are `w` and `betas`.
    s: Vec<f64>,
    /// One over each standard deviation.
    units: Vec<f64>,
    lambda: Lanes,
    w: Vec<Lanes>,
    betas: Vec<Lanes>,
}

impl WithSimd for Ladder<'_> {
    type Output = (Vec<Option<GlassoFit>>, Rung);

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) -> Self::Output {
        let (mut fits, mut new) = (vec![None; self.count], vec![Lanes::default(); self.p]);
        let (mut change, mut overshoot, mut amplification) = (0.01, 0.0, 0.5);
        let (last, mut active) = (self.options.max_iterations.min(MOST_SWEEPS), Vec::with_capacity(self.p));
        for sweeps in 1..=last {
            let mut largest = Lanes::default();
            for j in 0..self.p {
                largest = largest.larger(self.update(j, 0.1 * change, overshoot, &mut active, &mut new));
            }
            let before = std::mem::replace(&mut change, largest.0.into_iter().fold(0.0, f64::max));
            if change * amplification <= self.options.tolerance || sweeps == last {
                let worst = self.verify(sweeps, &mut fits);
                if fits.iter().all(Option::is_some) || !worst.is_finite() {
                    break;
                }
                amplification = 1.2 * worst / change;
            }
            // The slower the steps shrink, the further they should go.
            if sweeps > 1 && (overshoot + 0.25..1.0).contains(&(change / before)) {
                overshoot = f64::min(overshoot + 0.15, 0.6);
            }
        }
        let lowest = |all: &[Lanes]| all.iter().map(|lanes| lanes.0[LANES - 1]).collect();
        (fits, Rung { lambda: self.lambda.0[LANES - 1], w: lowest(&self.w), betas: lowest(&self.betas) })
    }
}

impl Ladder<'_> {
    /// Solves column `j`'s lasso, writes it to `W`, and returns the largest change.
    #[inline(always)]
    fn update(
        &mut self,
        j: usize,
        slack: f64,
        overshoot: f64,
        active: &mut Vec<usize>,
        new: &mut [Lanes],
    ) -> Lanes {
        let (p, zero, slack) = (self.p, Lanes::default(), Lanes([slack; LANES]));
        let (s, beta, new) = (&self.s[j * p..][..p], &mut self.betas[j * p..][..p], &mut new[..p]);
        let limit = |a: usize| Lanes::of(|lane| self.lambda.0[lane] * (self.units[a] * self.units[j]));
        let column = |a: usize| &self.w[a * p..][..p];
        active.clear();
        active.extend((0..p).filter(|&a| Lanes::of(|lane| beta[a].0[lane].abs()).exceeds(zero)));
        for is_last in [false, true] {
            for _ in 0..MOST_PASSES {
                let mut largest = zero;
                for (at, &a) in active.iter().enumerate() {
                    // The coefficient that changed last comes last, so that the rest of the sum need not wait for it.
                    let (own, mut sum) = (column(a), zero);
                    for &b in &active[at + 1..] {
                        sum = sum.plus_product(own[b], beta[b]);
                    }
                    for &b in &active[..at] {
                        sum = sum.plus_product(own[b], beta[b]);
                    }
                    let shrunk = sum.with(limit(a), |sum, limit| {
                        let pull = s[a] - sum;
                        pull - if pull > limit {
                            limit
                        } else if pull < -limit {
                            -limit
                        } else {
                            pull
                        }
                    });
                    largest = largest.larger(shrunk.with(beta[a], |x, y| (x - y).abs()));
                    beta[a] = shrunk;
                }
                if !largest.exceeds(slack) {
                    break;
                }
            }
            let known = active.len();
            for a in 0..p {
                let (own, mut sum) = (column(a), zero);
                for &b in &active[..known] {
                    sum = sum.plus_product(own[b], beta[b]);
                }
                new[a] = sum;
                let is_pulled = sum.with(limit(a), |sum, limit| (s[a] - sum).abs() - limit).exceeds(slack);
                if is_pulled && !is_last && a != j && !active.contains(&a) {
                    active.push(a);
                }
            }
            if active.len() == known {
                break;
            }
        }
        let mut largest = zero;
        for a in (0..p).filter(|&a| a != j) {
            let step = new[a].with(self.w[j * p + a], |new, old| new - old);
            largest = largest.larger(Lanes::of(|lane| step.0[lane].abs()));
            self.w[j * p + a] = new[a].with(step, |new, step| new + overshoot * step);
            self.w[a * p + j] = self.w[j * p + a];
        }
        largest
    }

    /// Keeps the fits that meet the tolerance, and returns the largest residual.
    #[inline(always)]
    fn verify(&self, sweeps: usize, fits: &mut [Option<GlassoFit>]) -> f64 {
        let (p, zero) = (self.p, Lanes::default());
        // The upper triangle by columns. Of a pair's two regressions the later one is the better.
        let mut theta = vec![zero; p * p];
        for j in 0..p {
            let (w, beta, mut explained) = (&self.w[j * p..][..p], &self.betas[j * p..][..p], zero);
            for a in 0..p {
                explained = explained.plus_product(w[a], beta[a]);
            }
            let diagonal = Lanes::of(|lane| (1.0 - explained.0[lane]).recip());
            for a in 0..j {
                theta[j * p + a] = beta[a].with(diagonal, |beta, diagonal| -beta * diagonal);
            }
            theta[j * p + j] = diagonal;
        }
        let (inverse, log_det) = invert(theta.clone(), p);
        let (mut residual, mut linear) = (zero, zero);
        for b in 0..p {
            for a in 0..=b {
                let (at, weight) = (b * p + a, if a == b { 0.0 } else { self.units[a] * self.units[b] });
                let (s, twice) = (self.s[at], if a == b { 1.0 } else { 2.0 });
                residual = residual.larger(Lanes::of(|lane| {
                    let (x, pull, limit) =
                        (theta[at].0[lane], inverse[at].0[lane] - s, weight * self.lambda.0[lane]);
                    if x == 0.0 { pull.abs() - limit } else { (pull - limit.copysign(x)).abs() }
                }));
                linear = Lanes::of(|lane| {
                    let x = theta[at].0[lane];
                    linear.0[lane] + twice * (s * x + weight * self.lambda.0[lane] * x.abs())
                });
            }
        }
        let shift = 2.0 * self.units.iter().map(|unit| unit.ln()).sum::<f64>();
        for (lane, fit) in fits.iter_mut().enumerate().filter(|(_, fit)| fit.is_none()) {
            let (log_det, residual) = (log_det.0[lane] + shift, residual.0[lane]);
            if residual <= self.options.tolerance && (log_det + linear.0[lane]).is_finite() {
                let (objective, convergence) =
                    (linear.0[lane] - log_det, Convergence::new(Stop::Converged, sweeps, residual));
                let lambda = self.lambda.0[lane];
                *fit = self.precision(&theta, lane).map(|precision| GlassoFit {
                    precision,
                    lambda,
                    log_det,
                    objective,
                    convergence,
                });
            }
        }
        if log_det.0.iter().all(|x| x.is_finite()) {
            residual.0.into_iter().fold(0.0, f64::max)
        } else {
            f64::NAN
        }
    }

    fn precision(&self, theta: &[Lanes], lane: usize) -> Option<Precision> {
        let (p, mut edges) = (self.p, Vec::with_capacity(self.p * self.p / 4));
        let entry = |a: usize, b: usize| theta[b * p + a].0[lane] * self.units[a] * self.units[b];
        for a in 0..p {
            edges.extend((a + 1..p).map(|b| (a as u32, b as u32, entry(a, b))).filter(|edge| edge.2 != 0.0));
        }
        Precision::new((0..p).map(|a| entry(a, a)).collect(), Graph::from_packed(p, edges)).ok()
    }
}

/// The inverse of an upper triangle's matrix by the sweep operator, and the log determinant, which is NaN unless
/// the matrix is positive definite.
#[inline(always)]
fn invert(mut upper: Vec<Lanes>, p: usize) -> (Vec<Lanes>, Lanes) {
    let (mut log_det, mut crossing) = (Lanes::default(), vec![Lanes::default(); p]);
    for k in 0..p {
        let place = |a: usize| a.max(k) * p + a.min(k);
        let pivot = upper[place(k)];
        log_det = log_det.with(pivot, |sum, pivot| sum + pivot.ln());
        // With its row and column moved out, and −1 in its own place, one update serves every entry.
        for a in 0..p {
            crossing[a] = std::mem::take(&mut upper[place(a)]);
        }
        crossing[k] = Lanes([-1.0; LANES]);
        let scale = Lanes::of(|lane| -pivot.0[lane].recip());
        for b in 0..p {
            let factor = crossing[b].with(scale, |x, scale| x * scale);
            for (entry, &own) in upper[b * p..][..=b].iter_mut().zip(&crossing) {
                *entry = entry.plus_product(own, factor);
            }
        }
        upper[place(k)] = scale;
    }
    for entry in &mut upper {
        *entry = Lanes::of(|lane| -entry.0[lane]);
    }
    (upper, log_det)
}
