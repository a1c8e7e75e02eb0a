//! The tables of pairs: the edges of each network, and the tests. A page holds only so many.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use analysis::document::{Document, EdgeField, EdgeTest, Edges};
use serde::Serialize;

use super::plain;
use super::table::{Column, Table, Whole};
use crate::naming::{group_title, tested_quantity, weight_name};

/// The cells of all networks together, and those of the tests. Each makes about 6 MB.
const MOST_CELLS: usize = 2_500_000;
const TEST_COLUMNS: usize = 8;

/// The strongest pair comes first.
#[derive(Serialize)]
pub struct Pairs {
    #[serde(flatten)]
    table: Table,
    /// The file that has them all.
    file: &'static str,
    total: usize,
    /// How many each node has in all, if some are left out.
    counts: Option<Vec<usize>>,
    /// The nodes that a group has no values of.
    lacks: Vec<usize>,
}

/// Two nodes, and the number by whose size they are ranked.
type Pair = ([usize; 2], f64);

struct Held {
    /// Each with its place among all.
    pairs: Vec<(usize, Pair)>,
    total: usize,
    counts: Option<Vec<usize>>,
}

impl Held {
    /// All pairs, or each node's strongest if there are more than `most`.
    fn of(all: impl ExactSizeIterator<Item = Pair> + Clone, nodes: usize, most: usize) -> Self {
        let total = all.len();
        let size = |(_, value): &Pair| if value.is_nan() { 0 } else { value.abs().to_bits() };
        let (mut is_held, mut counts) = (vec![total <= most; total], vec![0; nodes]);
        if total > most {
            let (each, mut strongest) = ((most / nodes).max(1), vec![BinaryHeap::new(); nodes]);
            for (place, pair) in all.clone().enumerate() {
                for node in pair.0 {
                    counts[node] += 1;
                    let (heap, entry) = (&mut strongest[node], (Reverse(size(&pair)), place));
                    if heap.len() < each {
                        heap.push(entry);
                    } else if let Some(mut weakest) = heap.peek_mut().filter(|weakest| entry < **weakest) {
                        *weakest = entry;
                    }
                }
            }
            strongest.into_iter().flatten().for_each(|(_, place)| is_held[place] = true);
        }
        let mut pairs: Vec<_> = all.enumerate().filter(|(place, _)| is_held[*place]).collect();
        pairs.sort_by_key(|(_, pair)| Reverse(size(pair)));
        Self { counts: (pairs.len() < total).then_some(counts), pairs, total }
    }

    fn with(self, mut table: Table, file: &'static str) -> Pairs {
        let ends = |key, end: usize| {
            Column::of_whole(key, Whole::Node, self.pairs.iter().map(|(_, (ends, _))| ends[end]))
        };
        table.columns.splice(0..0, [ends("a", 0), ends("b", 1)]);
        table.columns.retain(Column::says_something);
        Pairs { table, file, total: self.total, counts: self.counts, lacks: Vec::new() }
    }
}

/// The result's own network, and then each group's.
pub fn networks(document: &Document) -> Vec<Pairs> {
    let most = MOST_CELLS / (1 + document.groups.len());
    let own =
        document.edges.iter().map(|edges| network(document, "Common network", edges, "edges.csv", most));
    let groups = document.groups.iter().map(|group| Pairs {
        lacks: group.lacks.clone(),
        ..network(document, &group_title(document, group), &group.edges, "group-edges.csv", most)
    });
    own.chain(groups).collect()
}

fn network(document: &Document, title: &str, edges: &Edges, file: &'static str, most_cells: usize) -> Pairs {
    let mut further: Vec<_> = edges.columns().iter().collect();
    further.retain(|(field, _)| *field != EdgeField::Precision);
    let tests = document.tests.as_ref().filter(|_| document.groups.is_empty());
    let width = if tests.is_some() { TEST_COLUMNS } else { 3 + further.len() };
    let all = edges.graph().edges().map(|edge| ([edge.a, edge.b], edge.weight));
    let held = Held::of(all, document.node_names().len(), most_cells / width);
    let weights = held.pairs.iter().map(|&(_, (_, weight))| weight);
    let mut columns = vec![Column::of_numbers("weight", weights).headed(weight_name(document))];
    columns.extend(further.into_iter().map(|(field, values)| {
        Column::of_numbers(field.name(), held.pairs.iter().map(|&(place, _)| values[place]))
    }));
    if let Some(tests) = tests {
        let rejected: HashMap<_, _> =
            tests.iter().filter(|test| test.rejected).map(|test| ([test.a, test.b], test)).collect();
        let own: Option<Vec<_>> =
            held.pairs.iter().map(|(_, (ends, _))| rejected.get(ends).copied()).collect();
        columns.extend(own.iter().flat_map(|tests| evidence(tests)));
    }
    let about_ends = "Lower and upper are the ends of the bootstrap interval, which is no test against zero.";
    let note = edges.column(EdgeField::Lower).map_or("", |_| about_ends).to_owned();
    held.with(Table { title: plain(title), note, columns, ..Table::default() }, file)
}

/// Results of release 0.1.0 have an interval only for the precision entry.
fn evidence(tests: &[&EdgeTest]) -> Vec<Column> {
    let column =
        |key, value: fn(&EdgeTest) -> f64| Column::of_numbers(key, tests.iter().map(|test| value(test)));
    let mut columns = match tests.iter().any(|test| test.lower.is_some()) {
        true => vec![
            column("lower", |test| test.lower.unwrap_or(f64::NAN)),
            column("upper", |test| test.upper.unwrap_or(f64::NAN)),
        ],
        false => vec![
            column("precision", |test| -test.precision).headed("− precision entry"),
            column("lower", |test| -test.precision_upper).headed("Its lower end"),
            column("upper", |test| -test.precision_lower).headed("Its upper end"),
        ],
    };
    columns.extend([
        column("z", |test| test.z),
        column("p", |test| test.p),
        column("adjusted_p", |test| test.adjusted_p),
    ]);
    columns
}

pub fn tests(document: &Document) -> Option<Pairs> {
    let all = document.tests.as_ref()?;
    let by_evidence = all.iter().map(|test| ([test.a, test.b], test.z));
    let held = Held::of(by_evidence, document.node_names().len(), MOST_CELLS / TEST_COLUMNS);
    let tests: Vec<&EdgeTest> = held.pairs.iter().map(|&(place, _)| &all[place]).collect();
    let (title, verdict) = match document.groups.is_empty() {
        true => ("Tests of the pairs", "Is an edge"),
        false => ("Differences between the groups", "Differs"),
    };
    let weights = Column::of_numbers("weight", tests.iter().map(|test| test.weight));
    let mut columns = vec![weights.headed(&tested_quantity(document))];
    columns.extend(evidence(&tests));
    columns.push(Column::of_verdicts(verdict, tests.iter().map(|test| test.rejected)));
    let note = "An interval holds for its own pair, and is not adjusted for the number of pairs. A test that does not \
                pass is no proof that the value is zero.";
    Some(held.with(
        Table { id: "tests", title: title.to_owned(), note: note.to_owned(), leads: true, columns },
        "tests.csv",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_table_keeps_the_strongest_pairs_of_every_node() {
        let weight =
            |a: usize, b: usize| ((a * 31 + b * 17) % 97 + 1) as f64 * if a == 0 { -1e-6 } else { 1.0 };
        let pairs: Vec<Pair> = (0..30).flat_map(|b| (0..b).map(move |a| ([a, b], weight(a, b)))).collect();
        let held = Held::of(pairs.iter().copied(), 30, 90);
        assert!(held.pairs.len() <= 90 && held.total == 435 && held.counts == Some(vec![29; 30]));
        for node in 0..30 {
            let own = |(ends, weight): &Pair| ends.contains(&node).then_some(weight.abs());
            let mut all: Vec<f64> = pairs.iter().filter_map(own).collect();
            all.sort_by(|a, b| b.total_cmp(a));
            assert_eq!(Vec::from_iter(held.pairs.iter().filter_map(|(_, pair)| own(pair)).take(3)), all[..3]);
        }
        assert_eq!(Held::of(pairs.iter().copied(), 30, 435).counts, None);
    }
}
