//! The communities' scores against the traits, as a grid.

use std::collections::HashMap;
use std::hash::Hash;

use analysis::document::{Document, TraitTest};

use crate::canvas::{Anchor, Canvas, Face, Figure, Paint, TEXT, WIDTH, widest, wrapped};
use crate::heatmap::paint_scale;
use crate::palette::{GRID, INK, PAPER, community_symbols, diverging};
use crate::text::{count, p_value, shortened};

const MOST_COMMUNITIES: usize = 30;
const MOST_TRAITS: usize = 12;
const SIZE: f64 = TEXT - 1.0;
const ROW: f64 = 29.0;
const HEADING_LINES: usize = 4;

/// The `most` keys with the smallest p-values, in their order among the tests; and the number of all keys.
fn leading<'a, K: Eq + Hash>(
    tests: &'a [TraitTest],
    key: fn(&'a TraitTest) -> K,
    most: usize,
) -> (Vec<K>, usize) {
    let mut best = HashMap::<K, (usize, f64)>::new();
    for (place, test) in tests.iter().enumerate() {
        let (_, p) = best.entry(key(test)).or_insert((place, 1.0));
        *p = p.min(test.p);
    }
    let (all, mut keys) = (best.len(), Vec::from_iter(best));
    keys.sort_by(|(_, a), (_, b)| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    keys.truncate(most);
    keys.sort_by_key(|(_, (place, _))| *place);
    (keys.into_iter().map(|(key, _)| key).collect(), all)
}

pub fn figure(document: &Document) -> Option<Figure> {
    let tests = document.traits.as_ref().filter(|tests| !tests.is_empty())?;
    let (communities, all_communities) = leading(tests, |test| test.community, MOST_COMMUNITIES);
    let (traits, all_traits) = leading(tests, |test| &test.name, MOST_TRAITS);
    let (symbols, sizes) = (community_symbols(document), document.community_sizes());
    let name = |&c: &usize| format!("{} ({})", shortened(&document.community_name(c), 20), sizes[c]);
    let (heading, names) = ("Community (size)", Vec::from_iter(communities.iter().map(name)));
    let room = widest(names.iter().map(String::as_str).chain([heading]), SIZE) + 34.0;
    let cell = ((WIDTH - room - 90.0) / traits.len() as f64).min(110.0);
    let headings: Vec<_> = traits.iter().map(|name| wrapped(name, SIZE, cell - 3.0, HEADING_LINES)).collect();
    let top = 14.0 + 13.0 * headings.iter().map(Vec::len).max().unwrap_or(1) as f64;
    let (width, height) = (cell * traits.len() as f64, ROW * communities.len() as f64);
    let left = 0.5 * (WIDTH - width + room - 90.0);

    let scale = height.clamp(110.0, 240.0);
    let mut canvas = Canvas::new(top + height.max(scale) + 14.0);
    canvas.styled_text([left - 22.0, top - 10.0], Anchor::End, SIZE, Face::MUTED, heading);
    for (column, lines) in headings.iter().enumerate() {
        for (line, text) in lines.iter().rev().enumerate() {
            let at = [left + cell * (column as f64 + 0.5), top - 10.0 - 13.0 * line as f64];
            canvas.styled_text(at, Anchor::Middle, SIZE, Face::PLAIN, text);
        }
    }
    for (row, (&community, name)) in communities.iter().zip(&names).enumerate() {
        let y = top + ROW * (row as f64 + 0.5);
        canvas.styled_text([left - 22.0, y], Anchor::End, SIZE, Face::PLAIN, name);
        canvas.symbol([left - 11.0, y], 5.0, symbols[community]);
    }
    canvas.rectangle([left, top], [width, height], Paint::fill(GRID));
    for test in tests {
        let row = communities.iter().position(|&community| community == test.community);
        if let Some((row, column)) = row.zip(traits.iter().position(|&name| *name == test.name)) {
            paint_cell(&mut canvas, [left + cell * column as f64, top + ROW * row as f64], cell, test);
        }
    }
    paint_scale(&mut canvas, [left + width + 16.0, top], scale, 1.0, "correlation");

    let mut caption =
        "The correlation of each community's score with each trait, above its adjusted p-value. Framed \
                       cells pass at the chosen false discovery rate."
            .to_owned();
    for (shown, all, noun) in
        [(communities.len(), all_communities, "community"), (traits.len(), all_traits, "trait")]
    {
        if shown < all {
            caption +=
                &format!(" Of {}, the {shown} with the smallest p-values are shown.", count(all, noun));
        }
    }
    Some(Figure::new("traits", "Communities and traits", caption, canvas))
}

fn paint_cell(canvas: &mut Canvas, [x, y]: [f64; 2], width: f64, test: &TraitTest) {
    let fill = Paint::fill(&diverging(test.correlation));
    canvas.rectangle([x, y], [width, ROW], fill.outlined(PAPER, 1.0));
    if test.rejected {
        canvas.rectangle([x + 1.5, y + 1.5], [width - 3.0, ROW - 3.0], Paint::stroke(INK, 1.4));
    }
    let face = if test.correlation.abs() > 0.6 { Face::WHITE } else { Face::PLAIN };
    let (middle, correlation) = (x + 0.5 * width, format!("{:.2}", test.correlation).replace('-', "−"));
    canvas.styled_text(
        [middle, y + 9.5],
        Anchor::Middle,
        SIZE,
        Face { is_bold: test.rejected, ..face },
        &correlation,
    );
    canvas.styled_text([middle, y + 21.0], Anchor::Middle, SIZE - 2.0, face, &p_value(test.adjusted_p));
}
