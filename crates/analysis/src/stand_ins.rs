//! The graphical lasso as scikit-learn, nilearn, glasso and qgraph pose it, for the functions that stand in for theirs.
//! Nothing is chosen or repaired here that they would not.

mod ebic;
mod refinement;

use faer::{Mat, MatRef};
pub use graph_est::{Glasso, JointGlasso, JointPenalty};
use graph_est::{GlassoFit, JointGlassoFit};
use linalg_core::Precision;
use linalg_core::internal::invert_in_place;

pub use self::ebic::{Ebic, EbicPath};
pub use self::refinement::{Fold, Refinement, Tried};
use crate::context::Context;
use crate::{Error, Run};

/// One fit, as dense matrices.
pub struct Solution {
    /// Θ.
    pub precision: Mat<f64>,
    /// Its inverse.
    pub covariance: Mat<f64>,
    /// `tr(SΘ) − log det Θ` and the penalty.
    pub objective: f64,
    /// The duality gap as scikit-learn measures it: `tr(SΘ) − p` and the penalty.
    pub gap: f64,
    /// The solver's account.
    pub convergence: linalg_core::Convergence,
}

impl Solution {
    /// Of a fit.
    pub fn new(fit: &GlassoFit) -> Result<Self, Error> {
        let precision = fit.precision().to_dense();
        let mut covariance = precision.clone();
        invert_in_place(covariance.as_mut())?;
        let (objective, convergence) = (fit.objective(), fit.convergence());
        let gap = objective + fit.log_det() - precision.ncols() as f64;
        Ok(Self { precision, covariance, objective, gap, convergence })
    }
}

/// Fits a covariance, perhaps from the precision matrix of a similar problem.
pub fn solve(
    glasso: &Glasso,
    covariance: MatRef<'_, f64>,
    start: Option<MatRef<'_, f64>>,
    run: &Run<'_>,
) -> Result<Solution, Error> {
    let context = Context::new(run);
    run.on_threads(|| {
        Solution::new(&match start {
            Some(start) => glasso.fit_from(covariance, &Precision::from_dense(start)?),
            None => glasso.fit_observed(covariance, &context.progress("Fitting the graph")),
        }?)
    })
}

/// Fits the covariances of several groups together.
pub fn solve_jointly(
    joint: &JointGlasso,
    covariances: &[Mat<f64>],
    run: &Run<'_>,
) -> Result<JointGlassoFit, Error> {
    let (context, covariances) = (Context::new(run), covariances.iter().map(Mat::as_ref).collect::<Vec<_>>());
    run.on_threads(|| Ok(joint.fit_observed(&covariances, &context.progress("Fitting the graphs"))?))
}
