//! The correlation behind two ordinal variables.
//!
//! In the angle whose sine is the correlation, the bivariate normal distribution function has a plain exponential
//! for its derivative. So the cells' probabilities are integrated from one of Newton's steps to the next, and cost
//! next to nothing once the steps are short.

use std::f64::consts::{FRAC_PI_2, TAU};

use pulp::{Simd, WithSimd};

use super::margin::Margin;
use super::{LEAST_CHANCE, most_likely};
use crate::simd::{arch, exp};

/// Gauss and Legendre's rules on [−1, 1]: the positive nodes, with their weights.
const SHORT_RULE: &[(f64, f64)] = &[(0.577_350_269_189_625_7, 1.0)];
const LONG_RULE: &[(f64, f64)] = &[
    (0.238_619_186_083_196_9, 0.467_913_934_572_691),
    (0.661_209_386_466_264_5, 0.360_761_573_048_138_6),
    (0.932_469_514_203_152, 0.171_324_492_379_170_4),
];
/// The longest stretch for each rule, as a share of the distance to a correlation of 1 or −1.
const SHORT: f64 = 0.004;
const LONG: f64 = 0.3;
const LANES: usize = 8;

pub(super) fn correlation(first: &Margin, second: &Margin) -> f64 {
    arch().dispatch(Pair(first, second))
}

struct Pair<'a>(&'a Margin, &'a Margin);

impl WithSimd for Pair<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> f64 {
        let (Self(first, second), width) = (&self, self.1.shares.len());
        let mut counts = Vec::with_capacity(first.shares.len() * width);
        for own in first.rows_by_answer() {
            for other in second.rows_by_answer() {
                let both: u64 = own.iter().zip(other).map(|(x, y)| u64::from((x & y).count_ones())).sum();
                counts.push(both as f64);
            }
        }
        if let Ok(four) = <&mut [f64; 4]>::try_from(&mut counts[..]) {
            fill_empty_cell(four);
        }
        let mut cells = Vec::with_capacity(counts.len());
        let (mut rows, mut products) = (0.0, 0.0);
        for (i, row) in counts.chunks(width).enumerate() {
            for (j, &count) in row.iter().enumerate().filter(|(_, count)| **count > 0.0) {
                cells.push((i, j, count, first.shares[i] * second.shares[j]));
                (rows, products) = (rows + count, products + count * first.means[i] * second.means[j]);
            }
        }
        if cells.iter().all(|cell| cell.0 == cells[0].0) || cells.iter().all(|cell| cell.1 == cells[0].1) {
            return f64::NAN;
        }
        let mut corners = Corners::new(first, second);
        most_likely(
            products / (rows * first.information * second.information),
            #[inline(always)]
            |angle| {
                corners.move_to(angle);
                let (mut slope, mut curvature) = (0.0, 0.0);
                for &(i, j, count, unrelated) in &cells {
                    let [excess, rate, bend] = corners.of_cell(i, j);
                    let inverse = ((unrelated + excess).max(0.0) + LEAST_CHANCE).recip();
                    slope += count * rate * inverse;
                    curvature += count * inverse * (bend - rate * rate * inverse);
                }
                [slope, curvature]
            },
        )
    }
}

/// One empty cell of four would make the correlation 1 or −1. It gets half a row, or half of what chance would
/// give it if that is less, and the margins stay as they are.
fn fill_empty_cell(counts: &mut [f64; 4]) {
    let mut empty = (0..4).filter(|&at| counts[at] == 0.0);
    let (Some(at), None) = (empty.next(), empty.next()) else { return };
    let added = 0.5 * (counts[at ^ 1] * counts[at ^ 2] / counts.iter().sum::<f64>()).min(1.0);
    for (other, sign) in [1.0, -1.0, -1.0, 1.0].into_iter().enumerate() {
        counts[at ^ other] += sign * added;
    }
}

/// The distribution function at each pair of thresholds (h, k), less that of unrelated variables.
struct Corners {
    /// `(h² + k²) / 2` and `hk`, in groups of a vector's length.
    terms: Vec<[[f64; LANES]; 2]>,
    /// The function and its first two derivatives, in the same groups.
    values: Vec<[[f64; LANES]; 3]>,
    /// The same on a grid with a border of zeros, for the infinite thresholds.
    grid: Vec<[f64; 3]>,
    shape: [usize; 2],
    angle: f64,
}

impl Corners {
    #[inline(always)]
    fn new(first: &Margin, second: &Margin) -> Self {
        let shape = [first.thresholds.len(), second.thresholds.len()];
        let groups = (shape[0] * shape[1]).div_ceil(LANES);
        let (mut terms, mut at) = (vec![[[0.0; LANES]; 2]; groups], 0);
        for h in &first.thresholds {
            for k in &second.thresholds {
                let [squares, products] = &mut terms[at / LANES];
                (squares[at % LANES], products[at % LANES]) = (0.5 * (h * h + k * k), h * k);
                at += 1;
            }
        }
        let grid = vec![[0.0; 3]; (shape[0] + 2) * (shape[1] + 2)];
        Self { terms, values: vec![[[0.0; LANES]; 3]; groups], grid, shape, angle: 0.0 }
    }

    #[inline(always)]
    fn move_to(&mut self, angle: f64) {
        while (angle - self.angle).abs() > 1e-15 {
            let room = FRAC_PI_2 - self.angle.abs();
            let half = 0.5 * (angle - self.angle).clamp(-LONG * room, LONG * room);
            for &(node, weight) in if 2.0 * half.abs() < SHORT * room { SHORT_RULE } else { LONG_RULE } {
                for node in [-node, node] {
                    let (sine, weight) = ((self.angle + half * (1.0 + node)).sin(), half * weight / TAU);
                    let scale = (1.0 - sine * sine).recip();
                    for ([squares, products], [value, ..]) in self.terms.iter().zip(&mut self.values) {
                        for lane in 0..LANES {
                            value[lane] += weight * exp((products[lane] * sine - squares[lane]) * scale);
                        }
                    }
                }
            }
            self.angle += 2.0 * half;
        }
        let (sine, secant) = (angle.sin(), angle.cos().recip());
        for ([squares, products], [_, rate, bend]) in self.terms.iter().zip(&mut self.values) {
            for lane in 0..LANES {
                let exponent = (products[lane] * sine - squares[lane]) * secant * secant;
                rate[lane] = exp(exponent) * TAU.recip();
                bend[lane] = rate[lane] * secant * (products[lane] + 2.0 * sine * exponent);
            }
        }
        let [height, width] = self.shape;
        for i in 0..height {
            for (j, at) in (i * width..(i + 1) * width).enumerate() {
                let [value, rate, bend] = &self.values[at / LANES];
                self.grid[(i + 1) * (width + 2) + j + 1] =
                    [value[at % LANES], rate[at % LANES], bend[at % LANES]];
            }
        }
    }

    /// The cell's probability beyond that of unrelated variables, and its two derivatives.
    #[inline(always)]
    fn of_cell(&self, i: usize, j: usize) -> [f64; 3] {
        let (width, grid) = (self.shape[1] + 2, &self.grid);
        let (top, bottom) = (i * width + j, (i + 1) * width + j);
        let part = |at: usize| grid[top][at] - grid[top + 1][at] - grid[bottom][at] + grid[bottom + 1][at];
        [part(0), part(1), part(2)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_median_splits_follow_sheppards_formula() {
        for agreeing in [2, 30, 50, 77, 98] {
            let first: Vec<f64> = (0..200).map(|row| f64::from(row < 100)).collect();
            let second: Vec<f64> =
                (0..200).map(|row| f64::from((row < 100) == (row % 100 < agreeing))).collect();
            let found = correlation(&Margin::of(&first).unwrap(), &Margin::of(&second).unwrap());
            let exact = -(std::f64::consts::PI * f64::from(agreeing) / 100.0).cos();
            assert!((found - exact).abs() < 1e-6, "{found} for {exact}");
        }
    }
}
