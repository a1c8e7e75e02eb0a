//! Notices data on which the model would give a nearly complete graph, and adjusts the null.

use faer::Mat;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::normal::cumulative;
use super::pairs::Pairs;
use super::prior::{USUAL_SCALE, inverse_beta};

/// The largest weight under the remedy. Its threshold of 2.8 passes one unrelated pair in 200.
pub(super) const CAPPED_WEIGHT: f64 = 0.1;
/// With fewer variables, a row says too little about its background.
const FEWEST_TO_WIDEN: usize = 8;
/// All rows are looked at up to this many pairs, and evenly spaced rows beyond.
const PILOT_PAIRS: usize = 4_000_000;

/// What to do when most variables have a weight above one half, against the model's premise that most pairs
/// are unrelated. Thresholds then fall to zero, and the graph is nearly complete.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Remedy {
    /// If three quarters of the correlations have `z > 2`, remove the leading principal component. Then widen
    /// the null just until most weights are below 1, and keep every weight at or below 0.1.
    #[default]
    Auto,
    /// Nothing, as in the paper.
    None,
}

/// What [`Remedy::Auto`] did.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adjustment {
    /// The share of the variance in the leading component, if that was removed.
    pub removed_share: Option<f64>,
    /// What the z-scores were divided by. Above 1, an edge is a pair that stands out from the background.
    pub null_scale: f64,
}

/// The z-scores of some rows, each without its diagonal entry.
pub(super) struct Pilot {
    rows: Vec<Vec<f32>>,
    one_sided: bool,
}

const STEPS_PER_UNIT: f32 = 256.0;
const STEPS: usize = 2048;

impl Pilot {
    pub(super) fn new(pairs: &dyn Pairs) -> Self {
        let (p, standardization) = (pairs.variables(), pairs.standardization());
        let count = (PILOT_PAIRS / p).max(128).min(p);
        let chosen: Vec<usize> = (0..count).map(|i| i * p / count).collect();
        let block = |rows: &[usize]| {
            let mut values = Mat::zeros(p, rows.len());
            pairs.fill(rows, &mut values);
            let row = |(j, &own): (usize, &usize)| {
                let mut z: Vec<f32> =
                    values.col_as_slice(j).iter().map(|&x| standardization.z(x) as f32).collect();
                z.swap_remove(own);
                z
            };
            rows.iter().enumerate().map(row).collect::<Vec<_>>()
        };
        Self {
            rows: chosen.par_chunks(64).flat_map_iter(block).collect(),
            one_sided: standardization.one_sided,
        }
    }

    /// Whether most variables seem associated with most others.
    pub(super) fn is_saturated(&self) -> bool {
        self.most_weights_reach(0.5, |z| z.abs())
    }

    /// Whether the likelihood of most rows still rises at `weight`, with their z-scores taken as `size(z)`.
    fn most_weights_reach(&self, weight: f64, size: impl Fn(f32) -> f32 + Sync) -> bool {
        let middle = |step: usize| (step as f64 + 0.5) / f64::from(STEPS_PER_UNIT);
        let slopes: Vec<f64> =
            (0..STEPS).map(|step| (weight + inverse_beta(middle(step), USUAL_SCALE)).recip()).collect();
        let slope = |&z: &f32| slopes[((size(z) * STEPS_PER_UNIT) as usize).min(STEPS - 1)];
        let rising = self.rows.par_iter().filter(|row| row.iter().map(slope).sum::<f64>() > 0.0).count();
        2 * rising > self.rows.len()
    }

    /// Whether nearly all pairs are positive, among enough variables to call that a background.
    pub(super) fn has_common_factor(&self) -> bool {
        let others = self.rows[0].len();
        let positive = self.rows.iter().flatten().filter(|&&z| z > 2.0).count();
        4 * positive >= 3 * others * self.rows.len() && others + 1 >= FEWEST_TO_WIDEN
    }

    /// The remedy for these rows, from which a component with this share may have been removed.
    pub(super) fn adjustment(&self, removed_share: Option<f64>) -> Adjustment {
        Adjustment { removed_share, null_scale: self.null_scale() }
    }

    /// A lower confidence bound for the share of `|z| < 1` among `|z| < 2`: how sharp a peak unrelated pairs
    /// make at zero. An exact zero stands for a p-value of 1, and says nothing about that.
    fn central_share(&self) -> f64 {
        let within = |bound: f32| {
            self.rows.iter().flatten().filter(|z| (f32::MIN_POSITIVE..bound).contains(&z.abs())).count()
                as f64
        };
        let (inner, outer) = (within(1.0), within(2.0).max(1.0));
        // Two standard errors at most, with each pair counted in both of its rows.
        inner / outer - (2.0 / outer).sqrt()
    }

    /// The narrowest null, from 1 up, under which most rows have a weight below 1. It is never wider than the
    /// peak at zero: a community of most variables is no background if the other pairs are plainly unrelated.
    fn null_scale(&self) -> f64 {
        if self.rows[0].len() + 1 < FEWEST_TO_WIDEN {
            return 1.0;
        }
        // To a one-sided test, a pair far on the other side is as unrelated as any.
        let size = |z: f32| if self.one_sided { z.max(0.0) } else { z.abs() };
        let central_share = self.central_share();
        let is_too_narrow = |scale: f64| {
            let within = |bound: f64| cumulative(bound / scale) - 0.5;
            within(1.0) > central_share * within(2.0)
                && self.most_weights_reach(1.0, |z| size(z) / scale as f32)
        };
        let mut high = 1.0;
        while is_too_narrow(high) {
            high *= 2.0;
        }
        let mut low = f64::max(high / 2.0, 1.0);
        while high - low > 0.005 * low {
            let middle = 0.5 * (low + high);
            if is_too_narrow(middle) { low = middle } else { high = middle }
        }
        high
    }
}
