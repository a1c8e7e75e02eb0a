//! The graphical lasso of a table too wide for its covariance to be held.

use faer::Mat;
use linalg_core::internal::{Counter, gram, select_columns};
use linalg_core::{CorrelationKind, Error, Observer, Sample, Silent};

use super::component::Solution;
use super::sparse::{self, Admit, pairs::NearPairs};
use super::{Glasso, GlassoFit, assemble};

/// The square matrices that the dense solver holds at its peak, the covariance included.
const MATRICES: f64 = 3.5;
/// Below this size the dense solver is quick whatever the graph.
const SPARSE_FROM: usize = 1000;
/// The sparse solver is the quicker while the cube of the size is this many times the work of one factor.
const FACTORS_PER_FIT: f64 = 10_000.0;

impl Glasso {
    /// Fits a table. The result is that of [`fit`](Self::fit) on its dependence. If the table
    /// [`can_stream`](Self::can_stream), that matrix is never held: a small connected component gets its own
    /// covariance, and a large one a sparse factor, where that is quicker.
    pub fn fit_sample(&self, sample: &Sample<'_>) -> Result<GlassoFit, Error> {
        self.fit_sample_observed(sample, f64::INFINITY, &|_, _| Ok(()), &Silent)
    }

    /// Whether [`fit_sample`](Self::fit_sample) avoids the whole covariance: the table has no gaps, its
    /// correlation is an inner product, and every pair has the same penalty.
    pub fn can_stream(&self, sample: &Sample<'_>) -> bool {
        use CorrelationKind::{NormalScores, Pearson, Spearman};
        matches!(sample.preparation().correlation, Pearson | Spearman | NormalScores)
            && self.weights.is_none()
            && self.zeros.is_empty()
            && sample.data().col_iter().all(|column| column.iter().all(|x| !x.is_nan()))
    }

    /// [`fit_sample`](Self::fit_sample) with progress, in about `room` bytes if there is a way. `admit` is told
    /// the size of each component and the bytes that it needs, and may refuse them.
    #[doc(hidden)]
    pub fn fit_sample_observed(
        &self,
        sample: &Sample<'_>,
        room: f64,
        admit: Admit<'_>,
        observer: &dyn Observer,
    ) -> Result<GlassoFit, Error> {
        self.validate_options(sample.variables())?;
        let dense_bytes = |size: usize| 8.0 * MATRICES * (size as f64).powi(2);
        if !self.can_stream(sample) {
            admit(sample.variables(), dense_bytes(sample.variables()))?;
            return self.fit_observed(sample.dependence()?.matrix(), observer);
        }
        let scores = sample.scores()?;
        let (mut components, near) = NearPairs::find(&scores, self.lambda, room, observer)?;
        // A refusal should come before any work is spent.
        components.sort_by_key(|members| std::cmp::Reverse(members.len()));
        let counter = Counter::new(observer, "connected components", components.len());
        let solve = |members: &Vec<usize>| {
            let (size, fits) = (members.len(), dense_bytes(members.len()) <= room);
            let near = near.as_ref().filter(|_| size >= SPARSE_FROM || !fits);
            let problem = near.map(|near| sparse::Problem::new(self, &scores, members, near)).transpose()?;
            let is_better = |problem: &sparse::Problem<'_>| match fits {
                true => FACTORS_PER_FIT * problem.work() < (size as f64).powi(3) && problem.bytes() <= room,
                false => problem.bytes() < dense_bytes(size),
            };
            let fit = match problem.filter(is_better) {
                Some(problem) => problem.solve(admit, observer)?,
                None => {
                    // Asking how much memory is left costs more than a small component does.
                    if size >= SPARSE_FROM || !fits {
                        admit(size, dense_bytes(size))?;
                    }
                    self.fit_observed(covariance_of(&scores, members).as_ref(), &counter.inner())?
                }
            };
            counter.step().map(|()| among_all(&fit, members))
        };
        assemble(sample.variables(), self.lambda, components.iter().map(solve).collect::<Result<_, Error>>()?)
    }
}

fn covariance_of(scores: &Mat<f64>, members: &[usize]) -> Mat<f64> {
    gram(select_columns(scores.as_ref(), members).as_ref(), 1.0 / scores.nrows() as f64)
}

fn among_all(fit: &GlassoFit, members: &[usize]) -> Solution {
    let edges = fit.precision.off_diagonal().edges();
    Solution {
        diagonal: members.iter().copied().zip(fit.precision.diagonal().iter().copied()).collect(),
        edges: edges.map(|edge| (members[edge.a] as u32, members[edge.b] as u32, edge.weight)).collect(),
        log_det: fit.log_det,
        objective: fit.objective,
        convergence: fit.convergence,
        ending: None,
    }
}
