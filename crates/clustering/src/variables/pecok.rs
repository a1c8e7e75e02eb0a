//! PECOK: the convex relaxation of k-means, corrected for unequal noise.

use faer::{Mat, MatRef};
use linalg_core::internal::{check_covariance, check_k, check_non_negative, check_positive, gram};
use linalg_core::{Convergence, Error, Observer, Silent, Stop};
use serde::{Deserialize, Serialize};

use super::certificate::Certificate;
use super::kernel_means::{Valued, WardTree, largest_entry, refine};
use super::noise::without_noise;
use crate::Partition;
use crate::sdp::{Solver, Spectrum, check_limits, rows_of_solution};

/// A partition whose value is this close to the dual bound, relative to it, counts as proved optimal.
const PROOF: f64 = 1e-9;
/// Up to this many variables iterations cost so little that the solver goes on past its tolerance.
const SMALL: usize = 50;

/// How [`Pecok`] settles the number of clusters.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ClusterCount {
    /// This many.
    Exactly(usize),
    /// Each cluster costs this much: `tr B = k` gives way to a penalty `κ tr B`.
    Penalty(f64),
    /// The penalty `κ = max Γ̂ · (p/n + √(p/n))`, for this sample size `n`.
    PenaltyForSampleSize(f64),
}

/// PECOK: maximises `⟨S − Γ̂, B⟩` over `B ⪰ 0` with `B ≥ 0`, `B1 = 1` and `tr B = k`, and rounds `B` to clusters.
/// `Γ̂` holds the [`noise_variances`](crate::noise_variances), which presume clusters of at least three.
///
/// A partition found by local search is tried first. Only if no dual certificate proves it optimal is the
/// semidefinite program solved, and its roundings are then tried as it goes.
///
/// Bunea, Giraud, Luo, Royer and Verzelen (2020), Annals of Statistics 48(1), section 5.
///
/// ```
/// use clustering::{Pecok, faer::Mat};
///
/// let noise = [0.1, 5.0, 1.0, 0.1, 5.0, 1.0];
/// let covariance = Mat::from_fn(6, 6, |a, b| f64::from(a / 3 == b / 3) + f64::from(a == b) * noise[a]);
/// let fit = Pecok::new(2).fit(covariance.as_ref())?;
/// assert_eq!(fit.partition().labels(), [0, 0, 0, 1, 1, 1]);
/// assert!(fit.certified());
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pecok {
    /// The number of clusters, or what chooses it.
    pub clusters: ClusterCount,
    /// Whether `Γ̂` is subtracted. Without it this is the plain relaxation of k-means (equation 5.5).
    pub corrected: bool,
    /// The residual at which the solver has converged; see [`PecokFit::convergence`].
    pub tolerance: f64,
    /// The most iterations of the solver.
    pub max_iterations: usize,
}

/// The result of [`Pecok`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct PecokFit {
    partition: Partition,
    gamma: Vec<f64>,
    penalty: Option<f64>,
    #[serde(with = "linalg_core::internal::matrix_rows")]
    factor: Mat<f64>,
    objective: f64,
    gap: f64,
    certified: bool,
    convergence: Convergence,
}

impl PecokFit {
    /// The clusters.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The noise variances that were subtracted: zeros for the uncorrected relaxation.
    pub fn gamma(&self) -> &[f64] {
        &self.gamma
    }

    /// The penalty on the trace, if that chose the number of clusters.
    pub fn penalty(&self) -> Option<f64> {
        self.penalty
    }

    /// `B`. When the partition is certified, it is `1/|G|` within each cluster `G` and 0 elsewhere.
    pub fn solution(&self) -> Mat<f64> {
        gram(self.factor.transpose(), 1.0)
    }

    /// The value of the semidefinite program at `B`, less any penalty.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// Whether the partition is proved to solve the program, so that no other partition is better.
    pub fn certified(&self) -> bool {
        self.certified
    }

    /// The most by which any other partition's objective can exceed this one's; 0 when certified.
    /// It holds even if the solver did not converge.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The residual is the larger of two relative errors: the Frobenius norm of the negative entries of `B`,
    /// and the duality gap. It is 0 when the partition is certified.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl Pecok {
    /// `k` clusters.
    pub fn new(k: usize) -> Self {
        Self { clusters: ClusterCount::Exactly(k), corrected: true, tolerance: 1e-4, max_iterations: 3000 }
    }

    /// As many clusters as the trace penalty for a sample of size `n` allows.
    pub fn penalized(n: f64) -> Self {
        Self { clusters: ClusterCount::PenaltyForSampleSize(n), ..Self::new(1) }
    }

    /// Clusters the variables of a covariance or correlation matrix.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<PecokFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`fit`](Self::fit), with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<PecokFit, Error> {
        check_limits(self.tolerance, self.max_iterations)?;
        let problem = Problem::new(covariance, self.clusters, self.corrected, observer)?;
        let mut best = problem.search()?;
        if problem.proves(&best)? {
            return Ok(problem.certified(best, 0));
        }
        let start = partition_factor(&best.partition);
        let mut solver =
            Solver::new(&problem.cost(), Spectrum::Stochastic { k: problem.k }, None, start.as_ref());
        let mut aim = if covariance.ncols() <= SMALL { self.tolerance.min(1e-8) } else { self.tolerance };
        let mut limit = 0;
        loop {
            limit = (2 * limit).max(25).min(self.max_iterations);
            solver.run(aim, limit, observer)?;
            let (factor, reached) = (solver.factor(), solver.convergence(aim));
            let rounded = problem.round(&factor)?;
            let is_new = rounded.value > best.value && rounded.partition != best.partition;
            if is_new {
                best = rounded;
            }
            let gap = (solver.bound() - best.value).max(0.0);
            let scale = best.value.abs().max(largest_entry(&problem.inner));
            if gap <= PROOF * scale || (is_new && problem.proves(&best)?) {
                return Ok(problem.certified(best, reached.iterations()));
            }
            // While the partition might yet meet the bound, more accuracy can prove it.
            let undecided = gap <= 3.0 * aim * scale && aim > 0.1 * PROOF;
            if reached.iterations() == self.max_iterations || (reached.converged() && !undecided) {
                return Ok(PecokFit {
                    partition: best.partition,
                    gamma: problem.gamma,
                    penalty: problem.penalty,
                    factor,
                    objective: solver.objective(),
                    gap,
                    certified: false,
                    convergence: solver.convergence(self.tolerance),
                });
            }
            if reached.converged() {
                aim *= 0.1;
            }
        }
    }
}

/// `M = S − Γ̂`, with a number of clusters or a penalty. Values of partitions include the penalty.
struct Problem {
    inner: Mat<f64>,
    gamma: Vec<f64>,
    k: Option<usize>,
    penalty: Option<f64>,
}

impl Problem {
    fn new(
        covariance: MatRef<'_, f64>,
        clusters: ClusterCount,
        corrected: bool,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let p = covariance.ncols();
        match clusters {
            ClusterCount::Exactly(k) => check_k(k, p)?,
            ClusterCount::Penalty(penalty) => check_non_negative("penalty", penalty)?,
            ClusterCount::PenaltyForSampleSize(n) => check_positive("n", n)?,
        }
        let (inner, gamma) = if corrected {
            without_noise(covariance, observer)?
        } else {
            check_covariance(covariance)?;
            (covariance.to_owned(), vec![0.0; p])
        };
        let (k, penalty) = match clusters {
            ClusterCount::Exactly(k) => (Some(k), None),
            ClusterCount::Penalty(penalty) => (None, Some(penalty)),
            ClusterCount::PenaltyForSampleSize(n) => {
                let largest = |gamma: &[f64]| gamma.iter().fold(0.0, |most, &x| x.max(most));
                let (ratio, estimated) = (p as f64 / n, || without_noise(covariance, observer));
                let rate = ratio + ratio.sqrt();
                // Without the correction, every split also gains a noise variance.
                let penalty =
                    if corrected { rate * largest(&gamma) } else { (rate + 1.0) * largest(&estimated()?.1) };
                (None, Some(penalty))
            }
        };
        Ok(Self { inner, gamma, k, penalty })
    }

    /// The best partition that is cheap to find.
    fn search(&self) -> Result<Valued, Error> {
        let ward = WardTree::new(&self.inner)?;
        self.best_cut(&ward, ward.clusters_worth(self.penalty.unwrap_or(0.0)))
    }

    fn proves(&self, candidate: &Valued) -> Result<bool, Error> {
        Certificate::new(&self.inner, &candidate.partition).holds(self.penalty)
    }

    /// Clusters the rows of `B = F Fᵀ`, and improves the result.
    fn round(&self, factor: &Mat<f64>) -> Result<Valued, Error> {
        let trace: f64 = (0..factor.ncols()).flat_map(|j| factor.col_as_slice(j)).map(|x| x * x).sum();
        let ward = WardTree::new(&gram(rows_of_solution(factor).transpose(), 1.0))?;
        self.best_cut(&ward, trace.round() as usize)
    }

    /// The improved cut at `k`. If that is unknown, the best one that steps up or down from `guess` reach.
    fn best_cut(&self, ward: &WardTree, guess: usize) -> Result<Valued, Error> {
        let p = self.inner.ncols();
        let at = |k: usize| {
            let refined = refine(&self.inner, &ward.tree.cut(k)?);
            Ok::<_, Error>(Valued {
                value: refined.value - self.penalty.unwrap_or(0.0) * k as f64,
                ..refined
            })
        };
        let first = self.k.unwrap_or(guess.clamp(1, p));
        let mut best = at(first)?;
        for step in [-1, 1].into_iter().filter(|_| self.k.is_none()) {
            let mut k = first.saturating_add_signed(step);
            while (1..=p).contains(&k) {
                let next = at(k)?;
                if next.value <= best.value {
                    break;
                }
                (best, k) = (next, k.saturating_add_signed(step));
            }
        }
        Ok(best)
    }

    fn cost(&self) -> Mat<f64> {
        let mut cost = self.inner.clone();
        (0..cost.ncols()).for_each(|a| cost[(a, a)] -= self.penalty.unwrap_or(0.0));
        cost
    }

    fn certified(self, best: Valued, iterations: usize) -> PecokFit {
        PecokFit {
            factor: partition_factor(&best.partition),
            partition: best.partition,
            gamma: self.gamma,
            penalty: self.penalty,
            objective: best.value,
            gap: 0.0,
            certified: true,
            convergence: Convergence::new(Stop::Converged, iterations, 0.0),
        }
    }
}

/// `F` such that `F Fᵀ` is the partition's `B`.
fn partition_factor(partition: &Partition) -> Mat<f64> {
    let (labels, sizes) = (partition.labels(), partition.sizes());
    Mat::from_fn(
        labels.len(),
        sizes.len(),
        |a, g| if labels[a] == g { (sizes[g] as f64).powf(-0.5) } else { 0.0 },
    )
}
