//! The solvers behind `covgraph.sklearn`.

use analysis::internal::stand_ins::{self, Fold, Glasso, JointGlasso, JointPenalty, Refinement};
use analysis::{Run, Watcher};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::tables::{Packed, matrix, packed};
use crate::work::work;

/// The tolerance, the most iterations, and the number of threads.
type Limits = (f64, usize, usize);

fn glasso(penalty: f64, (tolerance, max_iterations, _): Limits) -> Glasso {
    let mut glasso = Glasso::new(penalty);
    (glasso.tolerance, glasso.max_iterations) = (tolerance, max_iterations);
    glasso
}

fn run(limits: Limits, watcher: &dyn Watcher) -> Run<'_> {
    let mut run = Run::default();
    (run.threads, run.watcher) = (Some(limits.2), Some(watcher));
    run
}

/// The covariance, the precision, the objective, the duality gap and the number of iterations.
#[pyfunction]
pub fn solve(
    py: Python<'_>,
    covariance: PyBuffer<f64>,
    penalty: f64,
    limits: Limits,
) -> PyResult<(Packed<'_>, Packed<'_>, f64, f64, usize)> {
    let covariance = matrix(py, &covariance)?;
    let fit = work(py, None, move |watcher| {
        stand_ins::solve(&glasso(penalty, limits), covariance.as_ref(), None, &run(limits, watcher))
    })?;
    let [covariance, precision] = [&fit.covariance, &fit.precision].map(|matrix| packed(py, matrix.as_ref()));
    Ok((covariance, precision, fit.objective, fit.gap, fit.convergence.iterations()))
}

/// Each group's precision under the group penalty alone, and whether the solver converged.
#[pyfunction]
pub fn solve_jointly(
    py: Python<'_>,
    covariances: Vec<PyBuffer<f64>>,
    weights: Vec<f64>,
    penalty: f64,
    limits: Limits,
    show: Option<Py<PyAny>>,
) -> PyResult<(Vec<Packed<'_>>, bool)> {
    let covariances = covariances.iter().map(|own| matrix(py, own)).collect::<PyResult<Vec<_>>>()?;
    let mut joint = JointGlasso::new(JointPenalty::Group, 0.0, penalty);
    (joint.weights, joint.tolerance, joint.max_iterations) = (Some(weights), limits.0, limits.1);
    let fit =
        work(py, show, move |watcher| stand_ins::solve_jointly(&joint, &covariances, &run(limits, watcher)))?;
    let precisions = fit.precisions().iter().map(|own| packed(py, own.to_dense().as_ref()));
    Ok((precisions.collect(), fit.convergence().converged()))
}

/// Each penalty with its folds' scores, and the place of the best.
type Searched = (Vec<(f64, Vec<f64>)>, usize);

/// `grid` is the given penalties, or else the number of points and of rounds.
#[pyfunction]
pub fn refine(
    py: Python<'_>,
    data: PyBuffer<f64>,
    covariance: PyBuffer<f64>,
    folds: Vec<Fold>,
    grid: (Vec<f64>, usize, usize),
    limits: Limits,
    show: Option<Py<PyAny>>,
) -> PyResult<Searched> {
    let (data, covariance, (penalties, points, rounds)) =
        (matrix(py, &data)?, matrix(py, &covariance)?, grid);
    let search = Refinement { glasso: glasso(0.0, limits), penalties, points, rounds };
    let (path, best) = work(py, show, move |watcher| {
        search.search(data.as_ref(), covariance.as_ref(), &folds, &run(limits, watcher))
    })?;
    Ok((path.into_iter().map(|tried| (tried.penalty, tried.scores)).collect(), best))
}
