//! A table as the script reads it: column by column.

use serde::Serialize;

use super::packed::Packed;
use super::plain;
use crate::naming::measure_name;
use crate::text::capitalised;

#[derive(Default, Serialize)]
pub struct Table {
    /// That of its section.
    pub id: &'static str,
    pub title: String,
    pub note: String,
    /// Whether it is the main finding, and so stands before the communities.
    pub leads: bool,
    pub columns: Vec<Column>,
}

#[derive(Serialize)]
pub struct Column {
    key: String,
    heading: String,
    about: &'static str,
    #[serde(flatten)]
    values: Values,
    /// The ends of each value's interval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<Packed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<Packed>,
    /// How far the whole column can be trusted.
    pub remark: Option<String>,
}

/// What a column's whole numbers are.
#[derive(Clone, Copy)]
pub enum Whole {
    Node,
    Community,
    Count,
}

#[derive(Serialize)]
#[serde(tag = "kind", content = "values", rename_all = "lowercase")]
enum Values {
    Node(Packed),
    Community(Packed),
    Number(Packed),
    P(Packed),
    Truth(Packed),
    Text(Vec<String>),
}

impl Column {
    /// `key` is the name of the field in the result.
    fn new(key: &str, values: Values) -> Self {
        let heading = match key {
            "a" => "Between".to_owned(),
            "b" => "And".to_owned(),
            "z" | "p" | "n" => key.to_owned(),
            _ => measure_name(key),
        };
        Self {
            key: key.to_owned(),
            heading,
            about: meaning(key),
            values,
            lower: None,
            upper: None,
            remark: None,
        }
    }

    pub fn of_whole(key: &str, kind: Whole, values: impl IntoIterator<Item = usize>) -> Self {
        let of_kind = match kind {
            Whole::Node => Values::Node,
            Whole::Community => Values::Community,
            Whole::Count => Values::Number,
        };
        Self::new(key, of_kind(Packed::of_counts(values)))
    }

    pub fn of_numbers(key: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let values = Packed::of_numbers(values);
        Self::new(
            key,
            if matches!(key, "p" | "adjusted_p") { Values::P(values) } else { Values::Number(values) },
        )
    }

    pub fn of_texts(key: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::new(key, Values::Text(texts.into_iter().map(|text| plain(text.as_ref())).collect()))
    }

    /// Whether each test passes at the false discovery rate.
    pub fn of_verdicts(heading: &str, verdicts: impl IntoIterator<Item = bool>) -> Self {
        Self::new("rejected", Values::Truth(Packed::of_counts(verdicts.into_iter().map(usize::from))))
            .headed(heading)
    }

    pub fn headed(self, heading: &str) -> Self {
        Self { heading: capitalised(&plain(heading)), ..self }
    }

    /// False if it has numbers, and none is defined.
    pub fn says_something(&self) -> bool {
        !matches!(&self.values, Values::Number(values) if values.is_undefined())
    }
}

fn meaning(key: &str) -> &'static str {
    match key {
        "probability" => "The posterior probability that the edge exists.",
        "frequency" => "The share of the resamples that have the edge.",
        "score" => "The smaller in size of the two variables' posterior medians for this pair.",
        "lower" => "The lower end of the interval.",
        "upper" => "The upper end of the interval.",
        "z" => "The test statistic.",
        "adjusted_p" => "The p-value, adjusted for the number of tests.",
        "rejected" => "Whether the test passes at the chosen false discovery rate.",
        "degree" => "The number of its edges.",
        "strength" => "The sum of its edges' absolute weights.",
        "expected_influence" => "The sum of its edges' weights, with their signs.",
        "participation" => "How evenly its edges are spread over the communities; 0 if all go to one.",
        "closeness" => "One over the sum of its distances to all others; 0 in a graph of several pieces.",
        "betweenness" => "How many shortest paths between other nodes pass through it.",
        "bridge_strength" => {
            "Its strength towards other communities, or other bridge groups if those were given."
        }
        "bridge_expected_influence" => "As bridge strength, with the weights' signs.",
        "predictability" => "The share of its variance that the other variables explain.",
        "membership" => "The probability that it belongs to its community.",
        "stability" => "The share of the resamples in which a variable kept its community.",
        "gamma" => "Its noise variance.",
        "explained" => "The share of its variables' variance that the community's score explains.",
        "hubs" => "The variables that follow the community's score most closely.",
        "expected" => "The overlap that chance alone would give.",
        _ => "",
    }
}
