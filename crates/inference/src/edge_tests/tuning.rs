//! Chooses each node's penalty, and solves its linear program there.

use faer::Mat;
use graph_est::internal::{DEFAULT_PIVOT_LIMIT, Halt, Program, SimplexMatrix, SimplexPath};
use linalg_core::internal::{Counter, dot};
use linalg_core::{Convergence, Error, Observer, Stop};
use rayon::prelude::*;

use super::OneStep;
use super::problem::{Folds, Problem};
use super::result::{Penalties, PenaltyRule};

/// The grid has three penalties to a halving, from 1 to 2⁻⁸.
const GRID_STEPS: usize = 24;
/// With more nodes than this, only a panel of them is cross-validated.
const MOST_NODES_TUNED_ALONE: usize = 200;
const PANEL_SIZE: usize = 25;
/// A pivot costs the square of the support, so on large graphs paths end at this many coefficients.
const MOST_COEFFICIENTS: usize = 80;
/// With this many rows for each node, leaving out the penalty costs at most a quarter of them.
const ROWS_FOR_NO_PENALTY: f64 = 4.0;

/// The non-zero entries of a vector.
pub(super) type Sparse = Vec<(usize, f64)>;

/// One program's solution for every node.
pub(super) struct Solutions {
    pub vectors: Vec<Sparse>,
    pub penalties: Penalties,
    pub convergence: Convergence,
}

/// Where one node's path ended.
struct End {
    vector: Sparse,
    lambda: f64,
    halt: Option<Halt>,
    is_dense: bool,
    convergence: Convergence,
}

struct Tuner<'a> {
    problem: &'a Problem,
    program: Program,
    patience: usize,
    observer: &'a dyn Observer,
}

pub(super) fn solve(
    options: &OneStep,
    problem: &Problem,
    program: Program,
    observer: &dyn Observer,
) -> Result<Solutions, Error> {
    let tuner = Tuner { problem, program, patience: options.patience, observer };
    let given = if program == Program::ClimeColumn { options.lambda } else { options.dantzig_lambda };
    match (given, &problem.folds) {
        (Some(lambda), _) => tuner.given(lambda),
        (None, Some(folds)) if problem.size() <= MOST_NODES_TUNED_ALONE => tuner.each_alone(folds),
        (None, Some(folds)) => tuner.through_panel(folds),
        (None, None) => tuner.without_rows(),
    }
}

fn grid() -> impl Iterator<Item = f64> {
    (0..=GRID_STEPS).map(|step| (-(step as f64) / 3.0).exp2())
}

/// `xᵀ A x` for a path's solution `x`.
fn quadratic(matrix: &SimplexMatrix, path: &SimplexPath<'_>) -> f64 {
    path.support().iter().zip(path.coefficients()).map(|(&j, x)| x * linear(matrix.column(j), path)).sum()
}

fn linear(values: &[f64], path: &SimplexPath<'_>) -> f64 {
    path.support().iter().zip(path.coefficients()).map(|(&j, x)| x * values[j]).sum()
}

impl Tuner<'_> {
    fn given(&self, lambda: f64) -> Result<Solutions, Error> {
        if lambda <= 0.0 {
            let reason = "lambda = 0 needs a covariance that is not singular; use a larger lambda, or leave it \
                          to cross-validation";
            let inverse =
                self.problem.inverse().ok_or_else(|| Error::NoSolution { reason: reason.into() })?;
            return Ok(self.read_off(&inverse, PenaltyRule::Given));
        }
        let ends = self.for_all(|node| {
            let end = self.end_at(node, lambda, false);
            End {
                is_dense: !self.has_rows_to_spare() && end.vector.len() as f64 >= self.problem.n / 2.0,
                ..end
            }
        })?;
        let infeasible: Vec<usize> =
            (0..ends.len()).filter(|&k| ends[k].halt == Some(Halt::Infeasible)).collect();
        if let Some(least) = infeasible.iter().map(|&k| ends[k].lambda).reduce(f64::max) {
            let reason = format!(
                "lambda = {lambda} is infeasible, as the covariance is singular; use at least {:.4}, or leave \
                 it to cross-validation",
                least + 1e-4
            );
            return Err(self.problem.unusable(&infeasible, reason));
        }
        Ok(gather(ends, PenaltyRule::Given))
    }

    fn each_alone(&self, folds: &Folds) -> Result<Solutions, Error> {
        Ok(gather(self.for_all(|node| self.cross_validate(folds, node))?, PenaltyRule::CrossValidated))
    }

    fn through_panel(&self, folds: &Folds) -> Result<Solutions, Error> {
        // Nodes are ranked by how correlated they are, so that their order plays no part.
        let matrix = &self.problem.matrix;
        let mut ranked: Vec<(f64, usize)> =
            (0..matrix.size()).map(|k| (dot(matrix.column(k), matrix.column(k)), k)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let panel =
            (0..PANEL_SIZE).map(|i| ranked[(2 * i + 1) * ranked.len() / (2 * PANEL_SIZE)].1).collect();
        let mut choices = self.for_each("cross-validation", panel, |node| {
            let end = self.cross_validate(folds, node);
            (end.lambda / self.spread(node, &end.vector), end.is_dense)
        })?;
        let wants_dense = 2 * choices.iter().filter(|(_, is_dense)| *is_dense).count() > PANEL_SIZE;
        if let Some(unpenalized) = self.unpenalized_if(wants_dense && self.has_rows_to_spare()) {
            return Ok(unpenalized);
        }
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(gather(
            self.for_all(|node| self.end_in_proportion(node, choices[PANEL_SIZE / 2].0))?,
            PenaltyRule::Panel,
        ))
    }

    fn without_rows(&self) -> Result<Solutions, Error> {
        let (size, n) = (self.problem.size() as f64, self.problem.n);
        if let Some(unpenalized) = self.unpenalized_if(n >= ROWS_FOR_NO_PENALTY * size) {
            return Ok(unpenalized);
        }
        let rate = (size.ln() / n).sqrt();
        Ok(gather(self.for_all(|node| self.end_in_proportion(node, rate))?, PenaltyRule::Rate))
    }

    fn unpenalized_if(&self, is_wanted: bool) -> Option<Solutions> {
        /// A node this well explained by the others is a copy of them, up to the digits of a file.
        const LARGEST_PRECISION: f64 = 1e8;
        let inverse = is_wanted.then(|| self.problem.inverse())??;
        let is_sound = (0..inverse.ncols()).all(|k| inverse[(k, k)] < LARGEST_PRECISION);
        is_sound.then(|| self.read_off(&inverse, PenaltyRule::Unpenalized))
    }

    /// The solutions at λ = 0.
    fn read_off(&self, inverse: &Mat<f64>, rule: PenaltyRule) -> Solutions {
        let end = |node| {
            let column = inverse.col_as_slice(node);
            let entries = column.iter().copied().enumerate();
            let vector = match self.program {
                Program::ClimeColumn => entries.collect(),
                Program::DantzigRow => {
                    entries.filter(|&(j, _)| j != node).map(|(j, x)| (j, -x / column[node])).collect()
                }
            };
            let residual = (dot(column, self.problem.matrix.column(node)) - 1.0).abs();
            let convergence = Convergence::new(Stop::Converged, 0, residual);
            End { vector, lambda: 0.0, halt: None, is_dense: false, convergence }
        };
        gather((0..inverse.ncols()).map(end).collect(), rule)
    }

    /// Descends on all folds in step, until the held-out loss has stopped falling.
    fn cross_validate(&self, folds: &Folds, node: usize) -> End {
        let mut paths: Vec<_> = folds.training.iter().map(|(matrix, _)| self.path(matrix, node)).collect();
        let (mut best, mut least_loss, mut worse, mut is_dense) = (None, f64::INFINITY, 0, false);
        for lambda in self.penalties() {
            best.get_or_insert(lambda);
            if paths.iter_mut().any(|path| path.descend_to(lambda).is_err()) {
                break;
            }
            let held_out = |(path, (training, share)): (&SimplexPath<'_>, &(SimplexMatrix, f64))| {
                self.loss(&folds.whole, node, path) - share * self.loss(training, node, path)
            };
            let loss: f64 = paths.iter().zip(&folds.training).map(held_out).sum();
            if loss <= least_loss {
                (best, least_loss, worse) = (Some(lambda), loss, 0);
            } else {
                worse += 1;
            }
            if paths.iter().any(|path| path.support().len() >= self.most_coefficients()) {
                is_dense = worse == 0;
                break;
            }
            if worse == self.patience {
                break;
            }
        }
        self.end_at(node, best.unwrap_or(1.0), is_dense)
    }

    /// `½ βᵀMβ − β_k` for a column; for a row, half its residual variance, less a constant.
    fn loss(&self, matrix: &SimplexMatrix, node: usize, path: &SimplexPath<'_>) -> f64 {
        let gain = match self.program {
            Program::ClimeColumn => {
                path.support().iter().position(|&j| j == node).map_or(0.0, |at| path.coefficients()[at])
            }
            Program::DantzigRow => linear(matrix.column(node), path),
        };
        0.5 * quadratic(matrix, path) - gain
    }

    /// What a node's penalty is in proportion to: a row's residual deviation, or 1 for a column.
    fn spread(&self, node: usize, vector: &[(usize, f64)]) -> f64 {
        match self.program {
            Program::ClimeColumn => 1.0,
            Program::DantzigRow => {
                super::statistics::residual_variance(&self.problem.matrix, node, vector).max(0.0).sqrt()
            }
        }
    }

    fn end_at(&self, node: usize, lambda: f64, is_dense: bool) -> End {
        let mut path = self.path(&self.problem.matrix, node);
        let halt = path.descend_to(lambda).err();
        End::new(&path, lambda, halt, is_dense)
    }

    /// Descends to the penalty on the grid that is nearest to `ratio` times the node's spread.
    fn end_in_proportion(&self, node: usize, ratio: f64) -> End {
        let half_step = (1.0_f64 / 6.0).exp2();
        let mut path = self.path(&self.problem.matrix, node);
        let (mut reached, mut halt, mut is_dense) = (1.0, None, false);
        for lambda in self.penalties() {
            (reached, halt) = (lambda, path.descend_to(lambda).err());
            if halt.is_some() || lambda <= half_step * ratio * self.spread(node, &path.entries()) {
                break;
            }
            is_dense = path.support().len() >= self.most_coefficients();
            if is_dense {
                break;
            }
        }
        End::new(&path, reached, halt, is_dense)
    }

    /// The grid, without the 1 at which a CLIME column is zero.
    fn penalties(&self) -> impl Iterator<Item = f64> {
        grid().skip(usize::from(self.program == Program::ClimeColumn))
    }

    /// Whether a regression on all the other nodes leaves enough degrees of freedom to test with.
    fn has_rows_to_spare(&self) -> bool {
        self.problem.n >= 1.25 * self.problem.size() as f64
    }

    fn most_coefficients(&self) -> usize {
        let for_the_rows = (self.problem.n / 2.0) as usize;
        if self.problem.size() > MOST_NODES_TUNED_ALONE {
            for_the_rows.min(MOST_COEFFICIENTS)
        } else {
            for_the_rows
        }
    }

    fn path<'m>(&self, matrix: &'m SimplexMatrix, node: usize) -> SimplexPath<'m> {
        SimplexPath::new(matrix, self.program, node, DEFAULT_PIVOT_LIMIT)
    }

    fn for_all(&self, work: impl Fn(usize) -> End + Sync) -> Result<Vec<End>, Error> {
        let stage = if self.program == Program::ClimeColumn { "CLIME columns" } else { "Dantzig rows" };
        self.for_each(stage, (0..self.problem.size()).collect(), &work as &(dyn Fn(usize) -> End + Sync))
    }

    fn for_each<T: Send>(
        &self,
        stage: &'static str,
        nodes: Vec<usize>,
        work: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let counter = Counter::new(self.observer, stage, nodes.len());
        let counted = |node| {
            let result = work(node);
            counter.step().map(|()| result)
        };
        nodes.into_par_iter().map(counted).collect()
    }
}

impl End {
    fn new(path: &SimplexPath<'_>, asked: f64, halt: Option<Halt>, is_dense: bool) -> Self {
        let stop = if halt == Some(Halt::PivotLimit) { Stop::IterationLimit } else { Stop::Converged };
        let convergence = Convergence::new(stop, path.pivots(), path.residual());
        Self { vector: path.entries(), lambda: path.lambda().max(asked), halt, is_dense, convergence }
    }
}

fn gather(ends: Vec<End>, rule: PenaltyRule) -> Solutions {
    let none = Convergence::new(Stop::Converged, 0, 0.0);
    Solutions {
        convergence: ends.iter().map(|end| end.convergence).fold(none, Convergence::and),
        penalties: Penalties {
            rule,
            values: ends.iter().map(|end| end.lambda).collect(),
            dense: (0..ends.len()).filter(|&node| ends[node].is_dense).collect(),
        },
        vectors: ends.into_iter().map(|end| end.vector).collect(),
    }
}
