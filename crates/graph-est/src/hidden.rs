//! A sparse graph beside a few hidden factors.

pub(crate) mod dense;
pub(crate) mod search;

use clustering::internal::Anderson;
use faer::{Mat, MatRef};
use linalg_core::internal::{
    Cholesky, Counter, SymmetricEigen, check_positive, gram, multiply, report, solve_lower_transposed,
};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Progress, Silent, Stop};
use serde::{Deserialize, Serialize};

use crate::{Glasso, GlassoFit};

/// How often a step is halved in search of a matrix that has a solution.
const MOST_HALVINGS: usize = 30;

/// The sparse plus low-rank fit: minimises `tr(S(Θ − L)) − log det(Θ − L) + λ Σ_{a≠b} |Θ_ab| + μ tr L` over `L ⪰ 0`.
///
/// Θ is the precision matrix of the variables given the factors. For a given Θ the best `L` follows from one
/// eigendecomposition, and for given factors Θ is a graphical lasso. The two alternate, with Anderson's acceleration.
///
/// Chandrasekaran, Parrilo and Willsky (2012), Annals of Statistics 40(4), 1935–1967.
///
/// ```
/// use graph_est::{HiddenGlasso, faer::Mat};
///
/// // One factor behind all of twenty variables, and one pair that also depends directly.
/// let s = Mat::from_fn(20, 20, |a, b| if a == b { 1.0 } else if a + b == 1 { 0.7 } else { 0.3 });
/// let fit = HiddenGlasso::new(0.05, 0.2).fit(s.as_ref())?;
/// assert_eq!((fit.loadings().ncols(), fit.graph().edge_count()), (1, 1));
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HiddenGlasso {
    /// The penalties on Θ, and the limits of the solver.
    pub glasso: Glasso,
    /// The penalty μ. A larger one gives fewer factors.
    pub hidden_penalty: f64,
}

/// The result of [`HiddenGlasso`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct HiddenGlassoFit {
    precision: Precision,
    #[serde(with = "linalg_core::internal::matrix_rows")]
    loadings: Mat<f64>,
    objective: f64,
    convergence: Convergence,
}

impl HiddenGlassoFit {
    /// The sparse part Θ.
    pub fn precision(&self) -> &Precision {
        &self.precision
    }

    /// Its edges, weighted by partial correlation.
    pub fn graph(&self) -> Graph {
        self.precision.partial_correlations()
    }

    /// `B`, with a column for each factor. The variables' covariance `(Θ − L)⁻¹` is `Θ⁻¹ + BBᵀ`.
    pub fn loadings(&self) -> MatRef<'_, f64> {
        self.loadings.as_ref()
    }

    /// The minimised function.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// `L` is exactly the best for Θ. The residual bounds that of [`GlassoFit::convergence`] for `S − BBᵀ`.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl HiddenGlasso {
    /// With the penalties λ and μ.
    pub fn new(lambda: f64, hidden_penalty: f64) -> Self {
        Self { glasso: Glasso::new(lambda), hidden_penalty }
    }

    /// Fits a covariance or correlation matrix.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<HiddenGlassoFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`fit`](Self::fit), reporting each round.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<HiddenGlassoFit, Error> {
        self.glasso.validate(covariance)?;
        check_positive("hidden_penalty", self.hidden_penalty)?;
        let (p, &Glasso { tolerance, max_iterations, .. }) = (covariance.ncols(), &self.glasso);
        let mut lowered = covariance.to_owned();
        (0..p).for_each(|a| lowered[(a, a)] -= self.hidden_penalty);
        let units: Vec<f64> = (0..p).map(|a| covariance[(a, a)].sqrt()).collect();
        let pairs = || (0..p).flat_map(|b| (b..p).map(move |a| (a, b)));
        // The iteration is on the lower triangle of BBᵀ, on the scale of correlations.
        let shared = |factors: &Factors| -> Vec<f64> {
            let product = gram(factors.loadings.transpose(), 1.0);
            pairs().map(|(a, b)| product[(a, b)] / (units[a] * units[b])).collect()
        };
        let remainder = |point: &[f64]| {
            let mut matrix = covariance.to_owned();
            for ((a, b), share) in pairs().zip(point) {
                matrix[(a, b)] -= share * units[a] * units[b];
                matrix[(b, a)] = matrix[(a, b)];
            }
            matrix
        };

        let mut precision =
            Precision::new(units.iter().map(|unit| unit.powi(-2)).collect(), Graph::new(p, [])?)?;
        let mut point = shared(&Factors::beside(&precision, lowered.as_ref(), 1.0, 0)?);
        let (mut solved, mut anderson) = (vec![0.0; point.len()], Anderson::new(point.len()));
        let (mut glasso, mut residual, mut iterations) = (self.glasso.clone(), 1.0_f64, 0);
        let rounds = Counter::new(observer, "hidden factors", 0);
        loop {
            glasso.tolerance = (0.1 * residual).max(tolerance / 4.0);
            let mut halvings = 0;
            let (fit, left) = loop {
                let left = remainder(&point);
                match solve_checked(&glasso, left.as_ref(), &precision, &rounds.inner()) {
                    Err(error) if error == Error::Cancelled || halvings == MOST_HALVINGS => {
                        return Err(error);
                    }
                    Err(_) => point.iter_mut().zip(&solved).for_each(|(x, known)| *x = (*x + known) / 2.0),
                    Ok(fit) => break (fit, left),
                }
                anderson.restart();
                halvings += 1;
            };
            solved.copy_from_slice(&point);
            precision = fit.precision().clone();
            let factors = Factors::beside(&precision, lowered.as_ref(), 1.0, 0)?;
            let step: Vec<f64> = shared(&factors).iter().zip(&point).map(|(new, old)| new - old).collect();
            residual = fit.convergence().residual() + step.iter().fold(0.0_f64, |most, x| most.max(x.abs()));
            iterations += 1;
            report(observer, Progress::iteration("hidden factors", iterations, residual))?;
            if residual <= tolerance || iterations >= max_iterations {
                let stop = if residual <= tolerance { Stop::Converged } else { Stop::IterationLimit };
                let explained: f64 = factors.variances.iter().map(|m| m - 1.0 - m.ln()).sum();
                let shift = precision.trace_with(covariance) - precision.trace_with(left.as_ref());
                return Ok(HiddenGlassoFit {
                    precision,
                    loadings: factors.loadings,
                    objective: fit.objective() + shift - explained,
                    convergence: Convergence::new(stop, iterations, residual),
                });
            }
            anderson.advance(&mut point, &step);
        }
    }
}

/// An extrapolated matrix may have no solution, or not even a positive diagonal.
fn solve_checked(
    glasso: &Glasso,
    covariance: MatRef<'_, f64>,
    start: &Precision,
    observer: &dyn Observer,
) -> Result<GlassoFit, Error> {
    glasso.validate(covariance)?;
    glasso.solve(covariance, glasso.lambda, Some(start), observer)
}

/// The most likely factors beside a given graph.
struct Factors {
    /// The strongest first, each turned so that its loadings have a positive sum.
    loadings: Mat<f64>,
    /// The variance in each one's direction, over what the graph alone gives it.
    variances: Vec<f64>,
}

impl Factors {
    /// The eigenvectors of `SΘ` whose eigenvalues exceed `bar`, and at least `fewest`.
    fn beside(
        precision: &Precision,
        covariance: MatRef<'_, f64>,
        bar: f64,
        fewest: usize,
    ) -> Result<Self, Error> {
        let root = Cholesky::from_owned(precision.to_dense())?;
        let whitened = multiply(root.lower().transpose(), multiply(covariance, root.lower()).as_ref());
        let eigen = SymmetricEigen::of(whitened.as_ref())?;
        let descending = eigen.values().iter().rev().enumerate();
        let variances: Vec<f64> = descending
            .take_while(|&(at, &value)| value > bar || at < fewest)
            .map(|(_, value)| value.max(1.0))
            .collect();
        let vectors = eigen.vectors().reverse_cols();
        let mut loadings = Mat::from_fn(vectors.nrows(), variances.len(), |a, j| {
            vectors[(a, j)] * (variances[j] - 1.0).sqrt()
        });
        solve_lower_transposed(root.lower(), loadings.as_mut());
        turn_positive(&mut loadings);
        Ok(Self { loadings, variances })
    }
}

pub(crate) fn turn_positive(loadings: &mut Mat<f64>) {
    for j in 0..loadings.ncols() {
        let sign = loadings.col_as_slice(j).iter().sum::<f64>().signum();
        loadings.col_as_slice_mut(j).iter_mut().for_each(|loading| *loading *= sign);
    }
}
