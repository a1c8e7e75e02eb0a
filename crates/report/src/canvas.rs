//! A drawing, as a list of shapes and lines of text. It is written as SVG, PDF or PNG.

mod fonts;
mod measure;
mod paths;
pub mod pdf;
pub mod png;
mod svg;

pub use measure::{text_width, widest, wrapped};

use crate::palette::{INK, MUTED, PAPER, Shape, Symbol};
use crate::text::printable;

/// The width of every figure. Text of 12 units is 7 points when that is a page's 18 cm.
pub const WIDTH: f64 = 880.0;
const INCHES: f64 = 18.0 / 2.54;
pub const TEXT: f64 = 12.0;

pub type Point = [f64; 2];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Face {
    pub colour: &'static str,
    pub is_bold: bool,
}

impl Face {
    pub const PLAIN: Self = Self { colour: INK, is_bold: false };
    pub const BOLD: Self = Self { is_bold: true, ..Self::PLAIN };
    pub const MUTED: Self = Self { colour: MUTED, ..Self::PLAIN };
    pub const WHITE: Self = Self { colour: PAPER, ..Self::PLAIN };
}

pub enum Form {
    Line(Vec<Point>),
    Polygon(Vec<Point>),
    Circle(Point, f64),
    Box {
        corner: Point,
        size: Point,
        rounding: f64,
    },
    /// Runs of the square cells of a grid, each as its column, its row and its length.
    Cells {
        corner: Point,
        cell: f64,
        runs: Vec<[usize; 3]>,
    },
}

impl Form {
    /// Every shape has about the area of the circle, before its halves are drawn apart by `stretch` each.
    pub fn of_symbol(symbol: Symbol, [x, y]: Point, radius: f64, stretch: f64) -> Self {
        let corners: &[Point] = match symbol.shape {
            Shape::Circle if stretch > 0.0 => {
                let (corner, size) =
                    ([x - radius - stretch, y - radius], [2.0 * (radius + stretch), 2.0 * radius]);
                return Self::Box { corner, size, rounding: radius };
            }
            Shape::Circle => return Self::Circle([x, y], radius),
            Shape::Square => &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
            Shape::Hexagon => &[[-0.5, -1.0], [0.5, -1.0], [1.2, 0.0], [0.5, 1.0], [-0.5, 1.0], [-1.2, 0.0]],
            Shape::Triangle => &[[0.0, -1.3], [1.2, 0.85], [-1.2, 0.85]],
        };
        Self::Polygon(
            corners
                .iter()
                .map(|[dx, dy]| [x + radius * dx + stretch.copysign(*dx), y + radius * dy])
                .collect(),
        )
    }
}

/// Colours are written as `#rrggbb`.
#[derive(Default)]
pub struct Paint {
    pub fill: Option<String>,
    /// With its width.
    pub stroke: Option<(String, f64)>,
    /// The lengths of a dash and of a gap.
    pub dashes: Option<[f64; 2]>,
    pub transparency: f64,
    /// For whoever edits the SVG, and for its tooltips. Both may be empty.
    pub class: &'static str,
    pub title: String,
}

impl Paint {
    pub fn fill(colour: &str) -> Self {
        Self { fill: Some(colour.to_owned()), ..Self::default() }
    }

    pub fn stroke(colour: &str, width: f64) -> Self {
        Self::default().outlined(colour, width)
    }

    pub fn of_symbol(symbol: Symbol, radius: f64) -> Self {
        Self::fill(symbol.colour).outlined(INK, (0.045 * radius).clamp(0.5, 1.0))
    }

    pub fn outlined(self, colour: &str, width: f64) -> Self {
        Self { stroke: Some((colour.to_owned(), width)), ..self }
    }

    pub fn dashed(self, dashes: [f64; 2]) -> Self {
        Self { dashes: Some(dashes), ..self }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { transparency: 1.0 - opacity, ..self }
    }
}

struct Text {
    /// On the baseline.
    at: Point,
    anchor: Anchor,
    size: f64,
    face: Face,
    reads_upwards: bool,
    text: String,
}

/// All text lies above all shapes.
pub struct Canvas {
    pub height: f64,
    shapes: Vec<(Form, Paint)>,
    texts: Vec<Text>,
}

impl Canvas {
    pub fn new(height: f64) -> Self {
        Self { height, shapes: Vec::new(), texts: Vec::new() }
    }

    pub fn draw(&mut self, form: Form, paint: Paint) {
        self.shapes.push((form, paint));
    }

    pub fn line(&mut self, from: Point, to: Point, colour: &str, width: f64) {
        self.draw(Form::Line(vec![from, to]), Paint::stroke(colour, width));
    }

    pub fn rectangle(&mut self, corner: Point, size: Point, paint: Paint) {
        self.draw(Form::Box { corner, size, rounding: 0.0 }, paint);
    }

    pub fn symbol(&mut self, at: Point, radius: f64, symbol: Symbol) {
        self.draw(Form::of_symbol(symbol, at, radius, 0.0), Paint::of_symbol(symbol, radius));
    }

    /// One line of text, centred vertically on `at`.
    pub fn text(&mut self, at: Point, anchor: Anchor, text: &str) {
        self.styled_text(at, anchor, TEXT, Face::PLAIN, text);
    }

    pub fn styled_text(&mut self, [x, y]: Point, anchor: Anchor, size: f64, face: Face, text: &str) {
        let (at, text) = ([x, y + 0.35 * size], printable(text).into_owned());
        self.texts.push(Text { at, anchor, size, face, reads_upwards: false, text });
    }

    /// Text that reads upwards.
    pub fn upright_text(&mut self, [x, y]: Point, anchor: Anchor, size: f64, text: &str) {
        let (at, text) = ([x + 0.35 * size, y], printable(text).into_owned());
        self.texts.push(Text { at, anchor, size, face: Face::PLAIN, reads_upwards: true, text });
    }
}

pub struct Figure {
    /// The name of its files, without the ending.
    pub name: String,
    pub title: String,
    pub caption: String,
    canvas: Canvas,
}

impl Figure {
    pub fn new(name: &str, title: &str, caption: String, canvas: Canvas) -> Self {
        Self { name: name.to_owned(), title: title.to_owned(), caption, canvas }
    }
}

/// Red, green and blue, from 0 to 1.
fn channels(colour: &str) -> [f32; 3] {
    [1, 3, 5].map(|at| f32::from(u8::from_str_radix(&colour[at..at + 2], 16).unwrap_or(0)) / 255.0)
}
