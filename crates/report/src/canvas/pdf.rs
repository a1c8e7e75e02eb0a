//! A figure as one page of PDF, with its text as text and the font inside.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use tiny_skia::{Path, PathSegment, Point, Transform};

use super::fonts::{BUILT_IN, Glyphs};
use super::{Canvas, Figure, INCHES, Text, WIDTH, channels};

/// Glyphs are named by their numbers in the font.
const IDENTITY: SystemInfo<'_> =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

pub fn write(figure: &Figure, out: &mut dyn Write) -> io::Result<()> {
    let (canvas, scale) = (&figure.canvas, (72.0 * INCHES / WIDTH) as f32);
    let (mut content, glyphs, height) =
        (Content::new(), Glyphs::of(&canvas.texts)?, scale * canvas.height as f32);
    content.transform([scale, 0.0, 0.0, -scale, 0.0, height]);
    let opacities = paint_shapes(&mut content, canvas);
    canvas.texts.iter().for_each(|text| paint_text(&mut content, text, &glyphs));

    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    let [catalog, pages, page, stream, about] = [(); 5].map(|()| next.bump());
    let weights = BTreeSet::from_iter(glyphs.all.keys().map(|&(_, is_bold)| is_bold));
    let fonts = weights
        .into_iter()
        .map(|is_bold| Ok((font_name(is_bold), embed(&mut pdf, &mut next, &glyphs, is_bold)?)));
    let fonts: Vec<_> = fonts.collect::<io::Result<_>>()?;
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    pdf.document_info(about).title(TextStr(&figure.title)).subject(TextStr(&figure.caption));
    pdf.stream(stream, &deflated(&content.finish())?).filter(Filter::FlateDecode);
    let mut page = pdf.page(page);
    page.parent(pages).contents(stream).media_box(Rect::new(0.0, 0.0, scale * WIDTH as f32, height));
    let mut resources = page.resources();
    resources.fonts().pairs(fonts);
    let mut states = resources.ext_g_states();
    for percent in opacities {
        let (name, opacity) = (format!("o{percent}"), f32::from(percent) / 100.0);
        let mut state =
            states.insert(Name(name.as_bytes())).start::<pdf_writer::writers::ExtGraphicsState<'_>>();
        state.stroking_alpha(opacity).non_stroking_alpha(opacity);
    }
    states.finish();
    resources.finish();
    page.finish();
    out.write_all(&pdf.finish())
}

fn font_name(is_bold: bool) -> Name<'static> {
    Name(BUILT_IN[usize::from(is_bold)].0.as_bytes())
}

fn deflated(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}

/// Returns the opacities that it used, in percent.
fn paint_shapes(content: &mut Content, canvas: &Canvas) -> BTreeSet<u8> {
    let mut opacities = BTreeSet::new();
    for (form, paint) in &canvas.shapes {
        let Some(path) = form.path() else { continue };
        let percent = (100.0 * (1.0 - paint.transparency)).round() as u8;
        opacities.insert(percent);
        content.save_state().set_parameters(Name(format!("o{percent}").as_bytes()));
        if let Some([red, green, blue]) = paint.fill.as_deref().map(channels) {
            content.set_fill_rgb(red, green, blue);
        }
        if let Some((colour, width)) = &paint.stroke {
            let ([red, green, blue], dashes) = (channels(colour), paint.dashes.into_iter().flatten());
            content.set_stroke_rgb(red, green, blue).set_line_width(*width as f32);
            content.set_dash_pattern(dashes.map(|length| length as f32), 0.0);
        }
        trace(content, &path);
        match (&paint.fill, &paint.stroke) {
            (Some(_), Some(_)) => content.fill_nonzero_and_stroke(),
            (Some(_), None) => content.fill_nonzero(),
            (None, _) => content.stroke(),
        };
        content.restore_state();
    }
    opacities
}

fn trace(content: &mut Content, path: &Path) {
    let mut last = Point::zero();
    for segment in path.segments() {
        (last, _) = match segment {
            PathSegment::MoveTo(to) => (to, content.move_to(to.x, to.y)),
            PathSegment::LineTo(to) => (to, content.line_to(to.x, to.y)),
            PathSegment::CubicTo(a, b, to) => (to, content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y)),
            PathSegment::QuadTo(by, to) => {
                let [[ax, ay], [bx, by]] =
                    [last, to].map(|end| [(end.x + 2.0 * by.x) / 3.0, (end.y + 2.0 * by.y) / 3.0]);
                (to, content.cubic_to(ax, ay, bx, by, to.x, to.y))
            }
            PathSegment::Close => (last, content.close_path()),
        };
    }
}

/// A glyph from a font of the system's is drawn as a shape, so that no such font need be embedded.
fn paint_text(content: &mut Content, text: &Text, glyphs: &Glyphs) {
    let ([red, green, blue], set) = (channels(text.face.colour), Vec::from_iter(glyphs.set(text)));
    content.set_fill_rgb(red, green, blue);
    for run in set.chunk_by(|a, b| a.0.built_in.is_some() && b.0.built_in.is_some()) {
        let (first, place @ Transform { sx, ky, kx, sy, tx, ty }) = run[0];
        if first.built_in.is_some() {
            let codes: Vec<u8> =
                run.iter().filter_map(|(glyph, _)| glyph.built_in).flat_map(u16::to_be_bytes).collect();
            content.begin_text().set_font(font_name(text.face.is_bold), 1.0);
            content.set_text_matrix([sx, ky, kx, sy, tx, ty]).show(Str(&codes)).end_text();
        } else if let Some(outline) = first.outline.clone().and_then(|outline| outline.transform(place)) {
            trace(content, &outline);
            content.fill_nonzero();
        }
    }
}

/// Writes a built-in font, with the widths and the characters of the glyphs that are used.
fn embed(pdf: &mut Pdf, next: &mut Ref, glyphs: &Glyphs, is_bold: bool) -> io::Result<Ref> {
    let [font, descendant, descriptor, characters, file] = [(); 5].map(|()| next.bump());
    let (name, face) = (font_name(is_bold), &glyphs.faces[usize::from(is_bold)]);
    let used = glyphs.all.iter().filter(|(key, glyph)| key.1 == is_bold && glyph.built_in != Some(0));
    let used: BTreeMap<u16, _> =
        used.filter_map(|(key, glyph)| Some((glyph.built_in?, (key.0, glyph.advance)))).collect();

    pdf.type0_font(font)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(characters);
    let mut numbered = pdf.cid_font(descendant);
    numbered.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
    numbered.cid_to_gid_map_predefined(Name(b"Identity"));
    let (mut widths, mut map) = (numbered.widths(), UnicodeCmap::new(Name(b"Characters"), IDENTITY));
    for (id, (character, advance)) in used {
        widths.consecutive(id, [1000.0 * advance]);
        map.pair(id, character);
    }
    widths.finish();
    numbered.finish();
    pdf.cmap(characters, &map.finish());

    let (scaled, all) =
        (|units: i16| 1000.0 * f32::from(units) / f32::from(face.units_per_em()), face.global_bounding_box());
    pdf.font_descriptor(descriptor)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(scaled(all.x_min), scaled(all.y_min), scaled(all.x_max), scaled(all.y_max)))
        .italic_angle(0.0)
        .ascent(scaled(face.ascender()))
        .descent(scaled(face.descender()))
        .cap_height(scaled(face.capital_height().unwrap_or(face.ascender())))
        .stem_v(80.0)
        .font_file2(file);
    let bytes = BUILT_IN[usize::from(is_bold)].1;
    pdf.stream(file, &deflated(bytes)?)
        .filter(Filter::FlateDecode)
        .pair(Name(b"Length1"), bytes.len() as i32);
    Ok(font)
}
