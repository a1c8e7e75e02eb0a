//! The bootstrap of a fit: how stable its edges and communities are.

use std::ops::Range;

use clustering::Partition;
use graph_est::Bootstrap;
use graph_est::internal::Resample;
use linalg_core::Graph;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Fit, Method};
use crate::context::Context;
use crate::document::{EdgeField, Stability};
use crate::error::Named;
use crate::input::Input;
use crate::{Document, Error, InputOptions, plan};

/// All that a resample needs besides the data.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Resampling {
    input: InputOptions,
    method: Method,
    /// What the estimator keeps of the reported fit.
    tuning: Value,
    graph: Graph,
    partition: Partition,
    bootstrap: Bootstrap,
}

/// A resample, or why it has no solution.
type Outcome = Result<Resample, String>;

impl Resampling {
    /// Nothing, unless a bootstrap is asked for.
    pub(super) fn new(
        fit: &Fit,
        method: Method,
        tuning: Value,
        document: &mut Document,
        context: &Context<'_>,
    ) -> Result<Option<Self>, Error> {
        let (Some(resamples), Some(edges), Some(labels)) =
            (fit.bootstrap, &document.edges, &document.communities)
        else {
            return Ok(None);
        };
        let bytes = resamples as f64 * (4 * edges.graph().edge_count() + labels.len()) as f64;
        let remedy = message!("lower `bootstrap`, or raise `lambda`");
        context.require_memory(bytes, "the weights of all resamples", remedy)?;
        let mut bootstrap = Bootstrap::new(resamples);
        bootstrap.seed = context.seed();
        let (graph, partition) = (edges.graph().clone(), Partition::from(labels.clone()));
        document.set("bootstrap", resamples);
        Ok(Some(Self { input: fit.input.clone(), method, tuning, graph, partition, bootstrap }))
    }

    pub fn count(&self) -> usize {
        self.bootstrap.resamples
    }

    pub fn input(&self) -> &InputOptions {
        &self.input
    }

    pub fn resample(
        &self,
        input: &Input<'_>,
        range: Range<usize>,
        context: &Context<'_>,
    ) -> Result<Vec<Outcome>, Error> {
        let refit = (self.method.estimator().refit)(&self.tuning).map_err(plan::damaged)?;
        let (sample, progress) = (rows_to_resample(input)?, context.progress("Resampling"));
        let resample =
            || self.bootstrap.resample(&sample, &self.graph, &self.partition, refit, range, &progress);
        let outcomes = context.timed("bootstrap", resample).named(input.names())?;
        let explained =
            |outcome: Result<_, _>| outcome.named(input.names()).map_err(|error| error.to_string());
        Ok(outcomes.into_iter().map(explained).collect())
    }

    pub fn record(&self, outcomes: Vec<Outcome>, document: &mut Document) -> Result<(), Error> {
        let edges = document.edges.as_mut().filter(|edges| edges.graph().edges().eq(self.graph.edges()));
        let edges =
            edges.ok_or_else(|| Error::input("this result is not the one that came with the plan"))?;
        let first_failure = outcomes.iter().find_map(|outcome| outcome.as_ref().err().cloned());
        let solved: Vec<Resample> = outcomes.into_iter().flatten().collect();
        if let Some(reason) = first_failure.filter(|_| solved.is_empty()) {
            let message = format!("no resample had a solution, so stability is unknown: {reason}");
            document.warn("failed-resamples", message);
            document.settings.shift_remove("bootstrap");
            return Ok(());
        }
        let fit = self.bootstrap.summarise(&self.graph, &self.partition, &solved)?;
        edges.put(EdgeField::Frequency, fit.edges().iter().map(|edge| edge.frequency).collect());
        edges.put(EdgeField::Lower, fit.edges().iter().map(|edge| edge.lower).collect());
        edges.put(EdgeField::Upper, fit.edges().iter().map(|edge| edge.upper).collect());
        document.stability = Some(Stability {
            resamples: fit.resamples(),
            communities: fit.communities().to_vec(),
            k: fit.k().clone(),
            ..Stability::default()
        });
        let (resamples, failed) = (self.count(), self.count() - fit.resamples());
        if failed > 0 {
            let message = format!(
                "{failed} of {resamples} resamples had no solution and are left out, so stability may be overstated"
            );
            document.warn("failed-resamples", message);
        }
        Ok(())
    }
}

pub(super) fn rows_to_resample<'a>(input: &'a Input<'_>) -> Result<linalg_core::Sample<'a>, Error> {
    let refusal = || message!("`bootstrap` resamples rows, so it needs the data and not their matrix");
    input.sample().ok_or_else(|| Error::input(refusal()))
}
