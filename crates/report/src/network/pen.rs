//! How an edge's weight shows: in its width and its shade, and its sign in colour and dashes.

use linalg_core::Edge;

use crate::canvas::{Canvas, Form, Paint, Point};
use crate::palette::signed;

/// Among more edges than this, the scale starts at the weakest that is drawn, and otherwise at zero.
const CROWD: usize = 500;
const MEDIAN_WIDTH: f64 = 3.0;

pub struct Pen {
    lightest: f64,
    /// From here on an edge has its full colour, so that one outlier does not pale the rest.
    strong: f64,
    pub heaviest: f64,
    widest: f64,
    faintest: f64,
}

impl Pen {
    /// For `edges`, the strongest first, among `nodes` that are `spacing` apart. They may be those of several panels.
    pub fn new(edges: &[Edge], nodes: usize, spacing: f64, panels: usize) -> Self {
        let size = |rank: usize| edges.get(rank).map_or(0.0, |edge| edge.weight.abs());
        let crowd = (edges.len() as f64 / panels as f64).max(1.0).sqrt();
        let is_crowded = edges.len() > CROWD * panels;
        let keeping_the_median_thin = MEDIAN_WIDTH * size(0) / size(edges.len() / 2);
        Self {
            lightest: if is_crowded { size(edges.len() - 1) } else { 0.0 },
            strong: size((nodes * panels / 2).min(edges.len() / 2)),
            heaviest: size(0),
            widest: (0.14 * spacing).min(170.0 / crowd).min(keeping_the_median_thin).clamp(2.0, 10.0),
            faintest: (1.6 / crowd).clamp(0.05, 0.4),
        }
    }

    /// From the lightest to the heaviest, for the key.
    pub fn samples(&self) -> [f64; 3] {
        [0.1, 0.35, 1.0].map(|share| self.lightest + share * (self.heaviest - self.lightest))
    }

    /// How far a weight is from the lightest to `top`. Equal weights are all in the lower middle.
    fn share(&self, weight: f64, top: f64) -> f64 {
        if top > self.lightest {
            ((weight.abs() - self.lightest) / (top - self.lightest)).clamp(0.0, 1.0)
        } else {
            0.3
        }
    }

    pub fn width(&self, weight: f64) -> f64 {
        0.35 + self.widest * self.share(weight, self.heaviest)
    }

    pub fn draw(&self, canvas: &mut Canvas, ends: [Point; 2], weight: f64) {
        let width = self.width(weight);
        let opacity = self.faintest + (1.0 - self.faintest) * self.share(weight, self.strong).powi(2);
        let paint = Paint::stroke(signed(weight), width).faded(opacity);
        let paint = if weight < 0.0 { paint.dashed([3.0 + width, 1.6 + 0.25 * width]) } else { paint };
        canvas.draw(Form::Line(ends.to_vec()), paint);
    }
}
