//! Line charts: one panel for a tuning curve, or a grid of them under one legend.

use crate::axis::Axis;
use crate::canvas::{Anchor, Canvas, Face, Figure, Form, Paint, TEXT, WIDTH, widest};
use crate::palette::{GRID, MUTED, Symbol};

/// Longer series are traces, drawn without a mark at each point.
const MOST_MARKS: usize = 40;
const PANEL_HEIGHT: f64 = 260.0;
const LEGEND_ROW: f64 = 19.0;

/// The scale of an axis.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Scale {
    /// Equal steps are equal differences.
    #[default]
    Linear,
    /// Equal steps are equal ratios.
    Log,
}

/// One value of a series.
pub struct Point {
    /// Across.
    pub x: f64,
    /// Up.
    pub y: f64,
    /// Half the length of the error bar.
    pub error: f64,
}

/// One line.
pub struct Series {
    /// Series of one name look alike in every panel.
    pub name: String,
    /// In any order. Those that the scales cannot show are left out.
    pub points: Vec<Point>,
}

/// Lines on one pair of axes.
pub struct Panel {
    /// It may be empty.
    pub title: String,
    /// Below the panel.
    pub x_label: String,
    /// To its left.
    pub y_label: String,
    /// Across.
    pub x_scale: Scale,
    /// Up.
    pub y_scale: Scale,
    /// The lines.
    pub series: Vec<Series>,
}

impl Scale {
    fn shows(self, value: f64) -> bool {
        value.is_finite() && (self == Self::Linear || value > 0.0)
    }

    fn axis(self, values: impl Iterator<Item = f64>, span: [f64; 2]) -> Axis {
        if self == Self::Log { Axis::logarithmic(values, span) } else { Axis::linear(values, span) }
    }
}

impl Panel {
    fn shown<'a>(&self, series: &'a Series) -> Vec<&'a Point> {
        let is_shown = |point: &&Point| self.x_scale.shows(point.x) && self.y_scale.shows(point.y);
        let mut points: Vec<_> = series.points.iter().filter(is_shown).collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        points
    }

    /// Draws within these edges, with the labels outside them, and returns the axes.
    pub(crate) fn draw(
        &self,
        canvas: &mut Canvas,
        [left, right]: [f64; 2],
        [top, bottom]: [f64; 2],
        symbol_of: impl Fn(usize) -> Symbol,
    ) -> [Axis; 2] {
        let all: Vec<&Point> = self.series.iter().flat_map(|series| self.shown(series)).collect();
        let x = self.x_scale.axis(all.iter().map(|point| point.x), [left, right]);
        let bar_ends = all.iter().flat_map(|point| [point.y - point.error, point.y, point.y + point.error]);
        let y = self.y_scale.axis(bar_ends, [bottom, top]);

        let (across, up) = (x.ticks(all.iter().all(|point| point.x.fract() == 0.0)), y.ticks(false));
        let widest_label = |ticks: &[(f64, String)]| widest(ticks.iter().map(|(_, label)| label), TEXT);
        for (at, label) in &up {
            canvas.line([left, *at], [right, *at], GRID, 1.0);
            canvas.text([left - 8.0, *at], Anchor::End, label);
        }
        let (room, mut last_label) = (widest_label(&across) + 6.0, f64::NEG_INFINITY);
        for (at, label) in &across {
            canvas.line([*at, bottom], [*at, bottom + 5.0], MUTED, 1.0);
            if at - last_label >= room {
                canvas.text([*at, bottom + 16.0], Anchor::Middle, label);
                last_label = *at;
            }
        }
        canvas.line([left, bottom], [right, bottom], MUTED, 1.0);
        let middle = 0.5 * (left + right);
        canvas.text([middle, bottom + 37.0], Anchor::Middle, &self.x_label);
        let beside = [left - widest_label(&up) - 20.0, 0.5 * (top + bottom)];
        canvas.upright_text(beside, Anchor::Middle, TEXT, &self.y_label);
        if !self.title.is_empty() {
            canvas.text([middle, top - 12.0], Anchor::Middle, &self.title);
        }

        for (place, series) in self.series.iter().enumerate() {
            let (symbol, points) = (symbol_of(place), self.shown(series));
            let at = |point: &Point, offset: f64| [x.place(point.x), y.place(point.y + offset)];
            let colour = symbol.colour;
            canvas.draw(
                Form::Line(points.iter().map(|point| at(point, 0.0)).collect()),
                Paint::stroke(colour, 2.0),
            );
            for point in points.iter().filter(|_| points.len() <= MOST_MARKS) {
                if point.error > 0.0 {
                    canvas.line(at(point, -point.error), at(point, point.error), colour, 1.0);
                }
                canvas.symbol(at(point, 0.0), 2.8, symbol);
            }
        }
        [x, y]
    }
}

/// An SVG document of panels in a grid, under one legend.
pub fn svg(title: &str, panels: &[Panel]) -> String {
    let mut names: Vec<&str> = Vec::new();
    for series in panels.iter().flat_map(|panel| &panel.series) {
        if !names.contains(&series.name.as_str()) {
            names.push(&series.name);
        }
    }
    let entry = widest(&names, TEXT) + 36.0;
    let (entries, columns) =
        (((WIDTH / entry) as usize).max(1), if matches!(panels.len(), 0..=2 | 4) { 2 } else { 3 });
    let top = 40.0 + LEGEND_ROW * names.len().div_ceil(entries) as f64;
    let mut canvas = Canvas::new(top + PANEL_HEIGHT * panels.len().div_ceil(columns) as f64);
    canvas.styled_text([12.0, 18.0], Anchor::Start, TEXT, Face::BOLD, title);
    for (place, name) in names.iter().enumerate() {
        let [x, y] = [18.0 + entry * (place % entries) as f64, 42.0 + LEGEND_ROW * (place / entries) as f64];
        canvas.symbol([x, y], 4.5, Symbol::numbered(place));
        canvas.text([x + 11.0, y], Anchor::Start, name);
    }
    let width = WIDTH / columns as f64;
    for (place, panel) in panels.iter().enumerate() {
        let [x, y] = [width * (place % columns) as f64, top + PANEL_HEIGHT * (place / columns) as f64];
        let entry_of = |series: usize| names.iter().position(|name| *name == panel.series[series].name);
        let symbol_of = |series| Symbol::numbered(entry_of(series).unwrap_or(0));
        panel.draw(&mut canvas, [x + 70.0, x + width - 12.0], [y + 28.0, y + PANEL_HEIGHT - 50.0], symbol_of);
    }
    Figure::new("", title, title.to_owned(), canvas).svg()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degenerate_series_draw_without_undefined_coordinates() {
        let points = vec![Point { x: 1.0, y: 0.0, error: 0.0 }, Point { x: 1.0, y: 2.0, error: 5.0 }];
        let panel = Panel {
            title: "p < n".into(),
            x_label: "x".into(),
            y_label: "y".into(),
            x_scale: Scale::Linear,
            y_scale: Scale::Log,
            series: vec![Series { name: "a".into(), points }],
        };
        let svg = svg("title", &[panel]);
        assert!(svg.contains("p &lt; n") && !svg.contains("NaN") && !svg.contains("inf"));
        assert_eq!(
            svg.matches("<circle").count(),
            2,
            "one for the legend, and one for the point that can be shown"
        );
    }
}
