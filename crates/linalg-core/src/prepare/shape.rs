//! Whether a table passes for Gaussian. If it does, estimating each pair's tails would only add noise.

use faer::Mat;

use super::column::{observed, select_columns, spread_over, sum_of};
use super::pairwise::mapped;
use crate::product::gram;
use crate::simd::dot;

/// Standard errors of skewness or kurtosis, each with a share of the columns that Gaussian ones stay well under.
const ALLOWANCES: [(f64, f64); 3] = [(2.0, 0.25), (4.0, 0.03), (12.0, 0.0)];
/// Enough values to see ties, and enough columns for a mean over pairs.
const ENOUGH: usize = 64;
/// Gaussian standard errors from which tails that whole rows share are clear.
const CLEAR: f64 = 5.0;

/// Of the chosen standardised columns. One odd column is allowed, since its correlation with a Gaussian one is as usual.
pub(super) fn has_gaussian_margins(table: &Mat<f64>, is_chosen: impl Fn(usize) -> bool) -> bool {
    let departures: Vec<f64> =
        (0..table.ncols()).filter(|&a| is_chosen(a)).map(|a| departure(table.col_as_slice(a))).collect();
    ALLOWANCES.iter().all(|&(limit, share)| {
        let beyond = departures.iter().filter(|&&departure| departure > limit).count();
        beyond as f64 <= 1.0 + share * departures.len() as f64 + (share * departures.len() as f64).sqrt()
    })
}

/// The larger of the skewness and the excess kurtosis, in standard errors. Many ties are beyond any limit.
fn departure(values: &[f64]) -> f64 {
    let mut some: Vec<f64> = observed(values).take(ENOUGH).collect();
    let count = some.len();
    some.sort_by(f64::total_cmp);
    some.dedup();
    if 3 * some.len() <= 2 * count {
        return f64::INFINITY;
    }
    let n = sum_of(values, |_| 1.0);
    let (skewness, kurtosis) = (sum_of(values, |x| x.powi(3)) / n, sum_of(values, |x| x.powi(4)) / n);
    let of_skewness = 6.0 * (n - 2.0) / ((n + 1.0) * (n + 3.0));
    let of_kurtosis = 4.0 * of_skewness * n * (n - 3.0) / ((n + 1.0) * (n + 5.0));
    let excess = kurtosis - 3.0 * (n - 1.0) / (n + 1.0);
    if n < 4.0 { 0.0 } else { (skewness.abs() / of_skewness.sqrt()).max(excess / of_kurtosis.sqrt()) }
}

/// What the mean pair of variables is like.
pub(super) struct MeanPair {
    /// The mean of `x_a² x_b²` over its Gaussian value, if that is clearly above 1. It is large when some rows are
    /// far out in many variables at once, which taking ranks does not undo.
    pub shared_tails: Option<f64>,
    pub squared_correlation: f64,
}

/// How far each column's tails go with the others'.
fn shared_squares(table: &Mat<f64>) -> Vec<f64> {
    let squares = |a: usize| table.col_as_slice(a).iter().map(|x| if x.is_nan() { 0.0 } else { x * x });
    let mut of_rows = vec![0.0; table.nrows()];
    for a in 0..table.ncols() {
        of_rows.iter_mut().zip(squares(a)).for_each(|(sum, square)| *sum += square);
    }
    let shared = |a: usize| squares(a).zip(&of_rows).map(|(square, sum)| square * (sum - square)).sum();
    (0..table.ncols()).map(shared).collect()
}

pub(super) fn mean_pair(table: &Mat<f64>) -> MeanPair {
    let chosen = spread_over(table.ncols(), ENOUGH, || shared_squares(table));
    let some = select_columns(table.as_ref(), &chosen);
    let powers: [fn(f64) -> f64; 3] = [|_| 1.0, |x| x, |x| x * x];
    let [shared, products, squares] = powers.map(|power| gram(mapped(some.as_ref(), power).as_ref(), 1.0));
    let (mut rows, mut explained, mut found) = (0.0, 0.0, 0.0);
    for b in 0..chosen.len() {
        let [shared, products, squares] = [&shared, &products, &squares].map(|x| &x.col_as_slice(b)[..b]);
        let r: Vec<f64> = products.iter().zip(shared).map(|(sum, count)| sum / count.max(1.0)).collect();
        rows += shared.iter().sum::<f64>();
        explained += dot(&r, products);
        found += squares.iter().sum::<f64>();
    }
    // The pairs' errors average out only as far as the variables are unrelated.
    let variance = 4.0 / rows + explained / rows / table.nrows() as f64;
    let shared_tails =
        Some(found / (rows + 2.0 * explained)).filter(|ratio| *ratio > 1.0 + CLEAR * variance.sqrt());
    MeanPair { shared_tails, squared_correlation: explained / rows.max(1.0) }
}
