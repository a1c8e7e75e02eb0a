//! The numbers of each node, and the tables that only some results have.

use analysis::document::{Document, Group, Stability, TraitTest};

use super::packed::Packed;
use super::table::{Column, Table, Whole};
use crate::columns::{self, node_columns};
use crate::layout::Layout;
use crate::ranking::by_significance;
use crate::text::{grouped, number};

const MOST_ROWS: usize = 20_000;
/// Of `nodes.csv`. The script adds the groups itself, for the level that is shown.
const NOT_LISTED: [&str; 6] = ["community", "coarse_community", "fine_community", "node_group", "x", "y"];

pub fn of_nodes(document: &Document, layout: &Layout) -> Vec<Column> {
    let needs_communities = ["participation", "membership", "stability"];
    let mut all = node_columns(document, layout);
    all.retain(|(key, _)| {
        !NOT_LISTED.contains(key) && (document.k > Some(1) || !needs_communities.contains(key))
    });
    let stability = document.stability.as_ref();
    let column = |(key, values)| {
        let mut column = match values {
            columns::Column::Texts(texts) => Column::of_texts(key, texts),
            columns::Column::Counts(counts) => Column::of_whole(key, Whole::Count, counts.iter().copied()),
            columns::Column::Numbers(numbers) => Column::of_numbers(key, numbers.iter().copied()),
        };
        if let Some(ends) = stability.and_then(|found| found.centralities.get(key)) {
            [column.lower, column.upper] =
                [&ends.lower, &ends.upper].map(|end| Some(Packed::of_numbers(end.iter().copied())));
        }
        let coefficient = stability.and_then(|found| found.case_dropping.get(key));
        column.remark = coefficient.map(|&cs| format!("CS {}: {}", number(cs), Stability::verdict(cs)));
        column
    };
    all.into_iter().map(column).collect()
}

/// Which centralities may be ranked.
pub fn about_nodes(document: &Document) -> String {
    let coefficients = document.stability.iter().flat_map(|found| &found.case_dropping);
    let coefficients: Vec<_> = coefficients.filter(|(name, _)| *name != "edges").collect();
    let unstable: Vec<_> =
        coefficients.iter().filter(|(_, cs)| **cs < 0.25).map(|(name, _)| name.replace('_', " ")).collect();
    match (coefficients.is_empty(), unstable.is_empty()) {
        (true, _) if document.centralities.is_none() || document.command != "fit" => String::new(),
        (true, _) => {
            "Whether the order of the centralities is stable was not checked by dropping cases.".to_owned()
        }
        (false, true) => {
            "Each centrality that was checked by dropping cases has a CS coefficient of at least 0.25."
                .to_owned()
        }
        (false, false) => {
            format!("Too unstable to rank by, when cases are dropped: {}.", unstable.join(", "))
        }
    }
}

pub fn tables(document: &Document) -> Vec<Table> {
    [groups, enrichment, traits, redundant, hidden].into_iter().filter_map(|table| table(document)).collect()
}

fn table(id: &'static str, title: &str, note: &str, mut columns: Vec<Column>) -> Table {
    columns.retain(Column::says_something);
    Table { id, title: title.to_owned(), note: note.to_owned(), leads: false, columns }
}

/// Keeps the first rows, and says so.
fn cut<T>(rows: &mut Vec<T>, file: &str) -> String {
    let all = rows.len();
    rows.truncate(MOST_ROWS);
    match all > MOST_ROWS {
        true => format!(
            "The page holds the {} smallest p-values of {}. {file} has all.",
            grouped(MOST_ROWS),
            grouped(all)
        ),
        false => String::new(),
    }
}

fn groups(document: &Document) -> Option<Table> {
    let groups = Some(&document.groups).filter(|groups| !groups.is_empty())?;
    let counts =
        |key, count: fn(&Group) -> usize| Column::of_whole(key, Whole::Count, groups.iter().map(count));
    let mut columns = vec![
        Column::of_texts("group", groups.iter().map(|group| &group.name)),
        counts("n", |group| group.n),
        counts("edges", |group| group.edges.graph().edge_count()),
    ];
    let overall = document.overall.as_ref();
    columns.extend(
        overall.map(|overall| Column::of_numbers("global_strength", overall.strengths.iter().copied())),
    );
    let note = match overall {
        Some(_) => "Global strength is the sum of the absolute weights, without what noise adds to it.",
        None => {
            "A larger group shows more edges, and two groups' edges differ by chance too. covgraph differ tests them."
        }
    };
    Some(Table { leads: true, ..table("groups", "Groups", note, columns) })
}

fn enrichment(document: &Document) -> Option<Table> {
    let mut tests = by_significance(document.enrichment.as_ref()?);
    let communities = document.community_sizes().len();
    tests.retain(|test| test.community < communities);
    let note = cut(&mut tests, "enrichment.csv");
    let columns = vec![
        Column::of_whole("community", Whole::Community, tests.iter().map(|test| test.community)),
        Column::of_texts("set", tests.iter().map(|test| &test.set)),
        Column::of_whole("community_size", Whole::Count, tests.iter().map(|test| test.community_size)),
        Column::of_whole("set_size", Whole::Count, tests.iter().map(|test| test.set_size)),
        Column::of_whole("overlap", Whole::Count, tests.iter().map(|test| test.overlap)),
        Column::of_numbers("expected", tests.iter().map(|test| test.expected)),
        Column::of_numbers("p", tests.iter().map(|test| test.p)),
        Column::of_numbers("adjusted_p", tests.iter().map(|test| test.adjusted_p)),
        Column::of_verdicts("Enriched", tests.iter().map(|test| test.rejected)),
    ];
    Some(Table { leads: true, ..table("enrichment", "Known sets", &note, columns) })
}

fn traits(document: &Document) -> Option<Table> {
    let mut tests: Vec<&TraitTest> = document.traits.as_ref()?.iter().collect();
    tests.sort_by(|a, b| a.p.total_cmp(&b.p));
    let note = format!("Each community's score against each trait. {}", cut(&mut tests, "traits.csv"));
    let columns = vec![
        Column::of_whole("community", Whole::Community, tests.iter().map(|test| test.community)),
        Column::of_texts("trait", tests.iter().map(|test| &test.name)),
        Column::of_whole("n", Whole::Count, tests.iter().map(|test| test.n)),
        Column::of_numbers("correlation", tests.iter().map(|test| test.correlation)),
        Column::of_numbers("p", tests.iter().map(|test| test.p)),
        Column::of_numbers("adjusted_p", tests.iter().map(|test| test.adjusted_p)),
        Column::of_verdicts("Related", tests.iter().map(|test| test.rejected)),
    ];
    Some(Table { leads: true, ..table("traits", "Traits", &note, columns) })
}

fn redundant(document: &Document) -> Option<Table> {
    let pairs = Some(&document.redundant).filter(|pairs| !pairs.is_empty())?;
    let columns = vec![
        Column::of_whole("variable", Whole::Node, pairs.iter().map(|pair| pair.a)),
        Column::of_whole("b", Whole::Node, pairs.iter().map(|pair| pair.b)),
        Column::of_numbers("overlap", pairs.iter().map(|pair| pair.overlap)),
    ];
    let note = "Pairs so alike, by their weighted topological overlap, that they may distort the communities and the \
                centralities.";
    Some(table("redundant", "Redundant pairs", note, columns))
}

fn hidden(document: &Document) -> Option<Table> {
    let hidden =
        document.hidden.as_ref().filter(|hidden| hidden.rank > 0 && document.nodes_are_variables())?;
    let names = Column::of_whole("variable", Whole::Node, 0..document.variables.len());
    let factor = |factor: usize| {
        Column::of_numbers(&format!("factor {}", factor + 1), hidden.loadings.iter().map(|own| own[factor]))
    };
    let columns = [names].into_iter().chain((0..hidden.rank).map(factor)).collect();
    let note = "Each variable's loadings. The edges are what remains when these factors are held fixed.";
    Some(table("hidden", "Hidden factors", note, columns))
}
