//! The matrix, ordered by community.

use std::collections::BTreeMap;

use crate::canvas::Figure;
use crate::canvas::{Anchor, Canvas, Face, Form, Paint, Point, TEXT, WIDTH, widest};
use crate::naming::{Naming, weight_name};
use crate::palette::{GRID, INK, MUTED, community_symbols, diverging};
use crate::text::{capitalised, number, shortened};
use analysis::document::{BinnedMatrix, Document};

/// Shades on each side of zero.
const SHADES: f64 = 12.0;
const STRIP: f64 = 8.0;
const MOST_NAMED_ROWS: usize = 72;

pub fn figure(document: &Document) -> Option<Figure> {
    let of_edges;
    let (matrix, unit, quantity, by_community) = match (&document.display.matrix, &document.edges) {
        (Some(matrix), _) => (matrix, 1.0, "correlation", true),
        (None, Some(edges)) if edges.graph().edge_count() > 0 => {
            let by_community = document.nodes_are_variables();
            of_edges = BinnedMatrix::of_graph(&order(document, by_community), edges.graph());
            (&of_edges.0, of_edges.1, weight_name(document), by_community)
        }
        _ => return None,
    };
    let order = order(document, by_community);
    let all_names = if by_community { &document.variables } else { &document.nodes };
    let named = order.iter().filter(|_| order.len() <= MOST_NAMED_ROWS && matrix.bins == order.len());
    let naming = Naming::of(document);
    let names: Vec<_> = named.map(|&row| shortened(naming.short(&all_names[row]), 20)).collect();

    let side = (28.0 * matrix.bins as f64).clamp(140.0, 600.0);
    let cell = side / matrix.bins as f64;
    let size = (0.95 * cell).min(TEXT - 1.0);
    let room = widest(&names, size);
    let corner = [(0.5 * (WIDTH - side + room - 90.0)).max(room + 20.0), 44.0];
    let mut canvas = Canvas::new(corner[1] + side + room + 20.0);
    let limit = limit(matrix, unit);
    paint_cells(&mut canvas, matrix, corner, cell, limit / unit, matrix.bins == order.len());
    for (row, name) in names.iter().enumerate() {
        let along = (row as f64 + 0.5) * cell;
        canvas.styled_text(
            [corner[0] - STRIP - 7.0, corner[1] + along],
            Anchor::End,
            size,
            Face::PLAIN,
            name,
        );
        canvas.upright_text([corner[0] + along, corner[1] + side + 6.0], Anchor::End, size, name);
    }
    canvas.rectangle(corner, [side; 2], Paint::stroke(MUTED, 1.0));
    let has_blocks = by_community && document.k > Some(1);
    if has_blocks {
        paint_communities(&mut canvas, document, corner, side);
    }
    paint_scale(&mut canvas, [corner[0] + side + 18.0, corner[1]], side.min(240.0), limit, quantity);

    let mut caption = format!("The {quantity} of each pair");
    caption += if has_blocks {
        ", with the variables ordered by community and each community outlined."
    } else {
        "."
    };
    if matrix.bins < order.len() {
        let run = (order.len() as f64 / matrix.bins as f64).round();
        caption += &format!(" A cell is the mean over about {run} × {run} pairs.");
    }
    caption += " Values beyond the scale have the colour of its ends.";
    Some(Figure::new("matrix", &format!("{} matrix", capitalised(quantity)), caption, canvas))
}

fn order(document: &Document, by_community: bool) -> Vec<usize> {
    if by_community { document.variable_order() } else { (0..document.nodes.len()).collect() }
}

/// The end of the colour scale, of two digits, which a few extreme cells do not set.
fn limit(matrix: &BinnedMatrix, unit: f64) -> f64 {
    let mut sizes: Vec<u32> =
        matrix.thousandths.iter().map(|value| value.unsigned_abs()).filter(|&size| size > 0).collect();
    sizes.sort_unstable();
    let high = sizes.get(sizes.len() * 99 / 100).map_or(1.0, |&size| f64::from(size) / 1000.0) * unit;
    let step = 0.5 * 10f64.powf(high.log10().floor());
    (high / step).ceil() * step
}

/// One path for each shade, of runs of cells, which is a tenth the size of a rectangle for each cell.
fn paint_cells(
    canvas: &mut Canvas,
    matrix: &BinnedMatrix,
    corner: Point,
    cell: f64,
    limit: f64,
    has_diagonal: bool,
) {
    let mut paths: BTreeMap<i32, Vec<[usize; 3]>> = BTreeMap::new();
    for row in 0..matrix.bins {
        let shade = |column| ((matrix.get(row, column) / limit).clamp(-1.0, 1.0) * SHADES).round() as i32;
        let shades: Vec<i32> = (0..matrix.bins).map(shade).collect();
        let mut column = 0;
        for run in shades.chunk_by(|a, b| a == b) {
            if run[0] != 0 {
                paths.entry(run[0]).or_default().push([column, row, run.len()]);
            }
            column += run.len();
        }
    }
    for (shade, runs) in paths {
        canvas.draw(Form::Cells { corner, cell, runs }, Paint::fill(&diverging(f64::from(shade) / SHADES)));
    }
    if has_diagonal {
        let runs = (0..matrix.bins).map(|row| [row, row, 1]).collect();
        canvas.draw(Form::Cells { corner, cell, runs }, Paint::fill(GRID));
    }
}

fn paint_communities(canvas: &mut Canvas, document: &Document, [x, y]: Point, side: f64) {
    let (mut start, mut labelled_to) = (0.0, f64::NEG_INFINITY);
    for (community, (size, symbol)) in
        document.community_sizes().into_iter().zip(community_symbols(document)).enumerate()
    {
        let length = side * size as f64 / document.variables.len() as f64;
        if length >= 1.0 {
            canvas.rectangle([x + start, y - STRIP - 3.0], [length, STRIP], Paint::fill(symbol.colour));
            canvas.rectangle([x - STRIP - 3.0, y + start], [STRIP, length], Paint::fill(symbol.colour));
        }
        if length >= 4.0 && size > 1 {
            canvas.rectangle([x + start, y + start], [length; 2], Paint::stroke(INK, 1.0));
            let name = document.community_name(community);
            let name = shortened(&name, (length / 7.0).max(3.0) as usize);
            let (middle, half) = (start + 0.5 * length, 0.5 * widest([&name], TEXT - 1.0));
            if middle - half > labelled_to && half < length {
                canvas.styled_text(
                    [x + middle, y - STRIP - 13.0],
                    Anchor::Middle,
                    TEXT - 1.0,
                    Face::PLAIN,
                    &name,
                );
                labelled_to = middle + half + 4.0;
            }
        }
        start += length;
    }
}

pub fn paint_scale(canvas: &mut Canvas, [x, y]: Point, height: f64, limit: f64, quantity: &str) {
    let band = height / (2.0 * SHADES + 1.0);
    for step in 0..=2 * SHADES as usize {
        let colour = diverging(1.0 - step as f64 / SHADES);
        canvas.rectangle(
            [x, y + band * step as f64],
            [12.0, band],
            Paint::fill(&colour).outlined(&colour, 1.0),
        );
    }
    canvas.rectangle([x, y], [12.0, height], Paint::stroke(MUTED, 1.0));
    let labels = [limit, 0.0, -limit].map(number);
    for (step, label) in labels.iter().enumerate() {
        canvas.text([x + 17.0, y + band * (0.5 + SHADES * step as f64)], Anchor::Start, label);
    }
    canvas.upright_text([x + 28.0 + widest(&labels, TEXT), y + 0.5 * height], Anchor::Middle, TEXT, quantity);
}
