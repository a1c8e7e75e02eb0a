//! The solvers behind `cg_glasso` and `cg_ebic_glasso`.

use analysis::internal::stand_ins::{Ebic, Glasso, Solution, solve};
use analysis::{Run, Watcher};
use savvy::{FunctionSexp, ListSexp, RealSexp, Sexp};
use serde_json::json;

use crate::values::{array, field, list, matrix, matrix_to_r, optional, to_r};
use crate::work::{Outcome, work};

fn options(request: &ListSexp) -> savvy::Result<Glasso> {
    let mut glasso = Glasso::new(field(request, "penalty")?);
    glasso.weights = optional(request, "weights")?.map(|weights| matrix(&weights)).transpose()?;
    glasso.penalize_diagonal = field(request, "diagonal")?;
    glasso.tolerance = field(request, "tolerance")?;
    glasso.max_iterations = field::<f64>(request, "iterations")? as usize;
    let zeros = optional::<RealSexp>(request, "zeros")?.map(|zeros| zeros.to_vec()).unwrap_or_default();
    glasso.zeros = zeros.chunks_exact(2).map(|pair| (pair[0] as usize, pair[1] as usize)).collect();
    Ok(glasso)
}

/// On one thread, as the functions that are stood in for: their callers spread the work themselves.
fn run(watcher: &dyn Watcher) -> Run<'_> {
    let mut run = Run::default();
    (run.threads, run.watcher) = (Some(1), Some(watcher));
    run
}

pub fn glasso(request: &ListSexp, tick: &FunctionSexp) -> Outcome<Sexp> {
    let (glasso, covariance) = (options(request)?, matrix(&field(request, "s")?)?);
    let start = optional(request, "start")?.map(|start| matrix(&start)).transpose()?;
    let fit = work(tick, move |watcher| {
        solve(&glasso, covariance.as_ref(), start.as_ref().map(|start| start.as_ref()), &run(watcher))
    })?;
    Ok(list(&[
        ("w", &|| matrix_to_r(fit.covariance.as_ref())),
        ("wi", &|| matrix_to_r(fit.precision.as_ref())),
        ("objective", &|| fit.objective.try_into()),
        ("residual", &|| fit.convergence.residual().try_into()),
        ("iterations", &|| (fit.convergence.iterations() as i32).try_into()),
        ("converged", &|| fit.convergence.converged().try_into()),
    ])?)
}

pub fn ebic(request: &ListSexp, tick: &FunctionSexp) -> Outcome<Sexp> {
    let search = Ebic {
        glasso: options(request)?,
        n: field(request, "n")?,
        gamma: field(request, "gamma")?,
        points: field::<f64>(request, "points")? as usize,
        min_ratio: field(request, "ratio")?,
        counts_diagonal: field(request, "counts_diagonal")?,
        needs_definite: field(request, "needs_definite")?,
    };
    let (covariance, keeps_all) = (matrix(&field(request, "s")?)?, field::<bool>(request, "keeps_all")?);
    let (path, all) = work(tick, move |watcher| {
        let path = search.search(covariance.as_ref(), &run(watcher))?;
        let all: Vec<Solution> =
            path.fits.iter().filter(|_| keeps_all).map(Solution::new).collect::<Result<_, _>>()?;
        Ok((path, all))
    })?;
    let best = &path.fits[path.chosen];
    let (penalties, p): (Vec<f64>, _) =
        (path.fits.iter().map(|fit| fit.lambda()).collect(), best.precision().diagonal().len());
    Ok(list(&[
        ("network", &|| matrix_to_r(best.graph().to_dense().as_ref())),
        ("precision", &|| matrix_to_r(best.precision().to_dense().as_ref())),
        ("w", &|| array(all.iter().map(|fit| fit.covariance.as_ref()), &[p, p, all.len()])),
        ("wi", &|| array(all.iter().map(|fit| fit.precision.as_ref()), &[p, p, all.len()])),
        ("ebic", &|| path.scores.as_slice().try_into()),
        ("lambda", &|| penalties.as_slice().try_into()),
        ("converged", &|| best.convergence().converged().try_into()),
        ("warning", &|| to_r(&json!(path.warning().as_slice()))),
    ])?)
}
