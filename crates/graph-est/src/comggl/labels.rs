//! The number of communities and their members: steps 2 and 4 of the paper's ADMM.

use clustering::internal::DenseCounter;
use clustering::{CountMethod, KMeans, Partition};
use faer::{Mat, MatRef};
use linalg_core::Error;

use super::Comggl;

/// The share by which new communities must lower the k-means objective. The group penalty weakens the very
/// edges that hold a community together, so without a margin variables on a border swap for ever.
const MARGIN: f64 = 0.02;

/// The current communities, which stop changing once they go round in circles.
pub(super) struct Labels {
    pub partition: Partition,
    /// Whether the communities were held against a change.
    pub frozen: bool,
    given_k: Option<usize>,
    counter: Option<DenseCounter>,
    /// The partial correlation above which an edge is strong, and room for the pattern of such edges.
    strong: Option<(f64, Mat<f64>)>,
    normalize: bool,
    seed: u64,
    seen: Vec<Partition>,
    returns: usize,
}

impl Labels {
    /// One community.
    pub fn new(p: usize, options: &Comggl) -> Self {
        let Comggl { k: given_k, normalize_embedding: normalize, seed, .. } = *options;
        let counter = given_k.is_none().then(|| DenseCounter::new(p));
        let strong =
            options.recount_above.filter(|_| given_k.is_none()).map(|bound| (bound, Mat::zeros(p, p)));
        let partition = Partition::from_labels(vec![0; p]);
        Self {
            partition,
            frozen: false,
            given_k,
            counter,
            strong,
            normalize,
            seed,
            seen: Vec::new(),
            returns: 0,
        }
    }

    /// Forgets the past changes, for a new problem.
    pub fn thaw(&mut self) {
        (self.frozen, self.returns) = (false, 0);
        self.seen.clear();
    }

    /// The given K, or Le and Levina's estimate from the graph of `theta`.
    pub fn count(&mut self, theta: &Mat<f64>) -> usize {
        let Some(counter) = &mut self.counter else { return self.given_k.unwrap_or(1) };
        match (counter.count(CountMethod::Moment, theta.as_ref()), &mut self.strong) {
            (1, Some((bound, pattern))) => {
                let roots: Vec<f64> = (0..theta.ncols()).map(|a| theta[(a, a)].abs().sqrt()).collect();
                for b in 0..roots.len() {
                    for a in b + 1..roots.len() {
                        pattern[(a, b)] = f64::from(-theta[(a, b)] > *bound * roots[a] * roots[b]);
                    }
                }
                counter.count(CountMethod::Moment, pattern.as_ref())
            }
            (k, _) => k,
        }
    }

    /// K-means of the embedding, with as many groups as it has columns, from the current communities and, with
    /// `challenge`, from new starts too. The current communities stay unless others are clearly better.
    pub fn propose(&self, embedding: MatRef<'_, f64>, challenge: bool) -> Result<Partition, Error> {
        let directions = self.normalize.then(|| unit_rows(embedding));
        let embedding = directions.as_ref().map_or(embedding, Mat::as_ref);
        let mut means = KMeans::new(embedding.ncols());
        means.seed = self.seed;
        if self.partition.k() != means.k {
            return Ok(means.fit(embedding)?.partition().clone());
        }
        let mut best = means.fit_from(embedding, &self.partition)?;
        if challenge && means.k > 1 {
            best =
                std::cmp::min_by(best, means.fit(embedding)?, |a, b| a.objective().total_cmp(&b.objective()));
        }
        means.max_iterations = 0;
        let current = means.fit_from(embedding, &self.partition)?.objective();
        let is_better = best.objective() < (1.0 - MARGIN) * current - 1e-9;
        Ok(if is_better { best.partition() } else { &self.partition }.clone())
    }

    /// Takes the proposal and says whether it was a change. Coming back to earlier communities more than
    /// `patience` times freezes the current ones.
    pub fn adopt(&mut self, proposal: Partition, patience: usize) -> bool {
        if self.frozen || proposal == self.partition {
            return false;
        }
        self.returns += usize::from(self.seen.contains(&proposal));
        self.frozen = self.returns > patience;
        if !self.frozen {
            self.seen.push(proposal.clone());
            self.partition = proposal;
        }
        !self.frozen
    }
}

/// The rows scaled to length 1, but for those that are zero up to rounding.
fn unit_rows(matrix: MatRef<'_, f64>) -> Mat<f64> {
    let length = |row| matrix.row(row).iter().map(|x| x * x).sum::<f64>().sqrt().max(1e-8);
    let lengths: Vec<f64> = (0..matrix.nrows()).map(length).collect();
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)] / lengths[row])
}
