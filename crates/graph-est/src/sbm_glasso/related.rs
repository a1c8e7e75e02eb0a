//! Finds the variables that correlate with any other. The rest would only form communities of noise.

use faer::MatRef;
use linalg_core::Error;
use linalg_core::internal::{Observed, PairSizes, step_up};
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
pub(super) fn find(
    correlation: MatRef<'_, f64>,
    sizes: &PairSizes,
    observed: Option<&Observed>,
) -> Result<Related, Error> {
    let p = correlation.ncols();
    let others = p as f64 - 1.0;
    let partners = |a: usize| (0..p).filter(move |&b| b != a).map(move |b| (b, correlation[(b, a)].powi(2)));
    let squares: Vec<f64> = (0..p).map(|a| partners(a).map(|(_, square)| square).sum()).collect();
    let total: f64 = squares.iter().sum();
    let upper_tail = |z: f64| erfc(z / std::f64::consts::SQRT_2) / 2.0;
    let (by_largest, p_values): (Vec<f64>, Vec<f64>) = (0..p)
        .map(|a| {
            let by_largest = others * sizes.least_p_value(correlation, a);
            // The squares of correlations with variables that are alike add up to fewer degrees of freedom.
            let freedom = others * others / (others + (total - 2.0 * squares[a]).max(0.0));
            let sum: f64 = partners(a).map(|(b, square)| (sizes.of(b, a) - 1.0).max(0.0) * square).sum();
            let (mean_square, variance) = (sum / others, 2.0 / (9.0 * freedom));
            let by_squares = upper_tail((mean_square.cbrt() - 1.0 + variance) / variance.sqrt());
            ((2.0 * by_largest).min(1.0), (2.0 * by_largest.min(by_squares)).min(1.0))
        })
        .unzip();
    let finds_any = |p_values: &[f64]| step_up(p_values, p as f64).iter().any(|&p| p <= FALSE_DISCOVERY_RATE);
    // A few extreme rows raise all of a variable's squares together, so those alone must show as a component.
    let doubted = observed.filter(|_| !sizes.is_even() && finds_any(&p_values) && !finds_any(&by_largest));
    let p_values = if doubted.map_or(Ok(true), Observed::has_component)? { p_values } else { by_largest };
    let adjusted = step_up(&p_values, p as f64);
    let (variables, rest): (Vec<usize>, Vec<usize>) =
        (0..p).partition(|&a| adjusted[a] <= FALSE_DISCOVERY_RATE);
    let large = rest.iter().filter(|&&a| p_values[a] > 0.5).count();
    Ok(Related { variables, rest_is_unrelated: ((2 * large + 1) as f64 / (rest.len() + 2) as f64).min(1.0) })
}
