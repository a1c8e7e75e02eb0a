//! Clusters of noisy copies of latent variables that follow a sparse graph.

use faer::{Mat, MatRef};
use linalg_core::internal::{
    ChaCha8Rng, Cholesky, DEFAULT_SEED, check_at_least, check_k, check_non_negative, check_positive,
    check_size, eigenvalues, normal_matrix, require, stream, to_correlation,
};
use linalg_core::{Error, Graph, Precision};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::gaussian::gaussian_rows;

/// The smallest eigenvalue of the latent precision matrix before it is rescaled.
const SMALLEST_EIGENVALUE: f64 = 0.2;
/// Smaller entries of the averages' precision matrix are not edges.
const AVERAGE_THRESHOLD: f64 = 1e-8;

/// The graph between the latent variables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LatentShape {
    /// A tree in which each new node joins an earlier one, in proportion to that one's degree.
    ScaleFree,
    /// Separate stars of [`LatentGraphModel::hub_size`] nodes.
    Hub,
    /// An edge between nodes at most [`LatentGraphModel::bandwidth`] apart.
    Band,
}

/// The generator of Eisenach, Bunea, Ning and Dinicu (2020), JMLR 21(53), section 5.1.
///
/// With adjacency matrix `W`, the latent variables have precision `cW + (|λ_min(cW)| + 0.2) I`, rescaled
/// to unit variances. Each observed variable is its cluster's latent variable plus independent noise.
///
/// ```
/// use simulate::{LatentGraphModel, LatentShape};
///
/// let truth = LatentGraphModel::new(LatentShape::Hub, 40, 10).sample(100)?;
/// assert_eq!((truth.data().ncols(), truth.latent_precision().off_diagonal().edge_count()), (40, 8));
/// # Ok::<(), simulate::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LatentGraphModel {
    /// The latent graph.
    pub shape: LatentShape,
    /// The number of variables. The clusters' sizes differ by at most one.
    pub p: usize,
    /// The number of clusters.
    pub k: usize,
    /// `c`, the entry of the precision matrix on each edge before rescaling.
    pub strength: f64,
    /// Each variable's noise variance is uniform from this to `max_noise`.
    pub min_noise: f64,
    /// See `min_noise`.
    pub max_noise: f64,
    /// The nodes in a star of the hub graph: 5, or 6 where only that divides `k`. The last takes what is left.
    pub hub_size: usize,
    /// The reach of the band graph.
    pub bandwidth: usize,
    /// The seed.
    pub seed: u64,
}

/// Data from [`LatentGraphModel`], with the truth behind them.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct LatentGraphData {
    #[serde(with = "linalg_core::internal::matrix_rows")]
    data: Mat<f64>,
    labels: Vec<usize>,
    noise: Vec<f64>,
    latent: Precision,
    average: Precision,
}

impl LatentGraphModel {
    /// `p` variables in `k` clusters, with `c` = 0.3 and noise variances from 0.25 to 0.5.
    pub fn new(shape: LatentShape, p: usize, k: usize) -> Self {
        let hub_size = if k.is_multiple_of(6) && !k.is_multiple_of(5) { 6 } else { 5 };
        let (min_noise, max_noise) = (0.25, 0.5);
        Self { shape, p, k, strength: 0.3, min_noise, max_noise, hub_size, bandwidth: 3, seed: DEFAULT_SEED }
    }

    /// Draws the graph, the noise variances and `n` rows.
    pub fn sample(&self, n: usize) -> Result<LatentGraphData, Error> {
        self.validate(n)?;
        let mut rng = stream(self.seed, 0);
        let (covariance, latent) = self.latent_matrices(&mut rng)?;
        let labels: Vec<usize> = (0..self.p).map(|a| a * self.k / self.p).collect();
        let spread = self.max_noise - self.min_noise;
        let noise: Vec<f64> = labels.iter().map(|_| self.min_noise + spread * rng.random::<f64>()).collect();
        let factors = gaussian_rows(&mut rng, n, covariance.as_ref())?;
        let mut data = normal_matrix(&mut rng, n, self.p);
        for (a, &cluster) in labels.iter().enumerate() {
            let deviation = noise[a].sqrt();
            for (value, factor) in data.col_as_slice_mut(a).iter_mut().zip(factors.col_as_slice(cluster)) {
                *value = factor + deviation * *value;
            }
        }
        let average = average_precision(covariance, &labels, &noise)?;
        Ok(LatentGraphData { data, labels, noise, latent: Precision::from_dense(latent.as_ref())?, average })
    }

    fn validate(&self, n: usize) -> Result<(), Error> {
        check_at_least("rows", 1, n)?;
        check_k(self.k, self.p)?;
        check_positive("strength", self.strength)?;
        check_non_negative("min_noise", self.min_noise)?;
        let is_ordered = self.max_noise >= self.min_noise && self.max_noise.is_finite();
        require(is_ordered, "max_noise", "finite and at least the smallest noise variance", self.max_noise)?;
        require(self.hub_size >= 2, "hub_size", "at least 2", self.hub_size as f64)
    }

    /// The latent correlation matrix and its inverse.
    fn latent_matrices(&self, rng: &mut ChaCha8Rng) -> Result<(Mat<f64>, Mat<f64>), Error> {
        let mut precision = Mat::zeros(self.k, self.k);
        for (a, b) in self.edges(rng) {
            (precision[(a, b)], precision[(b, a)]) = (self.strength, self.strength);
        }
        let diagonal = eigenvalues(precision.as_ref())?[0].abs() + SMALLEST_EIGENVALUE;
        (0..self.k).for_each(|a| precision[(a, a)] = diagonal);
        let mut covariance = Cholesky::new(precision.as_ref())?.inverse();
        let scales = to_correlation(&mut covariance)?;
        Ok((covariance, Mat::from_fn(self.k, self.k, |a, b| precision[(a, b)] * (scales[a] * scales[b]))))
    }

    fn edges(&self, rng: &mut ChaCha8Rng) -> Vec<(usize, usize)> {
        let nodes = 1..self.k;
        match self.shape {
            LatentShape::Band => {
                nodes.flat_map(|b| (b.saturating_sub(self.bandwidth)..b).map(move |a| (a, b))).collect()
            }
            LatentShape::Hub => nodes.map(|b| (b - b % self.hub_size, b)).filter(|(a, b)| a != b).collect(),
            LatentShape::ScaleFree => {
                // A node stands in `ends` once for each of its edges.
                let mut ends = Vec::new();
                for b in nodes {
                    let a = if ends.is_empty() { 0 } else { ends[rng.random_range(0..ends.len())] };
                    ends.extend([a, b]);
                }
                ends.chunks(2).map(|pair| (pair[0], pair[1])).collect()
            }
        }
    }
}

fn average_precision(mut covariance: Mat<f64>, labels: &[usize], noise: &[f64]) -> Result<Precision, Error> {
    let mut first = 0;
    for (cluster, members) in labels.chunk_by(PartialEq::eq).enumerate() {
        let size = members.len();
        covariance[(cluster, cluster)] += noise[first..][..size].iter().sum::<f64>() / (size as f64).powi(2);
        first += size;
    }
    let inverse = Cholesky::from_owned(covariance)?.inverse();
    let kept = |a, b| if a == b || inverse[(a, b)].abs() > AVERAGE_THRESHOLD { inverse[(a, b)] } else { 0.0 };
    Precision::from_dense(Mat::from_fn(inverse.nrows(), inverse.ncols(), kept).as_ref())
}

impl LatentGraphData {
    /// The observations, one in each row.
    pub fn data(&self) -> MatRef<'_, f64> {
        self.data.as_ref()
    }

    /// The observations, without the truth.
    pub fn into_data(self) -> Mat<f64> {
        self.data
    }

    /// Each variable's cluster.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }

    /// Each variable's noise variance.
    pub fn noise_variances(&self) -> &[f64] {
        &self.noise
    }

    /// Θ, the precision matrix of the latent variables.
    pub fn latent_precision(&self) -> &Precision {
        &self.latent
    }

    /// Ω, the precision matrix of the cluster averages, without its entries below 1e-8.
    pub fn average_precision(&self) -> &Precision {
        &self.average
    }

    /// For each estimated cluster, the true one that it overlaps most (the paper's Remark 6).
    /// `labels` gives each variable's estimated cluster, numbered from 0.
    pub fn align(&self, labels: &[usize]) -> Result<Vec<usize>, Error> {
        check_size("labels", self.labels.len(), labels.len())?;
        let last = labels.iter().copied().max().unwrap_or(0);
        require(last < labels.len(), "a label", "below the number of variables", last as f64)?;
        let mut overlaps = vec![vec![0_usize; self.latent.diagonal().len()]; last + 1];
        for (&found, &truth) in labels.iter().zip(&self.labels) {
            overlaps[found][truth] += 1;
        }
        let best = |row: &Vec<usize>| (0..row.len()).rev().max_by_key(|&truth| row[truth]).unwrap_or(0);
        Ok(overlaps.iter().map(best).collect())
    }
}

/// A graph of rejected pairs, counted against the truth.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Discoveries {
    true_positives: usize,
    false_positives: usize,
    edges: usize,
    pairs: usize,
}

impl Discoveries {
    /// Counts `found` against `truth`, where node `a` of `found` stands for node `alignment[a]` of `truth`
    /// (see [`LatentGraphData::align`]). Two nodes that stand for the same one are truly linked.
    pub fn new(found: &Graph, truth: &Graph, alignment: &[usize]) -> Result<Self, Error> {
        check_size("aligned nodes", found.node_count(), alignment.len())?;
        for &node in alignment {
            require(node < truth.node_count(), "an aligned node", "a node of the true graph", node as f64)?;
        }
        let is_edge = |a: usize, b: usize| {
            alignment[a] == alignment[b] || truth.weight(alignment[a], alignment[b]).is_some()
        };
        let pairs = || (0..alignment.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let true_positives = found.edges().filter(|edge| is_edge(edge.a, edge.b)).count();
        Ok(Self {
            true_positives,
            false_positives: found.edge_count() - true_positives,
            edges: pairs().filter(|&(a, b)| is_edge(a, b)).count(),
            pairs: pairs().count(),
        })
    }

    /// The share of rejected pairs that are not edges; 0 if none is rejected.
    pub fn false_discovery_proportion(&self) -> f64 {
        share(self.false_positives, self.false_positives + self.true_positives)
    }

    /// The share of edges that are rejected; 0 if there is none.
    pub fn power(&self) -> f64 {
        share(self.true_positives, self.edges)
    }

    /// The share of pairs without an edge that are rejected; 0 if there is none.
    pub fn false_positive_rate(&self) -> f64 {
        share(self.false_positives, self.pairs - self.edges)
    }
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

#[cfg(test)]
mod tests {
    use linalg_core::covariance;

    use super::*;

    #[test]
    fn graphs_have_the_stated_numbers_of_edges() {
        let edges = |shape, k| {
            LatentGraphModel::new(shape, k, k)
                .sample(2)
                .unwrap()
                .latent_precision()
                .off_diagonal()
                .edge_count()
        };
        assert_eq!(edges(LatentShape::Band, 100), 294);
        assert_eq!((edges(LatentShape::Hub, 100), edges(LatentShape::Hub, 66)), (80, 55));
        assert_eq!((edges(LatentShape::ScaleFree, 50), edges(LatentShape::ScaleFree, 1)), (49, 0));
    }

    #[test]
    fn the_data_follow_both_true_precision_matrices() {
        let truth = LatentGraphModel::new(LatentShape::ScaleFree, 8, 4).sample(100_000).unwrap();
        let s = covariance(truth.data()).unwrap();
        let invert = |precision: &Precision| Cholesky::from_owned(precision.to_dense()).unwrap().inverse();
        let (latent, average) = (invert(truth.latent_precision()), invert(truth.average_precision()));
        for (a, b) in (0..8).flat_map(|a| (0..8).map(move |b| (a, b))) {
            let noise = if a == b { truth.noise_variances()[a] } else { 0.0 };
            assert!((s[(a, b)] - latent[(a / 2, b / 2)] - noise).abs() < 0.03);
            let block = s[(a, b)] + s[(a ^ 1, b)] + s[(a, b ^ 1)] + s[(a ^ 1, b ^ 1)];
            assert!((block / 4.0 - average[(a / 2, b / 2)]).abs() < 0.03);
        }
    }

    #[test]
    fn discoveries_are_counted_after_alignment() {
        let mut generator = LatentGraphModel::new(LatentShape::Band, 12, 4);
        generator.bandwidth = 1;
        let truth = generator.sample(2).unwrap();
        let alignment = truth.align(&[3, 3, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2]).unwrap();
        assert_eq!(alignment, [1, 2, 3, 0]);
        let found = Graph::new(4, [(0, 3, 1.0), (2, 3, 1.0)]).unwrap();
        let counts = Discoveries::new(&found, truth.latent_precision().off_diagonal(), &alignment).unwrap();
        let shares = [counts.false_discovery_proportion(), counts.power(), counts.false_positive_rate()];
        assert_eq!(shares.map(|share| (share * 6.0).round() as i32), [3, 2, 2]);
    }
}
