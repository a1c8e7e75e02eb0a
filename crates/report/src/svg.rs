//! A drawing surface that writes plain SVG, with attributes and no style sheet, so that editors and
//! converters show what browsers do. All text passes through here and is escaped.

use std::fmt::{Arguments, Write};

use crate::palette::{INK, Shape, Symbol};
use crate::text::{printable, xml};

/// The width of every figure. Text of 12 units is 7 points when that is a page's 18 cm.
pub const WIDTH: f64 = 880.0;
pub const TEXT: f64 = 12.0;

pub type Point = [f64; 2];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub struct Canvas {
    pub height: f64,
    body: String,
}

impl Canvas {
    pub fn new(height: f64) -> Self {
        Self { height, body: String::new() }
    }

    /// Markup that holds no user's text, or only what [`escaped`] returned.
    pub fn raw(&mut self, markup: Arguments<'_>) {
        let _ = writeln!(self.body, "{markup}");
    }

    pub fn line(&mut self, [x1, y1]: Point, [x2, y2]: Point, colour: &str, width: f64) {
        self.raw(format_args!(
            r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="{width:.2}"/>"#
        ));
    }

    pub fn rectangle(&mut self, [x, y]: Point, [width, height]: Point, fill: &str, stroke: &str) {
        self.raw(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}" stroke="{stroke}"/>"#
        ));
    }

    /// Every shape has about the area of the circle.
    pub fn symbol(&mut self, [x, y]: Point, radius: f64, symbol: Symbol) {
        let paint = format!(r#"fill="{}" stroke="{INK}" stroke-width="0.6""#, symbol.colour);
        let corners: &[Point] = match symbol.shape {
            Shape::Circle => {
                return self
                    .raw(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {paint}/>"#));
            }
            Shape::Square => &[[-0.86, -0.86], [0.86, -0.86], [0.86, 0.86], [-0.86, 0.86]],
            Shape::Diamond => &[[0.0, -1.2], [1.2, 0.0], [0.0, 1.2], [-1.2, 0.0]],
            Shape::Triangle => &[[0.0, -1.3], [1.2, 0.85], [-1.2, 0.85]],
        };
        let points = path_points(corners.iter().map(|[dx, dy]| [x + radius * dx, y + radius * dy]));
        self.raw(format_args!(r#"<polygon points="{points}" {paint}/>"#));
    }

    /// One line of text, centred vertically on `at`.
    pub fn text(&mut self, at: Point, anchor: Anchor, text: &str) {
        self.styled_text(at, anchor, TEXT, "", text);
    }

    pub fn styled_text(&mut self, [x, y]: Point, anchor: Anchor, size: f64, attributes: &str, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let (baseline, text) = (y + 0.35 * size, escaped(text));
        self.raw(format_args!(
            r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}" font-size="{size:.1}" {attributes}>{text}</text>"#
        ));
    }

    /// Text that reads upwards.
    pub fn upright_text(&mut self, at: Point, anchor: Anchor, size: f64, text: &str) {
        self.styled_text(
            at,
            anchor,
            size,
            &format!(r#"transform="rotate(-90 {:.1} {:.1})""#, at[0], at[1]),
            text,
        );
    }

    pub fn finish(self, title: &str, description: &str) -> String {
        let Self { height, body } = self;
        let (title, description) = (escaped(title), escaped(description));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {WIDTH} {height:.0}\" role=\"img\" aria-label=\"{title}\" \
             font-family=\"Helvetica, Arial, sans-serif\" fill=\"{INK}\">\n<desc>{description}</desc>\n\
             <rect width=\"{WIDTH}\" height=\"{height:.0}\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }
}

pub struct Figure {
    /// The name of its file.
    pub file: String,
    pub title: String,
    pub caption: String,
    /// A whole SVG document, in which users' text is escaped.
    pub svg: String,
}

impl Figure {
    pub fn new(name: &str, title: &str, caption: String, canvas: Canvas) -> Self {
        Self {
            file: format!("{name}.svg"),
            title: title.to_owned(),
            svg: canvas.finish(title, &caption),
            caption,
        }
    }
}

pub fn escaped(text: &str) -> String {
    xml(&printable(text))
}

pub fn path_points(points: impl Iterator<Item = Point>) -> String {
    points.map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

/// A generous estimate, since the reader's fonts are not known.
pub fn text_width(text: &str, size: f64) -> f64 {
    let ems = printable(text).chars().fold(0.0, |ems, character| {
        ems + match character {
            'i' | 'j' | 'l' | 'I' | 'f' | 't' | 'r' | '.' | ',' | ':' | ' ' | '(' | ')' | '-' => 0.37,
            'm' | 'w' | 'M' | 'W' | '…' | '\u{2e80}'.. => 1.0,
            _ if character.is_uppercase() => 0.72,
            _ => 0.62,
        }
    });
    ems * size
}

pub fn widest<S: AsRef<str>>(texts: impl IntoIterator<Item = S>, size: f64) -> f64 {
    texts.into_iter().map(|text| text_width(text.as_ref(), size)).fold(0.0, f64::max)
}
