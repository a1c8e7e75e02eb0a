//! The step-up rule of Benjamini and Hochberg.

use rayon::prelude::*;

/// The smallest false discovery rate at which each hypothesis is rejected, in the order given. `tests` is the number
/// of hypotheses, and for Benjamini and Yekutieli's rule that times its harmonic number.
pub fn step_up(p_values: &[f64], tests: f64) -> Vec<f64> {
    let (mut adjusted, mut bound) = (vec![0.0; p_values.len()], 1.0_f64);
    for (below, (p, at)) in ascending(p_values).into_iter().enumerate().rev() {
        bound = bound.min(p * (tests / (below + 1) as f64));
        adjusted[at] = bound;
    }
    adjusted
}

/// The p-values from the smallest, each with its position.
pub fn ascending(p_values: &[f64]) -> Vec<(f64, usize)> {
    let mut ranked: Vec<(f64, usize)> = p_values.iter().copied().zip(0..).collect();
    ranked.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    ranked
}
