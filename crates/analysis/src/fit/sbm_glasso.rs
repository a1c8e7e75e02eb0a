//! The default fit: the graph and its communities together.

use faer::MatRef;
use graph_est::internal::{Learnt, dense_factor_count, hidden_loadings};
use graph_est::{SbmGlasso, SbmGlassoFit};
use serde::Deserialize;

use super::{Estimator, Fit, HiddenCount, Method, hidden, wide};
use crate::context::Context;
use crate::document::{Document, EdgeField};
use crate::error::{Error, Named};
use crate::input::Input;
use crate::text::{list, number};

/// The square matrices that one fit holds at its peak, the covariance included.
const MATRICES: f64 = 16.0;
/// With fewer variables, only very clear groups outweigh the doubt.
const FEW_VARIABLES: usize = 12;

pub(super) const ESTIMATOR: Estimator = Estimator { takes: &["hidden"], fit };

fn fit(method: Method, model: &Fit, input: &Input<'_>, context: &Context<'_>) -> Result<Document, Error> {
    let mut options = SbmGlasso::default();
    (options.k, options.lambda, options.seed) = (model.k, model.lambda, context.seed());
    model.apply_limits(&mut options.tolerance, &mut options.max_iterations);
    if let Some(sample) = wide::sample(model, input) {
        return wide::fit(model, &options, &sample, input, context);
    }
    let matrices = MATRICES + f64::from(model.hidden.is_some());
    input.require_matrices(matrices * model.fits_at_once(), "the SBM glasso")?;

    let whole = input.dependence()?;
    let search = |asked: HiddenCount| {
        let progress = context.progress("Finding hidden factors");
        context.timed("hidden", || hidden_loadings(whole.matrix(), whole.n(), asked.given(), &progress))
    };
    let loadings = model.hidden.map(search).transpose().named(input.names())?;
    let rest = loadings.as_ref().map(|loadings| whole.without_factors(loadings.as_ref()));
    let (dependence, progress) =
        (rest.as_ref().unwrap_or(whole), context.progress("Fitting the graph and its communities"));
    // A resample has twice the noise, which would pass for effects if their distribution were learnt again.
    let learnt = input.original().map(Learnt::deserialize).transpose().map_err(crate::plan::damaged)?;
    let solve = || match &learnt {
        Some(learnt) => options.refit_learnt(learnt, dependence),
        None => options.fit_dependence(dependence, &progress),
    };
    let fit = context.timed("solve", solve).named(input.names())?;
    let mut document = input.start_document("fit", method.name());
    describe(&mut document, &options, &fit);
    document.show_matrix(dependence.matrix());
    if let Some((asked, loadings)) = model.hidden.zip(loadings) {
        describe_hidden(&mut document, asked, loadings.as_ref(), input)?;
    } else if input.names().len() >= hidden::FEWEST_TO_POINT_OUT && !context.is_replicate() {
        hidden::point_out(&mut document, dense_factor_count(whole.matrix(), whole.n())?);
    }
    if model.bootstrap.is_some() && !context.is_replicate() {
        document.kept = serde_json::to_value(fit.learnt()).unwrap_or_default();
    }
    Ok(document)
}

pub(super) fn describe_hidden(
    document: &mut Document,
    asked: HiddenCount,
    loadings: MatRef<'_, f64>,
    input: &Input<'_>,
) -> Result<(), Error> {
    let how = if asked == HiddenCount::Auto { "found from the data" } else { "as given" };
    document.set("hidden", asked);
    hidden::describe(document, loadings, &input.variances()?, how);
    Ok(())
}

/// Puts a fit into a result, with what was chosen and how sure it is.
pub fn describe(document: &mut Document, options: &SbmGlasso, fit: &SbmGlassoFit) {
    let k = fit.partition().k();
    document.set("lambda", fit.lambda());
    document.set("k", k);
    document.set("tolerance", options.tolerance);
    document.set("max-iterations", options.max_iterations);
    document.set_precision(fit.precision()).put(EdgeField::Probability, fit.edge_probabilities().to_vec());
    document.set_convergence(fit.convergence());
    document.set_communities(fit.partition());
    document.levels = fit.levels().iter().map(Into::into).collect();
    document.membership = fit.membership().to_vec();
    document.add("log_evidence", fit.log_evidence());

    let start = if options.lambda.is_some() { "at least" } else { "after a first fit at" };
    document
        .say("Penalty", format!("one for each pair, learnt from the data, {start} {}", number(fit.lambda())));
    let odds = format!("log odds {} against one", number(fit.log_evidence()));
    let model =
        if document.further.contains_key("blocks") { "a factor for each community" } else { "a block model" };
    let grouping = match (options.k, k) {
        (Some(1), _) => "nothing: one community, as given".into(),
        (Some(_), _) => message!("{}; as many communities as given, with {}", model, odds),
        (None, 1) if fit.levels().len() > 1 => {
            "nothing: the variables measure one thing, though they form groups at a finer level".into()
        }
        (None, 1) if fit.partition().len() < FEW_VARIABLES => {
            message!(
                "nothing: so few variables give little evidence for communities; `k` divides them anyway"
            )
        }
        (None, 1) => "nothing: no division explains the graph better than none".into(),
        (None, _) => message!("{}; the number found from the data, with {}", model, odds),
    };
    document.say("Grouped by", grouping);
    if fit.log_evidence() < 0.0 {
        let message = message!("the data favour one community over these {}; drop `k` to let them decide", k);
        document.warn("unsupported-communities", message);
    }

    super::certainty::describe(document, fit);
    if let Some(&first) = fit.unrelated().first() {
        let names = list(fit.unrelated().iter().map(|&variable| &document.variables[variable]), 5);
        let group = fit.partition().labels()[first];
        document.add("unrelated", fit.unrelated());
        let message = format!(
            "group {group} is no community: it holds what correlates with no other variable ({names})"
        );
        document.warn("unrelated-variables", message);
    }
}
