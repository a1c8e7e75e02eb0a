//! The names of nodes: inside them where they fit, else beside as many as have room.

use super::drawing::Node;
use crate::palette::Shape;
use crate::svg::{Anchor, Canvas, Point, TEXT, WIDTH, text_width};
use crate::text::shortened;

const SMALLEST_TEXT: f64 = 8.0;
/// Above this many nodes, labels may cover nodes, and only the main node of a neighbourhood has one.
const CROWD: usize = 150;

pub struct Label {
    text: String,
    centre: Point,
    size: f64,
    /// Whether the node under it is dark, if it is inside one.
    inside_dark: Option<bool>,
}

impl Label {
    pub fn paint(&self, canvas: &mut Canvas) {
        if self.inside_dark.is_none() {
            // A white copy underneath keeps the text legible over edges, also where `paint-order` is unknown.
            let halo = r##"fill="#fff" stroke="#fff" stroke-width="3" stroke-linejoin="round" opacity="0.85" aria-hidden="true""##;
            canvas.styled_text(self.centre, Anchor::Middle, self.size, halo, &self.text);
        }
        let fill = if self.inside_dark == Some(true) { r##"fill="#fff""## } else { "" };
        canvas.styled_text(self.centre, Anchor::Middle, self.size, fill, &self.text);
    }
}

/// A centre, and half the width and height.
#[derive(Clone, Copy)]
struct Area(Point, Point);

impl Area {
    fn meets(&self, other: &Self) -> bool {
        [0, 1].iter().all(|&axis| (self.0[axis] - other.0[axis]).abs() < self.1[axis] + other.1[axis])
    }
}

/// Nodes of one size hold their names all or none; if none, they shrink to make room beside them.
pub fn place(nodes: &mut [Node], height: f64) -> Vec<Label> {
    let are_alike = nodes.windows(2).all(|pair| (pair[0].radius - pair[1].radius).abs() < 1e-6);
    let common = nodes.iter().map(size_inside).fold(f64::INFINITY, f64::min);
    let size_of = |node: &Node| if are_alike { common } else { size_inside(node) };
    if are_alike && common < SMALLEST_TEXT {
        nodes.iter_mut().for_each(|node| node.radius = (0.7 * node.radius).clamp(node.radius.min(4.5), 9.0));
    }
    let (inside, mut outside): (Vec<&Node>, Vec<&Node>) = nodes
        .iter()
        .partition(|node| (!are_alike || common >= SMALLEST_TEXT) && size_of(node) >= SMALLEST_TEXT);
    let label = |node: &Node| Label {
        text: node.name.clone(),
        centre: node.position,
        size: size_of(node),
        inside_dark: Some(node.symbol.is_dark),
    };
    let mut labels: Vec<Label> = inside.into_iter().map(label).collect();

    let is_crowded = nodes.len() > CROWD;
    let mut taken: Vec<Area> =
        nodes.iter().filter(|_| !is_crowded).map(|node| Area(node.position, [node.radius; 2])).collect();
    let (size, longest) = if nodes.len() > 60 { (9.5, 20) } else { (TEXT - 1.0, 30) };
    outside.sort_by(|a, b| b.importance.total_cmp(&a.importance));
    for node in outside {
        let text = shortened(&node.name, longest).into_owned();
        let half = [0.5 * text_width(&text, size), 0.52 * size];
        let ([x, y], [across, up]) = (node.position, half.map(|half| half + node.radius + 1.5));
        let places = [[x, y - up], [x, y + up], [x + across, y], [x - across, y]];
        let is_on_canvas = |area: &Area| {
            (half[0]..WIDTH - half[0]).contains(&area.0[0])
                && (half[1]..height - half[1]).contains(&area.0[1])
        };
        let tried = places.into_iter().take(if is_crowded { 1 } else { 4 }).map(|centre| Area(centre, half));
        if let Some(Area(centre, _)) =
            tried.filter(is_on_canvas).find(|area| !taken.iter().any(|other| other.meets(area)))
        {
            taken.push(Area(centre, half.map(|half| if is_crowded { half + 14.0 } else { half })));
            labels.push(Label { text, centre, size, inside_dark: None });
        }
    }
    labels
}

/// The largest text that fits in a node.
fn size_inside(node: &Node) -> f64 {
    let room = node.radius * if node.symbol.shape == Shape::Triangle { 1.3 } else { 1.8 };
    (room / text_width(&node.name, 1.0)).min(1.1 * node.radius).min(TEXT + 1.0)
}
