//! How much less rows are worth when each resembles the one before.

use std::borrow::Cow;

use faer::{Mat, MatRef};

use super::column::{fill_gaps_with_zero, map_columns, slices, spread_over, standardize};
use crate::simd::dot;

/// Enough variables for a mean autocorrelation. Each of a long table's is known better, so it needs fewer.
pub(super) fn enough_variables(data: MatRef<'_, f64>) -> Vec<usize> {
    let lag_one = |column: Cow<'_, [f64]>| {
        let mut values = column.into_owned();
        standardize(&mut values, true);
        Series::new(&mut values).autocorrelation(&values, 1)
    };
    spread_over(data.ncols(), (500_000 / data.nrows()).clamp(40, 400), || slices(data).map(lag_one).collect())
}

/// Lags in a row that must look like noise before the sum ends.
const QUIET_LAGS: usize = 4;

/// Two series with this autocorrelation have a correlation whose variance is 8% too large.
const FAINT: f64 = 0.2;

pub(super) struct Serial {
    /// The mean autocorrelation at lag 1.
    pub lag_one: f64,
    /// The variance of a correlation between unrelated variables, over what it is with independent rows.
    pub inflation: f64,
    /// Whether some pairs plainly need the correction, even if the mean pair does not.
    pub is_plain: bool,
}

struct Lag {
    /// How many lags this one stands for, both signs and the taper `1 − lag/n` included.
    weight: f64,
    mean: f64,
    /// The mean over pairs of variables of the product of their autocorrelations.
    product: f64,
}

struct Series {
    /// 1 where there is a value; `None` if there is one everywhere.
    present: Option<Vec<f64>>,
    varies: bool,
}

impl Series {
    fn new(values: &mut [f64]) -> Self {
        let has_gaps = values.iter().any(|x| x.is_nan());
        let present = has_gaps.then(|| values.iter().map(|x| f64::from(!x.is_nan())).collect());
        fill_gaps_with_zero(values);
        Self { present, varies: dot(values, values) > 0.0 }
    }

    fn autocorrelation(&self, values: &[f64], lag: usize) -> f64 {
        let lagged = |x: &[f64]| dot(&x[lag..], &x[..x.len() - lag]);
        lagged(values) / self.present.as_deref().map_or((values.len() - lag) as f64, lagged).max(1.0)
    }
}

/// Bartlett's `1 + 2 Σ ρ_a(k) ρ_b(k)`, averaged over the pairs of standardised columns.
pub(super) fn measure(mut scores: Mat<f64>) -> Serial {
    let n = scores.nrows();
    let columns = map_columns(&mut scores, |_, values| Series::new(values));
    let columns: Vec<(&[f64], &Series)> =
        (0..columns.len()).map(|a| (scores.col_as_slice(a), &columns[a])).filter(|(_, s)| s.varies).collect();
    let p = columns.len() as f64;
    let mut lags = Vec::new();
    let (mut lag, mut kept) = (1, 0);
    while lag <= n / 3 && !columns.is_empty() && lags.len() < kept + QUIET_LAGS {
        let each = columns.iter().map(|(values, series)| series.autocorrelation(values, lag));
        let (sum, squares) = each.fold((0.0, 0.0), |(sum, squares), r| (sum + r, squares + r * r));
        let product = if p > 1.0 { (sum * sum - squares) / (p * (p - 1.0)) } else { squares };
        lags.push(Lag { weight: weight(lag, n), mean: sum / p, product });
        // Centring alone gives −1/n.
        if (sum / p + 1.0 / n as f64).abs() > 2.0 / (n as f64).sqrt() {
            kept = lags.len();
        }
        lag += step(lag);
    }
    let lag_one = lags.first().map_or(0.0, |lag| lag.mean);
    lags.truncate(kept);
    // Centring takes from each autocorrelation about the share of the variance that lies in the mean.
    let lost = ((1.0 + lags.iter().map(|lag| lag.weight * lag.mean).sum::<f64>()) / n as f64).clamp(0.0, 0.5);
    let restored =
        |lag: &Lag| (1.0 - lost).powi(2) * lag.product + 2.0 * lost * (1.0 - lost) * lag.mean + lost * lost;
    let inflation = 1.0 + lags.iter().map(|lag| lag.weight * restored(lag)).sum::<f64>();
    Serial { lag_one, inflation: inflation.max(1.0), is_plain: is_plainly_serial(&columns, n) }
}

/// Long memories are sampled ever more thinly, so that the work stays near O(n log n).
fn step(lag: usize) -> usize {
    (lag / 16).max(1)
}

fn weight(lag: usize, n: usize) -> f64 {
    2.0 * step(lag) as f64 * (n - lag) as f64 / n as f64
}

/// Whether the mean variable, or any two, have a memory that fades, and is well beyond chance.
fn is_plainly_serial(columns: &[(&[f64], &Series)], n: usize) -> bool {
    if n < 10 || columns.len() < 2 {
        return false;
    }
    // Both are the coefficient of an AR(1) series. The second is near zero in a table that is sorted by group.
    let memory = |(values, series): &(&[f64], &Series)| {
        let [first, second] = [1, 2].map(|lag| series.autocorrelation(values, lag));
        let known_to =
            series.present.as_deref().map_or(n as f64, |x| dot(&x[1..], &x[..n - 1])).sqrt().recip();
        (first.min((first - second) / (1.0 - first).max(f64::EPSILON)), known_to)
    };
    let memories: Vec<(f64, f64)> = columns.iter().map(memory).collect();
    let beyond = |errors: f64| memories.iter().filter(|(x, error)| *x > FAINT.max(errors * error)).count();
    beyond(5.0) >= 2 || 2 * beyond(3.0) > memories.len()
}

/// For each standardised column, its autocorrelations until they fade. They are weighted so that the inner product
/// of two columns is Bartlett's `2 Σ ρ_a(k) ρ_b(k)`.
pub(super) fn memories(mut scores: Mat<f64>) -> Mat<f64> {
    let n = scores.nrows();
    let each = map_columns(&mut scores, |_, values| {
        let (series, mut memory, mut kept) = (Series::new(values), Vec::new(), 0);
        // Across gaps, only the pairs of rows that are both there add to the variance.
        let present = series.present.as_deref().map_or(n as f64, |x| dot(x, x));
        let mut lag = 1;
        while lag <= n / 2 && memory.len() < kept + QUIET_LAGS {
            let r = dot(&values[lag..], &values[..n - lag]) / present.max(1.0) * n as f64 / (n - lag) as f64;
            memory.push(r * weight(lag, n).sqrt());
            if r.abs() > 1.5 / (n as f64).sqrt() {
                kept = memory.len();
            }
            lag += step(lag);
        }
        memory
    });
    let longest = each.iter().map(Vec::len).max().unwrap_or(0);
    Mat::from_fn(longest, each.len(), |at, a| each[a].get(at).copied().unwrap_or(0.0))
}
