//! The graphical lasso, then spectral clustering of its graph.

use clustering::Spectral;
use graph_est::{Criterion, Glasso, GlassoFit, GlassoSelection, GlassoSelectionFit, HiddenGlasso};
use linalg_core::{Graph, Sample};

use super::{Estimator, Fit, Method, hidden};
use crate::context::Context;
use crate::document::{Curve, Document};
use crate::error::{Error, ErrorKind, Named};
use crate::input::Input;
use crate::text::{count, number};

/// From this many variables on, or where memory is short, a given penalty is fitted without the whole covariance.
const WIDE: usize = 6000;
/// Above this share of pairs, finding one community is weak evidence that there is only one.
const DENSE: f64 = 0.25;
/// The square matrices that one fit holds at its peak, the covariance included.
const MATRICES: f64 = 3.5;
/// The same with hidden factors.
const HIDDEN_MATRICES: f64 = 20.0;

choices! {
    /// How the penalty is chosen.
    pub enum Select {
        /// Cross-validation, which predicts best and keeps weak edges
        Cv = "cv",
        /// The extended BIC
        Ebic = "ebic",
        /// Stability over subsamples
        Stars = "stars",
    }
}

pub(super) const ESTIMATOR: Estimator =
    Estimator { takes: &["select", "ebic-gamma", "penalize-diagonal", "hidden-penalty"], fit };

fn fit(method: Method, model: &Fit, input: &Input<'_>, context: &Context<'_>) -> Result<Document, Error> {
    let mut glasso = Glasso::new(model.lambda.unwrap_or(0.0));
    glasso.penalize_diagonal = model.penalize_diagonal;
    model.apply_limits(&mut glasso.tolerance, &mut glasso.max_iterations);
    if let Some(penalty) = model.hidden_penalty {
        return fit_hidden(glasso, penalty, model, input, context);
    }
    let is_tight = |p: usize| 8.0 * MATRICES * (p as f64).powi(2) > context.spare_memory();
    let streams = |sample: &Sample<'_>| {
        model.lambda.is_some()
            && !model.resamples()
            && (sample.variables() >= WIDE || is_tight(sample.variables()))
            && glasso.can_stream(sample)
    };
    let wide = input.sample().filter(streams);
    if wide.is_none() {
        let threads = rayon::current_num_threads() as f64;
        // A fit on a path also has its held-out matrix, the state of the fit before, and many edges at its end.
        let matrices = match (model.lambda, model.resamples()) {
            (Some(_), false) => MATRICES,
            (Some(_), true) => 1.0 + MATRICES * threads,
            (None, _) => 1.0 + (MATRICES + 7.0) * threads * model.fits_at_once(),
        };
        input.require_matrices(matrices, "the graphical lasso")?;
    }
    let mut document = input.start_document("fit", method.name());
    let fit = match (&wide, model.lambda) {
        (Some(sample), _) => fit_wide(&glasso, sample, input, context)?,
        (None, Some(_)) => {
            let (matrix, progress) = (input.matrix()?, context.progress("Fitting the graph"));
            context.timed("solve", || glasso.fit_observed(matrix, &progress)).named(input.names())?
        }
        (None, None) => select(&glasso, model, input, context, &mut document)?,
    };
    if model.lambda.is_some() {
        document.say("Penalty", format!("{}, as given", number(fit.lambda())));
    }
    record(&mut document, &glasso, fit.lambda());
    document.set_precision(fit.precision());
    document.set_convergence(fit.convergence());
    document.objective = Some(fit.objective());
    find_communities(fit.graph(), model, context, &mut document)?;
    if wide.is_none() {
        document.show_matrix(input.matrix()?);
    }
    Ok(document)
}

fn record(document: &mut Document, glasso: &Glasso, lambda: f64) {
    document.set("lambda", lambda);
    document.set("penalize-diagonal", glasso.penalize_diagonal);
    document.set("tolerance", glasso.tolerance);
    document.set("max-iterations", glasso.max_iterations);
}

fn fit_hidden(
    glasso: Glasso,
    penalty: f64,
    model: &Fit,
    input: &Input<'_>,
    context: &Context<'_>,
) -> Result<Document, Error> {
    let Some(lambda) = model.lambda else {
        let message = message!("give `lambda` with `hidden-penalty`, or let `hidden=auto` choose both");
        return Err(Error::new(ErrorKind::InvalidOption, message));
    };
    input.require_matrices(
        HIDDEN_MATRICES * model.fits_at_once(),
        "the graphical lasso with hidden factors",
    )?;
    let mut document = input.start_document("fit", Method::Glasso.name());
    let mut options = HiddenGlasso::new(lambda, penalty);
    options.glasso = glasso;
    let (matrix, progress) = (input.matrix()?, context.progress("Fitting the graph and hidden factors"));
    let fit = context.timed("solve", || options.fit_observed(matrix, &progress)).named(input.names())?;
    document.say("Penalty", format!("{}, as given", number(lambda)));
    record(&mut document, &options.glasso, lambda);
    document.set("hidden-penalty", penalty);
    let how = format!("at a penalty of {}", number(penalty));
    hidden::describe(&mut document, fit.loadings(), &input.variances()?, &how);
    document.set_precision(fit.precision());
    document.set_convergence(fit.convergence());
    document.objective = Some(fit.objective());
    find_communities(fit.graph(), model, context, &mut document)?;
    document.show_matrix(matrix);
    Ok(document)
}

fn find_communities(
    graph: Graph,
    model: &Fit,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<(), Error> {
    let (density, progress) = (graph.density(), context.progress("Finding communities"));
    let mut spectral = Spectral::default();
    (spectral.k, spectral.seed) = (model.k, context.seed());
    let (communities, is_long) = context.timed("communities", || spectral.fit_any_shape(graph, &progress))?;
    document.set_communities(communities.partition());
    document.set("k", communities.partition().k());
    let is_as_asked = document.check_asked_k(model.k, "the graph allows");
    let how_many = match model.k {
        None => "counted by the Bethe Hessian",
        Some(_) if is_as_asked => "as many as given",
        Some(_) => "as many as it allows",
    };
    let how = if is_long { "joining neighbours in the graph" } else { "spectral clustering of the graph" };
    document.say("Grouped by", format!("{how}; {how_many}"));
    if is_long {
        let message = message!(
            "the graph is long, like a chain or a lattice, and such a graph can be cut almost anywhere; the \
             communities may be mere stretches of it, and `k` sets their number"
        );
        document.warn("long-graph", message);
    }
    if !communities.unplaced().is_empty() {
        let place = if model.k.is_some() && is_as_asked {
            "put in the largest community"
        } else {
            "put together in one group"
        };
        let message = format!(
            "{} without an edge or in a very small piece of the graph, and so {place}",
            count(communities.unplaced().len(), "variable")
        );
        document.warn("isolated-variables", message);
    }
    if model.k.is_none() && communities.partition().k() == 1 && density > DENSE {
        let message = message!(
            "the graph is too dense for its pattern to show communities, though its weights may; give `k` \
             or a larger `lambda`, or use `method=sbm-glasso`"
        );
        document.warn("dense-graph", message);
    }
    Ok(())
}

fn fit_wide(
    glasso: &Glasso,
    sample: &Sample<'_>,
    input: &Input<'_>,
    context: &Context<'_>,
) -> Result<GlassoFit, Error> {
    let refusal = std::sync::OnceLock::new();
    // The prepared rows, and their copy in single precision.
    let copies = 1.5 * input.bytes();
    let room = context.spare_memory() - copies;
    let admit = |size: usize, bytes: f64| {
        let what =
            format!("the graphical lasso of {} that are connected at this penalty", count(size, "variable"));
        let remedy =
            message!("raise `lambda`, keep fewer with `top-variance`, or use `covgraph associations`");
        context.require_memory(copies + bytes, &what, remedy).map_err(|error| {
            let _ = refusal.set(error);
            linalg_core::Error::Cancelled
        })
    };
    let progress = context.progress("Fitting the graph");
    let fit = context.timed("solve", || glasso.fit_sample_observed(sample, room, &admit, &progress));
    refusal.into_inner().map_or_else(|| fit.named(input.names()), Err)
}

fn select(
    glasso: &Glasso,
    model: &Fit,
    input: &Input<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<GlassoFit, Error> {
    let sample = input.sample();
    let needed = input.rows_for_folds(GlassoSelection::new(Criterion::CrossValidation).folds);
    let can_fold = sample.is_some_and(|sample| sample.rows() >= needed) && model.ebic_gamma.is_none();
    let select = model.select.unwrap_or(if can_fold { Select::Cv } else { Select::Ebic });
    if select != Select::Ebic && sample.is_none() {
        let remedy = message!("give the data, or `select=ebic` with `n`, or `lambda`");
        return Err(Error::input(message!(
            "this `select` resamples rows, and a matrix has none; {}",
            remedy
        )));
    }
    if select == Select::Cv && !can_fold {
        let rows = count(needed, "row");
        return Err(Error::input(message!(
            "cross-validation needs {} here; give `select=ebic`, or `lambda`",
            rows
        )));
    }
    let (criterion, name, measure) = match select {
        Select::Cv => (Criterion::CrossValidation, "cross-validation", "Held-out loss"),
        Select::Ebic => (Criterion::Ebic, "EBIC", "EBIC"),
        Select::Stars => (Criterion::Stars, "StARS", "Instability"),
    };
    let mut selection = GlassoSelection::new(criterion);
    selection.glasso = glasso.clone();
    selection.ebic_gamma = model.ebic_gamma.unwrap_or(selection.ebic_gamma);
    selection.seed = context.seed();
    let (dependence, progress) = (input.dependence()?, context.progress("Choosing the penalty"));
    let choose = || selection.fit_dependence(dependence, sample.as_ref(), &progress);
    let chosen = context.timed("solve", choose).named(input.names())?;

    let lambda = number(chosen.best().lambda());
    document.set("select", select);
    if select == Select::Ebic {
        document.set("ebic-gamma", selection.ebic_gamma);
    }
    document.say("Penalty", format!("{lambda}, chosen by {name} among {}", chosen.path().len()));
    document.tuning.push(curve(&chosen, measure));
    if chosen.is_at_grid_end() {
        let message = format!(
            "{name} chose the smallest penalty that was tried, {lambda}, so a smaller one may score better; \
             this happens when variables are almost determined by others, or hardly any pair is independent"
        );
        document.warn("grid-end", message);
    }
    Ok(chosen.best().clone())
}

fn curve(chosen: &GlassoSelectionFit, measure: &str) -> Curve {
    let (values, scores) = chosen.path().iter().map(|point| (point.lambda, point.score)).unzip();
    let edges = chosen.path().iter().map(|point| point.edges).collect();
    Curve { edges, ..Curve::new("lambda", measure, values, scores, Some(chosen.best().lambda())) }
}
