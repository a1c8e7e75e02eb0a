//! Nodes, communities and edges in one panel of a canvas.

use std::f64::consts::TAU;

use linalg_core::Edge;

use super::labels::{self, Label};
use super::pen::Pen;
use crate::canvas::{Canvas, Form, Paint, Point};
use crate::layout::outline;
use crate::palette::{HIGHLIGHT, MUTED, Symbol};

const MARGIN: f64 = 12.0;
/// A few nodes are not spread over a whole page.
const WIDEST_SPACING: f64 = 105.0;
/// How far a community's shading reaches beyond its members' centres, in spacings.
const REACH: f64 = 0.54;

#[derive(Clone)]
pub struct Node {
    /// What is written in it or beside it.
    pub text: String,
    /// What pointing at it shows.
    pub title: String,
    pub position: Point,
    pub radius: f64,
    /// How much wider than high it is, on each side.
    pub stretch: f64,
    pub symbol: Symbol,
    /// Decides which nodes are labelled when not all can be.
    pub importance: f64,
}

/// A community, as a shaded area behind its members.
#[derive(Clone)]
pub struct Region {
    pub name: String,
    pub members: Vec<usize>,
    pub colour: &'static str,
}

#[derive(Clone)]
pub struct Scene {
    pub nodes: Vec<Node>,
    pub regions: Vec<Region>,
    /// The least distance between two nodes.
    pub spacing: f64,
    /// Whether a node's radius means something, and so must not be fitted to its name.
    pub has_sizes: bool,
}

/// A scene in the units of the canvas, with its names placed.
pub struct Panel {
    pub scene: Scene,
    labels: Vec<Label>,
    pub size: Point,
    pub names_every_node: bool,
}

impl Scene {
    /// Fills the width or the height.
    pub fn fitted(&self, [width, most_height]: Point) -> Panel {
        let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
            let ends = self.nodes.iter().map(|node| {
                let reach = node.radius.max(REACH * self.spacing);
                (node.position[axis] - reach, node.position[axis] + reach)
            });
            ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((-1.0, 1.0))
        });
        let scale = ((width - 2.0 * MARGIN) / (right - left))
            .min((most_height - 2.0 * MARGIN) / (top - bottom))
            .min(WIDEST_SPACING / self.spacing);
        let mut scene = Self { spacing: self.spacing * scale, ..self.clone() };
        for node in &mut scene.nodes {
            let [x, y] = node.position;
            node.position = [0.5 * width + scale * (x - 0.5 * (left + right)), MARGIN + scale * (top - y)];
            node.radius = (node.radius * scale).max(2.0);
        }
        let size = [width, scale * (top - bottom) + 2.0 * MARGIN];
        let mut labels = labels::of_nodes(&mut scene, size);
        let names_every_node = labels.iter().filter(|label| label.is_whole).count() == scene.nodes.len();
        labels::add_regions(&scene, size, &mut labels);
        Panel { scene, labels, size, names_every_node }
    }
}

impl Panel {
    /// `edges` come strongest first. The `marked` pairs get a band behind them, whether or not they have an edge.
    pub fn paint(
        &self,
        canvas: &mut Canvas,
        [x, y]: Point,
        edges: &[Edge],
        pen: &Pen,
        marked: &[[usize; 2]],
    ) {
        let Scene { nodes, regions, spacing, .. } = &self.scene;
        let positions: Vec<Point> =
            nodes.iter().map(|node| [x + node.position[0], y + node.position[1]]).collect();
        for Region { members, colour, .. } in regions {
            let around = |node: usize| {
                let ([x, y], angles) = (positions[node], (0..48).map(|step| TAU * f64::from(step) / 48.0));
                angles
                    .map(move |angle| [x + REACH * spacing * angle.cos(), y + REACH * spacing * angle.sin()])
            };
            let opacity = if *colour == MUTED { 0.13 } else { 0.2 };
            let rim: Vec<Point> = outline(members, &positions).into_iter().flat_map(around).collect();
            let corners = outline(&Vec::from_iter(0..rim.len()), &rim).into_iter().map(|corner| rim[corner]);
            canvas.draw(
                Form::Polygon(corners.collect()),
                Paint { class: "region", ..Paint::fill(colour).faded(opacity) },
            );
        }
        for &[a, b] in marked {
            let weight = edges.iter().find(|edge| [edge.a, edge.b] == [a, b]).map_or(0.0, |edge| edge.weight);
            canvas.line(positions[a], positions[b], HIGHLIGHT, pen.width(weight) + 6.0);
        }
        for edge in edges.iter().rev() {
            pen.draw(canvas, [positions[edge.a], positions[edge.b]], edge.weight);
        }
        for (node, at) in nodes.iter().zip(positions) {
            let paint = Paint {
                class: "node",
                title: node.title.clone(),
                ..Paint::of_symbol(node.symbol, node.radius)
            };
            canvas.draw(Form::of_symbol(node.symbol, at, node.radius, node.stretch), paint);
        }
        self.labels.iter().for_each(|label| label.paint(canvas, [x, y]));
    }
}
