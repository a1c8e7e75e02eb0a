//! How central each node is.

use serde::{Deserialize, Serialize};

use super::number;

/// One entry for each node. A measure that does not apply is empty.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Centralities {
    pub degree: Vec<usize>,
    #[serde(deserialize_with = "number::list")]
    pub strength: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub participation: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub expected_influence: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub closeness: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub betweenness: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub bridge_strength: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub bridge_expected_influence: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "number::list")]
    pub predictability: Vec<f64>,
}

impl Centralities {
    /// The measures that apply, but for the degree, under their fields' names.
    #[doc(hidden)]
    pub fn measures(&self) -> Vec<(&'static str, &[f64])> {
        let all: [(_, &[f64]); 8] = [
            ("strength", &self.strength),
            ("participation", &self.participation),
            ("expected_influence", &self.expected_influence),
            ("closeness", &self.closeness),
            ("betweenness", &self.betweenness),
            ("bridge_strength", &self.bridge_strength),
            ("bridge_expected_influence", &self.bridge_expected_influence),
            ("predictability", &self.predictability),
        ];
        all.into_iter().filter(|(_, values)| !values.is_empty()).collect()
    }
}
