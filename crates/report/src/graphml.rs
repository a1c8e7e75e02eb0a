//! The graph as GraphML, for NetworkX, igraph, Gephi and Cytoscape.

use std::io::{self, Write};

use crate::columns::{Column, node_columns};
use crate::layout::Layout;
use crate::text::xml;
use analysis::document::Document;

/// A node's name is its `id`, where NetworkX looks, and its `name`, where igraph does.
pub fn write(document: &Document, layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let mut node_columns = node_columns(document, layout);
    let labels = &document.display.labels;
    if !labels.is_empty() {
        let label = |name: &String| labels.get(name).unwrap_or(name).clone();
        node_columns.push(("label", Column::Texts(document.node_names().iter().map(label).collect())));
    }
    let edge_columns = document.edges.as_ref().map(|edges| edges.columns()).unwrap_or_default();

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    key(out, "node", "name", "string")?;
    for (name, column) in &node_columns {
        let kind = match column {
            Column::Texts(_) => "string",
            Column::Counts(_) => "int",
            Column::Numbers(_) => "double",
        };
        key(out, "node", name, kind)?;
    }
    key(out, "edge", "weight", "double")?;
    edge_columns.iter().try_for_each(|(field, _)| key(out, "edge", field.name(), "double"))?;
    writeln!(out, r#"<graph edgedefault="undirected">"#)?;

    let names: Vec<String> = document.node_names().iter().map(|name| xml(name)).collect();
    let mut line = Vec::new();
    for (node, name) in names.iter().enumerate() {
        write!(line, r#"<node id="{name}"><data key="name">{name}</data>"#)?;
        for (key, column) in &node_columns {
            match column {
                Column::Texts(values) => write!(line, r#"<data key="{key}">{}</data>"#, xml(&values[node]))?,
                Column::Counts(values) => write!(line, r#"<data key="{key}">{}</data>"#, values[node])?,
                Column::Numbers(values) => number(&mut line, key, values[node])?,
            }
        }
        finish(&mut line, "</node>\n", out)?;
    }
    let min_weight = document.display.min_weight.unwrap_or(0.0);
    let edges = document.edges.iter().flat_map(|edges| edges.graph().edges()).enumerate();
    for (place, edge) in edges.filter(|(_, edge)| edge.weight.abs() >= min_weight) {
        append(&mut line, &[r#"<edge source=""#, &names[edge.a], r#"" target=""#, &names[edge.b], r#"">"#]);
        number(&mut line, "weight", edge.weight)?;
        for (field, values) in edge_columns {
            number(&mut line, field.name(), values[place])?;
        }
        finish(&mut line, "</edge>\n", out)?;
    }
    writeln!(out, "</graph>\n</graphml>")
}

fn key(out: &mut dyn Write, owner: &str, name: &str, kind: &str) -> io::Result<()> {
    writeln!(out, r#"<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>"#)
}

/// An undefined number is left out.
fn number(line: &mut Vec<u8>, key: &str, value: f64) -> io::Result<()> {
    if value.is_finite() {
        append(line, &[r#"<data key=""#, key, r#"">"#]);
        serde_json::to_writer(&mut *line, &value)?;
        append(line, &["</data>"]);
    }
    Ok(())
}

fn append(line: &mut Vec<u8>, parts: &[&str]) {
    parts.iter().for_each(|part| line.extend_from_slice(part.as_bytes()));
}

fn finish(line: &mut Vec<u8>, end: &str, out: &mut dyn Write) -> io::Result<()> {
    append(line, &[end]);
    out.write_all(line)?;
    line.clear();
    Ok(())
}
