//! The noise variances Γ̂ of a G-block model, before its clusters are known.
//!
//! Each variable needs its two nearest neighbours under
//! `V(a, b) = max |(S_ac − S_bc) − (S_ad − S_bd)| / sd(X_c − X_d)`, over `c, d ≠ a, b`. All of `V` would cost
//! O(p⁴). But any one term bounds it from below, which rules out most `b`, and the terms of two groups of similar
//! variables have a common upper bound, which rules out most `(c, d)`. The result is exact.

use faer::{Mat, MatRef};
use linalg_core::internal::{Counter, arch, check_at_least, check_covariance};
use linalg_core::{Error, Observer, Silent};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::pairs::{Columns, difference_variance, inverse_spread};

/// The variables in a group.
const GROUP: usize = 16;
/// The variables whose neighbours one task finds.
const TASK: usize = 16;

/// Estimates each variable's noise variance as `cov(X_a − X_b, X_a − X_c)`, where `b` and `c` are the two
/// variables that covary most like it with all the others. An estimate can be negative.
///
/// Bunea, Giraud, Luo, Royer and Verzelen (2020), equations 5.6 and 5.7.
pub fn noise_variances(covariance: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
    noise_variances_observed(covariance, &Silent)
}

/// `S − Γ̂`, and the diagonal of `Γ̂`.
pub(super) fn without_noise(
    s: MatRef<'_, f64>,
    observer: &dyn Observer,
) -> Result<(Mat<f64>, Vec<f64>), Error> {
    let gamma = noise_variances_observed(s, observer)?;
    let mut inner = s.to_owned();
    gamma.iter().enumerate().for_each(|(a, noise)| inner[(a, a)] -= noise);
    Ok((inner, gamma))
}

fn noise_variances_observed(s: MatRef<'_, f64>, observer: &dyn Observer) -> Result<Vec<f64>, Error> {
    let neighbours = nearest_two(s, arch(), observer)?.into_iter().enumerate();
    Ok(neighbours.map(|(a, [(_, b), (_, c)])| s[(a, a)] + s[(b, c)] - s[(a, b)] - s[(a, c)]).collect())
}

/// A value of `V(a, b)`, or a lower bound on it, and `b`. Ties go to the first variable.
type Neighbour = (f64, usize);

/// The two least `(V(a, b), b)` for each variable `a`.
pub fn nearest_two(
    covariance: MatRef<'_, f64>,
    arch: Arch,
    observer: &dyn Observer,
) -> Result<Vec<[Neighbour; 2]>, Error> {
    let p = covariance.ncols();
    check_at_least("variables", 3, p)?;
    check_covariance(covariance)?;
    let search = Search::new(covariance);
    let counter = Counter::new(observer, "noise variances", p.div_ceil(TASK));
    let mut found = vec![[(0.0, 0); 2]; p];
    found.par_chunks_mut(TASK).enumerate().try_for_each(|(task, found)| {
        arch.dispatch(Task { search: &search, first: task * TASK, found });
        counter.step()
    })?;
    Ok(found)
}

/// Finds the neighbours of the variables from `first` on. A closure would not be compiled for wider instructions.
struct Task<'a> {
    search: &'a Search<'a>,
    first: usize,
    found: &'a mut [[Neighbour; 2]],
}

impl WithSimd for Task<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let mut scratch = Scratch::new(self.search.variances.len());
        for (offset, found) in self.found.iter_mut().enumerate() {
            *found = self.search.nearest_two(self.first + offset, &mut scratch);
        }
    }
}

struct Search<'a> {
    columns: Columns<'a>,
    variances: Vec<f64>,
    /// Each variable's closest, by the variance of their difference.
    partners: Vec<usize>,
    /// The variables, so ordered that each run of `GROUP` is similar.
    order: Vec<usize>,
    /// `1 / sd(X_c − X_d)` for each pair of groups `g ≥ h`, and the largest in each.
    weights: Vec<[[f64; GROUP]; GROUP]>,
    heaviest: Vec<f64>,
}

/// `S_a − S_b`, with NaN at `a` and `b` and as padding, since a NaN never wins a comparison.
struct Scratch {
    differences: Vec<f64>,
    grouped: Vec<[f64; GROUP]>,
    lows: Vec<f64>,
    highs: Vec<f64>,
}

impl Scratch {
    fn new(p: usize) -> Self {
        let groups = p.div_ceil(GROUP);
        Self {
            differences: vec![f64::NAN; groups * GROUP],
            grouped: vec![[f64::NAN; GROUP]; groups],
            lows: vec![0.0; groups],
            highs: vec![0.0; groups],
        }
    }
}

impl<'a> Search<'a> {
    fn new(s: MatRef<'a, f64>) -> Self {
        let p = s.ncols();
        let (columns, variances) = (Columns::of(s), (0..p).map(|a| s[(a, a)]).collect::<Vec<f64>>());
        let partner = |a: usize| {
            let distances = columns.get(a).iter().zip(&variances).map(|(s, variance)| variance - 2.0 * s);
            distances
                .enumerate()
                .filter(|&(b, _)| b != a)
                .min_by(|x, y| x.1.total_cmp(&y.1))
                .map_or(a, |x| x.0)
        };
        let partners = (0..p).map(partner).collect();
        let mut order: Vec<usize> = (0..p).collect();
        for first in (0..p.saturating_sub(GROUP)).step_by(GROUP) {
            let distance = |b| difference_variance(s, order[first], b);
            let mut rest: Vec<_> = order[first..].iter().map(|&b| (distance(b), b)).collect();
            rest.select_nth_unstable_by(GROUP, |x, y| x.0.total_cmp(&y.0));
            order[first..].iter_mut().zip(rest).for_each(|(to, (_, b))| *to = b);
        }
        let groups: Vec<&[usize]> = order.chunks(GROUP).collect();
        let mut weights = Vec::with_capacity(groups.len() * (groups.len() + 1) / 2);
        for (g, h) in (0..groups.len()).flat_map(|g| (0..=g).map(move |h| (g, h))) {
            let mut block = [[0.0; GROUP]; GROUP];
            for (row, &c) in block.iter_mut().zip(groups[g]) {
                for (weight, &d) in row.iter_mut().zip(groups[h]) {
                    *weight = inverse_spread(variances[c], variances[d], columns.get(c)[d]);
                }
            }
            weights.push(block);
        }
        let heaviest =
            weights.iter().map(|block| block.as_flattened().iter().fold(0.0, |x, &y| larger(x, y))).collect();
        Self { columns, variances, partners, order, weights, heaviest }
    }

    #[inline(always)]
    fn nearest_two(&self, a: usize, scratch: &mut Scratch) -> [Neighbour; 2] {
        let mut best = [(f64::INFINITY, usize::MAX); 2];
        // Across clusters, the term at the partners of the two variables is already large.
        let rough = |b: usize| (self.term(a, b, self.partners[a], self.partners[b]), b);
        let mut candidates: Vec<Neighbour> =
            (0..self.variances.len()).filter(|&b| b != a).map(rough).collect();
        candidates.select_nth_unstable_by(1, |x, y| x.0.total_cmp(&y.0));
        for &(bound, b) in &candidates[..2] {
            self.consider(a, (bound, b), &mut best, scratch);
        }
        let mut open = Vec::new();
        for &(bound, b) in &candidates[2..] {
            if (bound, b) < best[1] {
                open.push((bound.max(self.term_at_extremes(a, b, scratch)), b));
            }
        }
        open.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
        for candidate in open {
            if candidate < best[1] {
                self.consider(a, candidate, &mut best, scratch);
            }
        }
        best
    }

    /// The term of `V(a, b)` at `(c, d)`, or 0 if it has none there.
    #[inline(always)]
    fn term(&self, a: usize, b: usize, c: usize, d: usize) -> f64 {
        if c == a || c == b || d == a || d == b {
            return 0.0;
        }
        let (of_a, of_b) = (self.columns.get(a), self.columns.get(b));
        let weight = inverse_spread(self.variances[c], self.variances[d], self.columns.get(c)[d]);
        ((of_a[c] - of_b[c]) - (of_a[d] - of_b[d])).abs() * weight
    }

    #[inline(always)]
    fn subtract(&self, a: usize, b: usize, differences: &mut [f64]) {
        for (to, (x, y)) in differences.iter_mut().zip(self.columns.get(a).iter().zip(self.columns.get(b))) {
            *to = x - y;
        }
        (differences[a], differences[b]) = (f64::NAN, f64::NAN);
    }

    /// The term with the largest numerator.
    #[inline(always)]
    fn term_at_extremes(&self, a: usize, b: usize, scratch: &mut Scratch) -> f64 {
        self.subtract(a, b, &mut scratch.differences);
        let chunks = scratch.differences.as_chunks::<GROUP>().0;
        let (mut lows, mut highs) = ([f64::INFINITY; GROUP], [f64::NEG_INFINITY; GROUP]);
        for chunk in chunks {
            for lane in 0..GROUP {
                (lows[lane], highs[lane]) =
                    (smaller(lows[lane], chunk[lane]), larger(highs[lane], chunk[lane]));
            }
        }
        let locate = |lanes: [f64; GROUP], better: fn(f64, f64) -> f64| {
            let extreme = lanes.into_iter().fold(lanes[0], better).to_bits();
            let lane = lanes.iter().position(|x| x.to_bits() == extreme)?;
            Some(chunks.iter().position(|chunk| chunk[lane].to_bits() == extreme)? * GROUP + lane)
        };
        locate(lows, smaller).zip(locate(highs, larger)).map_or(0.0, |(c, d)| self.term(a, b, c, d))
    }

    /// Computes `V(a, b)` from a lower bound on it, and gives up as soon as it cannot be among the best two.
    #[inline(always)]
    fn consider(
        &self,
        a: usize,
        (mut value, b): Neighbour,
        best: &mut [Neighbour; 2],
        scratch: &mut Scratch,
    ) {
        let Scratch { differences, grouped, lows, highs } = scratch;
        self.subtract(a, b, differences);
        grouped.as_flattened_mut().iter_mut().zip(&self.order).for_each(|(to, &c)| *to = differences[c]);
        for (g, group) in grouped.iter().enumerate() {
            lows[g] = group.iter().fold(f64::INFINITY, |x, &y| smaller(x, y));
            highs[g] = group.iter().fold(f64::NEG_INFINITY, |x, &y| larger(x, y));
            let first = g * (g + 1) / 2;
            for h in 0..=g {
                if larger(highs[g] - lows[h], highs[h] - lows[g]) * self.heaviest[first + h] > value {
                    value = larger(value, largest_term(group, &grouped[h], &self.weights[first + h]));
                }
            }
            if (value, b) > best[1] {
                return;
            }
        }
        *best = if (value, b) < best[0] { [(value, b), best[0]] } else { [best[0], (value, b)] };
    }
}

#[inline(always)]
fn largest_term(rows: &[f64; GROUP], columns: &[f64; GROUP], weights: &[[f64; GROUP]; GROUP]) -> f64 {
    let mut largest = [0.0; GROUP];
    for (row, weights) in rows.iter().zip(weights) {
        for lane in 0..GROUP {
            largest[lane] = larger(largest[lane], (row - columns[lane]).abs() * weights[lane]);
        }
    }
    largest.into_iter().fold(0.0, larger)
}

/// Unlike `f64::max` this is one instruction. It ignores a NaN in `candidate`.
#[inline(always)]
fn larger(current: f64, candidate: f64) -> f64 {
    if candidate > current { candidate } else { current }
}

#[inline(always)]
fn smaller(current: f64, candidate: f64) -> f64 {
    if candidate < current { candidate } else { current }
}
