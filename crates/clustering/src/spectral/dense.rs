//! Spectral steps for solvers that repeat them on a changing dense matrix.

use faer::{Mat, MatRef};
use linalg_core::internal::{BlockEigen, check_finite};
use linalg_core::{Error, Silent};

use super::count::{CountMethod, ZERO};
use super::inertia::negative_eigenvalues;
use crate::{KMeans, Partition};

/// K-means of the rows of `embedding`: from `warm` alone if it has `k` groups, and otherwise from new starts.
pub fn cluster_embedding(
    embedding: MatRef<'_, f64>,
    k: usize,
    warm: Option<&Partition>,
    seed: u64,
) -> Result<Partition, Error> {
    // With many points and groups the starts end alike, and each takes seconds.
    let pass = embedding.nrows() * embedding.ncols() * k;
    let restarts = (200_000_000 / pass.max(1)).clamp(2, 10);
    let means = KMeans { restarts, max_iterations: 50, seed, ..KMeans::new(k) };
    let fit = match warm {
        Some(start) if start.k() == k => means.fit_from(embedding, start)?,
        _ => means.fit(embedding)?,
    };
    Ok(fit.partition().clone())
}

/// K-means of the leading eigenvectors of a dense affinity, each call starting from the last one's vectors.
/// It allocates `p × O(k)` numbers.
#[derive(Debug, Clone)]
pub struct DenseSpectral {
    vectors: Option<Mat<f64>>,
    seed: u64,
}

impl DenseSpectral {
    /// A clustering that has seen no matrix yet.
    pub fn new(seed: u64) -> Self {
        Self { vectors: None, seed }
    }

    /// Groups the rows of a symmetric matrix; see [`cluster_embedding`] for `warm`.
    pub fn cluster(
        &mut self,
        affinity: MatRef<'_, f64>,
        k: usize,
        warm: Option<&Partition>,
    ) -> Result<Partition, Error> {
        check_finite(affinity)?;
        let seed = self.seed;
        let solver = BlockEigen {
            tolerance: 1e-4,
            max_iterations: 100,
            dense_up_to: 0,
            seed,
            ..BlockEigen::leading(k)
        };
        let start = self.vectors.take().filter(|vectors| vectors.nrows() == affinity.nrows());
        let pairs = solver.solve_from(&affinity, start.as_ref().map(Mat::as_ref), &Silent)?;
        cluster_embedding(Mat::as_ref(self.vectors.insert(pairs.vectors)), k, warm, seed)
    }
}

/// The uncorrected [`CommunityCount`](crate::CommunityCount) of a dense pattern, in storage allocated once.
#[derive(Debug, Clone)]
pub struct DenseCounter {
    hessian: Mat<f64>,
    degrees: Vec<f64>,
    saved: [Vec<f64>; 2],
}

impl DenseCounter {
    /// Storage for `p` nodes.
    pub fn new(p: usize) -> Self {
        Self { hessian: Mat::zeros(p, p), degrees: vec![0.0; p], saved: Default::default() }
    }

    /// The edges are the non-zero entries below the diagonal. `NonBacktracking` is taken as `Moment`.
    pub fn count(&mut self, method: CountMethod, pattern: MatRef<'_, f64>) -> usize {
        let p = self.degrees.len();
        self.degrees.fill(0.0);
        for a in 0..p {
            for b in a + 1..p {
                let edge = f64::from(pattern[(b, a)] != 0.0);
                self.hessian[(b, a)] = edge;
                self.degrees[a] += edge;
                self.degrees[b] += edge;
            }
        }
        let r = method.scale(&self.degrees);
        for a in 0..p {
            let column = &mut self.hessian.col_as_slice_mut(a)[a..];
            column[1..].iter_mut().for_each(|entry| *entry *= -r);
            column[0] = r * r - 1.0 + self.degrees[a] + ZERO;
        }
        negative_eigenvalues(&mut self.hessian, &mut self.saved).max(1)
    }
}
