//! The graphical lasso.

mod batch;
mod bounds;
mod columns;
mod component;
mod descent;
mod elimination;
mod inverse;
mod kernels;
mod lasso;
mod problem;
mod real;
mod rescue;
mod schedule;
mod screening;
mod small;
mod sparse;
mod state;
mod wide;
mod working_set;
pub mod workload;

use faer::{Mat, MatRef};
use linalg_core::internal::{
    Counter, check_covariance, check_non_negative, check_positive, check_size, check_symmetric, require,
};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Silent, Stop};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use self::component::Purpose;
use self::component::Solution;
use self::problem::Problem;
pub(crate) use self::rescue::no_solution;
use self::state::{Ending, Start};

/// The graphical lasso: minimises `tr(SΘ) − log det Θ + λ Σ_{a≠b} w_ab |Θ_ab|` over `Θ ≻ 0`.
/// The diagonal is not penalised by default, unlike in R's `glasso`.
///
/// `S` may be singular. If it is indefinite a solution exists only above some λ, and below that the fit
/// ends with [`Error::NoSolution`].
///
/// Friedman, Hastie and Tibshirani (2008), Biostatistics 9(3), 432–441.
///
/// ```
/// use graph_est::{Glasso, faer::mat};
///
/// let s = mat![[1.0, 0.6, 0.3], [0.6, 1.0, 0.6], [0.3, 0.6, 1.0]];
/// let fit = Glasso::new(0.1).fit(s.as_ref())?;
/// assert!(fit.convergence().converged());
/// assert_eq!(fit.graph().edges().map(|e| (e.a, e.b)).collect::<Vec<_>>(), [(0, 1), (1, 2)]);
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Glasso {
    /// The penalty λ.
    pub lambda: f64,
    /// A symmetric matrix of factors `w_ab` on λ. Without it they are all 1.
    #[serde(default, with = "optional_matrix")]
    pub weights: Option<Mat<f64>>,
    /// Whether the sum takes in `a = b` too.
    pub penalize_diagonal: bool,
    /// Pairs of variables that may not have an edge.
    pub zeros: Vec<(usize, usize)>,
    /// The largest violation of the optimality conditions to accept; see [`GlassoFit::convergence`].
    pub tolerance: f64,
    /// The most sweeps over the variables.
    pub max_iterations: usize,
}

/// The result of [`Glasso`]: a symmetric, positive definite matrix, whether or not the solver converged.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct GlassoFit {
    precision: Precision,
    lambda: f64,
    log_det: f64,
    objective: f64,
    convergence: Convergence,
}

impl GlassoFit {
    /// The estimate Θ.
    pub fn precision(&self) -> &Precision {
        &self.precision
    }

    /// The edges, weighted by partial correlation.
    pub fn graph(&self) -> Graph {
        self.precision.partial_correlations()
    }

    /// The penalty that was used.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// `log det Θ`.
    pub fn log_det(&self) -> f64 {
        self.log_det
    }

    /// The minimised function at Θ.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The residual is the largest distance of an entry of `Θ⁻¹ − S` from `λ w_ab ∂|Θ_ab|`, divided by
    /// `sqrt(S_aa S_bb)`. It is computed from the returned Θ.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

/// The smallest λ at which the unweighted graphical lasso has no edge: the largest `|S_ab|` off the diagonal.
pub fn lambda_max(covariance: MatRef<'_, f64>) -> f64 {
    let above = covariance.col_iter().enumerate().flat_map(|(b, column)| column.iter().take(b));
    above.fold(0.0, |most, x| most.max(x.abs()))
}

impl Glasso {
    /// One penalty for every pair.
    pub fn new(lambda: f64) -> Self {
        Self {
            lambda,
            weights: None,
            penalize_diagonal: false,
            zeros: Vec::new(),
            tolerance: 1e-6,
            max_iterations: 1000,
        }
    }

    /// A penalty for each pair: λ = 1 with these weights.
    pub fn with_penalty_matrix(penalties: Mat<f64>) -> Self {
        Self { weights: Some(penalties), ..Self::new(1.0) }
    }

    /// Fits a covariance or correlation matrix.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<GlassoFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`fit`](Self::fit), reporting each sweep.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<GlassoFit, Error> {
        self.validate(covariance)?;
        self.solve(covariance, self.lambda, None, observer)
    }

    /// [`fit`](Self::fit), starting from the solution of a similar problem. Only the time depends on the start.
    pub fn fit_from(&self, covariance: MatRef<'_, f64>, start: &Precision) -> Result<GlassoFit, Error> {
        self.validate(covariance)?;
        check_size("variables in the start", covariance.ncols(), start.diagonal().len())?;
        self.solve(covariance, self.lambda, Some(start), &Silent)
    }

    /// One fit for each of `lambdas`, in their order, each started from the fit at the next larger one.
    pub fn path(&self, covariance: MatRef<'_, f64>, lambdas: &[f64]) -> Result<Vec<GlassoFit>, Error> {
        self.path_observed(covariance, lambdas, &Silent)
    }

    /// [`path`](Self::path), reporting each penalty.
    pub fn path_observed(
        &self,
        covariance: MatRef<'_, f64>,
        lambdas: &[f64],
        observer: &dyn Observer,
    ) -> Result<Vec<GlassoFit>, Error> {
        self.validate(covariance)?;
        lambdas.iter().try_for_each(|&lambda| check_non_negative("lambda", lambda))?;
        let mut order: Vec<usize> = (0..lambdas.len()).collect();
        order.sort_by(|&a, &b| lambdas[b].total_cmp(&lambdas[a]));
        let counter = Counter::new(observer, "penalty path", lambdas.len());
        let (mut fits, mut last) = (Vec::new(), None);
        for &at in &order {
            let reached =
                self.solve_after(covariance, lambdas[at], last.as_ref(), Purpose::Path, &counter.inner())?;
            fits.extend(last.replace(reached).map(|last: Waypoint| last.fit));
            counter.step()?;
        }
        let mut fits: Vec<_> =
            order.into_iter().zip(fits.into_iter().chain(last.map(|last| last.fit))).collect();
        fits.sort_by_key(|(at, _)| *at);
        Ok(fits.into_iter().map(|(_, fit)| fit).collect())
    }

    pub(crate) fn validate(&self, covariance: MatRef<'_, f64>) -> Result<(), Error> {
        self.validate_options(covariance.ncols())?;
        check_covariance(covariance)
    }

    fn validate_options(&self, p: usize) -> Result<(), Error> {
        check_non_negative("lambda", self.lambda)?;
        check_positive("tolerance", self.tolerance)?;
        require(self.max_iterations > 0, "max_iterations", "at least 1", 0.0)?;
        if let Some(weights) = &self.weights {
            check_size("rows of penalties", p, weights.nrows())?;
            check_symmetric(weights.as_ref())?;
            for column in 0..p {
                if let Some(row) = weights.col_as_slice(column).iter().position(|&w| w < 0.0) {
                    let value = weights[(row, column)];
                    return Err(Error::InvalidEntry {
                        row,
                        column,
                        expected: "a penalty of at least 0",
                        value,
                    });
                }
            }
        }
        match self.zeros.iter().find(|&&(a, b)| a == b || a.max(b) >= p) {
            Some(&(a, b)) => require(false, "zeros", "pairs of two different variables", a.max(b) as f64),
            None => Ok(()),
        }
    }

    /// Fits a validated problem.
    pub(crate) fn solve(
        &self,
        covariance: MatRef<'_, f64>,
        lambda: f64,
        start: Option<&Precision>,
        observer: &dyn Observer,
    ) -> Result<GlassoFit, Error> {
        let start = start.map(|start| Start::new(start, &[]));
        assemble(
            covariance.ncols(),
            lambda,
            self.solve_components(covariance, lambda, start, Purpose::Single, observer)?,
        )
    }

    /// Fits a validated problem at a few descending penalties that follow `last` on a path.
    pub(crate) fn solve_several(
        &self,
        covariance: MatRef<'_, f64>,
        lambdas: &[f64],
        last: Option<&Waypoint>,
        purpose: Purpose,
        observer: &dyn Observer,
    ) -> Result<Vec<Waypoint>, Error> {
        let after = |lambda: f64, last: Option<&Waypoint>| {
            self.solve_after(covariance, lambda, last, purpose, observer)
        };
        if covariance.ncols() > small::MOST_VARIABLES {
            return lambdas.par_iter().map(|&lambda| after(lambda, last)).collect();
        }
        let mut reached: Vec<Waypoint> = Vec::new();
        for &lambda in lambdas {
            reached.push(after(lambda, reached.last().or(last))?);
        }
        Ok(reached)
    }

    /// Fits a validated problem that follows `last` on a path.
    fn solve_after(
        &self,
        covariance: MatRef<'_, f64>,
        lambda: f64,
        last: Option<&Waypoint>,
        purpose: Purpose,
        observer: &dyn Observer,
    ) -> Result<Waypoint, Error> {
        let start = last.map(|last| Start::new(last.fit.precision(), &last.endings));
        let mut solutions = self.solve_components(covariance, lambda, start, purpose, observer)?;
        let endings = solutions.iter_mut().filter_map(|solution| solution.ending.take()).collect();
        Ok(Waypoint { fit: assemble(covariance.ncols(), lambda, solutions)?, endings })
    }

    fn solve_components(
        &self,
        covariance: MatRef<'_, f64>,
        lambda: f64,
        start: Option<Start<'_>>,
        purpose: Purpose,
        observer: &dyn Observer,
    ) -> Result<Vec<Solution>, Error> {
        let copy;
        let covariance = if covariance.row_stride() == 1 {
            covariance
        } else {
            copy = covariance.to_owned();
            copy.as_ref()
        };
        let problem = Problem::new(self, covariance, lambda);
        let solve = |members| component::solve(&problem.block(members), start.as_ref(), purpose, observer);
        let mut components = screening::components(&problem);
        // Handing work to another thread costs more than a small problem does.
        if components.iter().filter(|members| members.len() > 40).count() > 1 {
            components.sort_by_key(|members| std::cmp::Reverse(members.len()));
            components.into_par_iter().with_max_len(1).map(solve).collect()
        } else {
            components.into_iter().map(solve).collect()
        }
    }
}

/// A fit on a path, with the solver's state at it.
pub(crate) struct Waypoint {
    pub fit: GlassoFit,
    endings: Vec<Ending>,
}

impl Waypoint {
    /// Frees the dense matrices. The next fit then has to invert this one.
    pub fn lighten(&mut self) {
        self.endings.clear();
    }
}

/// Joins the solutions of the connected components.
fn assemble(p: usize, lambda: f64, solutions: Vec<Solution>) -> Result<GlassoFit, Error> {
    let (mut diagonal, mut edges) = (vec![0.0; p], Vec::new());
    let (mut log_det, mut objective) = (0.0, 0.0);
    let mut convergence = Convergence::new(Stop::Converged, 0, 0.0);
    for solution in solutions {
        solution.diagonal.into_iter().for_each(|(a, value)| diagonal[a] = value);
        edges.extend(solution.edges);
        log_det += solution.log_det;
        objective += solution.objective;
        convergence = convergence.and(solution.convergence);
    }
    let precision = Precision::new(diagonal, Graph::from_packed(p, edges));
    let precision = precision.map_err(|_| Error::Numerical { what: "the graphical lasso" })?;
    Ok(GlassoFit { precision, lambda, log_det, objective, convergence })
}

mod optional_matrix {
    use faer::Mat;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    struct Rows(#[serde(with = "linalg_core::internal::matrix_rows")] Mat<f64>);

    pub fn serialize<S: Serializer>(matrix: &Option<Mat<f64>>, serializer: S) -> Result<S::Ok, S::Error> {
        matrix.clone().map(Rows).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Mat<f64>>, D::Error> {
        Ok(Option::<Rows>::deserialize(deserializer)?.map(|rows| rows.0))
    }
}
