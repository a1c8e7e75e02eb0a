//! An undirected graph as a list of edges.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::{Columns, has_extension, read_rows, spelling};
use crate::cell::{Cell, CellReader, looks_numeric};
use crate::note::{counted, listed, quoted};
use crate::record::{Form, Record};
use crate::source::Expect;
use crate::{Error, Note, ReadOptions, Source};

const SOURCES: &str = "source from node1 nodea var1 variable1 gene1 protein1 id1 src";
const TARGETS: &str = "target to node2 nodeb var2 variable2 gene2 protein2 id2 dst";
const WEIGHTS: &str = "weight w value score strength count correlation r";

/// An undirected graph between named nodes.
#[derive(Debug, Clone)]
pub struct EdgeList {
    nodes: Vec<String>,
    edges: Vec<(usize, usize, f64)>,
    notes: Vec<Note>,
}

impl EdgeList {
    /// The nodes' names, by first appearance.
    pub fn nodes(&self) -> &[String] {
        &self.nodes
    }

    /// Each pair `a < b` once, in ascending order, with its weight: 1 if the file has none.
    pub fn edges(&self) -> &[(usize, usize, f64)] {
        &self.edges
    }

    /// What was set aside or guessed.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Reads lines of `a,b` or `a,b,weight`. Loops are left out, and a repeated pair gets its mean weight.
pub fn read_edges(source: Source<'_>, options: &ReadOptions) -> Result<EdgeList, Error> {
    read_rows(source, options, Expect::Names, |mut rows| {
        rows.records.iter_mut().for_each(take_weight_from_attributes);
        if has_extension(source, ".sif") || is_sif(&rows.records) {
            rows.records = rows.records.iter().flat_map(interactions).collect();
            rows.notes.push(Note::fact("sif", "read as SIF; the kinds of edge in column 2 were set aside"));
        }
        if rows.records.is_empty() {
            return Err(no_edge());
        }
        let columns = rows.columns();
        if columns.positions.len() < 2 {
            return Err(Error::input(
                "expected two nodes on each line, and perhaps a weight, as in \"a,b,0.5\"",
            ));
        }
        let named_ends = columns.headed(SOURCES).zip(columns.headed(TARGETS));
        let (from, to) = named_ends.unwrap_or((columns.positions[0], columns.positions[1]));
        let third = columns.positions.iter().copied().find(|&column| column != from && column != to);
        let mut reader = CellReader::new(options, rows.format, &[]);
        let has_header = options.header.unwrap_or_else(|| {
            named_ends.is_some()
                || starts_with_header(&rows.records, &columns, reader.clone(), &mut rows.notes)
        });
        let records = &rows.records[usize::from(has_header)..];
        let has_numbers = |&column: &usize| records.iter().any(|row| looks_numeric(row.get(column).text));
        let is_loose = |&column: &usize| column != from && column != to;
        let weights =
            columns.headed(WEIGHTS).filter(|_| has_header).filter(is_loose).or(third.filter(has_numbers));
        if named_ends.is_none() && is_square_of_numbers(records, columns.positions.len()) {
            return Err(Error::input(
                "this looks like an adjacency matrix; list one edge a line, as in \"a,b,0.5\"",
            ));
        }

        let is_unread = |column: &&usize| is_loose(column) && Some(**column) != weights;
        let first_cell =
            |&column: &usize| format!("{} ({})", column + 1, quoted(rows.records[0].get(column).text));
        let unread = listed(columns.positions.iter().filter(is_unread).map(first_cell));
        if !unread.is_empty() {
            let note = if has_header && weights.is_some() { Note::fact } else { Note::warning };
            let message =
                format!("did not read column {unread}; headings from, to and weight choose the columns");
            rows.notes.push(note("unread-column", message));
        }

        let mut nodes = IndexSet::new();
        let (mut edges, mut loops) = (Vec::new(), 0);
        for record in records {
            if record.get(from).is_blank() || record.get(to).is_blank() {
                return Err(Error::at(record.line, "an edge needs two nodes; complete or remove the line"));
            }
            let weight = match weights.map_or(Cell::Number(1.0), |column| reader.read(record.get(column))) {
                Cell::Number(weight) if weight.is_finite() => weight,
                _ => {
                    let text = quoted(weights.map_or("", |column| record.get(column).text));
                    return Err(Error::at(
                        record.line,
                        format!("the weight {text} is not a finite number; correct it"),
                    ));
                }
            };
            let [a, b] = [from, to].map(|end| nodes.insert_full(record.get(end).name()).0);
            loops += usize::from(a == b);
            edges.extend((a != b).then_some((a.min(b), a.max(b), weight)));
        }
        if edges.is_empty() {
            return Err(no_edge());
        }
        reader.add_notes(&mut rows.notes);
        let nodes: Vec<String> = nodes.into_iter().map(str::to_owned).collect();
        rows.notes.extend(spelling::doubt(nodes.iter()));
        if loops > 0 {
            let message = format!("left out {} from a node to itself", counted(loops, "edge"));
            rows.notes.push(Note::warning("self-loop", message));
        }
        Ok(EdgeList { edges: merge_repeats(edges, &mut rows.notes), nodes, notes: rows.notes })
    })
}

fn no_edge() -> Error {
    Error::input("there is no edge between two different nodes")
}

/// NetworkX ends each line with the edge's attributes, as in `a b {'weight': 0.5}`. Its default weight is 1.
fn take_weight_from_attributes(record: &mut Record) {
    if record.get(2).text.starts_with('{') && record.get(record.width() - 1).text.ends_with('}') {
        let attributes = record.fields().skip(2).map(|field| field.text).collect::<Vec<_>>().join(",");
        let after =
            attributes.split_once("'weight':").map_or("1", |(_, after)| after.trim_start_matches([',', ' ']));
        // NumPy 2 writes `np.float64(0.5)`.
        let weight = after.split([',', ')', '}']).next().and_then(|value| value.rsplit('(').next());
        record.truncate(2);
        record.push(weight.unwrap_or_default(), Form::Number);
    }
}

/// Whether the second column holds a few words that are no nodes, between two columns that share nodes.
fn is_sif(records: &[Record]) -> bool {
    if records.iter().all(|record| record.get(2).is_blank() || looks_numeric(record.get(2).text)) {
        return false;
    }
    let column = |at: usize| {
        records.iter().map(|record| record.get(at).text).filter(|text| !text.is_empty()).collect()
    };
    let [from, kinds, to]: [HashSet<&str>; 3] = [0, 1, 2].map(column);
    2 * kinds.len() <= records.len().min(40)
        && kinds.is_disjoint(&from)
        && kinds.is_disjoint(&to)
        && !from.is_disjoint(&to)
}

/// The edges of a line of Cytoscape's SIF: a node, a kind of edge, and any number of neighbours.
fn interactions(line: &Record) -> impl Iterator<Item = Record> {
    line.fields().skip(2).filter(|other| !other.is_blank()).map(|other| {
        let mut edge = Record::default();
        edge.line = line.line;
        [line.get(0), other].iter().for_each(|node| edge.push(node.text, node.form));
        edge
    })
}

fn is_square_of_numbers(records: &[Record], width: usize) -> bool {
    let is_numeric = |record: &Record| record.fields().skip(1).all(|field| looks_numeric(field.text));
    width > 3 && records.len().abs_diff(width) <= 1 && records.iter().all(is_numeric)
}

fn starts_with_header(
    records: &[Record],
    columns: &Columns,
    mut reader: CellReader,
    notes: &mut Vec<Note>,
) -> bool {
    let (first, below) = (&records[0], &records[1..]);
    let mut is_text_above_numbers = |&column: &usize| {
        let mut cells = below.iter().map(|record| record.get(column));
        reader.read(first.get(column)) == Cell::Text && cells.all(|field| reader.read(field) != Cell::Text)
    };
    if columns.has_blank_corner
        || (!below.is_empty() && columns.positions.iter().any(&mut is_text_above_numbers))
    {
        return true;
    }
    // `a,b` may as well be an edge; it is a header only if no other line has either node.
    let ends = |record: &'_ Record| [0, 1].map(|end| record.get(columns.positions[end]).text.to_owned());
    let own = ends(first);
    let is_usual =
        ["ab", "uv", "ij", "xy", "v1v2", "rowcol"].contains(&columns.headings[..2].concat().as_str());
    let is_header = is_usual
        && columns.positions.len() == 2
        && below.iter().flat_map(ends).all(|node| !own.contains(&node) && node.len() > 1)
        && !below.is_empty();
    if is_header {
        notes.push(Note::fact("header", format!("line {} was taken as the header", first.line)));
    }
    is_header
}

fn merge_repeats(mut edges: Vec<(usize, usize, f64)>, notes: &mut Vec<Note>) -> Vec<(usize, usize, f64)> {
    edges.sort_by_key(|&(a, b, _)| (a, b));
    let (mut merged, mut repeated, mut conflicting) = (Vec::new(), 0, 0);
    for copies in edges.chunk_by(|x, y| (x.0, x.1) == (y.0, y.1)) {
        let (a, b, first) = copies[0];
        let agree = copies.iter().all(|copy| copy.2.total_cmp(&first).is_eq());
        repeated += usize::from(copies.len() > 1);
        conflicting += usize::from(!agree);
        merged.push((
            a,
            b,
            if agree { first } else { copies.iter().map(|copy| copy.2 / copies.len() as f64).sum() },
        ));
    }
    if conflicting > 0 {
        let message =
            format!("took the mean weight for {} listed with different ones", counted(conflicting, "pair"));
        notes.push(Note::warning("repeated-edge", message));
    } else if repeated > 0 {
        notes.push(Note::fact(
            "repeated-edge",
            format!("counted once {} listed repeatedly", counted(repeated, "pair")),
        ));
    }
    merged
}
