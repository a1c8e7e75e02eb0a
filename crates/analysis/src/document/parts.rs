//! The smaller records of a result.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use clustering::{Agreement, Partition};
use linalg_core::Error;
use serde::{Deserialize, Serialize};

use super::number;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InputRecord {
    pub rows_read: usize,
    pub rows_used: usize,
}

/// A column that was read but not analysed.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dropped {
    pub name: String,
    pub reason: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    pub code: String,
    pub message: crate::Message,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SolverReport {
    pub converged: bool,
    pub iterations: usize,
    #[serde(deserialize_with = "number::one")]
    pub residual: f64,
}

/// The test of one pair of nodes. `z` has the sign of `weight`, and `precision` the opposite sign.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EdgeTest {
    pub a: usize,
    pub b: usize,
    #[serde(deserialize_with = "number::one")]
    pub weight: f64,
    /// The interval of `weight`, which results of release 0.1.0 lack.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    #[serde(deserialize_with = "number::one")]
    pub z: f64,
    #[serde(deserialize_with = "number::one")]
    pub p: f64,
    #[serde(deserialize_with = "number::one")]
    pub adjusted_p: f64,
    pub rejected: bool,
    #[serde(deserialize_with = "number::one")]
    pub precision: f64,
    #[serde(deserialize_with = "number::one")]
    pub precision_se: f64,
    #[serde(deserialize_with = "number::one")]
    pub precision_lower: f64,
    #[serde(deserialize_with = "number::one")]
    pub precision_upper: f64,
}

/// A criterion along one tuning parameter.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// The flag that sets the parameter, such as `lambda` or `k`.
    pub parameter: String,
    /// What was measured, as it should stand on an axis, such as `EBIC`.
    pub criterion: String,
    /// What is held fixed along this curve of several, such as `lambda2 = 0.01`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub series: Option<String>,
    #[serde(deserialize_with = "number::list")]
    pub values: Vec<f64>,
    /// The criterion at each value; NaN where it is undefined.
    #[serde(deserialize_with = "number::list")]
    pub scores: Vec<f64>,
    /// The number of edges at each value, or empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<usize>,
    /// The value that was chosen, if it lies on this curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chosen: Option<f64>,
}

impl Curve {
    pub(crate) fn new(
        parameter: &str,
        criterion: &str,
        values: Vec<f64>,
        scores: Vec<f64>,
        chosen: Option<f64>,
    ) -> Self {
        let (parameter, criterion) = (parameter.to_owned(), criterion.to_owned());
        Self { parameter, criterion, values, scores, chosen, ..Self::default() }
    }
}

/// The communities at one of several levels of detail.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Level {
    pub k: usize,
    pub communities: Vec<usize>,
}

impl From<&Partition> for Level {
    fn from(partition: &Partition) -> Self {
        Self { k: partition.k(), communities: partition.labels().to_vec() }
    }
}

/// The test of one community against one known set.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Enriched {
    pub community: usize,
    pub set: String,
    pub community_size: usize,
    /// Counting only the variables that were measured.
    pub set_size: usize,
    pub overlap: usize,
    /// The overlap that chance alone would give.
    #[serde(deserialize_with = "number::one")]
    pub expected: f64,
    #[serde(deserialize_with = "number::one")]
    pub p: f64,
    #[serde(deserialize_with = "number::one")]
    pub adjusted_p: f64,
    pub rejected: bool,
}

/// Agreement of the communities with a second partition, which counts as the truth where order matters.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    #[serde(deserialize_with = "number::one")]
    pub adjusted_rand: f64,
    #[serde(deserialize_with = "number::one")]
    pub rand: f64,
    #[serde(deserialize_with = "number::one")]
    pub nmi: f64,
    #[serde(deserialize_with = "number::one")]
    pub pair_f1: f64,
    /// Against a true graph, where there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edge_f1: Option<f64>,
    /// The names of the second partition's groups.
    pub group_names: Vec<String>,
    /// Each variable's group in the second partition.
    pub groups: Vec<usize>,
}

impl Comparison {
    /// Groups that have no names are shown by their numbers.
    pub(crate) fn new(
        found: &Partition,
        other: &Partition,
        names: Option<Vec<String>>,
    ) -> Result<Self, Error> {
        let agreement = Agreement::new(other, found)?;
        Ok(Self {
            adjusted_rand: agreement.adjusted_rand(),
            rand: agreement.rand(),
            nmi: agreement.nmi(),
            pair_f1: agreement.pair_f1(),
            edge_f1: None,
            group_names: names.unwrap_or_else(|| (0..other.k()).map(|group| group.to_string()).collect()),
            groups: other.labels().to_vec(),
        })
    }

    /// The second partition's groups among some variables, each with its count, the commonest first.
    #[doc(hidden)]
    pub fn groups_among(&self, variables: &[usize]) -> Vec<(&String, usize)> {
        tally(&self.group_names, variables.iter().map(|&variable| self.groups[variable]))
    }
}

/// The names of the groups that occur, each with its count, the commonest first.
pub(super) fn tally(names: &[String], groups: impl Iterator<Item = usize>) -> Vec<(&String, usize)> {
    let mut counts = BTreeMap::new();
    groups.for_each(|group| *counts.entry(group).or_insert(0) += 1);
    let mut counts: Vec<_> = counts.into_iter().map(|(group, count)| (&names[group], count)).collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts
}
