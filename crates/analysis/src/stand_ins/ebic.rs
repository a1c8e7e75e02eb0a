//! The extended BIC over a whole grid of penalties, as in qgraph's `EBICglasso`.

use faer::MatRef;
use graph_est::{Glasso, GlassoFit, lambda_max};
use linalg_core::Edge;
use linalg_core::internal::{
    Cholesky, check_covariance, check_fraction, check_non_negative, require, to_correlation,
};

use crate::context::Context;
use crate::{Error, Run};

/// The search.
pub struct Ebic {
    /// The options of each fit, but for its penalty.
    pub glasso: Glasso,
    /// The sample size.
    pub n: f64,
    /// How much few edges are favoured.
    pub gamma: f64,
    /// The number of penalties.
    pub points: usize,
    /// The smallest penalty over the largest.
    pub min_ratio: f64,
    /// Whether the diagonal's entries count as parameters.
    pub counts_diagonal: bool,
    /// Whether a matrix that is not positive definite is refused.
    pub needs_definite: bool,
}

/// The fits at ascending penalties, on the scale of correlations.
pub struct EbicPath {
    /// One for each penalty.
    pub fits: Vec<GlassoFit>,
    /// The criterion of each.
    pub scores: Vec<f64>,
    /// The place of the least.
    pub chosen: usize,
}

impl Ebic {
    /// Fits every penalty.
    pub fn search(&self, covariance: MatRef<'_, f64>, run: &Run<'_>) -> Result<EbicPath, Error> {
        require(self.n.is_finite() && self.n > 1.0, "n", "above 1", self.n)?;
        require((1..=10_000).contains(&self.points), "nlambda", "from 1 to 10000", self.points as f64)?;
        check_non_negative("gamma", self.gamma)?;
        check_fraction("lambda.min.ratio", self.min_ratio)?;
        let context = Context::new(run);
        run.on_threads(|| {
            check_covariance(covariance)?;
            let mut correlation = covariance.to_owned();
            to_correlation(&mut correlation)?;
            let (correlation, p) = (correlation.as_ref(), covariance.ncols() as f64);
            if self.needs_definite && Cholesky::new(correlation).is_err() {
                return Err(Error::input(message!("the matrix is not positive definite; give `checkPD=no` to fit it as it is, or give the data to `covgraph fit`")));
            }
            let (top, steps) = (lambda_max(correlation), (self.points - 1).max(1) as f64);
            let grid: Vec<f64> = (0..self.points).map(|at| top * self.min_ratio.powf(1.0 - at as f64 / steps)).collect();
            let fits = self.glasso.path_observed(correlation, &grid, &context.progress("Choosing the penalty"))?;
            let score = |fit: &GlassoFit| {
                let edges = fit.precision().off_diagonal().edge_count() as f64;
                let parameters = if self.counts_diagonal { edges + p } else { edges };
                self.n * (fit.precision().trace_with(correlation) - fit.log_det()) + parameters * (self.n.ln() + 4.0 * self.gamma * p.ln())
            };
            // Fits without a penalised entry are all the same solution, and the solver's errors must not break their tie.
            let sparsest = &fits[fits.len() - 1];
            let scores: Vec<f64> = fits.iter().map(|fit| score(if self.is_penalised(fit) { fit } else { sparsest })).collect();
            let chosen = (0..scores.len()).min_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
            Ok(EbicPath { fits, scores, chosen })
        })
    }

    fn is_penalised(&self, fit: &GlassoFit) -> bool {
        let costs =
            |edge: Edge| self.glasso.weights.as_ref().is_none_or(|weights| weights[(edge.a, edge.b)] > 0.0);
        self.glasso.penalize_diagonal || fit.precision().off_diagonal().edges().any(costs)
    }
}

impl EbicPath {
    /// What the user should know about the choice.
    pub fn warning(&self) -> Option<&'static str> {
        (self.chosen == 0 && self.fits.len() > 1 && self.fits[0].lambda() > 0.0).then_some(
            "EBIC chose the smallest penalty that was tried, so the network may not be sparse; read its weakest edges with care",
        )
    }
}
