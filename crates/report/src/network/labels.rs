//! The names of nodes and communities, placed so that no two overlap.

use std::f64::consts::TAU;

use super::drawing::{Node, Scene};
use crate::canvas::{Anchor, Canvas, Face, Form, Paint, Point, TEXT, text_width};
use crate::layout::{centroid, distance, outline};
use crate::palette::{MUTED, PAPER};
use crate::text::shortened;

/// Four points on a journal's page. Only the longest names are set this small.
const SMALLEST_TEXT: f64 = 6.8;
/// Round nodes are given up for oblong ones below this.
const SMALLEST_ROUND_TEXT: f64 = 9.5;
const LARGEST_TEXT: f64 = 16.0;
/// Above this many nodes, labels may cover nodes, and only the main node of a neighbourhood has one.
const CROWD: usize = 150;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Inside { is_dark: bool },
    Beside,
    Tag,
}

pub struct Label {
    text: String,
    centre: Point,
    size: f64,
    style: Style,
    /// Whether it is a node's name, and uncut.
    pub is_whole: bool,
}

impl Label {
    fn inside(node: &Node, size: f64) -> Self {
        let style = Style::Inside { is_dark: node.symbol.is_dark };
        Self { text: node.text.clone(), centre: node.position, size, style, is_whole: true }
    }

    fn area(&self) -> Area {
        let padding = if self.style == Style::Tag { 3.0 } else { 0.0 };
        Area(self.centre, [0.5 * text_width(&self.text, self.size) + padding, 0.6 * self.size])
    }

    pub fn paint(&self, canvas: &mut Canvas, corner: Point) {
        let (Area(_, [across, up]), [x, y]) =
            (self.area(), [0, 1].map(|axis| corner[axis] + self.centre[axis]));
        let (backing, face) = match self.style {
            Style::Inside { is_dark } => (None, if is_dark { Face::WHITE } else { Face::PLAIN }),
            Style::Beside => (Some(Paint::fill(PAPER).faded(0.7)), Face::PLAIN),
            Style::Tag => (Some(Paint::fill(MUTED)), Face { is_bold: true, ..Face::WHITE }),
        };
        if let Some(paint) = backing {
            canvas.draw(
                Form::Box { corner: [x - across, y - up], size: [2.0 * across, 2.0 * up], rounding: 2.0 },
                paint,
            );
        }
        canvas.styled_text([x, y], Anchor::Middle, self.size, face, &self.text);
    }
}

/// A centre, and half the width and height.
#[derive(Clone, Copy)]
struct Area(Point, Point);

impl Area {
    fn of(node: &Node) -> Self {
        Self(node.position, [node.radius + node.stretch, node.radius])
    }

    fn is_free(&self, taken: &[Self], panel: Point) -> bool {
        let meets = |other: &Self| {
            (self.0[0] - other.0[0]).abs() < self.1[0] + other.1[0]
                && (self.0[1] - other.0[1]).abs() < self.1[1] + other.1[1]
        };
        [0, 1].iter().all(|&axis| (self.1[axis]..panel[axis] - self.1[axis]).contains(&self.0[axis]))
            && !taken.iter().any(meets)
    }
}

/// Names go into round nodes if all fit, else into oblong ones, else beside as many as have room.
pub fn of_nodes(scene: &mut Scene, panel: Point) -> Vec<Label> {
    if scene.has_sizes {
        let (roomy, small): (Vec<&Node>, _) =
            scene.nodes.iter().partition(|node| size_inside(node) >= SMALLEST_TEXT);
        let inside = roomy.into_iter().map(|node| Label::inside(node, size_inside(node)));
        return inside.chain(beside(small, &scene.nodes, panel)).collect();
    }
    let common = scene.nodes.iter().map(size_inside).fold(f64::INFINITY, f64::min);
    if common >= SMALLEST_ROUND_TEXT {
        return scene.nodes.iter().map(|node| Label::inside(node, common)).collect();
    }
    in_oblongs(scene).unwrap_or_else(|| {
        scene.nodes.iter_mut().for_each(|node| node.radius = node.radius.min(9.0));
        beside(scene.nodes.iter().collect(), &scene.nodes, panel)
    })
}

/// The largest text that fits in a round node.
fn size_inside(node: &Node) -> f64 {
    (1.75 * node.radius / text_width(&node.text, 1.0)).min(node.radius).min(LARGEST_TEXT)
}

/// No oblong is wider than the spacing, so they keep apart.
fn in_oblongs(scene: &mut Scene) -> Option<Vec<Label>> {
    let (room, largest) = (0.92 * scene.spacing - 4.0, (0.31 * scene.spacing).min(TEXT + 1.0));
    let fitting = |node: &Node| (room / text_width(&node.text, 1.0)).min(largest);
    let mut sizes: Vec<f64> = scene.nodes.iter().map(fitting).collect();
    sizes.sort_by(f64::total_cmp);
    // A few long names do not cost all the others their place.
    sizes
        .get(sizes.len() / 20)
        .filter(|&&small| small >= SMALLEST_TEXT && sizes[0] >= 0.75 * SMALLEST_TEXT)?;
    let usual = sizes[sizes.len() / 4];
    let label = |node: &mut Node| {
        let size = fitting(node).min(usual);
        node.radius = 0.78 * usual;
        node.stretch = (0.5 * text_width(&node.text, size) + 2.0 - node.radius).max(0.0);
        Label::inside(node, size)
    };
    Some(scene.nodes.iter_mut().map(label).collect())
}

fn beside(mut nodes: Vec<&Node>, all: &[Node], panel: Point) -> Vec<Label> {
    let is_crowded = all.len() > CROWD;
    let mut taken: Vec<Area> = all.iter().filter(|_| !is_crowded).map(Area::of).collect();
    let (size, longest) = if all.len() > 60 { (9.5, 20) } else { (TEXT - 1.0, 30) };
    nodes.sort_by(|a, b| b.importance.total_cmp(&a.importance));
    let place = |node: &Node| {
        let text = shortened(&node.text, longest).into_owned();
        let label =
            Label { is_whole: text == node.text, text, centre: node.position, size, style: Style::Beside };
        let Area([x, y], half) = label.area();
        let [across, up] = half.map(|half| half + node.radius + 1.0);
        let places = [[x, y - up], [x, y + up], [x + across, y], [x - across, y]];
        let mut tried = places.into_iter().take(if is_crowded { 1 } else { 4 });
        let centre = tried.find(|&centre| Area(centre, half).is_free(&taken, panel))?;
        taken.push(Area(centre, half.map(|half| if is_crowded { half + 14.0 } else { half })));
        Some(Label { centre, ..label })
    };
    nodes.into_iter().filter_map(place).collect()
}

/// A tag on the rim of each community, where it is free and furthest from the other communities.
pub fn add_regions(scene: &Scene, panel: Point, labels: &mut Vec<Label>) {
    let positions: Vec<Point> = scene.nodes.iter().map(|node| node.position).collect();
    let mut taken: Vec<Area> =
        scene.nodes.iter().map(Area::of).chain(labels.iter().map(Label::area)).collect();
    for region in &scene.regions {
        let (text, size) = (shortened(&region.name, 16).into_owned(), (0.3 * scene.spacing).clamp(8.0, TEXT));
        let tag = Label { text, centre: [0.0; 2], size, style: Style::Tag, is_whole: false };
        let half = tag.area().1;
        let mut is_member = vec![false; positions.len()];
        region.members.iter().for_each(|&node| is_member[node] = true);
        let from_others = |at: Point| {
            let others = positions.iter().zip(&is_member).filter(|(_, is_member)| !**is_member);
            others.fold(f64::MAX, |least, (&other, _)| least.min(distance(at, other)))
        };
        let reach = half.map(|half| 0.42 * scene.spacing + half);
        let around = |node: usize| {
            let ([x, y], angles) = (positions[node], (0..12).map(|step| TAU * f64::from(step) / 12.0));
            angles.map(move |angle| [x + reach[0] * angle.cos(), y + reach[1] * angle.sin()])
        };
        let middle = centroid(region.members.iter().map(|&node| positions[node]));
        let outside = |node: usize| {
            let least = distance(positions[node], middle) + 0.25 * scene.spacing;
            around(node).filter(move |&at| distance(at, middle) > least)
        };
        let rim = outline(&region.members, &positions).into_iter().flat_map(outside);
        let free = rim.filter(|&at| Area(at, half).is_free(&taken, panel)).map(|at| (from_others(at), at));
        if let Some((_, centre)) = free.max_by(|a, b| a.0.total_cmp(&b.0)) {
            taken.push(Area(centre, half));
            labels.push(Label { centre, ..tag });
        }
    }
}
