//! Charts with a line for each item: tested edges, resampled edges and enriched sets.

use crate::axis::Axis;
use crate::canvas::Figure;
use crate::canvas::{Anchor, Canvas, Face, TEXT, WIDTH, widest};
use crate::naming::{pair, tested_quantity, weight_name};
use crate::palette::{GRID, INK, MUTED, PAPER, Symbol, signed};
use crate::ranking::{by_significance, leading_edges};
use crate::summary::STABLE;
use crate::text::{p_value, percent, shortened, some_of};
use analysis::document::{Document, EdgeField, EdgeTest};

const MOST_ROWS: usize = 40;
const ROW: f64 = 16.0;
const TOP: f64 = 30.0;

struct Row {
    label: String,
    value: f64,
    interval: [f64; 2],
    /// Drawn in colour, and otherwise hollow and grey.
    stands: bool,
    note: String,
}

/// Results of release 0.1.0 have an interval only for the precision entry, whose sign is the opposite of its edge's.
pub fn tests(document: &Document) -> Option<Figure> {
    let all = document.tests.as_ref().filter(|tests| !tests.is_empty())?;
    let mut shown: Vec<&EdgeTest> = all.iter().collect();
    let evidence = |test: &EdgeTest| if test.z.is_nan() { -1.0 } else { test.z.abs() };
    if shown.len() > MOST_ROWS {
        shown.select_nth_unstable_by(MOST_ROWS, |a, b| evidence(b).total_cmp(&evidence(a)));
        shown.truncate(MOST_ROWS);
    }
    let is_of_weights = shown.iter().all(|test| test.lower.is_some() || test.precision.is_nan());
    let row = |test: &EdgeTest| {
        let (value, interval) = match is_of_weights {
            true => (test.weight, [test.lower, test.upper].map(|end| end.unwrap_or(f64::NAN))),
            false => (-test.precision, [-test.precision_upper, -test.precision_lower]),
        };
        let label = pair(document, test.a, test.b, 28);
        Row { label, value, interval, stands: test.rejected, note: p_value(test.adjusted_p) }
    };
    let mut rows: Vec<Row> = shown.into_iter().map(row).collect();
    rows.sort_by(|a, b| b.value.total_cmp(&a.value));
    let quantity = if is_of_weights { tested_quantity(document) } else { "− precision entry".to_owned() };
    let caption = format!(
        "Estimates and confidence intervals for {}. Filled marks {}, at the chosen false discovery rate. Each interval \
         holds for its own pair, and is not adjusted for the number of pairs or for their selection.",
        some_of(rows.len(), all.len(), "pair", "with the largest |z|"),
        if document.groups.is_empty() { "are edges" } else { "differ between the groups" }
    );
    Some(Figure::new("intervals", "Intervals", caption, paint(&rows, &quantity, "adjusted p")))
}

pub fn stability(document: &Document) -> Option<Figure> {
    let edges = document.edges.as_ref().filter(|edges| edges.graph().edge_count() > 0)?;
    let frequencies = edges.column(EdgeField::Frequency)?;
    // Evenly through the ranks, since the strongest edges alone would make any graph look stable.
    let ranked = leading_edges(edges.graph().edges(), frequencies.len());
    let shown = ranked.len().min(MOST_ROWS);
    let end = |field, place: usize| edges.column(field).map_or(f64::NAN, |values| values[place]);
    let row = |step: usize| {
        let (place, edge) = ranked[step * (ranked.len() - 1) / (shown - 1).max(1)];
        let interval = [end(EdgeField::Lower, place), end(EdgeField::Upper, place)];
        let (label, note) = (pair(document, edge.a, edge.b, 28), percent(frequencies[place]));
        Row { label, value: edge.weight, interval, stands: frequencies[place] >= STABLE, note }
    };
    let rows: Vec<Row> = (0..shown).map(row).collect();
    let caption = format!(
        "Weights and bootstrap intervals for {}. Filled marks return in at least {} of the resamples. The weights are \
         shrunk by the penalty, so an interval shows how much one varies and is no test against zero.",
        some_of(shown, ranked.len(), "edge", "spaced evenly from the strongest to the weakest"),
        percent(STABLE)
    );
    Some(Figure::new(
        "stability",
        "Stability of the edges",
        caption,
        paint(&rows, weight_name(document), "returns in"),
    ))
}

pub fn enrichment(document: &Document) -> Option<Figure> {
    let all = document.enrichment.as_ref().filter(|tests| !tests.is_empty())?;
    // A few that fail show where the evidence ends; more would be a column of zeros.
    let shown = MOST_ROWS.min(all.iter().filter(|test| test.rejected).count() + 5);
    let rows = by_significance(all).into_iter().take(shown).map(|test| {
        let value = -test.adjusted_p.max(f64::MIN_POSITIVE).log10();
        Row {
            label: format!(
                "{}: {}",
                shortened(&document.community_name(test.community), 12),
                shortened(&test.set, 36)
            ),
            value,
            interval: [0.0, value],
            stands: test.rejected,
            note: format!("{} of {}", test.overlap, test.community_size),
        }
    });
    let rows: Vec<Row> = rows.collect();
    let caption = format!(
        "Evidence that a community and a set overlap more than by chance, for {}. Filled marks pass at the chosen \
         false discovery rate.",
        some_of(rows.len(), all.len(), "pair", "with the smallest p-values")
    );
    Some(Figure::new("enrichment", "Enrichment", caption, paint(&rows, "− log10 adjusted p", "in the set")))
}

fn paint(rows: &[Row], quantity: &str, note_heading: &str) -> Canvas {
    let size = TEXT - 1.0;
    let left = (widest(rows.iter().map(|row| &row.label), size) + 30.0).clamp(110.0, 0.6 * WIDTH);
    let (right, bottom) = (WIDTH - 110.0, TOP + ROW * rows.len() as f64);
    let values = rows.iter().flat_map(|row| [row.value, row.interval[0], row.interval[1], 0.0]);
    let axis = Axis::linear(values, [left, right]);
    let mut canvas = Canvas::new(bottom + 50.0);
    for (at, label) in axis.ticks(false) {
        canvas.line([at, TOP], [at, bottom], GRID, 1.0);
        canvas.text([at, bottom + 13.0], Anchor::Middle, &label);
    }
    canvas.line([axis.place(0.0), TOP], [axis.place(0.0), bottom], INK, 1.0);
    canvas.text([0.5 * (left + right), bottom + 34.0], Anchor::Middle, quantity);
    canvas.styled_text([WIDTH - 20.0, TOP - 10.0], Anchor::End, size, Face::MUTED, note_heading);
    for (place, row) in rows.iter().enumerate() {
        let y = TOP + ROW * (place as f64 + 0.5);
        let colour = if row.stands { signed(row.value) } else { MUTED };
        canvas.styled_text([left - 10.0, y], Anchor::End, size, Face::PLAIN, &row.label);
        if !row.interval.iter().any(|end| end.is_nan()) {
            canvas.line([axis.place(row.interval[0]), y], [axis.place(row.interval[1]), y], colour, 1.8);
        }
        if row.value.is_finite() {
            canvas.symbol(
                [axis.place(row.value), y],
                3.6,
                Symbol::dot(if row.stands { colour } else { PAPER }),
            );
        }
        canvas.styled_text([WIDTH - 20.0, y], Anchor::End, size, Face::PLAIN, &row.note);
    }
    canvas
}
