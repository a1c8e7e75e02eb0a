//! The result of an analysis, which `result.json` holds and the report shows.
//!
//! This is schema 1. Fields may be added, but none is removed or changes its meaning. A field that
//! does not apply is left out, and an undefined number is NaN here and `null` in the file.

#![allow(
    missing_docs,
    reason = "the manual's page on the result describes each field once, for every language"
)]

mod centralities;
mod display;
mod edges;
mod modules;
mod number;
mod parts;
mod saved;
mod stability;
mod study;

use clustering::Partition;
use faer::MatRef;
use linalg_core::{Convergence, Graph, Precision};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::Message;

pub use centralities::Centralities;
pub use display::Table;
#[doc(hidden)]
pub use display::{BinnedMatrix, BorrowedLayout, Display, Grouping, Line};
pub use edges::{EdgeField, Edges};
pub use modules::{Hidden, Scores, TraitTest};
pub use parts::{Comparison, Curve, Dropped, EdgeTest, Enriched, InputRecord, Level, SolverReport, Warning};
pub use stability::{DroppedShare, Intervals, Stability};
pub use study::{Features, Group, Methods, Overall, Redundant};

/// The version of the format that this release writes.
const SCHEMA: u32 = 1;

/// Above this many nodes no square matrix is written.
#[doc(hidden)]
pub const LARGEST_WRITTEN_MATRIX: usize = 2000;

/// The result of an analysis. Its serde form is `result.json`.
#[derive(Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Document {
    pub schema: u32,
    pub version: String,
    pub command: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<InputRecord>,
    /// The sample size that the formulas used.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "number::whole_if_possible")]
    pub n: Option<f64>,
    /// The columns analysed.
    pub variables: Vec<String>,
    #[serde(default)]
    pub dropped: Vec<Dropped>,
    /// What `edges`, `tests`, `diagonal` and `centralities` index. Left empty, it becomes the variables.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<usize>,
    /// One for each variable, numbered by first appearance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub communities: Option<Vec<usize>>,
    /// Coarse to fine. One of them is `communities`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<Level>,
    /// The user's name for each community, where there are such names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub community_names: Option<Vec<String>>,
    /// The probability that each variable belongs to its community.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub membership: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edges: Option<Edges>,
    /// The diagonal of the precision matrix.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub diagonal: Vec<f64>,
    /// Whenever hidden factors were asked for. `edges` and `diagonal` are then the sparse part.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hidden: Option<Hidden>,
    /// The network of each group or file. `edges` is then the common one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,

    #[serde(skip_serializing_if = "Option::is_none")]
    pub centralities: Option<Centralities>,
    /// One for every pair of nodes `a < b`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tests: Option<Vec<EdgeTest>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overall: Option<Overall>,
    /// The most alike first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub redundant: Vec<Redundant>,
    /// The noise variance of each variable.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub gamma: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<f64>,
    /// Whether the partition is proved optimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    /// Curves with the same parameter and criterion share a chart.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tuning: Vec<Curve>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stability: Option<Stability>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub enrichment: Option<Vec<Enriched>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scores: Option<Scores>,
    /// For each community, the variables that follow its score most closely, the closest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hubs: Vec<Vec<usize>>,
    /// Community by community, each against every trait.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traits: Option<Vec<TraitTest>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comparison: Option<Comparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub methods: Option<Methods>,
    /// A command's further top-level fields, and those of later releases.
    #[serde(flatten)]
    pub further: Map<String, Value>,
    /// Every resolved option under its flag's name.
    #[serde(default)]
    pub settings: Map<String, Value>,
    /// Of the reported fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub convergence: Option<SolverReport>,
    #[serde(default)]
    pub warnings: Vec<Warning>,
    /// Under [`Run::timings`](crate::Run::timings).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<Map<String, Value>>,
    #[doc(hidden)]
    #[serde(default, deserialize_with = "display::or_nothing")]
    pub display: Display,
    /// Simulated data, which go to a file of their own.
    #[serde(skip)]
    pub data: Option<Table>,
    /// Of the files within `groups`. They go to a file of their own.
    #[serde(skip)]
    pub(crate) features: Option<Features>,
    /// What an estimator wants its bootstrap's resamples to know of this fit.
    #[serde(skip)]
    pub(crate) kept: Value,
}

impl Document {
    /// An empty result about these variables.
    pub(crate) fn new(command: &str, method: Option<&str>, variables: Vec<String>) -> Self {
        Self {
            schema: SCHEMA,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            command: command.to_owned(),
            method: method.map(str::to_owned),
            variables,
            ..Self::default()
        }
    }

    /// Records a resolved option under its flag's name, such as `ebic-gamma`.
    pub(crate) fn set(&mut self, flag: &str, value: impl Serialize) {
        self.settings.insert(flag.to_owned(), small_value(value));
    }

    /// Adds a top-level field that has no place above. It is built in memory, so keep it O(p).
    pub(crate) fn add(&mut self, field: &str, value: impl Serialize) {
        self.further.insert(field.to_owned(), small_value(value));
    }

    /// Adds a warning. Scripts rely on `code`, which is kebab-case; `message` is for a person.
    pub(crate) fn warn(&mut self, code: &str, message: impl Into<Message>) {
        self.warnings.push(Warning { code: code.to_owned(), message: message.into() });
    }

    /// Adds a line to the summary and the report, such as `("Penalty", "0.12, chosen by EBIC")`.
    ///
    /// The counts of rows, variables, edges and communities, the members, convergence, stability,
    /// enrichment and comparison are told from their fields and need no line. A line names no file.
    pub(crate) fn say(&mut self, label: &str, text: impl Into<Message>) {
        self.display.summary.push(Line { label: label.to_owned(), text: text.into() });
    }

    /// Sets `k` and `communities`.
    pub(crate) fn set_communities(&mut self, partition: &Partition) {
        self.k = Some(partition.k());
        self.communities = Some(partition.labels().to_vec());
    }

    /// Warns if there are fewer communities than were asked for, and returns whether there are enough.
    /// `limit` says what stands in the way, such as "the graph allows".
    pub(crate) fn check_asked_k(&mut self, asked: Option<usize>, limit: &str) -> bool {
        let Some((asked, k)) = asked.zip(self.k).filter(|(asked, k)| k < asked) else { return true };
        self.warn("fewer-communities", format!("{asked} communities were asked for, but {limit} only {k}"));
        false
    }

    /// Sets `edges` to the graph's, without copying them. Further columns go on the returned value.
    pub(crate) fn set_graph(&mut self, graph: Graph) -> &mut Edges {
        self.edges.insert(Edges::new(graph))
    }

    /// Sets `edges` (partial correlations, with `precision`) and `diagonal`.
    pub(crate) fn set_precision(&mut self, precision: &Precision) -> &mut Edges {
        self.diagonal = precision.diagonal().to_vec();
        self.edges.insert(Edges::of_precision(precision))
    }

    /// Sets `convergence`.
    pub(crate) fn set_convergence(&mut self, convergence: Convergence) {
        self.convergence = Some(SolverReport {
            converged: convergence.converged(),
            iterations: convergence.iterations(),
            residual: convergence.residual(),
        });
    }

    /// Keeps the variables' correlations for the report, ordered by community and binned if large.
    ///
    /// Takes a covariance or a correlation matrix, after [`Document::set_communities`]. Without it the
    /// report shows the edge weights alone.
    pub(crate) fn show_matrix(&mut self, dependence: MatRef<'_, f64>) {
        let scales: Vec<f64> = (0..dependence.nrows()).map(|a| dependence[(a, a)].sqrt()).collect();
        let correlation = |a: usize, b: usize| dependence[(a, b)] / (scales[a] * scales[b]);
        let p = self.variables.len();
        self.display.matrix = Some(BinnedMatrix::of_entries(&self.variable_order(), correlation));
        if p <= LARGEST_WRITTEN_MATRIX && self.edges.is_none() {
            self.display.correlations = Some(faer::Mat::from_fn(p, p, correlation));
        }
    }

    /// Fills in what follows from the rest.
    pub(crate) fn finish(&mut self) -> Result<(), linalg_core::Error> {
        if self.edges.is_some() && self.nodes.is_empty() {
            self.nodes = self.variables.clone();
        }
        if self.centralities.is_none() {
            self.centralities = crate::centrality::measure(self, &Default::default(), None)?;
        }
        self.methods = crate::methods::of(self);
        Ok(())
    }

    /// The warning that every door gives if the solver stopped short.
    pub fn stopped_short(&self) -> Option<&'static str> {
        let stopped = self.convergence.filter(|report| !report.converged);
        stopped.map(|_| "the solver stopped short of its tolerance, so this result is approximate")
    }

    /// The names of what is drawn: the nodes, or the variables where there is no graph.
    pub fn node_names(&self) -> &[String] {
        if self.nodes.is_empty() { &self.variables } else { &self.nodes }
    }

    /// False for a latent or average graph, whose nodes are the clusters.
    #[doc(hidden)]
    pub fn nodes_are_variables(&self) -> bool {
        // Only `infer` makes those. This is asked once for each node, so large graphs must not compare names.
        self.nodes.is_empty()
            || (self.nodes.len() == self.variables.len()
                && (self.command != "infer" || self.nodes == self.variables))
    }

    /// The community of each node, unless the nodes are themselves the communities.
    #[doc(hidden)]
    pub fn node_communities(&self) -> Option<&[usize]> {
        self.communities.as_deref().filter(|_| self.nodes_are_variables())
    }

    /// The user's name for a community, or else its number.
    #[doc(hidden)]
    pub fn community_name(&self, community: usize) -> String {
        let clusters = (!self.nodes_are_variables()).then_some(&self.nodes);
        let name = self.community_names.as_ref().or(clusters).and_then(|names| names.get(community));
        name.cloned().unwrap_or_else(|| community.to_string())
    }

    /// The variables of each community, in the order of the table.
    pub fn members(&self) -> Vec<Vec<usize>> {
        Self::members_by_label(self.communities.as_deref().unwrap_or_default())
    }

    /// The same for any level.
    #[doc(hidden)]
    pub fn members_by_label(labels: &[usize]) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); labels.iter().max().map_or(0, |last| last + 1)];
        labels.iter().enumerate().for_each(|(variable, &label)| members[label].push(variable));
        members
    }

    /// The coarser level and the finer one, where there are such.
    #[doc(hidden)]
    pub fn other_levels(&self) -> [Option<&Level>; 2] {
        let [first, last] = [self.levels.first(), self.levels.last()];
        [first.filter(|level| Some(level.k) < self.k), last.filter(|level| Some(level.k) > self.k)]
    }

    #[doc(hidden)]
    pub fn community_sizes(&self) -> Vec<usize> {
        self.members().iter().map(Vec::len).collect()
    }

    /// The variables community by community.
    #[doc(hidden)]
    pub fn variable_order(&self) -> Vec<usize> {
        match self.communities {
            Some(_) => self.members().concat(),
            None => (0..self.variables.len()).collect(),
        }
    }
}

/// Only a map whose keys are not text fails to convert, and no result holds one.
fn small_value(value: impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or(Value::Null)
}
