//! What resampling found.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::number;

/// The findings of the bootstrap and of dropping cases. Each edge's own are columns of the edges.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stability {
    /// Of the bootstrap; 0 if cases were only dropped.
    pub resamples: usize,
    /// How often each variable kept its community, or empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub communities: Vec<f64>,
    /// The share of resamples that had each number of communities.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub k: BTreeMap<usize, f64>,
    /// The 95% intervals of each centrality, under its field's name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub centralities: BTreeMap<String, Intervals>,
    /// The pairs that differ: of nodes under a centrality's name, and of places in `edges` under that name.
    /// A measure with too many pairs is left out.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub differences: BTreeMap<String, Vec<[usize; 2]>>,
    /// The CS coefficient of each centrality, and of `edges`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub case_dropping: BTreeMap<String, f64>,
    /// The curve behind each of those coefficients.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub case_dropping_curves: BTreeMap<String, Vec<DroppedShare>>,
}

/// One interval for each node.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Intervals {
    #[serde(deserialize_with = "number::list")]
    pub lower: Vec<f64>,
    #[serde(deserialize_with = "number::list")]
    pub upper: Vec<f64>,
}

/// How a measure in the subsamples of one size correlates with that in the whole sample.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DroppedShare {
    /// The share of the rows that was left out.
    pub dropped: f64,
    pub subsamples: usize,
    pub mean: f64,
    /// The ends of the middle 95%.
    pub lower: f64,
    pub upper: f64,
    /// The share of the subsamples that correlate above 0.7.
    pub passed: f64,
}

impl Stability {
    /// What a CS coefficient allows, by the marks of Epskamp, Borsboom and Fried (2018).
    #[doc(hidden)]
    pub fn verdict(coefficient: f64) -> &'static str {
        match coefficient {
            0.5.. => "stable",
            0.25.. => "fairly stable",
            _ => "too unstable to interpret",
        }
    }
}
