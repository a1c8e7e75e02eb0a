//! The centralities of the nodes, and how far resampling lets them be read.

use std::collections::HashSet;

use analysis::document::{Document, DroppedShare, Stability};

use crate::axis::Axis;
use crate::canvas::{Anchor, Canvas, Face, Figure, Form, Paint, Point, TEXT, WIDTH, widest};
use crate::colouring::Colouring;
use crate::naming::{Naming, measure_name, pair};
use crate::palette::{GRID, INK, MUTED, NEGATIVE, PAPER, POSITIVE, Symbol};
use crate::ranking::{leading_edges, leading_nodes, strength};
use crate::text::{number, percent, shortened, some_of};

const MOST_ROWS: usize = 40;
const MOST_PANELS_ACROSS: usize = 4;
const ROW: f64 = 14.5;
const SMALL: f64 = TEXT - 1.0;

/// The measures that say something: with one community, none about bridges does.
pub fn measures(document: &Document) -> Vec<(&'static str, &[f64])> {
    let mut measures = document.centralities.as_ref().map(|found| found.measures()).unwrap_or_default();
    measures.retain(|(field, values)| {
        values.len() == document.node_names().len() && (document.k > Some(1) || *field != "participation")
    });
    measures
}

/// None in a graph without edges.
fn shown_nodes(document: &Document) -> Option<Vec<usize>> {
    let nodes = leading_nodes(document, MOST_ROWS);
    (strength(document, *nodes.first()?) > 0.0).then_some(nodes)
}

fn node_names(document: &Document, nodes: &[usize]) -> Vec<String> {
    let naming = Naming::of(document);
    nodes.iter().map(|&node| shortened(naming.short(&document.node_names()[node]), 28).into_owned()).collect()
}

fn judged(coefficient: f64) -> String {
    format!("CS {}, {}", number(coefficient), Stability::verdict(coefficient))
}

/// Grid lines between two heights, with as many of their numbers below as have room.
fn paint_ticks(canvas: &mut Canvas, ticks: &[(f64, String)], [top, bottom]: [f64; 2]) {
    let (room, mut last) = (widest(ticks.iter().map(|(_, label)| label), SMALL) + 8.0, f64::MIN);
    for (at, label) in ticks {
        if at - last >= room {
            canvas.line([*at, top], [*at, bottom], GRID, 1.0);
            canvas.styled_text([*at, bottom + 11.0], Anchor::Middle, SMALL, Face::PLAIN, label);
            last = *at;
        }
    }
}

pub fn figure(document: &Document) -> Option<Figure> {
    let (nodes, measures, colouring) = (shown_nodes(document)?, measures(document), Colouring::of(document));
    let (names, stability) = (node_names(document, &nodes), document.stability.as_ref());
    let rows = measures.len().div_ceil(MOST_PANELS_ACROSS).max(1);
    let (columns, left) = (measures.len().div_ceil(rows), widest(&names, SMALL) + 20.0);
    let (width, height) = ((WIDTH - left) / columns as f64, ROW * nodes.len() as f64 + 70.0);
    let mut canvas = Canvas::new(height * rows as f64);
    for (place, (field, values)) in measures.iter().enumerate() {
        let [x, top] = [left + width * (place % columns) as f64, height * (place / columns) as f64 + 42.0];
        let intervals = stability.and_then(|stability| stability.centralities.get(*field));
        let ends = |node: usize| {
            let ends = intervals.and_then(|found| Some([*found.lower.get(node)?, *found.upper.get(node)?]));
            ends.filter(|ends| ends.iter().all(|end| end.is_finite()))
        };
        let all = nodes.iter().flat_map(|&node| ends(node).into_iter().flatten().chain([values[node]]));
        let axis = Axis::linear(all, [x + 6.0, x + width - 20.0]);
        let middle = x + 0.5 * width - 7.0;
        canvas.styled_text([middle, top - 26.0], Anchor::Middle, TEXT, Face::BOLD, &measure_name(field));
        if let Some(&coefficient) = stability.and_then(|stability| stability.case_dropping.get(*field)) {
            canvas.styled_text(
                [middle, top - 11.0],
                Anchor::Middle,
                SMALL - 0.5,
                Face::PLAIN,
                &judged(coefficient),
            );
        }
        paint_ticks(&mut canvas, &axis.ticks(false), [top, top + ROW * nodes.len() as f64]);
        for (row, &node) in nodes.iter().enumerate() {
            let y = top + ROW * (row as f64 + 0.5);
            if place % columns == 0 {
                canvas.styled_text([left - 6.0, y], Anchor::End, SMALL, Face::PLAIN, &names[row]);
            }
            canvas.line([x, y], [x + width - 14.0, y], GRID, 0.6);
            if let Some([lower, upper]) = ends(node) {
                canvas.line([axis.place(lower), y], [axis.place(upper), y], INK, 1.3);
            }
            if values[node].is_finite() {
                canvas.symbol([axis.place(values[node]), y], 4.0, colouring.symbol(node));
            }
        }
    }
    let shown = some_of(nodes.len(), document.node_names().len(), "node", "those of greatest strength");
    let mut caption =
        format!("The centralities of {shown}, ordered by strength and coloured as in the network.");
    if stability.is_some_and(|stability| !stability.centralities.is_empty()) {
        caption += " Lines span the middle 95% of the resamples. They show how much a value varies, and are no test.";
    }
    if stability.is_none_or(|stability| stability.case_dropping.is_empty()) {
        caption += " Whether the order is stable was not checked by dropping cases.";
    }
    Some(Figure::new("centrality", "Centralities", caption, canvas))
}

pub fn case_dropping(document: &Document) -> Option<Figure> {
    let stability = document.stability.as_ref().filter(|found| !found.case_dropping_curves.is_empty())?;
    let curves = &stability.case_dropping_curves;
    let columns = if matches!(curves.len(), 1 | 2 | 4) { 2 } else { 3 };
    let (width, height) = ((WIDTH - 24.0) / columns as f64, 200.0);
    let mut canvas = Canvas::new(height * curves.len().div_ceil(columns) as f64 + 22.0);
    let lowest = curves.values().flatten().fold(0.0, |least: f64, share| least.min(share.lower));
    for (place, (field, curve)) in curves.iter().enumerate() {
        let [left, top] = [24.0 + width * (place % columns) as f64, height * (place / columns) as f64 + 42.0];
        let [left, right, bottom] = [left + 36.0, left + width - 16.0, top + height - 66.0];
        let x = Axis::linear(curve.iter().map(|share| share.dropped).chain([0.0]), [left, right]);
        let y = Axis::linear([lowest, 1.0], [bottom, top]);
        canvas.styled_text(
            [0.5 * (left + right), top - 26.0],
            Anchor::Middle,
            TEXT,
            Face::BOLD,
            &measure_name(field),
        );
        if let Some(&coefficient) = stability.case_dropping.get(field) {
            canvas.styled_text(
                [0.5 * (left + right), top - 11.0],
                Anchor::Middle,
                SMALL,
                Face::PLAIN,
                &judged(coefficient),
            );
        }
        let shares = [0.0, 0.25, 0.5, 0.75]
            .into_iter()
            .filter(|&at| curve.iter().any(|share| share.dropped >= at - 0.01));
        paint_ticks(&mut canvas, &Vec::from_iter(shares.map(|at| (x.place(at), percent(at)))), [top, bottom]);
        for (at, label) in y.ticks(false) {
            canvas.line([left, at], [right, at], GRID, 1.0);
            canvas.styled_text([left - 5.0, at], Anchor::End, SMALL, Face::PLAIN, &label);
        }
        let along = |height: fn(&DroppedShare) -> f64| -> Vec<Point> {
            curve.iter().map(|share| [x.place(share.dropped), y.place(height(share))]).collect()
        };
        let band = along(|share| share.lower).into_iter().chain(along(|share| share.upper).into_iter().rev());
        let (means, bar) = (along(|share| share.mean), y.place(0.7));
        canvas.draw(Form::Polygon(band.collect()), Paint::fill(POSITIVE).faded(0.2));
        canvas.draw(
            Form::Line(vec![[left, bar], [right, bar]]),
            Paint::stroke(NEGATIVE, 1.0).dashed([4.0, 3.0]),
        );
        canvas.draw(Form::Line(means.clone()), Paint::stroke(POSITIVE, 1.8));
        means.into_iter().for_each(|at| canvas.symbol(at, 2.2, Symbol::dot(POSITIVE)));
    }
    canvas.text([0.5 * WIDTH, canvas.height - 12.0], Anchor::Middle, "Share of the cases dropped");
    canvas.upright_text(
        [12.0, 0.5 * canvas.height],
        Anchor::Middle,
        TEXT,
        "Correlation with the whole sample",
    );
    let caption = "How each measure in a subsample correlates with that in the whole sample: the mean, and the middle \
                   95%. The CS coefficient is the largest share that can be dropped while 95% of the subsamples stay \
                   above the dashed line at 0.7. It should be at least 0.25, and preferably 0.5.";
    Some(Figure::new("case-dropping", "Stability when cases are dropped", caption.to_owned(), canvas))
}

/// Which two nodes differ in strength, and which two edges in weight.
pub fn differences(document: &Document) -> Option<Figure> {
    let found = &document.stability.as_ref()?.differences;
    let of_nodes = found.get("strength").zip(shown_nodes(document));
    let of_nodes =
        of_nodes.map(|(pairs, nodes)| ("Strength of nodes", pairs, node_names(document, &nodes), nodes));
    let of_edges = found.get("edges").zip(document.edges.as_ref()).map(|(pairs, edges)| {
        let mut leading = leading_edges(edges.graph().edges(), MOST_ROWS);
        leading.sort_by(|a, b| b.1.weight.total_cmp(&a.1.weight));
        let (places, names) =
            leading.into_iter().map(|(place, edge)| (place, pair(document, edge.a, edge.b, 12))).unzip();
        ("Weight of edges", pairs, names, places)
    });
    let panels: Vec<_> = of_nodes.into_iter().chain(of_edges).filter(|panel| panel.3.len() > 1).collect();
    panels.first()?;
    let (mut canvas, width) = (Canvas::new(0.0), WIDTH / panels.len() as f64);
    for (place, (title, pairs, names, items)) in panels.into_iter().enumerate() {
        let differ: HashSet<[usize; 2]> = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        let cell = ((width - 30.0) / (items.len() as f64 + widest(&names, 0.85))).min(16.0);
        let (size, side) = ((0.85 * cell).min(SMALL), cell * items.len() as f64);
        let room = widest(&names, size);
        let [x, y] = [width * (place as f64 + 0.5) + 0.5 * (room - side), 32.0];
        canvas.styled_text([x + 0.5 * side, 16.0], Anchor::Middle, TEXT, Face::BOLD, title);
        for (row, &a) in items.iter().enumerate() {
            let along = cell * row as f64;
            canvas.styled_text(
                [x - 4.0, y + along + 0.5 * cell],
                Anchor::End,
                size,
                Face::PLAIN,
                &names[row],
            );
            canvas.upright_text([x + along + 0.5 * cell, y + side + 4.0], Anchor::End, size, &names[row]);
            for (column, &b) in items.iter().enumerate().filter(|&(column, _)| column != row) {
                let fill = if differ.contains(&[a, b]) { MUTED } else { GRID };
                canvas.rectangle(
                    [x + cell * column as f64, y + along],
                    [cell; 2],
                    Paint::fill(fill).outlined(PAPER, 1.0),
                );
            }
        }
        canvas.height = canvas.height.max(y + side + room + 14.0);
    }
    let caption = format!(
        "A dark cell marks two that differ: the bootstrap's interval for their difference leaves out zero. This is not \
         adjusted for the number of comparisons. At most the {MOST_ROWS} strongest are shown."
    );
    Some(Figure::new("differences", "Which nodes and edges differ", caption, canvas))
}
