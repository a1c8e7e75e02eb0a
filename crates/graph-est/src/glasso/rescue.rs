//! A positive definite start for problems where the usual one is not, or the finding that none exists.
//!
//! A solution exists exactly when some positive definite matrix lies within the penalties of `S`. With enough
//! added to the diagonal there is one. Each round centres it by descent, which raises its least eigenvalue,
//! and takes most of that eigenvalue off the diagonal again.

use faer::Mat;
use linalg_core::internal::{eigenvalues, report};
use linalg_core::{Error, Observer, Progress};

use super::descent::{Descent, Pace};
use super::inverse::SparseInverse;
use super::problem::Block;
use super::state::State;

/// A least eigenvalue below this is rounding.
const SINGULAR: f64 = 1e-11;

/// A descent whose `W` is positive definite and within its bounds.
pub fn definite_start<'a>(block: &Block<'a>, observer: &dyn Observer) -> Result<Descent<'a, f64>, Error> {
    let mut descent = Descent::new(block, State::cold(block.size()));
    descent.shrink_into_bounds();
    let mut least = least_eigenvalue(descent.state())?;
    if least > SINGULAR {
        return Ok(descent);
    }
    let (mut extra, mut next) = (0.0, 0.1 - least);
    for round in 0..100 {
        descent =
            Descent::new(&block.inflated(next), descent.into_state().converted((1.0 + extra) / (1.0 + next)));
        (least, extra) = (least + next - extra, next);
        if extra == 0.0 {
            return Ok(descent);
        }
        for _ in 0..10 {
            report(observer, Progress::iteration("finding a definite start", round, extra))?;
            let change = descent.sweep(Pace::careful(least)).map_err(|_| no_solution())?;
            if change.largest < 0.05 * least {
                break;
            }
        }
        least = (1.0 + extra) * least_eigenvalue(descent.state())?;
        // The objective falls without bound along a definite matrix whose linear part is negative.
        let unbounded = |theta| block.linear_part(&theta) < 0.0 && SparseInverse::new(&theta).is_ok();
        if least < SINGULAR || descent.state().precision().is_some_and(unbounded) {
            break;
        }
        next = (extra - 0.8 * least).max(0.0);
    }
    Err(no_solution())
}

pub fn no_solution() -> Error {
    let reason = "the graphical lasso has no solution at this penalty, because the matrix is singular or \
                  indefinite; raise the penalty, or repair the matrix";
    Error::NoSolution { reason: reason.into() }
}

fn least_eigenvalue(state: &State<f64>) -> Result<f64, Error> {
    let size = state.regressions.len();
    Ok(eigenvalues(Mat::from_fn(size, size, |i, j| state.w.column(j)[i]).as_ref())?[0])
}
