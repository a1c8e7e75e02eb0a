//! Finds hidden factors with nothing to tune, for the default fit.

use faer::{Mat, MatRef};
use linalg_core::internal::{
    BlockEigen, Cholesky, Counter, Eigenpairs, check_covariance, count_eigenvalues_above, gram,
    invert_in_place, multiply, multiply_add, require, to_correlation,
};
use linalg_core::{Error, Graph, Observer, Precision};

use super::dense::{Turned, beyond_noise};
use super::{Factors, turn_positive};
use crate::Glasso;

const FEWEST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 20;
/// The rounds end when no entry of `BBᵀ` moves by this share of a correlation's standard error.
const SETTLED: f64 = 0.1;

/// The loadings of `count` factors behind a covariance of `n` rows, or of as many as are dense and beyond noise.
///
/// This is the sparse plus low-rank model with a limit on the rank in place of a penalty, so the factors are not
/// shrunk. Nor are clear edges: what a penalty left of them would pass for a factor.
pub fn hidden_loadings(
    covariance: MatRef<'_, f64>,
    n: f64,
    count: Option<usize>,
    observer: &dyn Observer,
) -> Result<Mat<f64>, Error> {
    check_covariance(covariance)?;
    let p = covariance.ncols();
    check_count(count, p, n)?;
    let mut correlation = covariance.to_owned();
    let deviations = to_correlation(&mut correlation)?;
    let search = Search::new(correlation.as_ref(), n, observer);
    let mut model = search.settle(Precision::new(vec![1.0; p], Graph::new(p, [])?)?, count)?;
    // A part of the graph can pass for a weak factor, and then explains little more than its edges would.
    while let Some(fewer) = model.loadings.ncols().checked_sub(1).filter(|_| count.is_none()) {
        let smaller = search.settle(model.precision.clone(), Some(fewer))?;
        if search.bic(&smaller)? > search.bic(&model)? {
            break;
        }
        model = smaller;
    }
    turn_positive(&mut model.loadings);
    Ok(Mat::from_fn(p, model.loadings.ncols(), |a, j| model.loadings[(a, j)] * deviations[a]))
}

struct Search<'a> {
    correlation: MatRef<'a, f64>,
    n: f64,
    lambda: f64,
    counter: Counter<'a>,
}

struct Model {
    precision: Precision,
    loadings: Mat<f64>,
}

impl<'a> Search<'a> {
    fn new(correlation: MatRef<'a, f64>, n: f64, observer: &'a dyn Observer) -> Self {
        let lambda = ((correlation.ncols().max(2) as f64).ln() / n).sqrt();
        Self { correlation, n, lambda, counter: Counter::new(observer, "hidden factors", 0) }
    }

    /// Alternates between the factors and the graph, from this graph on.
    fn settle(&self, precision: Precision, count: Option<usize>) -> Result<Model, Error> {
        let (p, n) = (self.correlation.ncols(), self.n);
        let mut model = Model { precision, loadings: Mat::zeros(p, 0) };
        for round in 0..MOST_ROUNDS {
            let candidates =
                Factors::beside(&model.precision, self.correlation, beyond_noise(p, n), count.unwrap_or(0))?
                    .loadings;
            let directions = Turned::new(candidates.as_ref(), n)?.directions(count);
            // What the penalty leaves of a community's edges must not come back as a further factor.
            let rank = if round == 0 { p } else { model.loadings.ncols() }.min(directions.ncols());
            let loadings = multiply(candidates.as_ref(), directions.subcols(0, rank));
            let mut change = gram(loadings.transpose(), 1.0);
            multiply_add(change.as_mut(), model.loadings.as_ref(), model.loadings.transpose(), -1.0);
            model.loadings = loadings;
            let is_settled = round >= FEWEST_ROUNDS && change.norm_max() < SETTLED / n.sqrt();
            if is_settled || count.is_none() && model.loadings.ncols() == 0 {
                break;
            }
            model.precision = self.refit(&model)?;
        }
        Ok(model)
    }

    /// The graph of what the factors leave, with less penalty on the edges that were clear.
    fn refit(&self, Model { precision, loadings }: &Model) -> Result<Precision, Error> {
        let (p, lambda) = (loadings.nrows(), self.lambda);
        let mut rest = self.correlation.to_owned();
        multiply_add(rest.as_mut(), loadings.as_ref(), loadings.transpose(), -1.0);
        let scales = to_correlation(&mut rest)?;
        let (mut weights, floor) = (Mat::ones(p, p), (p as f64 / (p as f64 + 3.0 * self.n)).max(0.1));
        for edge in precision.partial_correlations().edges() {
            let weight = (1.0 - edge.weight.abs() / (2.0 * lambda)).max(floor);
            (weights[(edge.a, edge.b)], weights[(edge.b, edge.a)]) = (weight, weight);
        }
        let glasso = Glasso { weights: Some(weights), tolerance: 1e-4, ..Glasso::new(lambda) };
        let fit = glasso.solve(rest.as_ref(), lambda, None, &self.counter.inner())?;
        let diagonal =
            fit.precision().diagonal().iter().zip(&scales).map(|(x, scale)| x / (scale * scale)).collect();
        Precision::new(
            diagonal,
            fit.precision().off_diagonal().map_weights(|e| e.weight / (scales[e.a] * scales[e.b])),
        )
    }

    fn bic(&self, Model { precision, loadings }: &Model) -> Result<f64, Error> {
        let mut fitted = Cholesky::from_owned(precision.to_dense())?.inverse();
        multiply_add(fitted.as_mut(), loadings.as_ref(), loadings.transpose(), 1.0);
        let log_det = invert_in_place(fitted.as_mut())?;
        let trace: f64 = fitted
            .col_iter()
            .zip(self.correlation.col_iter())
            .flat_map(|(x, y)| x.iter().zip(y.iter()))
            .map(|(x, y)| x * y)
            .sum();
        let parameters = precision.off_diagonal().edge_count() + loadings.nrows() * loadings.ncols();
        Ok(self.n * (log_det + trace) + self.n.ln() * parameters as f64)
    }
}

/// With more factors than this, they could stand in for any graph.
pub(crate) fn check_count(count: Option<usize>, p: usize, n: f64) -> Result<(), Error> {
    let (count, most) = (count.unwrap_or(0), p.min(n as usize) / 3);
    require(
        count <= most,
        "hidden",
        format!("at most {most}, a third of the variables or of the rows"),
        count as f64,
    )
}

/// The number of plainly dense factors among the principal components of a covariance of `n` rows.
pub fn dense_factor_count(covariance: MatRef<'_, f64>, n: f64) -> Result<usize, Error> {
    let (p, mut correlation) = (covariance.ncols(), covariance.to_owned());
    to_correlation(&mut correlation)?;
    let count = count_eigenvalues_above(correlation.as_ref(), beyond_noise(p, n))?;
    if count == 0 {
        return Ok(0);
    }
    let Eigenpairs { values, vectors, .. } = BlockEigen::leading(count).solve(&correlation.as_ref())?;
    let loadings = Mat::from_fn(p, count, |a, j| vectors[(a, j)] * (values[j] - 1.0).max(0.0).sqrt());
    Ok(Turned::new(loadings.as_ref(), n)?.plain_count())
}
