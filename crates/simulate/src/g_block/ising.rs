//! The Ising block model, sampled exactly.
//!
//! With `s_k` the sum of cluster `k`, the exponent is `((β − α) Σ s_k² + α (Σ s_k)²) / 2p`. So the clusters are
//! independent given their total, and a table of partial totals lets them be drawn one after another.

use faer::Mat;
use linalg_core::Error;
use linalg_core::internal::{ChaCha8Rng, DEFAULT_SEED, check_at_least, permutation, require, stream};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{GBlockData, labels};

/// Votes of ±1 with probability proportional to `exp(Σ w_ab x_a x_b / 2p)` over ordered pairs, where `w_ab` is
/// `within` for two variables of one cluster and `between` otherwise (equation 1.3 of Bunea et al., 2020).
///
/// ```
/// let drawn = simulate::IsingBlockModel::new(vec![10, 10]).sample(50)?;
/// assert!(drawn.data().col(0).iter().all(|vote| vote.abs() == 1.0));
/// # Ok::<(), simulate::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IsingBlockModel {
    /// The number of variables in each cluster.
    pub sizes: Vec<usize>,
    /// β. A cluster tends to vote as one once this passes `p` over its size. The default is 1.25 times the number
    /// of clusters.
    pub within: f64,
    /// α. The default is 0.
    pub between: f64,
    /// The seed.
    pub seed: u64,
}

impl IsingBlockModel {
    /// Independent clusters of the given sizes.
    pub fn new(sizes: Vec<usize>) -> Self {
        Self { within: 1.25 * sizes.len() as f64, sizes, between: 0.0, seed: DEFAULT_SEED }
    }

    /// Draws `n` independent rows.
    pub fn sample(&self, n: usize) -> Result<GBlockData, Error> {
        check_at_least("rows", 1, n)?;
        for (name, value) in [("within", self.within), ("between", self.between)] {
            require(value.abs() <= 1e6, name, "between -1e6 and 1e6", value)?;
        }
        let labels = labels(&self.sizes)?;
        let p = labels.len();
        let energy = |coupling: f64, ups: usize, size: usize| {
            coupling * (2.0 * ups as f64 - size as f64).powi(2) / (2.0 * p as f64)
        };
        // All weights are logarithms, indexed by the number of +1s.
        let weights = |&size: &usize| {
            let mut ways = 0.0;
            let weight = |ups: usize| {
                let weight = ways + energy(self.within - self.between, ups, size);
                ways += ((size - ups) as f64 / (ups + 1) as f64).ln();
                weight
            };
            (0..=size).map(weight).collect()
        };
        let own: Vec<Vec<f64>> = self.sizes.iter().map(weights).collect();
        let mut before = vec![vec![0.0]];
        for (k, own) in own.iter().enumerate() {
            let totals = 0..before[k].len() + own.len() - 1;
            before.push(totals.map(|total| log_sum(&shares(own, &before[k], total))).collect());
        }
        let overall: Vec<f64> =
            (0..=p).map(|ups| before[own.len()][ups] + energy(self.between, ups, p)).collect();

        let mut rng = stream(self.seed, 0);
        let mut data = Mat::full(n, p, -1.0);
        for row in 0..n {
            let (mut total, mut end) = (draw(&overall, &mut rng), p);
            for (k, &size) in self.sizes.iter().enumerate().rev() {
                let ups = draw(&shares(&own[k], &before[k], total), &mut rng);
                (total, end) = (total - ups, end - size);
                permutation(&mut rng, size)[..ups].iter().for_each(|member| data[(row, end + member)] = 1.0);
            }
        }
        Ok(GBlockData { data, labels })
    }
}

/// The weight of each number of +1s in a cluster, given their total over it and the clusters before it.
fn shares(own: &[f64], before: &[f64], total: usize) -> Vec<f64> {
    let rest = |ups: usize| total.checked_sub(ups).and_then(|rest| before.get(rest));
    own.iter().enumerate().map(|(ups, own)| rest(ups).map_or(f64::NEG_INFINITY, |rest| own + rest)).collect()
}

fn log_sum(weights: &[f64]) -> f64 {
    let most = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    most + weights.iter().map(|weight| (weight - most).exp()).sum::<f64>().ln()
}

/// The largest weight after Gumbel noise is a draw in proportion to the weights.
fn draw(weights: &[f64], rng: &mut ChaCha8Rng) -> usize {
    let noisy = weights.iter().map(|weight| weight - (-rng.random_range(f64::MIN_POSITIVE..1.0).ln()).ln());
    noisy.enumerate().max_by(|x, y| x.1.total_cmp(&y.1)).map_or(0, |x| x.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_state_has_the_frequency_of_its_density() {
        let (p, n) = (5, 40_000);
        let model = IsingBlockModel { within: 2.5, between: -1.0, ..IsingBlockModel::new(vec![2, 1, 2]) };
        let drawn = model.sample(n).unwrap();
        let density = |state: usize| {
            let vote = |a: usize| if state >> a & 1 == 1 { 1.0 } else { -1.0 };
            let coupling =
                |a: usize, b: usize| if drawn.labels()[a] == drawn.labels()[b] { 2.5 } else { -1.0 };
            let pairs = (0..p).flat_map(|a| (0..p).map(move |b| (a, b)));
            (pairs.map(|(a, b)| coupling(a, b) * vote(a) * vote(b)).sum::<f64>() / (2 * p) as f64).exp()
        };
        let mut counts = [0.0; 32];
        (0..n).for_each(|i| {
            counts[(0..p).map(|a| usize::from(drawn.data()[(i, a)] > 0.0) << a).sum::<usize>()] += 1.0
        });
        let scale = n as f64 / (0..32).map(density).sum::<f64>();
        let chi_square: f64 =
            (0..32).map(|s| (counts[s] - scale * density(s)).powi(2) / (scale * density(s))).sum();
        // The 99.9th percentile with 31 degrees of freedom.
        assert!(chi_square < 61.1, "{chi_square}");
    }
}
