//! The edges of a result: a list of objects in the file, but columns in memory, since there may be
//! ten million of them.

use std::fmt;

use linalg_core::{Edge, Graph, Precision};
use serde::de::{Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What an edge may have besides its ends and its weight.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EdgeField {
    /// The entry of the precision matrix.
    Precision,
    /// The smaller in size of the two rows' posterior medians.
    Score,
    /// The posterior probability that the edge exists.
    Probability,
    /// The share of resamples that have the edge.
    Frequency,
    /// The lower end of the bootstrap interval for the weight.
    Lower,
    /// Its upper end.
    Upper,
}

impl EdgeField {
    const ALL: [Self; 6] =
        [Self::Precision, Self::Score, Self::Probability, Self::Frequency, Self::Lower, Self::Upper];

    pub fn name(self) -> &'static str {
        match self {
            Self::Precision => "precision",
            Self::Score => "score",
            Self::Probability => "probability",
            Self::Frequency => "frequency",
            Self::Lower => "lower",
            Self::Upper => "upper",
        }
    }
}

#[derive(Debug)]
pub struct Edges {
    graph: Graph,
    columns: Vec<(EdgeField, Vec<f64>)>,
}

impl Edges {
    pub(crate) fn new(graph: Graph) -> Self {
        Self { graph, columns: Vec::new() }
    }

    /// The partial correlations, with `precision`.
    pub(crate) fn of_precision(precision: &Precision) -> Self {
        let entries = precision.off_diagonal().edges().map(|edge| edge.weight).collect();
        Self { graph: precision.partial_correlations(), columns: vec![(EdgeField::Precision, entries)] }
    }

    pub(crate) fn filtered(mut self, is_kept: impl Fn(Edge) -> bool) -> Self {
        for (_, values) in &mut self.columns {
            let mut edges = self.graph.edges();
            values.retain(|_| edges.next().is_some_and(&is_kept));
        }
        let kept = self
            .graph
            .edges()
            .filter(|&edge| is_kept(edge))
            .map(|edge| (edge.a as u32, edge.b as u32, edge.weight));
        Self { graph: Graph::from_packed(self.graph.node_count(), kept.collect()), columns: self.columns }
    }

    /// Sets a field from one value for each edge, in the graph's order.
    pub(crate) fn put(&mut self, field: EdgeField, values: Vec<f64>) -> &mut Self {
        assert_eq!(values.len(), self.graph.edge_count(), "one {} for each edge", field.name());
        match self.columns.binary_search_by_key(&field, |(field, _)| *field) {
            Ok(place) => self.columns[place].1 = values,
            Err(place) => self.columns.insert(place, (field, values)),
        }
        self
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn columns(&self) -> &[(EdgeField, Vec<f64>)] {
        &self.columns
    }

    /// The fields that every edge of these graphs has.
    #[doc(hidden)]
    pub fn fields_of(graphs: &[&Self]) -> Vec<EdgeField> {
        let has = |edges: &&Self, field| edges.column(field).is_some();
        let is_shared = |&field: &EdgeField| {
            graphs.iter().any(|edges| has(edges, field))
                && graphs.iter().all(|edges| has(edges, field) || edges.graph.edge_count() == 0)
        };
        EdgeField::ALL.into_iter().filter(is_shared).collect()
    }

    pub fn column(&self, wanted: EdgeField) -> Option<&[f64]> {
        self.columns.iter().find(|(field, _)| *field == wanted).map(|(_, values)| &values[..])
    }
}

impl Serialize for Edges {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let columns = &self.columns;
        serializer.collect_seq(self.graph.edges().enumerate().map(|(place, edge)| Row {
            edge,
            place,
            columns,
        }))
    }
}

struct Row<'a> {
    edge: Edge,
    place: usize,
    columns: &'a [(EdgeField, Vec<f64>)],
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("a", &self.edge.a)?;
        object.serialize_entry("b", &self.edge.b)?;
        object.serialize_entry("weight", &self.edge.weight)?;
        for (field, values) in self.columns {
            object.serialize_entry(field.name(), &values[self.place])?;
        }
        object.end()
    }
}

/// The graph that is read ends at the last node with an edge: the file names its nodes elsewhere.
impl<'de> Deserialize<'de> for Edges {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Reader::default())
    }
}

#[derive(Default)]
struct Reader {
    edges: Vec<(u32, u32, f64)>,
    columns: Vec<(EdgeField, Vec<f64>)>,
}

impl<'de> Visitor<'de> for Reader {
    type Value = Edges;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of edges")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Edges, A::Error> {
        while list.next_element_seed(NextEdge(&mut self))?.is_some() {}
        let nodes = self.edges.iter().map(|&(_, b, _)| b as usize + 1).max().unwrap_or(0);
        let count = self.edges.len();
        let mut edges = Edges::new(Graph::from_packed(nodes, self.edges));
        for (field, mut values) in self.columns {
            values.resize(count, f64::NAN);
            edges.put(field, values);
        }
        Ok(edges)
    }
}

/// Reads one edge straight into the columns.
struct NextEdge<'a>(&'a mut Reader);

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Key {
    A,
    B,
    Weight,
    /// A further field, or one of a later release.
    Other(String),
}

impl<'de> serde::de::DeserializeSeed<'de> for NextEdge<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for NextEdge<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an edge")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let Reader { edges, columns } = self.0;
        let (mut a, mut b, mut weight) = (None, None, None);
        while let Some(key) = object.next_key()? {
            match key {
                Key::A => a = object.next_value()?,
                Key::B => b = object.next_value()?,
                Key::Weight => weight = object.next_value()?,
                Key::Other(name) => {
                    let Some(field) = EdgeField::ALL.into_iter().find(|field| field.name() == name) else {
                        object.next_value::<IgnoredAny>()?;
                        continue;
                    };
                    let place = columns.iter().position(|(known, _)| *known == field).unwrap_or_else(|| {
                        columns.push((field, Vec::new()));
                        columns.len() - 1
                    });
                    let values = &mut columns[place].1;
                    values.resize(edges.len(), f64::NAN);
                    values.push(object.next_value::<Option<f64>>()?.unwrap_or(f64::NAN));
                }
            }
        }
        let (Some(a), Some(b), Some(weight)) = (a, b, weight) else {
            return Err(A::Error::custom("an edge needs a, b and weight"));
        };
        if a >= b || edges.last().is_some_and(|&(last_a, last_b, _)| (last_a, last_b) >= (a, b)) {
            return Err(A::Error::custom("edges must have a < b and be ordered by a, then b"));
        }
        edges.push((a, b, weight));
        Ok(())
    }
}
