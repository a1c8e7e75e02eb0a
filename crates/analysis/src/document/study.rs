//! What a study adds to one network: its groups, their differences, and the words for a paper.

use serde::{Deserialize, Serialize};

use super::{Edges, number};

/// The network of one group or file.
#[derive(Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    pub name: String,
    /// Its rows, or its files where the unit is the file.
    pub n: usize,
    pub edges: Edges,
    #[serde(default, deserialize_with = "number::list")]
    pub diagonal: Vec<f64>,
}

/// Whether the groups' networks differ at all.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overall {
    pub structure_p: f64,
    pub strength_p: f64,
    /// Each group's sum of absolute weights.
    pub strengths: Vec<f64>,
    /// The difference in one typical edge that would be found four times in five.
    #[serde(deserialize_with = "number::one")]
    pub detectable: f64,
}

/// Two variables so alike that they distort the communities and the centralities.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Redundant {
    pub a: usize,
    pub b: usize,
    /// Their weighted topological overlap.
    pub overlap: f64,
}

/// What was done, in the words of a paper.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Methods {
    pub paragraph: String,
    pub references: Vec<String>,
}
