//! `fit --method sbm-glasso`, the default: the graph and its communities together.

use graph_est::{SbmGlasso, SbmGlassoFit};

use super::{Method, Model, RESAMPLE_TOLERANCE, Refit};
use crate::context::Context;
use crate::document::{Document, EdgeField};
use crate::failure::{Failure, Named};
use crate::input::Input;
use crate::text::{count, list, number, percent};

/// The square matrices that one fit holds at its peak, the covariance included.
const MATRICES: f64 = 14.0;
/// Below this expected share of true edges, the graph is more a sketch than a finding.
const DOUBTFUL: f64 = 0.5;
/// With fewer variables, only very clear groups outweigh the doubt.
const FEW_VARIABLES: usize = 12;

pub(super) fn run(model: &Model, input: &Input, context: &Context) -> Result<(Document, Refit), Failure> {
    let mut options = SbmGlasso::default();
    (options.k, options.lambda, options.seed) = (model.k, model.lambda, context.seed());
    model.apply_limits(&mut options.tolerance, &mut options.max_iterations);
    input.require_matrices(MATRICES * model.fits_at_once(), "the SBM glasso")?;

    let (dependence, progress) =
        (input.dependence()?, context.progress("Fitting the graph and its communities"));
    let solve = || options.fit_observed(dependence.matrix(), dependence.n(), &progress);
    let fit = context.timed("solve", solve).named(input.names())?;
    let mut document = input.start_document("fit", Method::SbmGlasso.name());
    describe(&mut document, &options, &fit);
    document.show_matrix(dependence.matrix());

    options.tolerance = options.tolerance.max(RESAMPLE_TOLERANCE);
    let refit: Refit = Box::new(move |dependence| {
        let again = options.refit(&fit, dependence.matrix(), dependence.n())?;
        Ok((again.graph(), again.partition().clone()))
    });
    Ok((document, refit))
}

/// Puts a fit into a result, with what was chosen and how sure it is.
pub fn describe(document: &mut Document, options: &SbmGlasso, fit: &SbmGlassoFit) {
    let (k, probabilities) = (fit.partition().k(), fit.edge_probabilities());
    document.set("lambda", fit.lambda());
    document.set("k", k);
    document.set("tolerance", options.tolerance);
    document.set("max-iterations", options.max_iterations);
    document.set_precision(fit.precision()).put(EdgeField::Probability, probabilities.to_vec());
    document.set_convergence(fit.convergence());
    document.set_communities(fit.partition());
    document.membership = fit.membership().to_vec();
    document.add("log_evidence", fit.log_evidence());

    let start = if options.lambda.is_some() { "at least" } else { "after a first fit at" };
    document
        .say("Penalty", format!("one for each pair, learnt from the data, {start} {}", number(fit.lambda())));
    let odds = format!("log odds {} against one", number(fit.log_evidence()));
    let grouping = match (options.k, k) {
        (Some(1), _) => "nothing: one community, as given".to_owned(),
        (Some(_), _) => format!("a block model; as many communities as given, with {odds}"),
        (None, 1) if fit.partition().len() < FEW_VARIABLES => {
            "nothing: so few variables give little evidence for communities; --k divides them anyway"
                .to_owned()
        }
        (None, 1) => "nothing: no division explains the graph better than none".to_owned(),
        (None, _) => format!("a block model; the number found from the data, with {odds}"),
    };
    document.say("Grouped by", grouping);
    if fit.log_evidence() < 0.0 {
        let message = format!("the data favour one community over these {k}; drop --k to let them decide");
        document.warn("unsupported-communities", message);
    }

    if !probabilities.is_empty() {
        let expected = probabilities.iter().sum::<f64>() / probabilities.len() as f64;
        let sure = count(probabilities.iter().filter(|&&probability| probability >= 0.9).count(), "edge");
        let share = percent(expected);
        document.say(
            "Certainty",
            format!("{sure} with a probability of 0.9 or more; {share} of all expected true"),
        );
        if expected < DOUBTFUL {
            let message = "the rows are too few to tell which pairs carry the dependence, and most edges only stand in \
                           for it; go by each edge's probability, or test them with `covgraph infer`";
            document.warn("uncertain-edges", message);
        }
    }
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
