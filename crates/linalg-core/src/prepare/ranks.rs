//! Ranks and normal scores.

use std::f64::consts::{PI, SQRT_2};

use statrs::function::erf::erfc_inv;

use super::column::{sorted, ties};
use super::options::CorrelationKind;

/// Replaces each observed value by its score. Kendall's τ sees only the order, so it gets normal scores.
pub(super) fn to_scores(values: &mut [f64], kind: CorrelationKind) {
    let sorted = sorted(values);
    let n = sorted.len() as f64;
    let margin = (0.25 / (n.powf(0.25) * (PI * n.ln()).sqrt())).min(0.5);
    let quantile = |share: f64| -SQRT_2 * erfc_inv(2.0 * share);
    let mut below = 0.0;
    for tied in ties(&sorted) {
        let rank = below + (tied.len() as f64 + 1.0) / 2.0;
        let score = match kind {
            CorrelationKind::Pearson => tied[0].0,
            CorrelationKind::Spearman | CorrelationKind::Skeptic => rank,
            CorrelationKind::NormalScores | CorrelationKind::Kendall => quantile(rank / (n + 1.0)),
            CorrelationKind::TruncatedScores => quantile((rank / n).clamp(margin, 1.0 - margin)),
        };
        tied.iter().for_each(|&(_, row)| values[row] = score);
        below += tied.len() as f64;
    }
}
