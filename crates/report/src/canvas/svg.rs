//! Plain SVG, with attributes and no style sheet, so that editors and converters show what browsers do.

use std::fmt::Write;

use super::{Anchor, Figure, Form, Paint, Point, Text, WIDTH};
use crate::palette::{INK, PAPER};
use crate::text::{printable, xml};

impl Figure {
    /// A whole document, in which users' text is escaped.
    pub fn svg(&self) -> String {
        let (height, title, caption) = (self.canvas.height, escaped(&self.title), escaped(&self.caption));
        let shapes = self.canvas.shapes.iter().map(|(form, paint)| shape(form, paint));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {WIDTH} {height:.0}\" role=\"img\" aria-label=\"{title}\" \
             font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" fill=\"none\">\n<desc>{caption}</desc>\n\
             <rect width=\"{WIDTH}\" height=\"{height:.0}\" fill=\"{PAPER}\"/>\n{}\
             <g fill=\"{INK}\" pointer-events=\"none\">\n{}</g>\n</svg>\n",
            shapes.collect::<String>(),
            self.canvas.texts.iter().map(text).collect::<String>()
        )
    }
}

fn escaped(text: &str) -> String {
    xml(&printable(text))
}

fn joined(points: &[Point], separator: &str) -> String {
    points.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect::<Vec<_>>().join(separator)
}

fn shape(form: &Form, paint: &Paint) -> String {
    let (element, mut attributes) = match form {
        Form::Line(points) if points.is_empty() => return String::new(),
        Form::Line(points) => ("path", format!(r#"d="M{}""#, joined(points, "L"))),
        Form::Polygon(points) => ("polygon", format!(r#"points="{}""#, joined(points, ","))),
        Form::Circle([x, y], radius) => ("circle", format!(r#"cx="{x:.1}" cy="{y:.1}" r="{radius:.1}""#)),
        Form::Box { corner: [x, y], size: [width, height], rounding } => (
            "rect",
            format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{rounding:.1}""#),
        ),
        // As lines one cell wide, which take a tenth of the bytes of rectangles.
        Form::Cells { corner: [x, y], cell, runs } => {
            let runs: String =
                runs.iter().map(|[column, row, length]| format!("M{column} {row}h{length}")).collect();
            return format!(
                "<path transform=\"translate({x:.1} {:.2}) scale({cell:.5})\" shape-rendering=\"crispEdges\" \
                 stroke=\"{}\" d=\"{runs}\"/>\n",
                y + 0.5 * cell,
                paint.fill.as_deref().unwrap_or(INK)
            );
        }
    };
    let optional = [
        ("fill", paint.fill.clone()),
        ("stroke", paint.stroke.as_ref().map(|(colour, _)| colour.clone())),
        ("stroke-width", paint.stroke.as_ref().map(|(_, width)| format!("{width:.2}"))),
        ("stroke-dasharray", paint.dashes.map(|dashes| joined(&[dashes], ""))),
        (
            if paint.fill.is_some() { "fill-opacity" } else { "stroke-opacity" },
            (paint.transparency > 0.0).then(|| format!("{:.2}", 1.0 - paint.transparency)),
        ),
        ("class", (!paint.class.is_empty()).then(|| paint.class.to_owned())),
    ];
    for (name, value) in optional {
        let _ = value.map(|value| write!(attributes, r#" {name}="{value}""#));
    }
    match &paint.title[..] {
        "" => format!("<{element} {attributes}/>\n"),
        title => format!("<{element} {attributes}><title>{}</title></{element}>\n", escaped(title)),
    }
}

fn text(Text { at: [x, y], anchor, size, face, reads_upwards, text }: &Text) -> String {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let optional = [
        (face.colour != INK).then(|| format!(r#" fill="{}""#, face.colour)),
        face.is_bold.then(|| r#" font-weight="bold""#.to_owned()),
        reads_upwards.then(|| format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#)),
    ];
    let (optional, text): (String, _) = (optional.into_iter().flatten().collect(), xml(text));
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" font-size=\"{size:.1}\"{optional}>{text}</text>\n"
    )
}
