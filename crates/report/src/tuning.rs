//! The tuning curves, with the choice marked.

use crate::axis::Axis;
use crate::canvas::Figure;
use crate::canvas::{Anchor, Canvas, Form, Paint, TEXT, WIDTH, widest};
use crate::chart::{Panel, Point, Scale, Series};
use crate::palette::{INK, NEGATIVE, POSITIVE, Symbol};
use crate::text::{count, number, shortened};
use analysis::document::{Curve, Document};

const TOP: f64 = 32.0;
const BOTTOM: f64 = 300.0;
const LEFT: f64 = 110.0;
const MOST_SERIES_NAMED: usize = 14;

/// One chart for each pair of a parameter and a criterion.
pub fn figures(document: &Document) -> Vec<Figure> {
    let mut charts: Vec<Vec<&Curve>> = Vec::new();
    for curve in document.tuning.iter().filter(|curve| !points(curve).is_empty()) {
        let shares_axes = |chart: &&mut Vec<&Curve>| {
            (&chart[0].parameter, &chart[0].criterion) == (&curve.parameter, &curve.criterion)
        };
        match charts.iter_mut().find(shares_axes) {
            Some(chart) => chart.push(curve),
            None => charts.push(vec![curve]),
        }
    }
    let name = |place: usize| if place == 0 { "tuning".to_owned() } else { format!("tuning-{}", place + 1) };
    charts.iter().enumerate().map(|(place, curves)| chart(&name(place), curves)).collect()
}

/// Those that are defined.
fn points(curve: &Curve) -> Vec<[f64; 2]> {
    let all = curve.values.iter().zip(&curve.scores).map(|(&value, &score)| [value, score]);
    all.filter(|point| point.iter().all(|x| x.is_finite())).collect()
}

fn chart(name: &str, curves: &[&Curve]) -> Figure {
    let Curve { parameter, criterion, .. } = curves[0];
    let series =
        curves.iter().take(MOST_SERIES_NAMED).filter_map(|curve| Some(shortened(curve.series.as_ref()?, 24)));
    let right = WIDTH - (widest(series, TEXT) + 56.0).max(70.0);
    let all: Vec<[f64; 2]> = curves.iter().flat_map(|curve| points(curve)).collect();
    let chosen = curves.iter().find_map(|curve| Some((*curve, curve.chosen?)));
    let values = all.iter().map(|point| point[0]).chain(chosen.map(|(_, value)| value));
    let (least, most) = (values.clone().fold(f64::INFINITY, f64::min), values.clone().fold(0.0, f64::max));
    let whole = values.clone().all(|value| value.fract() == 0.0);
    let is_wide = least > 0.0 && most >= least * if whole { 50.0 } else { 8.0 };
    let line = |curve: &&Curve| Series {
        name: String::new(),
        points: points(curve).into_iter().map(|[x, y]| Point { x, y, error: 0.0 }).collect(),
    };
    let panel = Panel {
        title: String::new(),
        x_label: format!("{parameter}{}", if is_wide { " (log scale)" } else { "" }),
        y_label: criterion.clone(),
        x_scale: if is_wide { Scale::Log } else { Scale::Linear },
        y_scale: Scale::Linear,
        series: curves.iter().map(line).collect(),
    };
    let symbol_of = |place| if curves.len() == 1 { Symbol::dot(POSITIVE) } else { Symbol::numbered(place) };
    let mut canvas = Canvas::new(BOTTOM + 52.0);
    let [x, y] = panel.draw(&mut canvas, [LEFT, right], [TOP, BOTTOM], symbol_of);
    for (place, curve) in curves.iter().enumerate() {
        if let Some(series) = curve.series.as_ref().filter(|_| place < MOST_SERIES_NAMED) {
            let at = TOP + 6.0 + 19.0 * place as f64;
            canvas.symbol([right + 22.0, at], 4.5, symbol_of(place));
            canvas.text([right + 33.0, at], Anchor::Start, &shortened(series, 24));
        }
    }
    let mut caption = format!("{criterion} at each value of {parameter} that was tried.");
    if let Some((curve, value)) = chosen {
        caption += " The dashed line marks the choice.";
        mark_choice(&mut canvas, curve, value, &x, &y);
    }
    Figure::new(name, &format!("Choice of {parameter}"), caption, canvas)
}

fn mark_choice(canvas: &mut Canvas, curve: &Curve, value: f64, x: &Axis, y: &Axis) {
    let at = x.place(value);
    let line = Form::Line(vec![[at, TOP - 6.0], [at, BOTTOM]]);
    canvas.draw(line, Paint { class: "choice", ..Paint::stroke(INK, 1.0).dashed([4.0, 3.0]) });
    let mut label = format!("{} = {}", curve.parameter, number(value));
    if let Some(place) = curve.values.iter().position(|tried| (tried - value).abs() <= 1e-9 * value.abs()) {
        label.extend(curve.edges.get(place).map(|&edges| format!(", {}", count(edges, "edge"))));
        if curve.scores[place].is_finite() {
            canvas.symbol([at, y.place(curve.scores[place])], 5.0, Symbol::dot(NEGATIVE));
        }
    }
    label.extend(curve.series.as_ref().map(|series| format!(", {}", shortened(series, 24))));
    let half = (0.5 * widest([&label], TEXT) + 8.0).min(0.5 * WIDTH);
    canvas.text([at.clamp(half, WIDTH - half), TOP - 16.0], Anchor::Middle, &label);
}
