//! `fit --bootstrap`: how stable the edges and communities are.

use clustering::Partition;
use graph_est::Bootstrap;
use linalg_core::{Error, Sample};

use super::Refit;
use crate::context::Context;
use crate::document::{Document, EdgeField, Stability};
use crate::failure::{Failure, Named};
use crate::input::require_memory;

pub(super) fn add(
    document: &mut Document,
    sample: &Sample<'_>,
    resamples: usize,
    refit: Refit,
    context: &Context,
) -> Result<(), Failure> {
    let (Some(edges), Some(labels)) = (&mut document.edges, &document.communities) else { return Ok(()) };
    let bytes = resamples as f64 * (4 * edges.graph().edge_count() + labels.len()) as f64;
    require_memory(bytes, "the weights of all resamples", "lower --bootstrap, or raise --lambda")?;
    let mut bootstrap = Bootstrap::new(resamples);
    bootstrap.seed = context.seed();
    let (partition, progress) = (Partition::from(labels.clone()), context.progress("Resampling"));
    let resample = || bootstrap.fit_observed(sample, edges.graph(), &partition, refit, &progress);
    let fit = match context.timed("bootstrap", resample) {
        Err(Error::NoSolution { reason }) => {
            document.warn(
                "failed-resamples",
                format!("no resample had a solution, so stability is unknown: {reason}"),
            );
            return Ok(());
        }
        result => result.named(&document.variables)?,
    };
    edges.put(EdgeField::Frequency, fit.edges().iter().map(|edge| edge.frequency).collect());
    edges.put(EdgeField::Lower, fit.edges().iter().map(|edge| edge.lower).collect());
    edges.put(EdgeField::Upper, fit.edges().iter().map(|edge| edge.upper).collect());
    document.stability =
        Some(Stability { resamples: fit.resamples(), communities: fit.communities().to_vec() });
    document.set("bootstrap", resamples);
    if fit.resamples() < resamples {
        let failed = resamples - fit.resamples();
        let message = format!(
            "{failed} of {resamples} resamples had no solution and are left out, so stability may be overstated"
        );
        document.warn("failed-resamples", message);
    }
    Ok(())
}
