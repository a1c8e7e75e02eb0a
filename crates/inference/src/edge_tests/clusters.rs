//! From variables to clusters: signs, averages and noise variances.

use clustering::Partition;
use faer::{Mat, MatRef};
use linalg_core::Error;
use linalg_core::internal::{
    SymmetricEigen, check_covariance, check_size, dot, gram, select, to_correlation,
};
use serde::{Deserialize, Serialize};

/// The second moments of the model in which a variable is its cluster's latent variable plus noise.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ClusterMoments {
    #[serde(with = "linalg_core::internal::matrix_rows")]
    average: Mat<f64>,
    variances: Vec<f64>,
    noise: Vec<f64>,
    partition: Partition,
    flipped: Vec<usize>,
}

/// One cluster's members with their signs, their variances and those of their noise.
struct Cluster {
    members: Vec<(usize, f64)>,
    variances: Vec<f64>,
    noise: Vec<f64>,
}

impl ClusterMoments {
    /// The moments of a covariance matrix. With `flip`, variables that oppose their cluster change sign first.
    pub fn new(covariance: MatRef<'_, f64>, partition: &Partition, flip: bool) -> Result<Self, Error> {
        check_covariance(covariance)?;
        check_size("cluster labels", covariance.ncols(), partition.len())?;
        let clusters = orient(partition, flip, &|members| select(covariance, members))?;
        let mut average = Mat::zeros(partition.k(), partition.k());
        for (k, one) in clusters.iter().enumerate() {
            for (t, other) in clusters[..=k].iter().enumerate() {
                let with = |&(b, sign): &(usize, f64)| {
                    sign * other.members.iter().map(|&(a, sign)| sign * covariance[(a, b)]).sum::<f64>()
                };
                let pairs = (one.members.len() * other.members.len()) as f64;
                average[(t, k)] = one.members.iter().map(with).sum::<f64>() / pairs;
                average[(k, t)] = average[(t, k)];
            }
        }
        Ok(Self::collect(average, &clusters, partition))
    }

    /// The same from centred rows, without a p × p matrix.
    pub(super) fn of_rows(scores: &Mat<f64>, partition: &Partition, flip: bool) -> Result<Self, Error> {
        check_size("cluster labels", scores.ncols(), partition.len())?;
        let weight = (scores.nrows() as f64).recip();
        let block = |members: &[usize]| {
            let mut block = Mat::zeros(members.len(), members.len());
            for (j, &b) in members.iter().enumerate() {
                for (i, &a) in members[..=j].iter().enumerate() {
                    block[(i, j)] = weight * dot(scores.col_as_slice(a), scores.col_as_slice(b));
                    block[(j, i)] = block[(i, j)];
                }
            }
            block
        };
        let mut moments = Self::collect(Mat::new(), &orient(partition, flip, &block)?, partition);
        moments.average = gram(moments.average_rows(scores).0.as_ref(), weight);
        Ok(moments)
    }

    fn collect(average: Mat<f64>, clusters: &[Cluster], partition: &Partition) -> Self {
        let (mut noise, mut flipped) = (vec![0.0; partition.len()], Vec::new());
        let mut variances = noise.clone();
        for cluster in clusters {
            for (place, &(a, sign)) in cluster.members.iter().enumerate() {
                (variances[a], noise[a]) = (cluster.variances[place], cluster.noise[place]);
                flipped.extend((sign < 0.0).then_some(a));
            }
        }
        flipped.sort_unstable();
        Self { average, variances, noise, partition: partition.clone(), flipped }
    }

    /// Each cluster's members, with −1 for those that were flipped and 1 for the others.
    pub(super) fn signed_members(&self) -> Vec<Vec<(usize, f64)>> {
        let signed = |a| (a, if self.flipped.binary_search(&a).is_ok() { -1.0 } else { 1.0 });
        self.partition.groups().into_iter().map(|members| members.into_iter().map(signed).collect()).collect()
    }

    /// Each row's cluster averages, and its own estimate of their noise variances.
    pub(super) fn average_rows(&self, scores: &Mat<f64>) -> (Mat<f64>, Mat<f64>) {
        let mut averages = Mat::zeros(scores.nrows(), self.partition.k());
        let mut noise = averages.clone();
        for (k, members) in self.signed_members().iter().enumerate() {
            let (average, noise) = (averages.col_as_slice_mut(k), noise.col_as_slice_mut(k));
            let share = (members.len() as f64).recip();
            for (a, sign) in members {
                let signed = sign * share;
                for ((average, square), x) in average.iter_mut().zip(&mut *noise).zip(scores.col_as_slice(*a))
                {
                    *average += signed * x;
                    *square += share * x * x;
                }
            }
            let others = (members.len() - 1).max(1) as f64;
            noise
                .iter_mut()
                .zip(average)
                .for_each(|(square, mean)| *square = (*square - *mean * *mean) / others);
        }
        (averages, noise)
    }

    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The variables whose sign was changed, ascending.
    pub fn flipped(&self) -> &[usize] {
        &self.flipped
    }

    /// Ŝ, the covariance of the cluster averages.
    pub fn average_covariance(&self) -> MatRef<'_, f64> {
        self.average.as_ref()
    }

    /// Each variable's variance.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// Γ̂: each variable's variance less its mean covariance with the rest of its cluster. It can be
    /// negative, and is 0 in a cluster of one.
    pub fn noise_variances(&self) -> &[f64] {
        &self.noise
    }

    /// The variance of the noise in each cluster's average.
    pub fn average_noise(&self) -> Vec<f64> {
        self.per_squared_size(|noise| noise).into_iter().map(|noise| noise.max(0.0)).collect()
    }

    /// Ĉ, the covariance of the latent variables. It can be indefinite.
    pub fn latent_covariance(&self) -> Mat<f64> {
        let mut latent = self.average.clone();
        self.average_noise().iter().enumerate().for_each(|(k, noise)| latent[(k, k)] -= noise);
        latent
    }

    /// `κ / γ̄²` for each cluster, where `κ Θ_tj² Θ_kj²` is what estimating cluster `j`'s noise adds to the
    /// variance of `Θ_tk`. It is `2 / (m − 1)` if the `m` members are equally noisy, and never below −2.
    pub(super) fn noise_estimation_factors(&self) -> Vec<f64> {
        let (sums, squares) =
            (self.per_squared_size(|g| g.max(0.0)), self.per_squared_size(|g| g.max(0.0).powi(2)));
        let factor = |(k, size): (usize, usize)| {
            let m = size as f64;
            let unevenness = squares[k] / sums[k].powi(2);
            if unevenness.is_finite() { 2.0 * (2.0 * m - 1.0 - unevenness) / (m - 1.0).powi(2) } else { 0.0 }
        };
        self.partition.sizes().into_iter().enumerate().map(factor).collect()
    }

    /// Each cluster's sum of `term(Γ̂_aa)`, over its squared size.
    fn per_squared_size(&self, term: impl Fn(f64) -> f64) -> Vec<f64> {
        let sum = |members: &Vec<usize>| members.iter().map(|&a| term(self.noise[a])).sum::<f64>();
        self.partition.groups().iter().map(|members| sum(members) / (members.len() as f64).powi(2)).collect()
    }
}

fn orient(
    partition: &Partition,
    flip: bool,
    block_of: &dyn Fn(&[usize]) -> Mat<f64>,
) -> Result<Vec<Cluster>, Error> {
    let cluster = |members: Vec<usize>| {
        let (block, size) = (block_of(&members), members.len());
        let signs = if flip { agreeing_signs(block.clone())? } else { vec![1.0; size] };
        let noise =
            |a| if size == 1 { 0.0 } else { block[(a, a)] - support(&block, &signs, a) / (size - 1) as f64 };
        Ok(Cluster {
            variances: (0..size).map(|a| block[(a, a)]).collect(),
            noise: (0..size).map(noise).collect(),
            members: members.into_iter().zip(signs).collect(),
        })
    };
    partition.groups().into_iter().map(cluster).collect()
}

/// The sum of a member's signed entries with the other members.
fn support(block: &Mat<f64>, signs: &[f64], a: usize) -> f64 {
    signs[a] * dot(block.col_as_slice(a), signs) - block[(a, a)]
}

/// Signs under which no member correlates negatively with the rest. Most members keep theirs.
fn agreeing_signs(mut block: Mat<f64>) -> Result<Vec<f64>, Error> {
    /// Keeps rounding from flipping a member back and forth.
    const OPPOSITION: f64 = -1e-9;
    to_correlation(&mut block)?;
    let size = block.ncols();
    let most_opposed = |signs: &[f64]| {
        let opposed = (0..size).map(|a| (a, support(&block, signs, a))).filter(|&(_, sum)| sum < OPPOSITION);
        opposed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(a, _)| a)
    };
    let mut signs = vec![1.0; size];
    if most_opposed(&signs).is_none() {
        return Ok(signs);
    }
    let eigen = SymmetricEigen::of(block.as_ref())?;
    signs.iter_mut().enumerate().for_each(|(a, sign)| *sign = eigen.vectors()[(a, size - 1)].signum());
    while let Some(a) = most_opposed(&signs) {
        signs[a] = -signs[a];
    }
    // In a tie the first member keeps its sign.
    let majority = (signs.iter().sum::<f64>() + 0.5 * signs[0]).signum();
    Ok(signs.into_iter().map(|sign| sign * majority).collect())
}
