//! CLIME and the Dantzig selector, by a parametric simplex.

mod basis;
mod panel;
pub mod simplex;

use faer::MatRef;
use linalg_core::internal::{Counter, check_non_negative, check_symmetric, require};
use linalg_core::{Convergence, Error, Graph, Observer, Precision, Silent, Stop};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use simplex::{DEFAULT_PIVOT_LIMIT, Halt, Program, SimplexMatrix, SimplexPath};

/// CLIME: column `k` of the precision matrix minimises `‖β‖₁` subject to `‖Sβ − e_k‖∞ ≤ λ`.
/// Of the two estimates of each entry, the smaller in size is kept.
///
/// `S` may be singular or indefinite, and a small λ may then be infeasible. The estimate need not be
/// positive definite.
///
/// Cai, Liu and Luo (2011), JASA 106(494), 594–607.
///
/// ```
/// use graph_est::{Clime, faer::mat};
///
/// // A chain: the first and last variables are independent given the second.
/// let s = mat![[1.0, 0.5, 0.25], [0.5, 1.0, 0.5], [0.25, 0.5, 1.0]];
/// let graph = Clime::new(0.1).fit(s.as_ref())?.graph();
/// assert!(graph.weight(0, 1).is_some() && graph.weight(0, 2).is_none());
/// # Ok::<(), graph_est::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Clime {
    /// The bound on the constraints. From 1 on, every CLIME column is zero.
    pub lambda: f64,
    /// The most pivots for one column.
    pub max_iterations: usize,
}

/// How one linear program ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LpStatus {
    /// The solution is optimal at the λ that was asked for.
    Optimal,
    /// That λ is infeasible. The solution belongs to the smallest λ that is not.
    Infeasible,
    /// The pivots ran out. The solution belongs to the λ that they reached.
    PivotLimit,
}

/// A CLIME column or a Dantzig row, which is optimal at its own [`LpSolution::lambda`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LpSolution {
    status: LpStatus,
    lambda: f64,
    entries: Vec<(usize, f64)>,
    convergence: Convergence,
}

/// The result of [`Clime::fit`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[must_use]
pub struct ClimeFit {
    lambda: f64,
    precision: Precision,
    convergence: Convergence,
}

impl Clime {
    /// CLIME at the given λ.
    pub fn new(lambda: f64) -> Self {
        Self { lambda, max_iterations: DEFAULT_PIVOT_LIMIT }
    }

    /// The symmetric estimate. An infeasible λ is an error that gives the smallest feasible one.
    pub fn fit(&self, covariance: MatRef<'_, f64>) -> Result<ClimeFit, Error> {
        self.fit_observed(covariance, &Silent)
    }

    /// [`Clime::fit`], with progress and cancellation.
    pub fn fit_observed(
        &self,
        covariance: MatRef<'_, f64>,
        observer: &dyn Observer,
    ) -> Result<ClimeFit, Error> {
        let columns = self.solve_all(covariance, Program::ClimeColumn, observer)?;
        let those =
            |fails: &dyn Fn(usize) -> bool| (0..columns.len()).filter(|&k| fails(k)).collect::<Vec<_>>();
        let variables = those(&|k| columns[k].status == LpStatus::Infeasible);
        if let Some(least) = variables.iter().map(|&k| columns[k].lambda).reduce(f64::max) {
            let reason = format!(
                "CLIME is infeasible at lambda = {}, as the matrix is singular; use more than {least}",
                self.lambda
            );
            return Err(Error::UnusableVariables { variables, reason });
        }
        let variables = those(&|k| columns[k].get(k) <= 0.0);
        if !variables.is_empty() {
            let reason = "CLIME's diagonal is not positive; use a lambda below 1 and a positive definite \
                          correlation matrix";
            return Err(Error::UnusableVariables { variables, reason: reason.into() });
        }
        let mut edges = Vec::new();
        for (a, column) in columns.iter().enumerate() {
            for &(b, value) in column.entries.iter().filter(|&&(b, _)| b > a) {
                let mirrored = columns[b].get(a);
                if mirrored != 0.0 {
                    edges.push((a, b, if value.abs() < mirrored.abs() { value } else { mirrored }));
                }
            }
        }
        let diagonal = columns.iter().enumerate().map(|(k, column)| column.get(k)).collect();
        let none = Convergence::new(Stop::Converged, 0, 0.0);
        Ok(ClimeFit {
            lambda: self.lambda,
            precision: Precision::new(diagonal, Graph::new(columns.len(), edges)?)?,
            convergence: columns.iter().map(LpSolution::convergence).fold(none, Convergence::and),
        })
    }

    /// Every column as its linear program gives it, before the two triangles are made to agree.
    pub fn columns(&self, covariance: MatRef<'_, f64>) -> Result<Vec<LpSolution>, Error> {
        self.solve_all(covariance, Program::ClimeColumn, &Silent)
    }

    /// The Dantzig selector of each variable `t` on the others: `min ‖w‖₁` subject to
    /// `‖S[−t, t] − S[−t, −t] w‖∞ ≤ λ`. Entries keep the indices of `S`.
    pub fn dantzig_rows(&self, covariance: MatRef<'_, f64>) -> Result<Vec<LpSolution>, Error> {
        self.solve_all(covariance, Program::DantzigRow, &Silent)
    }

    /// One column's solutions at every bend of its path, from λ = 1 down to `lambda`.
    /// Between two of them the solution is linear in λ.
    pub fn column_path(&self, covariance: MatRef<'_, f64>, column: usize) -> Result<Vec<LpSolution>, Error> {
        self.path(covariance, Program::ClimeColumn, column)
    }

    /// As [`Clime::column_path`] for a Dantzig row, from the smallest λ at which it is zero.
    pub fn dantzig_path(&self, covariance: MatRef<'_, f64>, row: usize) -> Result<Vec<LpSolution>, Error> {
        self.path(covariance, Program::DantzigRow, row)
    }

    fn lay_out(&self, covariance: MatRef<'_, f64>) -> Result<SimplexMatrix, Error> {
        check_non_negative("lambda", self.lambda)?;
        check_symmetric(covariance)?;
        Ok(SimplexMatrix::new(covariance))
    }

    fn solve_all(
        &self,
        covariance: MatRef<'_, f64>,
        program: Program,
        observer: &dyn Observer,
    ) -> Result<Vec<LpSolution>, Error> {
        let matrix = self.lay_out(covariance)?;
        let counter = Counter::new(observer, "linear programs", matrix.size());
        let solve = |variable| {
            let mut path = SimplexPath::new(&matrix, program, variable, self.max_iterations);
            let outcome = path.descend_to(self.lambda);
            counter.step()?;
            Ok(LpSolution::at(&path, outcome, self.lambda))
        };
        (0..matrix.size()).into_par_iter().map(solve).collect()
    }

    fn path(
        &self,
        covariance: MatRef<'_, f64>,
        program: Program,
        variable: usize,
    ) -> Result<Vec<LpSolution>, Error> {
        let matrix = self.lay_out(covariance)?;
        require(variable < matrix.size(), "variable", "an index into the matrix", variable as f64)?;
        let mut path = SimplexPath::new(&matrix, program, variable, self.max_iterations);
        let mut bends: Vec<LpSolution> = Vec::new();
        loop {
            let outcome = path.descend_one_piece(self.lambda);
            // Ties take several pivots at one λ.
            bends.pop_if(|last| last.lambda <= path.lambda());
            bends.push(LpSolution::at(&path, outcome, self.lambda));
            if outcome.is_err() || path.lambda() <= self.lambda {
                return Ok(bends);
            }
        }
    }
}

impl LpSolution {
    fn at(path: &SimplexPath<'_>, outcome: Result<(), Halt>, asked: f64) -> Self {
        let (status, stop) = match outcome {
            Ok(()) => (LpStatus::Optimal, Stop::Converged),
            Err(Halt::Infeasible) => (LpStatus::Infeasible, Stop::Stalled),
            Err(Halt::PivotLimit) => (LpStatus::PivotLimit, Stop::IterationLimit),
        };
        let shortfall = if outcome.is_ok() { 0.0 } else { path.lambda() - asked };
        let convergence = Convergence::new(stop, path.pivots(), path.residual() + shortfall);
        Self { status, lambda: path.lambda().max(asked), entries: path.entries(), convergence }
    }

    /// Whether the λ that was asked for was reached, and if not, why.
    pub fn status(&self) -> LpStatus {
        self.status
    }

    /// The λ at which this solution is optimal.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// The non-zero entries as `(variable, value)`, by ascending variable.
    pub fn entries(&self) -> &[(usize, f64)] {
        &self.entries
    }

    /// The entry of one variable.
    pub fn get(&self, variable: usize) -> f64 {
        self.entries.binary_search_by_key(&variable, |&(index, _)| index).map_or(0.0, |at| self.entries[at].1)
    }

    /// The ℓ₁ norm.
    pub fn objective(&self) -> f64 {
        self.entries.iter().map(|(_, value)| value.abs()).sum()
    }

    /// The pivots, and the larger of the excess over a constraint and the relative duality gap.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

impl ClimeFit {
    /// The λ of the fit.
    pub fn lambda(&self) -> f64 {
        self.lambda
    }

    /// The symmetric estimate.
    pub fn precision(&self) -> &Precision {
        &self.precision
    }

    /// Its edges, weighted by partial correlations.
    pub fn graph(&self) -> Graph {
        self.precision.partial_correlations()
    }

    /// The worst of the columns' [`LpSolution::convergence`].
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }
}

#[cfg(test)]
mod tests {
    use linalg_core::internal::{available_archs, gram, normal_matrix, stream};

    use super::*;

    #[test]
    fn every_instruction_set_reaches_the_optimum_of_a_long_path() {
        let s = gram(normal_matrix(&mut stream(3, 0), 70, 45).as_ref(), 1.0 / 70.0);
        for program in [Program::ClimeColumn, Program::DantzigRow] {
            let objectives = available_archs().into_iter().map(|(name, arch)| {
                let mut matrix = SimplexMatrix::new(s.as_ref());
                matrix.arch = arch;
                let mut path = SimplexPath::new(&matrix, program, 44, DEFAULT_PIVOT_LIMIT);
                let outcome = path.descend_to(0.003);
                assert!(outcome.is_ok() && path.residual() < 1e-10 && path.support().len() > 36, "{name}");
                LpSolution::at(&path, outcome, 0.003).objective()
            });
            let objectives: Vec<f64> = objectives.collect();
            assert!(objectives.iter().all(|objective| (objective - objectives[0]).abs() < 1e-9));
        }
    }
}
