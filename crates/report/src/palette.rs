//! Colours that stay distinct under the common kinds of colour blindness.

use std::cmp::Reverse;

use analysis::document::{Document, Grouping};
use serde::Serialize;

use crate::naming::unrelated_label;

pub const INK: &str = "#22272e";
pub const PAPER: &str = "#ffffff";
pub const MUTED: &str = "#6a737d";
pub const GRID: &str = "#e3e6ea";
pub const POSITIVE: &str = "#2166ac";
pub const NEGATIVE: &str = "#c8401f";
pub const HIGHLIGHT: &str = "#ffd23f";

/// For nodes: Paul Tol's "light" scheme, made to be written on, then the darkest of his "muted" one.
/// Each has whether it needs white text.
const NODE_COLOURS: [(&str, bool); 12] = [
    ("#77aadd", false),
    ("#eedd88", false),
    ("#ee8866", false),
    ("#44bb99", false),
    ("#ffaabb", false),
    ("#332288", true),
    ("#99ddff", false),
    ("#882255", true),
    ("#bbcc33", false),
    ("#117733", true),
    ("#aa4499", true),
    ("#aaaa00", false),
];
/// For lines: his "muted" scheme.
const COLOURS: [(&str, bool); 9] = [
    ("#88ccee", false),
    ("#ddcc77", false),
    ("#cc6677", false),
    ("#117733", true),
    ("#332288", true),
    ("#44aa99", false),
    ("#882255", true),
    ("#999933", false),
    ("#aa4499", true),
];
const SHAPES: [Shape; 4] = [Shape::Circle, Shape::Square, Shape::Hexagon, Shape::Triangle];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Circle,
    Square,
    Hexagon,
    Triangle,
}

/// The mark of a group. Once the colours run out, they return on another shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Symbol {
    pub colour: &'static str,
    pub is_dark: bool,
    pub shape: Shape,
}

impl Symbol {
    /// For whatever has no group, or one too small for a mark of its own.
    pub const PLAIN: Self = Self::dot("#dddddd");

    pub const fn dot(colour: &'static str) -> Self {
        Self { colour, is_dark: false, shape: Shape::Circle }
    }

    /// For a series of a chart.
    pub fn numbered(number: usize) -> Self {
        Self::among(&COLOURS, &SHAPES, number)
    }

    /// For the nodes of a group. A triangle has no room for a name.
    pub fn of_nodes(number: Option<usize>) -> Self {
        number.map_or(Self::PLAIN, |number| Self::among(&NODE_COLOURS, &SHAPES[..3], number))
    }

    fn among(colours: &[(&'static str, bool)], shapes: &[Shape], number: usize) -> Self {
        let (colour, is_dark) = colours[number % colours.len()];
        shapes.get(number / colours.len()).map_or(Self::PLAIN, |&shape| Self { colour, is_dark, shape })
    }
}

/// The number of each group's mark. If colours are short, the largest come first and groups of one go without.
fn ranks(sizes: &[usize]) -> Vec<Option<usize>> {
    let mut ranked: Vec<usize> = (0..sizes.len()).collect();
    if sizes.len() > NODE_COLOURS.len() {
        ranked.retain(|&group| sizes[group] > 1);
        ranked.sort_by_key(|&group| Reverse(sizes[group]));
    }
    let mut ranks = vec![None; sizes.len()];
    ranked.into_iter().enumerate().for_each(|(rank, group)| ranks[group] = Some(rank));
    ranks
}

/// A mark for each of the groups that have these sizes.
pub fn symbols(sizes: &[usize]) -> Vec<Symbol> {
    ranks(sizes).into_iter().map(Symbol::of_nodes).collect()
}

/// The number of each community's own mark, whatever the user's groups.
pub fn community_colours(document: &Document) -> Vec<Option<usize>> {
    let sizes = document.community_sizes();
    let borrowed = document.display.layout.as_ref().filter(|layout| layout.colours.len() == sizes.len());
    let mut colours = borrowed.map_or_else(|| ranks(&sizes), |layout| layout.colours.clone());
    if let Some(unrelated) =
        document.communities.as_ref().and_then(|labels| unrelated_label(document, labels))
    {
        colours[unrelated] = None;
    }
    colours
}

pub fn group_symbols(grouping: &Grouping) -> Vec<Symbol> {
    let mut sizes = vec![0; grouping.names.len()];
    grouping.groups.iter().flatten().for_each(|&group| sizes[group] += 1);
    symbols(&sizes)
}

/// Under the user's own groups a community has the mark of its commonest group, so that a colour has one meaning.
pub fn community_symbols(document: &Document) -> Vec<Symbol> {
    let Some(grouping) = &document.display.node_groups else {
        return community_colours(document).into_iter().map(Symbol::of_nodes).collect();
    };
    let symbols = group_symbols(grouping);
    let symbol = |(community, members): (usize, Vec<usize>)| {
        let nodes = if document.nodes_are_variables() { members } else { vec![community] };
        grouping.commonest_among(&nodes).map_or(Symbol::PLAIN, |group| symbols[group])
    };
    document.members().into_iter().enumerate().map(symbol).collect()
}

pub fn signed(value: f64) -> &'static str {
    if value < 0.0 { NEGATIVE } else { POSITIVE }
}

/// From red at −1 through white to blue at 1.
pub fn diverging(value: f64) -> String {
    const BLUES: [[f64; 3]; 4] = [[255., 255., 255.], [160., 200., 226.], [58., 134., 189.], [8., 56., 110.]];
    const REDS: [[f64; 3]; 4] = [[255., 255., 255.], [247., 178., 145.], [208., 84., 58.], [120., 16., 24.]];
    let stops = if value < 0.0 { REDS } else { BLUES };
    let along = 3.0 * value.abs().min(1.0);
    let stop = (along as usize).min(2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let (from, to) = (stops[stop][channel], stops[stop + 1][channel]);
        (from + (to - from) * (along - stop as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
