//! What missing values add to the variance of a test.
//!
//! Taking each covariance over the rows that its pair shares is like having all rows, with noise added to the
//! variables. Its covariance is `Σ_ab (π_ab / (π_a π_b) − 1)`, where π is the share of rows that are present.

use faer::{Mat, MatRef};
use graph_est::internal::SimplexMatrix;
use linalg_core::internal::{gram, values_by_row};

use super::clusters::ClusterMoments;

pub(super) struct Gaps {
    /// The covariance of the noise, between the scaled nodes.
    pub noise: SimplexMatrix,
    /// What the noise adds through each node's own variance, for each unit of `(Θ_tt Θ_tk)²`.
    through_variance: Vec<f64>,
    /// `π_ab / (π_a π_b)` of the nodes.
    overlap: Mat<f64>,
    /// Each node's π.
    presence: Vec<f64>,
    /// What the sample size would be without gaps.
    rows: f64,
}

impl Gaps {
    /// `n` is the sample size as a mean over pairs of variables, and `scales` are the nodes' deviations.
    pub fn new(
        data: MatRef<'_, f64>,
        covariance: MatRef<'_, f64>,
        n: f64,
        moments: Option<&ClusterMoments>,
        scales: &[f64],
    ) -> Self {
        let (rows, p) = data.shape();
        let present = Mat::from_fn(rows, p, |row, a| f64::from(!data[(row, a)].is_nan()));
        let shared = gram(present.as_ref(), (rows as f64).recip());
        let overlap = |a: usize, b: usize| shared[(a, b)] / (shared[(a, a)] * shared[(b, b)]);
        let members: Vec<Vec<(usize, f64)>> = match moments {
            Some(moments) => moments.signed_members(),
            None => (0..p).map(|a| vec![(a, 1.0)]).collect(),
        };
        let mean = |t: usize, k: usize, term: &dyn Fn(usize, usize, f64) -> f64| {
            let with = |&(a, own): &(usize, f64)| {
                members[k].iter().map(|&(b, sign)| term(a, b, own * sign)).sum::<f64>()
            };
            members[t].iter().map(with).sum::<f64>() / (members[t].len() * members[k].len()) as f64
        };
        let noise = |t, k| {
            mean(t, k, &|a, b, sign| sign * covariance[(a, b)] * (overlap(a, b) - 1.0))
                / (scales[t] * scales[k])
        };
        let size = members.len();
        let pairs: f64 =
            values_by_row(data).into_iter().map(|count| (count * count.saturating_sub(1)) as f64).sum();
        Self {
            noise: SimplexMatrix::from_fn(size, noise),
            through_variance: (0..size)
                .map(|t| 2.0 * noise(t, t).powi(2) / members[t].len() as f64)
                .collect(),
            overlap: Mat::from_fn(size, size, |t, k| mean(t, k, &|a, b, _| overlap(a, b))),
            presence: (0..size).map(|t| mean(t, t, &|a, _, _| shared[(a, a)])).collect(),
            rows: n * (rows * p * (p - 1)) as f64 / pairs.max(1.0),
        }
    }

    /// The sample size that goes with [`Self::noise`]: more than all rows if the two nodes are missing together.
    pub fn rows_with_noise(&self, t: usize, k: usize) -> f64 {
        self.rows * self.overlap[(k, t)]
    }

    /// The part that pairwise correlations keep of `excess`, which the noise adds to the relative variance of
    /// `Θ_tk`. `block` has `Θ_tt`, `Θ_kk` and `Θ_tk`. Gaps leave the diagonal at 1, and scaling each pair on its
    /// own rows steadies strong correlations. Two variables, one of which has gaps, thus get the error
    /// of a correlation on their shared rows.
    pub fn excess_of_correlations(&self, [t, k]: [usize; 2], block: [f64; 3], excess: f64) -> f64 {
        let r2 = (block[2].powi(2) / (block[0] * block[1])).min(1.0);
        let diagonal =
            self.through_variance[t] * block[0].powi(2) + self.through_variance[k] * block[1].powi(2);
        (excess - r2 * diagonal) * (1.0 + r2).powi(2) * (1.0 - r2) / (1.0 + 3.0 * r2)
    }

    /// The rows that two nodes share.
    pub fn shared_rows(&self, t: usize, k: usize) -> f64 {
        self.rows_with_noise(t, k) * self.presence[t] * self.presence[k]
    }
}
