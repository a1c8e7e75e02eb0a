//! Nodes and edges on a canvas, with their key.

use linalg_core::Edge;

use super::labels;
use crate::palette::{MUTED, NEGATIVE, POSITIVE, Symbol, signed};
use crate::svg::{Anchor, Canvas, Point, TEXT, WIDTH, escaped, text_width};
use crate::text::number;

const MARGIN: Point = [44.0, 22.0];
const GREATEST_HEIGHT: f64 = 720.0;
const KEY_LINE: f64 = 21.0;

pub struct Node {
    pub name: String,
    pub details: Vec<String>,
    /// The community that this node is, if it is one.
    pub stands_for: Option<usize>,
    pub position: Point,
    pub radius: f64,
    pub symbol: Symbol,
    /// Decides which nodes are labelled when not all can be.
    pub importance: f64,
}

pub struct Key {
    pub heading: &'static str,
    pub entries: Vec<(Symbol, String)>,
}

pub struct Drawing {
    pub nodes: Vec<Node>,
    /// On the canvas. The nodes' own radii are in the units of their positions.
    pub largest_radius: f64,
    /// Strongest first.
    pub edges: Vec<Edge>,
    pub weight_name: String,
    pub key: Option<Key>,
}

impl Drawing {
    pub fn paint(mut self) -> Canvas {
        let mut canvas = Canvas::new(self.move_to_canvas());
        let labels = labels::place(&mut self.nodes, canvas.height);
        canvas.raw(format_args!(r#"<g class="network">"#));
        self.paint_edges(&mut canvas);
        for node in &self.nodes {
            let community = node.stands_for.map(|community| format!(r#" data-community="{community}""#));
            let lines: Vec<String> =
                [&node.name].into_iter().chain(&node.details).map(|line| escaped(line)).collect();
            canvas.raw(format_args!(
                r#"<g class="node"{}><title>{}</title>"#,
                community.unwrap_or_default(),
                lines.join("\n")
            ));
            canvas.symbol(node.position, node.radius, node.symbol);
            canvas.raw(format_args!("</g>"));
        }
        canvas.raw(format_args!(r#"<g class="labels" pointer-events="none">"#));
        labels.iter().for_each(|label| label.paint(&mut canvas));
        canvas.raw(format_args!("</g></g>"));
        self.paint_key(&mut canvas);
        canvas
    }

    /// Scales the nodes to fill the width or the greatest height, and returns the height they take.
    fn move_to_canvas(&mut self) -> f64 {
        let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
            let ends = self
                .nodes
                .iter()
                .map(|node| (node.position[axis] - node.radius, node.position[axis] + node.radius));
            ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((-1.0, 1.0))
        });
        let largest = self.nodes.iter().map(|node| node.radius).fold(0.0, f64::max);
        let fitting = ((WIDTH - 2.0 * MARGIN[0]) / (right - left))
            .min((GREATEST_HEIGHT - 2.0 * MARGIN[1]) / (top - bottom));
        // A few nodes are not spread over a whole page, unless their names need the room.
        let widest_name = self.nodes.iter().map(|node| text_width(&node.name, TEXT)).fold(0.0, f64::max);
        let scale = fitting.min((2.2 * self.largest_radius).max(0.45 * widest_name) / largest);
        let shrink = (self.largest_radius / (largest * scale)).min(1.0);
        for node in &mut self.nodes {
            let [x, y] = node.position;
            node.position = [0.5 * WIDTH + scale * (x - 0.5 * (left + right)), MARGIN[1] + scale * (top - y)];
            node.radius = (node.radius * scale * shrink).max(2.0);
        }
        scale * (top - bottom) + 2.0 * MARGIN[1]
    }

    fn heaviest(&self) -> f64 {
        self.edges.first().map_or(0.0, |edge| edge.weight.abs()).max(f64::MIN_POSITIVE)
    }

    /// Width and opacity, both lower the more edges there are.
    fn stroke(&self, weight: f64) -> String {
        let share = weight.abs() / self.heaviest();
        let widest = (55.0 / (self.edges.len() as f64).sqrt()).clamp(2.2, 6.5);
        let faintest = (4.0 / (self.edges.len() as f64).sqrt()).clamp(0.1, 0.5);
        let (width, opacity) = (0.3 + (widest - 0.3) * share, faintest + (0.9 - faintest) * share);
        format!(r#"stroke="{}" stroke-width="{width:.2}" stroke-opacity="{opacity:.2}""#, signed(weight))
    }

    fn paint_edges(&self, canvas: &mut Canvas) {
        for Edge { a, b, weight, .. } in self.edges.iter().rev() {
            let ([x1, y1], [x2, y2]) = (self.nodes[*a].position, self.nodes[*b].position);
            let stroke = self.stroke(*weight);
            canvas.raw(format_args!(
                r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" {stroke} data-ends="{a} {b}"/>"#
            ));
        }
    }

    /// Below the nodes: a line for the edges, and as many as the groups need.
    fn paint_key(&self, canvas: &mut Canvas) {
        let heading = |canvas: &mut Canvas, text: &str| {
            canvas.height += KEY_LINE;
            canvas.styled_text(
                [20.0, canvas.height - 10.0],
                Anchor::Start,
                TEXT,
                &format!(r#"fill="{MUTED}""#),
                text,
            );
            36.0 + text_width(text, TEXT)
        };
        if let Some(key) = self.key.as_ref().filter(|key| key.entries.len() > 1) {
            let start = heading(canvas, &format!("{} (size)", key.heading));
            let mut x = start;
            for (symbol, text) in &key.entries {
                let width = 30.0 + text_width(text, TEXT);
                if x + width > WIDTH && x > start {
                    (x, canvas.height) = (start, canvas.height + KEY_LINE);
                }
                canvas.symbol([x + 6.0, canvas.height - 10.0], 5.5, *symbol);
                canvas.text([x + 17.0, canvas.height - 10.0], Anchor::Start, text);
                x += width;
            }
        }
        if !self.edges.is_empty() {
            let mut x = heading(canvas, &crate::text::capitalised(&self.weight_name));
            let has = |colour| self.edges.iter().any(|edge| signed(edge.weight) == colour);
            let shares = [-1.0, -0.3, 0.3, 1.0]
                .into_iter()
                .filter(|&share| has(if share < 0.0 { NEGATIVE } else { POSITIVE }));
            for weight in shares.map(|share| share * self.heaviest()) {
                let (y, stroke, text) = (canvas.height - 10.0, self.stroke(weight), number(weight));
                canvas.raw(format_args!(r#"<path d="M{x:.1} {y:.1}h26" {stroke}/>"#));
                canvas.text([x + 32.0, y], Anchor::Start, &text);
                x += 48.0 + text_width(&text, TEXT);
            }
        }
        canvas.height += 8.0;
    }
}
