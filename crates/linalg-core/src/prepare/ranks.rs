//! Ranks and normal scores.

use std::f64::consts::{PI, SQRT_2};

use statrs::function::erf::erfc_inv;

use super::column::{sorted, ties};
use super::options::CorrelationKind;

/// Replaces values by scores that depend on their ranks alone.
pub(super) struct Scorer {
    kind: CorrelationKind,
    /// The scores of a column without gaps or ties, which most columns share.
    usual: Vec<f64>,
}

impl Scorer {
    /// `None` where no ranks are taken. Kendall's τ sees only the order, so it gets normal scores.
    pub fn new(kind: CorrelationKind, rows: usize) -> Option<Self> {
        let usual = || (1..=rows).map(|rank| score(kind, rank as f64, rows as f64)).collect();
        (!matches!(kind, CorrelationKind::Pearson | CorrelationKind::Polychoric))
            .then(|| Self { kind, usual: usual() })
    }

    pub fn apply(&self, values: &mut [f64]) {
        let sorted = sorted(values);
        let is_complete = sorted.len() == self.usual.len();
        let mut below = 0;
        for tied in ties(&sorted) {
            let score = if is_complete && tied.len() == 1 {
                self.usual[below]
            } else {
                score(self.kind, below as f64 + (tied.len() as f64 + 1.0) / 2.0, sorted.len() as f64)
            };
            tied.iter().for_each(|&(_, row)| values[row] = score);
            below += tied.len();
        }
    }
}

fn score(kind: CorrelationKind, rank: f64, n: f64) -> f64 {
    let quantile = |share: f64| -SQRT_2 * erfc_inv(2.0 * share);
    match kind {
        CorrelationKind::NormalScores | CorrelationKind::Kendall => quantile(rank / (n + 1.0)),
        CorrelationKind::TruncatedScores => {
            let margin = (0.25 / (n.powf(0.25) * (PI * n.ln()).sqrt())).min(0.5);
            quantile((rank / n).clamp(margin, 1.0 - margin))
        }
        _ => rank,
    }
}
