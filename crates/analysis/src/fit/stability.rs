//! The whole analysis again on other rows: resamples for the bootstrap, and subsamples with cases dropped.

mod case_dropping;

use std::ops::Range;

use clustering::Partition;
use graph_est::Bootstrap;
use graph_est::internal::{Draws, Resample, bootstrap_rows, share_of_rows};
use linalg_core::internal::stream;
use linalg_core::{Graph, Sample};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Fit, HiddenCount, Method};
use crate::centrality::{self, Wishes};
use crate::context::Context;
use crate::document::{Centralities, EdgeField, Intervals, Stability};
use crate::error::Named;
use crate::input::Input;
use crate::{Document, Error};

/// A resample is solved no more exactly than this.
const TOLERANCE: f64 = 1e-4;
/// Of more nodes or edges, the pairs that differ are too many to list.
const MOST_TO_COMPARE: usize = 500;
/// The random streams of the subsamples start here, clear of the bootstrap's.
const FIRST_SUBSAMPLE: u64 = 1 << 32;

/// All that a replicate needs besides the data. The bootstrap's come first.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Resampling {
    pub model: Fit,
    method: Method,
    /// What the estimator keeps of the reported fit.
    kept: Value,
    graph: Graph,
    partition: Partition,
    centralities: Centralities,
    wishes: Wishes,
    bootstrap: Bootstrap,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Outcome {
    /// With the values of each centrality.
    Resample(Resample, Vec<Vec<f32>>),
    /// How each centrality, and then the edges, correlate with those of all rows.
    Subsample(Vec<f32>),
    /// Why it has no solution.
    Failure(String),
}

impl Resampling {
    /// Nothing, unless replicates are asked for.
    pub(super) fn new(
        fit: &Fit,
        method: Method,
        mut wishes: Wishes,
        document: &mut Document,
        context: &Context<'_>,
    ) -> Result<Option<Self>, Error> {
        let (true, Some(edges), Some(labels), Some(centralities)) =
            (fit.resamples(), &document.edges, &document.communities, document.centralities.clone())
        else {
            return Ok(None);
        };
        let mut bootstrap = Bootstrap::new(fit.bootstrap.unwrap_or(0));
        bootstrap.seed = context.seed();
        let numbers = edges.graph().edge_count() + (1 + centralities.measures().len()) * labels.len();
        let remedy = message!("lower `bootstrap`, or raise `lambda`");
        context.require_memory(
            8.0 * (bootstrap.resamples * numbers) as f64,
            "the weights of all resamples",
            remedy,
        )?;
        // A bridge must mean the same in every replicate.
        wishes.bridge_groups.get_or_insert_with(|| labels.clone());
        let (graph, partition) = (edges.graph().clone(), Partition::from(labels.clone()));
        fit.bootstrap.inspect(|resamples| document.set("bootstrap", resamples));
        fit.case_drop.inspect(|subsamples| document.set("case-drop", subsamples));
        // A resample's added noise would pass for further factors.
        let hidden = fit.hidden.and(document.hidden.as_ref()).map(|found| HiddenCount::Given(found.rank));
        let model =
            Fit { tolerance: Some(fit.tolerance.unwrap_or(0.0).max(TOLERANCE)), hidden, ..fit.clone() };
        let kept = std::mem::take(&mut document.kept);
        Ok(Some(Self { model, method, kept, graph, partition, centralities, wishes, bootstrap }))
    }

    pub fn count(&self) -> usize {
        self.bootstrap.resamples + self.model.case_drop.unwrap_or(0)
    }

    pub fn replicates(
        &self,
        input: &Input<'_>,
        range: Range<usize>,
        context: &Context<'_>,
    ) -> Result<Vec<Outcome>, Error> {
        let (sample, seed) = (rows_to_resample(input)?, self.bootstrap.seed);
        let n = sample.n().named(input.names())?;
        let replicate =
            |index: usize, context: &Context<'_>| match index.checked_sub(self.bootstrap.resamples) {
                None => {
                    let rows = bootstrap_rows(&sample, n, &mut stream(seed, index as u64));
                    self.resample(&self.refit(&input.of_rows(rows, Some(&self.kept), context)?, context)?)
                }
                Some(index) => {
                    let mut rng = stream(seed, FIRST_SUBSAMPLE + index as u64);
                    let rows = share_of_rows(&sample, n, 1.0 - case_dropping::share(index), &mut rng);
                    let again = self.refit(&input.of_rows(rows, None, context)?, context)?;
                    Ok(Outcome::Subsample(case_dropping::agreements(&self.centralities, &self.graph, &again)))
                }
            };
        let each = |index: usize, context: &Context<'_>| match replicate(index, context) {
            Err(error) if error.kind() != crate::ErrorKind::Cancelled => {
                Ok(Outcome::Failure(error.to_string()))
            }
            outcome => outcome,
        };
        context.timed("bootstrap", || context.replicates("Resampling", seed, range, each))
    }

    fn refit(&self, input: &Input<'_>, context: &Context<'_>) -> Result<Document, Error> {
        let mut document = (self.method.estimator().fit)(self.method, &self.model, input, context)?;
        document.centralities =
            centrality::measure(&document, &self.wishes, Some(&self.model.variances(input, &document)?))?;
        Ok(document)
    }

    fn resample(&self, again: &Document) -> Result<Outcome, Error> {
        let measures = again.centralities.iter().flat_map(Centralities::measures);
        let values: Vec<Vec<f32>> =
            measures.map(|(_, values)| values.iter().map(|&x| x as f32).collect()).collect();
        let (Some(edges), Some(labels), true) =
            (&again.edges, &again.communities, values.len() == self.centralities.measures().len())
        else {
            return Err(Error::input("its precision matrix is too close to singular"));
        };
        let found =
            Resample::new((&self.graph, &self.partition), (edges.graph(), &Partition::from(labels.clone())))?;
        Ok(Outcome::Resample(found, values))
    }

    pub fn record(&self, mut outcomes: Vec<Outcome>, document: &mut Document) -> Result<(), Error> {
        if !document.edges.as_ref().is_some_and(|edges| edges.graph().edges().eq(self.graph.edges())) {
            return Err(Error::input("this result is not the one that came with the plan"));
        }
        let subsamples = outcomes.split_off(self.bootstrap.resamples);
        let mut stability = self.summarise(outcomes, document)?;
        if !subsamples.is_empty() {
            case_dropping::record(
                &self.centralities,
                &subsamples,
                stability.get_or_insert_default(),
                document,
            );
        }
        document.stability = stability;
        Ok(())
    }

    fn summarise(&self, outcomes: Vec<Outcome>, document: &mut Document) -> Result<Option<Stability>, Error> {
        let (mut solved, mut values, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for outcome in outcomes {
            match outcome {
                Outcome::Resample(resample, own) => {
                    solved.push(resample);
                    values.push(own);
                }
                Outcome::Failure(reason) => failures.push(reason),
                Outcome::Subsample(_) => {
                    return Err(Error::input("these replicates are those of another plan"));
                }
            }
        }
        if solved.is_empty() {
            if let Some(reason) = failures.first() {
                document.warn(
                    "failed-resamples",
                    format!("no resample had a solution, so stability is unknown: {reason}"),
                );
                document.settings.shift_remove("bootstrap");
            }
            return Ok(None);
        }
        let (fit, level) =
            (self.bootstrap.summarise(&self.graph, &self.partition, &solved)?, self.bootstrap.level);
        if let Some(edges) = &mut document.edges {
            edges.put(EdgeField::Frequency, fit.edges().iter().map(|edge| edge.frequency).collect());
            edges.put(EdgeField::Lower, fit.edges().iter().map(|edge| edge.lower).collect());
            edges.put(EdgeField::Upper, fit.edges().iter().map(|edge| edge.upper).collect());
        }
        let mut stability = Stability {
            resamples: fit.resamples(),
            communities: fit.communities().to_vec(),
            k: fit.k().clone(),
            ..Stability::default()
        };
        for (at, (name, own)) in self.centralities.measures().into_iter().enumerate() {
            let draws = Draws::new(own.len(), values.iter().map(|all| &all[at][..]));
            let (lower, upper) = draws.intervals(level);
            stability.centralities.insert(name.to_owned(), Intervals { lower, upper });
            stability
                .differences
                .extend((own.len() <= MOST_TO_COMPARE).then(|| (name.to_owned(), draws.differing(level))));
        }
        if self.graph.edge_count() <= MOST_TO_COMPARE {
            let draws = Draws::new(self.graph.edge_count(), solved.iter().map(Resample::weights));
            stability.differences.insert("edges".to_owned(), draws.differing(level));
        }
        if !failures.is_empty() {
            let (failed, resamples) = (failures.len(), self.bootstrap.resamples);
            let message = format!(
                "{failed} of {resamples} resamples had no solution and are left out, so stability may be overstated"
            );
            document.warn("failed-resamples", message);
        }
        Ok(Some(stability))
    }
}

pub(super) fn rows_to_resample<'a>(input: &'a Input<'_>) -> Result<Sample<'a>, Error> {
    let refusal =
        || message!("`bootstrap` and `case-drop` draw rows, so they need the data and not their matrix");
    input.sample().ok_or_else(|| Error::input(refusal()))
}
