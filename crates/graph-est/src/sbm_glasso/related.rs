//! Finds the variables that correlate with any other. The rest would only form communities of noise.

use faer::MatRef;
use statrs::function::erf::erfc;

/// The expected share of unrelated variables among those that are taken for related.
const FALSE_DISCOVERY_RATE: f64 = 0.05;

pub(super) struct Related {
    /// Ascending.
    pub variables: Vec<usize>,
    /// An estimate of the share of the others that really are unrelated.
    pub rest_is_unrelated: f64,
}

/// Tests each variable's largest correlation and the sum of their squares, under Benjamini and Hochberg's rule.
pub(super) fn find(correlation: MatRef<'_, f64>, n: f64) -> Related {
    let p = correlation.ncols();
    let others = p as f64 - 1.0;
    let off_diagonal = |a: usize| (0..p).filter(move |&b| b != a).map(move |b| correlation[(b, a)].abs());
    let squares: Vec<f64> = (0..p).map(|a| off_diagonal(a).map(|r| r * r).sum()).collect();
    let total: f64 = squares.iter().sum();
    let upper_tail = |z: f64| erfc(z / std::f64::consts::SQRT_2) / 2.0;
    let p_values: Vec<f64> = (0..p)
        .map(|a| {
            let largest = off_diagonal(a).fold(0.0, f64::max).min(1.0 - f64::EPSILON);
            let by_largest = 2.0 * others * upper_tail(largest.atanh() * (n - 3.0).max(0.0).sqrt());
            // The squares of correlations with variables that are alike add up to fewer degrees of freedom.
            let freedom = others * others / (others + (total - 2.0 * squares[a]).max(0.0));
            let (mean_square, variance) = ((n - 1.0) * squares[a] / others, 2.0 / (9.0 * freedom));
            let by_squares = upper_tail((mean_square.cbrt() - 1.0 + variance) / variance.sqrt());
            (2.0 * by_largest.min(by_squares)).min(1.0)
        })
        .collect();
    let mut variables: Vec<usize> = (0..p).collect();
    variables.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let passes =
        |&rank: &usize| p_values[variables[rank - 1]] <= FALSE_DISCOVERY_RATE * rank as f64 / p as f64;
    let rest = variables.split_off((1..=p).rfind(passes).unwrap_or(0));
    variables.sort_unstable();
    let large = rest.iter().filter(|&&a| p_values[a] > 0.5).count();
    Related { variables, rest_is_unrelated: ((2 * large + 1) as f64 / (rest.len() + 2) as f64).min(1.0) }
}
