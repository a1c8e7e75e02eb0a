//! Hierarchical clustering, then a graphical lasso within each cluster.

use graph_est::{ClusterGlasso, ClusterGlassoCv, ClusterGlassoFit};

use super::comggl::{check_grid_end, rows_to_fold};
use super::{Estimator, Fit, Method};
use crate::context::Context;
use crate::document::{Curve, Document};
use crate::error::{Error, Named};
use crate::input::Input;
use crate::text::number;

/// The square matrices that one fit holds at its peak.
const MATRICES: f64 = 7.0;
/// The same for the three folds of cross-validation together.
const MATRICES_TO_TUNE: f64 = 20.0;

choices! {
    /// The distance between two clusters.
    pub enum Linkage {
        /// That of their closest members
        Single = "single",
        /// The mean over their members
        Average = "average",
        /// That of their farthest members
        Complete = "complete",
    }
}

pub(super) const ESTIMATOR: Estimator = Estimator { takes: &["select=cv", "linkage"], fit };

fn fit(method: Method, model: &Fit, input: &Input<'_>, context: &Context<'_>) -> Result<Document, Error> {
    let tuning = if model.lambda.is_some() { 0.0 } else { MATRICES_TO_TUNE };
    input.require_matrices(f64::max(MATRICES, tuning) * model.fits_at_once(), "the cluster glasso")?;
    let mut options = options(model, context);
    let mut document = input.start_document("fit", method.name());
    let fit = if let Some(lambda) = model.lambda {
        let (matrix, progress) = (input.matrix()?, context.progress("Fitting the clusters and their graphs"));
        document.say("Penalty", format!("{}, as given", number(lambda)));
        context.timed("solve", || options.fit_observed(matrix, &progress)).named(input.names())?
    } else {
        cross_validate(&mut options, input, context, &mut document)?
    };
    document.set("lambda", options.glasso.lambda);
    document.set("linkage", options.linkage);
    document.set("tolerance", options.glasso.tolerance);
    document.set("max-iterations", options.glasso.max_iterations);
    document.set("k", fit.partition().k());
    document.set_precision(fit.precision());
    document.set_communities(fit.partition());
    document.set_convergence(fit.convergence());
    document.objective = Some(fit.objective());
    let how_many = if model.k.is_some() { "as many as given" } else { "counted by cross-validation" };
    document.say("Grouped by", format!("hierarchical clustering of |r|; {how_many}; no edge joins two"));
    if model.k.is_none() && fit.partition().k() == options.max_k {
        let message = message!("{} clusters is the most that is tried; `k` gives more", options.max_k);
        document.warn("most-clusters", message);
    }
    document.show_matrix(input.matrix()?);
    Ok(document)
}

fn options(model: &Fit, context: &Context<'_>) -> ClusterGlasso {
    let mut options = ClusterGlasso::new(model.lambda.unwrap_or(0.0));
    (options.k, options.seed) = (model.k, context.seed());
    options.linkage = match model.linkage {
        Some(Linkage::Single) => clustering::Linkage::Single,
        Some(Linkage::Average) | None => clustering::Linkage::Average,
        Some(Linkage::Complete) => clustering::Linkage::Complete,
    };
    let glasso = &mut options.glasso;
    model.apply_limits(&mut glasso.tolerance, &mut glasso.max_iterations);
    options
}

fn cross_validate(
    options: &mut ClusterGlasso,
    input: &Input<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<ClusterGlassoFit, Error> {
    let mut cv = ClusterGlassoCv::default();
    cv.cluster_glasso = options.clone();
    let (sample, progress) = (rows_to_fold(input, cv.folds)?, context.progress("Choosing the penalty"));
    let search = context.timed("solve", || cv.fit_observed(&sample, &progress)).named(input.names())?;
    let (lambda, points) = (search.chosen().lambda, search.path());
    options.glasso.lambda = lambda;

    document.say("Penalty", format!("{}, chosen by cross-validation among {}", number(lambda), points.len()));
    document.set("select", "cv");
    let (values, scores) = points.iter().map(|point| (point.lambda, point.score)).unzip();
    let edges = points.iter().map(|point| point.edges).collect();
    document
        .tuning
        .push(Curve { edges, ..Curve::new("lambda", "Held-out loss", values, scores, Some(lambda)) });
    check_grid_end(lambda, points.iter().map(|point| point.lambda), document);
    Ok(search.best().clone())
}
