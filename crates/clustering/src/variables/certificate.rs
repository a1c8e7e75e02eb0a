//! Proofs that a partition solves the k-means relaxation, without solving it.
//!
//! A partition's matrix `B` is optimal if some number `t`, vector `y` and matrix `N ≥ 0` that is 0 within
//! clusters make `Q = tI + y1ᵀ + 1yᵀ − M − N` positive semidefinite with `QB = 0`. Given `t`, the last condition
//! fixes `y` and the row sums of each block of `N`. Under a penalty on the trace, `t` is the penalty.

use faer::Mat;
use linalg_core::Error;
use linalg_core::internal::{cholesky_in_place, eigenvalues};

use super::kernel_means::{BlockSums, largest_entry};
use crate::Partition;

/// The violation that rounding may excuse, relative to the largest entry of `M`.
const ROUNDING: f64 = 1e-11;

pub(super) struct Certificate<'a> {
    inner: &'a Mat<f64>,
    partition: &'a Partition,
    sums: BlockSums,
    /// `y_a = base_a − t · slope_a`.
    base: Vec<f64>,
    slope: Vec<f64>,
    slack: f64,
}

impl<'a> Certificate<'a> {
    pub(super) fn new(inner: &'a Mat<f64>, partition: &'a Partition) -> Self {
        let sums = BlockSums::new(inner, partition);
        let dual = |(a, &g): (usize, &usize)| {
            let size = sums.sizes[g];
            ((sums.rows[(a, g)] - 0.5 * sums.totals[g] / size) / size, 0.5 / size)
        };
        let (base, slope) = partition.labels().iter().enumerate().map(dual).unzip();
        Self { inner, partition, sums, base, slope, slack: ROUNDING * largest_entry(inner) }
    }

    /// Whether the partition is proved optimal: for its number of clusters, or under the given penalty.
    pub(super) fn holds(&self, penalty: Option<f64>) -> Result<bool, Error> {
        let (least, most) = (self.least_t()?, self.most_t_by_rows());
        if penalty.unwrap_or(least).max(least) > penalty.unwrap_or(most).min(most) + self.slack {
            return Ok(false);
        }
        if penalty.unwrap_or(least) <= self.most_t_by_entries() + self.slack {
            return Ok(true);
        }
        let tried = penalty.map_or(vec![most, 0.25 * least + 0.75 * most], |penalty| vec![penalty]);
        Ok(tried.into_iter().any(|t| self.holds_with_rank_one_blocks(t)))
    }

    /// The least `t` at which the diagonal blocks of `Q` are positive semidefinite.
    fn least_t(&self) -> Result<f64, Error> {
        let mut least = f64::NEG_INFINITY;
        for members in self.partition.groups().iter().filter(|members| members.len() > 1) {
            // The block is t less the centred M. The constant vector, on which that is 0, is moved out of the way.
            let away = 4.0 * self.slack / ROUNDING;
            let centred = Mat::from_fn(members.len(), members.len(), |i, j| {
                let (a, b) = (members[i], members[j]);
                self.inner[(a, b)] - self.base[a] - self.base[b] - away
            });
            least = eigenvalues(centred.as_ref())?.into_iter().fold(least, f64::max);
        }
        Ok(least)
    }

    /// The largest `t` at which `N` can make `Q` zero between clusters.
    fn most_t_by_entries(&self) -> f64 {
        let labels = self.partition.labels();
        let mut most = f64::INFINITY;
        for a in 0..labels.len() {
            let column = self.inner.col_as_slice(a);
            for b in (a + 1..labels.len()).filter(|&b| labels[b] != labels[a]) {
                let (room, rate) = (self.base[a] + self.base[b] - column[b], self.slope[a] + self.slope[b]);
                if room < most * rate {
                    most = room / rate;
                }
            }
        }
        most
    }

    /// The sum of row `a` of `N` over another cluster is `room − t · rate`.
    fn row_sum(&self, a: usize, other: usize) -> (f64, f64) {
        let size = self.sums.sizes[other];
        let room = size * self.base[a] + 0.5 * self.sums.totals[other] / size - self.sums.rows[(a, other)];
        (room, size * self.slope[a] + 0.5)
    }

    /// The largest `t` at which no row sum of `N` is negative.
    fn most_t_by_rows(&self) -> f64 {
        let labels = self.partition.labels();
        let outside = |group| (0..labels.len()).filter(move |&a| labels[a] != group).map(move |a| (a, group));
        let sums = (0..self.partition.k()).flat_map(outside).map(|(a, group)| self.row_sum(a, group));
        sums.map(|(room, rate)| room / rate).fold(f64::INFINITY, f64::min)
    }

    /// Takes each block of `N` to have rank one, as Iguchi, Mixon, Peterson and Villar do, and factors `Q`.
    fn holds_with_rank_one_blocks(&self, t: f64) -> bool {
        let (labels, k) = (self.partition.labels(), self.partition.k());
        let p = labels.len();
        let row_sums = Mat::from_fn(p, k, |a, group| {
            let (room, rate) = self.row_sum(a, group);
            if labels[a] == group { 0.0 } else { (room - t * rate).max(0.0) }
        });
        let mut block_sums = Mat::<f64>::zeros(k, k);
        (0..k).for_each(|h| (0..p).for_each(|a| block_sums[(labels[a], h)] += row_sums[(a, h)]));
        let y: Vec<f64> = self.base.iter().zip(&self.slope).map(|(base, slope)| base - t * slope).collect();
        let mut q = Mat::zeros(p, p);
        for b in 0..p {
            for a in b..p {
                let (g, h) = (labels[a], labels[b]);
                let total = block_sums[(g, h)];
                let n = if total > 0.0 { row_sums[(a, h)] / total * row_sums[(b, g)] } else { 0.0 };
                // A multiple of B lifts the eigenvalues that are zero by construction.
                let lift = if g == h { self.slack / ROUNDING } else { 0.0 };
                q[(a, b)] = y[a] + y[b] - self.inner[(a, b)] - n + lift;
            }
            q[(b, b)] += t + self.slack;
        }
        cholesky_in_place(q.as_mut()).is_ok()
    }
}
