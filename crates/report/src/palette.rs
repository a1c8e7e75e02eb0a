//! Colours that stay distinct under the common kinds of colour blindness.

use std::cmp::Reverse;

use analysis::document::{Document, Grouping};

pub const INK: &str = "#22272e";
pub const MUTED: &str = "#6a737d";
pub const GRID: &str = "#e3e6ea";
pub const POSITIVE: &str = "#2166ac";
pub const NEGATIVE: &str = "#c8401f";

/// Paul Tol's "muted" scheme, each with whether it needs white text.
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
const SHAPES: [Shape; 4] = [Shape::Circle, Shape::Square, Shape::Diamond, Shape::Triangle];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Circle,
    Square,
    Diamond,
    Triangle,
}

/// The mark of a group. Once the colours run out, they return on another shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

    pub fn numbered(number: usize) -> Self {
        let (colour, is_dark) = COLOURS[number % COLOURS.len()];
        SHAPES.get(number / COLOURS.len()).map_or(Self::PLAIN, |&shape| Self { colour, is_dark, shape })
    }
}

/// A mark for each group, the largest first. Groups of one go without if colours are short.
fn symbols(sizes: &[usize]) -> Vec<Symbol> {
    let mut ranked: Vec<usize> = (0..sizes.len()).collect();
    if sizes.len() > COLOURS.len() {
        ranked.retain(|&group| sizes[group] > 1);
        ranked.sort_by_key(|&group| Reverse(sizes[group]));
    }
    let mut symbols = vec![Symbol::PLAIN; sizes.len()];
    for (rank, group) in ranked.into_iter().enumerate() {
        symbols[group] = Symbol::numbered(rank);
    }
    symbols
}

pub fn group_symbols(grouping: &Grouping) -> Vec<Symbol> {
    let mut sizes = vec![0; grouping.names.len()];
    grouping.groups.iter().flatten().for_each(|&group| sizes[group] += 1);
    symbols(&sizes)
}

/// Under the user's own groups a community has the mark of its commonest group, so that a colour has one meaning.
pub fn community_symbols(document: &Document) -> Vec<Symbol> {
    let Some(grouping) = &document.display.node_groups else { return symbols(&document.community_sizes()) };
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
