//! A figure as PNG.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use tiny_skia::{Color, FillRule, Pixmap, Stroke, StrokeDash, Transform};

use super::fonts::Glyphs;
use super::{Figure, Form, INCHES, WIDTH, channels};

const DOTS_PER_INCH: f64 = 300.0;

pub fn write(figure: &Figure, out: &mut dyn Write) -> io::Result<()> {
    let (canvas, scale) = (&figure.canvas, DOTS_PER_INCH * INCHES / WIDTH);
    let [width, height] = [WIDTH, canvas.height].map(|side| (scale * side).round() as u32);
    let mut picture = Pixmap::new(width, height).ok_or_else(|| io::Error::other("the figure has no size"))?;
    let enlarged = Transform::from_scale(scale as f32, scale as f32);
    picture.fill(Color::WHITE);
    for (form, paint) in &canvas.shapes {
        let Some(path) = form.path() else { continue };
        // Smoothing would show the seams between cells.
        let ink = |colour: &str| ink(colour, 1.0 - paint.transparency, !matches!(form, Form::Cells { .. }));
        if let Some(colour) = &paint.fill {
            picture.fill_path(&path, &ink(colour), FillRule::Winding, enlarged, None);
        }
        if let Some((colour, width)) = &paint.stroke {
            let dash = paint
                .dashes
                .and_then(|dashes| StrokeDash::new(dashes.map(|length| length as f32).to_vec(), 0.0));
            picture.stroke_path(
                &path,
                &ink(colour),
                &Stroke { width: *width as f32, dash, ..Stroke::default() },
                enlarged,
                None,
            );
        }
    }
    let glyphs = Glyphs::of(&canvas.texts)?;
    for text in &canvas.texts {
        for (outline, place) in
            glyphs.set(text).filter_map(|(glyph, place)| Some((glyph.outline.as_ref()?, place)))
        {
            picture.fill_path(
                outline,
                &ink(text.face.colour, 1.0, true),
                FillRule::Winding,
                enlarged.pre_concat(place),
                None,
            );
        }
    }
    encode(&picture, out)
}

fn ink(colour: &str, opacity: f64, anti_alias: bool) -> tiny_skia::Paint<'static> {
    let ([red, green, blue], mut ink) =
        (channels(colour), tiny_skia::Paint { anti_alias, ..Default::default() });
    ink.set_color(Color::from_rgba(red, green, blue, opacity as f32).unwrap_or(Color::BLACK));
    ink
}

/// Eight bits of red, green and blue, with the resolution, which journals check.
fn encode(picture: &Pixmap, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = ZlibEncoder::new(Vec::new(), Compression::default());
    let mut line = vec![0; 1 + 3 * picture.width() as usize];
    for row in picture.data().chunks(4 * picture.width() as usize) {
        line[1..]
            .chunks_exact_mut(3)
            .zip(row.chunks_exact(4))
            .for_each(|(to, from)| to.copy_from_slice(&from[..3]));
        rows.write_all(&line)?;
    }
    let per_metre = ((DOTS_PER_INCH / 0.0254).round() as u32).to_be_bytes();
    let chunks = [
        (
            b"IHDR",
            [&picture.width().to_be_bytes()[..], &picture.height().to_be_bytes(), &[8, 2, 0, 0, 0]].concat(),
        ),
        (b"pHYs", [&per_metre[..], &per_metre, &[1]].concat()),
        (b"IDAT", rows.finish()?),
        (b"IEND", Vec::new()),
    ];
    out.write_all(b"\x89PNG\r\n\x1a\n")?;
    chunks.iter().try_for_each(|(kind, content)| {
        let (body, mut check) = ([&kind[..], content].concat(), Crc::new());
        check.update(&body);
        out.write_all(
            &[&(content.len() as u32).to_be_bytes()[..], &body, &check.sum().to_be_bytes()].concat(),
        )
    })
}
