//! The community-based group graphical lasso.

use graph_est::{Comggl, ComgglCv, ComgglCvFit, ComgglFit, ComgglSolver, ComgglVariant};
use linalg_core::Sample;

use super::{Estimator, Fit, Method};
use crate::context::Context;
use crate::document::{Curve, Document};
use crate::error::{Error, Named};
use crate::input::Input;
use crate::text::{count, number, percent};

/// The square matrices that one fit holds at its peak.
const MATRICES: f64 = 22.0;
/// The same for the three folds of cross-validation together.
const MATRICES_TO_TUNE: f64 = 56.0;

choices! {
    /// ComGGL's algorithm.
    pub enum Solver {
        /// The graph, the membership matrix and the labels in turn, each by a fast method
        Alternating = "alternating",
        /// The paper's ADMM
        Admm = "admm",
    }
}

pub(super) const ESTIMATOR: Estimator = Estimator {
    takes: &["select=cv", "lambda2", "lambda3", "exact-objective", "raw-embedding", "solver"],
    fit,
};

fn fit(method: Method, model: &Fit, input: &Input<'_>, context: &Context<'_>) -> Result<Document, Error> {
    let tuning = if model.lambda.is_some() { 0.0 } else { MATRICES_TO_TUNE };
    input.require_matrices(f64::max(MATRICES, tuning) * model.fits_at_once(), "ComGGL")?;
    let mut options = options(method, model, context);
    options.recount_above = input.n().ok().map(|n| 2.0 / n.sqrt());
    if context.is_replicate() {
        options.membership_tolerance = options.membership_tolerance.max(1e-2);
    }
    let mut document = input.start_document("fit", method.name());
    let fit = if model.lambda.is_some() {
        let (matrix, progress) = (input.matrix()?, context.progress("Fitting the graph and its communities"));
        let source = if model.lambda2.is_some() { "as given" } else { "the second set to half the first" };
        document.say("Penalties", format!("{}, {source}", penalties(&options)));
        context.timed("solve", || options.fit_observed(matrix, &progress)).named(input.names())?
    } else {
        cross_validate(&mut options, model, input, context, &mut document)?
    };
    record_settings(&options, &mut document);
    record_fit(&options, &fit, &mut document);
    document.show_matrix(input.matrix()?);
    Ok(document)
}

fn options(method: Method, model: &Fit, context: &Context<'_>) -> Comggl {
    let variant = if method == Method::Comggl1 { ComgglVariant::Semidefinite } else { ComgglVariant::LogDet };
    let lambda1 = model.lambda.unwrap_or(0.0);
    let mut options = Comggl::new(variant, lambda1, model.lambda2.unwrap_or(0.5 * lambda1));
    options.lambda3 = model.lambda3.unwrap_or(options.lambda3);
    (options.k, options.seed) = (model.k, context.seed());
    options.exact_objective = model.exact_objective;
    options.normalize_embedding = !model.raw_embedding;
    if model.solver == Some(Solver::Admm) {
        options.solver = ComgglSolver::Admm;
    }
    model.apply_limits(&mut options.tolerance, &mut options.max_iterations);
    options
}

fn penalties(options: &Comggl) -> String {
    format!("{} on each edge and {} on each community", number(options.lambda1), number(options.lambda2))
}

/// The rows, if there are enough of them for `folds` folds.
pub(super) fn rows_to_fold<'a>(input: &'a Input<'_>, folds: usize) -> Result<Sample<'a>, Error> {
    let need = message!("without `lambda` this method cross-validates, which needs");
    match input.sample() {
        None => {
            Err(Error::input(message!("{} the rows and not their matrix; give `lambda`, or the data", need)))
        }
        Some(sample) if sample.rows() < input.rows_for_folds(folds) => Err(Error::input(message!(
            "{} {} rows, and there are {}; give `lambda`",
            need,
            input.rows_for_folds(folds),
            sample.rows()
        ))),
        Some(sample) => Ok(sample),
    }
}

/// Warns if the chosen penalty is the smallest of several tried.
pub(super) fn check_grid_end(chosen: f64, tried: impl Iterator<Item = f64> + Clone, document: &mut Document) {
    if tried.clone().all(|lambda| lambda >= chosen) && tried.clone().any(|lambda| lambda > chosen) {
        let message = format!(
            "cross-validation chose the smallest penalty that was tried, {}, so a smaller one may score better",
            number(chosen)
        );
        document.warn("grid-end", message);
    }
}

fn cross_validate(
    options: &mut Comggl,
    model: &Fit,
    input: &Input<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<ComgglFit, Error> {
    let mut cv = ComgglCv::new(options.variant);
    (cv.comggl, cv.lambda2) = (options.clone(), model.lambda2.map(|lambda2| vec![lambda2]));
    let (sample, progress) = (rows_to_fold(input, cv.folds)?, context.progress("Choosing the penalties"));
    let search = context.timed("solve", || cv.fit_observed(&sample, &progress)).named(input.names())?;
    (options.lambda1, options.lambda2) = (search.chosen().lambda1, search.chosen().lambda2);

    let which = if model.lambda2.is_some() { "the first chosen" } else { "chosen" };
    let tried = count(search.path().len(), "pair");
    document.say("Penalties", format!("{}, {which} by cross-validation among {tried}", penalties(options)));
    document.set("select", "cv");
    document.tuning = curves(&search);
    check_grid_end(options.lambda1, search.path().iter().map(|point| point.lambda1), document);
    Ok(search.best().clone())
}

/// The loss along λ1 without the group penalty, and along λ2 at the chosen λ1.
fn curves(search: &ComgglCvFit) -> Vec<Curve> {
    let chosen = search.chosen();
    let curve = |parameter: &str, held: &str, along: fn([f64; 2]) -> [f64; 2], fixed: f64| {
        let place = |point: &graph_est::ComgglCvPoint| along([point.lambda1, point.lambda2]);
        let mut points: Vec<_> =
            search.path().iter().filter(|point| place(point)[1].total_cmp(&fixed).is_eq()).collect();
        points.sort_by(|a, b| place(b)[0].total_cmp(&place(a)[0]));
        let (values, scores) = points.iter().map(|point| (place(point)[0], point.loss)).unzip();
        Curve {
            series: Some(format!("{held} = {}", number(fixed))),
            edges: points.iter().map(|point| point.edges).collect(),
            ..Curve::new(parameter, "Held-out loss", values, scores, Some(place(&chosen)[0]))
        }
    };
    let all = [
        curve("lambda", "lambda2", |pair| pair, 0.0),
        curve("lambda2", "lambda", |[first, second]| [second, first], chosen.lambda1),
    ];
    all.into_iter().filter(|curve| curve.values.len() > 1).collect()
}

fn record_settings(options: &Comggl, document: &mut Document) {
    document.set("lambda", options.lambda1);
    document.set("lambda2", options.lambda2);
    document.set("lambda3", options.lambda3);
    document.set("exact-objective", options.exact_objective);
    document.set("raw-embedding", !options.normalize_embedding);
    document.set("solver", options.solver);
    document.set("tolerance", options.tolerance);
    document.set("max-iterations", options.max_iterations);
}

fn record_fit(options: &Comggl, fit: &ComgglFit, document: &mut Document) {
    document.set_precision(fit.precision());
    document.set_communities(fit.partition());
    document.set_convergence(fit.convergence());
    document.objective = Some(fit.objective());
    document.set("k", fit.partition().k());
    document.add("labels_settled", fit.labels_settled());
    document.add("trace", fit.trace());
    let how_many = if options.k.is_some() { "as many as given" } else { "counted by the Bethe Hessian" };
    document.say("Grouped by", format!("k-means on the membership matrix's eigenvectors; {how_many}"));
    if let Some(residual) = fit.membership_residual() {
        document.add("membership_residual", residual);
        if residual > options.membership_tolerance {
            let message = message!(
                "the membership matrix stopped at a residual of {}, above {}; raise `max-iterations`",
                number(residual),
                number(options.membership_tolerance)
            );
            document.warn("membership-not-converged", message);
        }
    }
    if !fit.labels_settled() {
        let message = message!(
            "the communities kept changing and were held; the graph is optimal for them, but implies \
             slightly different ones. A smaller `lambda2` or a given `k` helps"
        );
        document.warn("labels-not-settled", message);
    }
    if options.k.is_none() && fit.partition().k() == 1 && fit.precision().off_diagonal().edge_count() > 0 {
        let message = message!(
            "only one community was found, but this count can miss small ones; give `k`, or try \
             `method=sbm-glasso`"
        );
        document.warn("one-community", message);
    }
    warn_of_weak_communities(fit, document);
}

/// The membership matrix sees only positive partial correlations.
fn warn_of_weak_communities(fit: &ComgglFit, document: &mut Document) {
    let graph = fit.graph();
    let negative = graph.edges().filter(|edge| edge.weight < 0.0).map(|edge| -edge.weight).sum::<f64>();
    let share = negative / graph.edges().map(|edge| edge.weight.abs()).sum::<f64>();
    if share > 0.25 {
        let message = message!(
            "{} of the edges' weight is negative, and ComGGL groups only variables whose partial \
             correlations are positive, so it may miss communities; `method=sbm-glasso` takes either sign",
            percent(share)
        );
        document.warn("negative-edges", message);
    }
    let isolated = graph.degrees().iter().filter(|&&degree| degree == 0).count();
    if isolated > 0 && fit.partition().k() > 1 {
        let message =
            format!("{} without an edge, and so in an arbitrary community", count(isolated, "variable"));
        document.warn("isolated-variables", message);
    }
}
