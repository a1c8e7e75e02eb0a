//! A result's tables as columns, for the data frames of Python and R. They are those of the CSV files.

use analysis::Document;
use analysis::document::Edges;
use report::Report;
use report::internal::{Column as NodeColumn, hub_columns, score_columns};
use serde::Serialize;
use serde_json::Value;

/// One column of a frame.
pub enum Column {
    /// Places among the result's nodes.
    Nodes(Vec<usize>),
    /// Text.
    Texts(Vec<String>),
    /// Whole numbers.
    Counts(Vec<usize>),
    /// NaN where undefined.
    Numbers(Vec<f64>),
    /// True or false.
    Truths(Vec<bool>),
}

/// Named columns.
pub type Frame = Vec<(String, Column)>;

/// The table of this name, if the result has it.
pub fn frame(document: &Document, name: &str) -> Option<Frame> {
    match name {
        "nodes" => Some(nodes(document)),
        "edges" => document.edges.as_ref().map(|all| edges(&[all])),
        "group_edges" => group_edges(document),
        "features" => features(document),
        "tests" => document.tests.as_deref().map(records),
        "enrichment" => document.enrichment.as_deref().map(records),
        "scores" => score_columns(document).map(|columns| columns.into_iter().map(own).collect()),
        "hubs" => hub_columns(document).map(|columns| columns.into_iter().map(own).collect()),
        "traits" => document.traits.as_deref().map(records),
        _ => None,
    }
}

fn own((name, column): (impl Into<String>, NodeColumn<'_>)) -> (String, Column) {
    let column = match column {
        NodeColumn::Texts(values) => Column::Texts(values),
        NodeColumn::Counts(values) => Column::Counts(values.into_owned()),
        NodeColumn::Numbers(values) => Column::Numbers(values.into_owned()),
    };
    (name.into(), column)
}

fn nodes(document: &Document) -> Frame {
    let mut frame = vec![("node".to_owned(), Column::Texts(document.node_names().to_vec()))];
    frame.extend(Report::new(document).node_columns().into_iter().map(own));
    frame
}

/// Those of several graphs with the same columns, one after the other.
fn edges(graphs: &[&Edges]) -> Frame {
    let all = || graphs.iter().flat_map(|edges| edges.graph().edges());
    let columns = [
        ("source", Column::Nodes(all().map(|edge| edge.a).collect())),
        ("target", Column::Nodes(all().map(|edge| edge.b).collect())),
        ("weight", Column::Numbers(all().map(|edge| edge.weight).collect())),
    ];
    let further = Edges::fields_of(graphs).into_iter().map(|field| {
        let values = graphs.iter().flat_map(|edges| edges.column(field).unwrap_or_default());
        (field.name(), Column::Numbers(values.copied().collect()))
    });
    columns.into_iter().chain(further).map(|(name, column)| (name.to_owned(), column)).collect()
}

fn group_edges(document: &Document) -> Option<Frame> {
    let groups = Some(&document.groups).filter(|groups| !groups.is_empty())?;
    let names = groups.iter().flat_map(|group| group.edges.graph().edges().map(|_| group.name.clone()));
    let mut frame = vec![("group".to_owned(), Column::Texts(names.collect()))];
    frame.extend(edges(&groups.iter().map(|group| &group.edges).collect::<Vec<_>>()));
    Some(frame)
}

fn features(document: &Document) -> Option<Frame> {
    let features = document.features()?;
    let columns = features.values.col_iter().map(|values| Column::Numbers(values.iter().copied().collect()));
    let names = ("subject".to_owned(), Column::Texts(features.names.clone()));
    Some([names].into_iter().chain(document.pair_names().zip(columns)).collect())
}

/// A column for each field of the first record. They are converted one by one, since there may be millions.
fn records<T: Serialize>(records: &[T]) -> Frame {
    let mut frame: Vec<(String, Column)> = Vec::new();
    for record in records.iter().map(|record| serde_json::to_value(record).unwrap_or_default()) {
        if frame.is_empty() {
            frame.extend(
                record
                    .as_object()
                    .into_iter()
                    .flatten()
                    .map(|(field, value)| (field.clone(), empty(field, value))),
            );
        }
        for (field, column) in &mut frame {
            let value = &record[&*field];
            match column {
                Column::Nodes(values) | Column::Counts(values) => {
                    values.push(value.as_u64().unwrap_or(0) as usize)
                }
                Column::Texts(values) => values.push(value.as_str().unwrap_or_default().to_owned()),
                Column::Numbers(values) => values.push(value.as_f64().unwrap_or(f64::NAN)),
                Column::Truths(values) => values.push(value == true),
            }
        }
    }
    for ((field, _), end) in
        frame.iter_mut().filter(|(_, column)| matches!(column, Column::Nodes(_))).zip(["source", "target"])
    {
        end.clone_into(field);
    }
    frame
}

fn empty(field: &str, first: &Value) -> Column {
    match first {
        _ if field == "a" || field == "b" => Column::Nodes(Vec::new()),
        Value::Bool(_) => Column::Truths(Vec::new()),
        Value::String(_) => Column::Texts(Vec::new()),
        _ if first.is_u64() => Column::Counts(Vec::new()),
        _ => Column::Numbers(Vec::new()),
    }
}
