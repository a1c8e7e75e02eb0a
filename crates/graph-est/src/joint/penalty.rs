//! The penalty on one pair's entries in all the groups.

use linalg_core::internal::soft_threshold;
use serde::{Deserialize, Serialize};

use super::JointGlasso;

/// What ties the groups of a [`JointGlasso`] together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum JointPenalty {
    /// The Euclidean norm of a pair's entries. The groups tend to have the same edges.
    Group,
    /// The sum of the absolute differences between every two groups. They tend to have the same values.
    Fused,
}

pub(super) struct Penalty {
    kind: JointPenalty,
    pub each: f64,
    together: f64,
    /// Room for the fused penalty: the values with their groups, and the sum and length of each run that is fused.
    sorted: Vec<(f64, usize)>,
    runs: Vec<(f64, usize)>,
    pulls: Vec<f64>,
}

impl Penalty {
    pub fn new(options: &JointGlasso) -> Self {
        let (each, together) = (options.lambda, options.lambda2);
        Self {
            kind: options.penalty,
            each,
            together,
            sorted: Vec::new(),
            runs: Vec::new(),
            pulls: Vec::new(),
        }
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        let tie = match self.kind {
            JointPenalty::Group => norm(x),
            JointPenalty::Fused => {
                (0..x.len()).flat_map(|k| x[..k].iter().map(move |y| (x[k] - y).abs())).sum()
            }
        };
        self.each * x.iter().map(|x| x.abs()).sum::<f64>() + self.together * tie
    }

    /// Pulls whose squares, once each is less `each`, add up to no more than this leave a pair at zero.
    pub fn surely_held(&self) -> f64 {
        if self.kind == JointPenalty::Group { self.together.powi(2) } else { 0.0 }
    }

    /// Whether a pair with these covariances would be an edge if there were no other.
    pub fn lets_in(&mut self, covariances: impl Iterator<Item = f64>, weights: &[f64]) -> bool {
        let mut pulls = std::mem::take(&mut self.pulls);
        pulls.clear();
        pulls.extend(covariances.zip(weights).map(|(s, weight)| weight * s));
        let excess = self.excess(&mut pulls);
        self.pulls = pulls;
        excess > 0.0
    }

    /// How far the `pulls` on a pair at zero are beyond what the penalty holds. It overwrites them.
    #[inline(always)]
    pub fn excess(&mut self, pulls: &mut [f64]) -> f64 {
        if self.kind == JointPenalty::Fused {
            self.fuse(pulls);
        }
        pulls.iter_mut().for_each(|pull| *pull = soft_threshold(*pull, self.each));
        (norm(pulls) - self.surely_held().sqrt()).max(0.0)
    }

    /// Moves `x` to, or for the fused penalty towards, the least of `Σ (c_k x_k² / 2 − pull_k x_k)` plus the penalty.
    /// It overwrites the pulls.
    #[inline(always)]
    pub fn minimise(&mut self, x: &mut [f64], curvatures: &[f64], pulls: &mut [f64]) {
        let most = curvatures.iter().fold(0.0, |most, &c| if c > most { c } else { most });
        if self.kind == JointPenalty::Fused {
            // Only with equal curvatures do the values keep their order.
            pulls.iter_mut().zip(&*x).zip(curvatures).for_each(|((pull, x), c)| *pull += (most - c) * x);
            self.fuse(pulls);
            x.iter_mut().zip(pulls).for_each(|(x, pull)| *x = soft_threshold(*pull, self.each) / most);
            return;
        }
        let least = self.excess(pulls) / most;
        if least <= 0.0 {
            return x.fill(0.0);
        }
        // Newton's method for the norm t of the solution: Σ (pull_k / (c_k t + λ₂))² = 1, as one over its root.
        let mut length = norm(x).max(least);
        for _ in 0..20 {
            let (mut sum, mut slope) = (0.0, 0.0);
            for (pull, c) in pulls.iter().zip(curvatures) {
                let inverse = (c * length + self.together).recip();
                let square = (pull * inverse).powi(2);
                (sum, slope) = (sum + square, slope + square * c * inverse);
            }
            let step = (sum.sqrt() - 1.0) * sum / slope;
            length = (length + step).max(least);
            if step.abs() <= 0.01 * length {
                break;
            }
        }
        for ((x, pull), c) in x.iter_mut().zip(&*pulls).zip(curvatures) {
            *x = pull * length / (c * length + self.together);
        }
    }

    /// The proximal map of the fused part. Each value moves towards the others by λ₂ for each, and those that
    /// would cross are pooled.
    fn fuse(&mut self, values: &mut [f64]) {
        if let [first, second] = values {
            let (mean, half) =
                (0.5 * (*first + *second), soft_threshold(0.5 * (*first - *second), self.together));
            return (*first, *second) = (mean + half, mean - half);
        }
        self.sorted.clear();
        self.sorted.extend(values.iter().copied().zip(0..));
        self.sorted.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
        self.runs.clear();
        for (rank, &(value, _)) in self.sorted.iter().enumerate() {
            let (mut sum, mut length) =
                (value + self.together * (values.len() as f64 - 1.0 - 2.0 * rank as f64), 1);
            while let Some((other, count)) =
                self.runs.pop_if(|last| last.0 * length as f64 >= sum * last.1 as f64)
            {
                (sum, length) = (sum + other, length + count);
            }
            self.runs.push((sum, length));
        }
        let means =
            self.runs.iter().flat_map(|&(sum, length)| std::iter::repeat_n(sum / length as f64, length));
        self.sorted.iter().zip(means).for_each(|(&(_, group), mean)| values[group] = mean);
    }
}

#[inline(always)]
fn norm(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum::<f64>().sqrt()
}
