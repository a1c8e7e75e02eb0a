//! What a study adds to one network: its groups, their differences, and the words for a paper.

use std::borrow::Cow;

use faer::Mat;
use linalg_core::Edge;
use serde::{Deserialize, Serialize};

use super::{Document, Edges, LARGEST_WRITTEN_MATRIX, number};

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
    /// The variables that it has no values of, and so no edges at.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lacks: Vec<usize>,
}

/// The partial correlations of each subject.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Features {
    pub names: Vec<String>,
    /// A row for each name, and a column for each pair `a < b`, by `a` and then `b`.
    pub values: Mat<f64>,
}

impl Document {
    /// The headings of the [`features`](Self::features), such as `A1--A2`.
    #[doc(hidden)]
    pub fn pair_names(&self) -> impl Iterator<Item = String> {
        let names = &self.variables;
        names
            .iter()
            .enumerate()
            .flat_map(|(a, first)| names[a + 1..].iter().map(move |second| format!("{first}--{second}")))
    }

    /// Those of each file that was compared, or else of each of `groups`. What a group lacks has the common weight.
    pub fn features(&self) -> Option<Cow<'_, Features>> {
        let p = self.variables.len();
        if self.features.is_some()
            || self.command != "fit"
            || self.groups.is_empty()
            || p > LARGEST_WRITTEN_MATRIX
        {
            return self.features.as_ref().map(Cow::Borrowed);
        }
        let mut values = Mat::zeros(self.groups.len(), p * (p - 1) / 2);
        for (row, group) in self.groups.iter().enumerate() {
            let common = self.edges.iter().flat_map(|edges| edges.graph().edges());
            let lacked = common.filter(|edge| group.lacks.contains(&edge.a) || group.lacks.contains(&edge.b));
            for Edge { a, b, weight, .. } in group.edges.graph().edges().chain(lacked) {
                values[(row, a * (2 * p - a - 1) / 2 + b - a - 1)] = weight;
            }
        }
        Some(Cow::Owned(Features {
            names: self.groups.iter().map(|group| group.name.clone()).collect(),
            values,
        }))
    }
}

/// Whether the groups' networks differ at all.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overall {
    pub structure_p: f64,
    pub strength_p: f64,
    /// Each group's sum of absolute weights, without what noise adds to it.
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
