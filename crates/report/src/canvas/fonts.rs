//! Text as glyphs, for PDF and PNG. The built-in font has Latin, Greek and Cyrillic; the system's lend the rest.

use std::collections::HashMap;
use std::io;

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::{Anchor, Text};

/// Regular and bold. They have the widths of Helvetica and Arial, which the SVG names.
pub const BUILT_IN: [(&str, &[u8]); 2] = [
    ("LiberationSans", include_bytes!("../../vendor/liberation/LiberationSans-Regular.ttf")),
    ("LiberationSans-Bold", include_bytes!("../../vendor/liberation/LiberationSans-Bold.ttf")),
];

/// In units of the font's size, with y upwards.
pub struct Glyph {
    /// Its number in the built-in font, unless it is from one of the system's.
    pub built_in: Option<u16>,
    pub advance: f32,
    pub outline: Option<Path>,
}

impl Glyph {
    fn of(face: &Face<'_>, id: GlyphId) -> Self {
        let (unit, mut outline) = (f32::from(face.units_per_em()).recip(), Outline(PathBuilder::new()));
        face.outline_glyph(id, &mut outline);
        Self {
            built_in: None,
            advance: unit * f32::from(face.glyph_hor_advance(id).unwrap_or(0)),
            outline: outline.0.finish().and_then(|path| path.transform(Transform::from_scale(unit, unit))),
        }
    }
}

/// The glyphs of some texts, each under its character and whether it is bold.
pub struct Glyphs {
    pub all: HashMap<(char, bool), Glyph>,
    pub faces: [Face<'static>; 2],
}

impl Glyphs {
    pub fn of(texts: &[Text]) -> io::Result<Self> {
        let [regular, bold] = BUILT_IN.map(|(_, file)| Face::parse(file, 0).map_err(io::Error::other));
        let (faces, mut all, mut system) = ([regular?, bold?], HashMap::new(), None);
        for key in
            texts.iter().flat_map(|text| text.text.chars().map(|character| (character, text.face.is_bold)))
        {
            all.entry(key).or_insert_with(|| {
                let face = &faces[usize::from(key.1)];
                let own = |id: GlyphId| Glyph { built_in: Some(id.0), ..Glyph::of(face, id) };
                let lent = || lent(system.get_or_insert_with(system_fonts), key.0);
                face.glyph_index(key.0).map(own).or_else(lent).unwrap_or_else(|| own(GlyphId(0)))
            });
        }
        Ok(Self { all, faces })
    }

    /// Each glyph of a text, with what takes it to its place on the canvas.
    pub fn set<'a>(&'a self, text: &'a Text) -> impl Iterator<Item = (&'a Glyph, Transform)> {
        let glyphs = text.text.chars().map(|character| &self.all[&(character, text.face.is_bold)]);
        let width: f32 = glyphs.clone().map(|glyph| glyph.advance).sum();
        let mut along = match text.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => -0.5 * width,
            Anchor::End => -width,
        };
        let (size, [x, y]) = (text.size as f32, text.at.map(|at| at as f32));
        let line = match text.reads_upwards {
            true => Transform::from_row(0.0, -size, -size, 0.0, x, y),
            false => Transform::from_row(size, 0.0, 0.0, -size, x, y),
        };
        glyphs.map(move |glyph| {
            along += glyph.advance;
            (glyph, line.pre_translate(along - glyph.advance, 0.0))
        })
    }
}

fn system_fonts() -> fontdb::Database {
    let mut fonts = fontdb::Database::new();
    fonts.load_system_fonts();
    fonts
}

fn lent(fonts: &fontdb::Database, character: char) -> Option<Glyph> {
    let glyph = |file: &[u8], index: u32| {
        let face = Face::parse(file, index).ok()?;
        Some(Glyph::of(&face, face.glyph_index(character)?))
    };
    fonts.faces().find_map(|font| fonts.with_face_data(font.id, glyph)?)
}

struct Outline(PathBuilder);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
