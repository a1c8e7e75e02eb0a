//! What explains a network: the list of its variables' wording, and the key to its colours and edges.

use super::pen::Pen;
use crate::canvas::{Anchor, Canvas, Face, Point, TEXT, WIDTH, text_width, widest, wrapped};
use crate::palette::{HIGHLIGHT, Symbol};
use crate::text::{capitalised, number};

const SIZE: f64 = TEXT - 0.5;
const LINE: f64 = 15.0;
/// Three fit across a figure.
const WIDEST_COLUMN: f64 = 275.0;
const LONGEST_ENTRY: usize = 4;
const KEY_LINE: f64 = 21.0;

/// A node as the list has it.
pub struct Entry {
    /// What is written in the node.
    pub key: String,
    pub symbol: Symbol,
    pub text: String,
}

enum Block {
    Heading(String),
    Entry(Entry, Vec<String>),
}

impl Block {
    fn height(&self) -> f64 {
        match self {
            Self::Heading(_) => 1.7 * LINE,
            Self::Entry(_, lines) => LINE * lines.len().max(1) as f64,
        }
    }
}

pub struct List {
    blocks: Vec<Block>,
    indent: f64,
    /// Of one column.
    pub width: f64,
}

impl List {
    /// From groups of entries, each under a heading that may be empty.
    pub fn new(sections: Vec<(String, Vec<Entry>)>) -> Self {
        let entries = || sections.iter().flat_map(|(_, entries)| entries);
        let indent = 22.0 + widest(entries().map(|entry| &entry.key), SIZE);
        let headings = 1.1 * widest(sections.iter().map(|(heading, _)| heading), TEXT);
        let width =
            (indent + widest(entries().map(|entry| &entry.text), SIZE)).max(headings).min(WIDEST_COLUMN);
        let mut blocks = Vec::new();
        for (heading, entries) in sections {
            let heading = wrapped(&heading, TEXT, width / 1.1 + 1.0, 1).concat();
            blocks.extend((!heading.is_empty()).then_some(Block::Heading(heading)));
            blocks.extend(entries.into_iter().map(|entry| {
                let lines = wrapped(&entry.text, SIZE, width - indent + 1.0, LONGEST_ENTRY);
                Block::Entry(entry, lines)
            }));
        }
        Self { blocks, indent, width: width + 12.0 }
    }

    /// In one column.
    pub fn height(&self) -> f64 {
        self.blocks.iter().map(Block::height).sum()
    }

    /// By how much a column may run over, so that a section is not split.
    fn slack(&self) -> f64 {
        if matches!(self.blocks.first(), Some(Block::Heading(_))) { 5.0 * LINE } else { 0.0 }
    }

    /// Returns the height of the longest column.
    pub fn paint(&self, canvas: &mut Canvas, [mut x, top]: Point, columns: usize) -> f64 {
        let (share, mut y, mut longest) = (self.height() / columns as f64, top, 0.0_f64);
        let mut follows_heading = false;
        for block in &self.blocks {
            let overrun = if matches!(block, Block::Heading(_)) { 0.0 } else { self.slack() };
            if y - top >= share + overrun && !follows_heading {
                (x, y) = (x + self.width, top);
            }
            match block {
                Block::Heading(text) => {
                    canvas.styled_text([x, y + 1.15 * LINE], Anchor::Start, TEXT, Face::BOLD, text);
                }
                Block::Entry(entry, lines) => {
                    canvas.symbol([x + 5.0, y + 0.5 * LINE], 4.5, entry.symbol);
                    canvas.styled_text(
                        [x + 15.0, y + 0.5 * LINE],
                        Anchor::Start,
                        SIZE,
                        Face::PLAIN,
                        &entry.key,
                    );
                    for (row, line) in lines.iter().enumerate() {
                        let at = [x + self.indent, y + (row as f64 + 0.5) * LINE];
                        canvas.styled_text(at, Anchor::Start, SIZE, Face::PLAIN, line);
                    }
                }
            }
            (y, follows_heading) = (y + block.height(), matches!(block, Block::Heading(_)));
            longest = longest.max(y - top);
        }
        longest
    }
}

/// Lines that are added at the foot of a canvas.
pub struct Key<'a> {
    canvas: &'a mut Canvas,
    start: f64,
    x: f64,
}

impl<'a> Key<'a> {
    fn new(canvas: &'a mut Canvas, heading: &str) -> Self {
        canvas.height += KEY_LINE;
        canvas.styled_text([20.0, canvas.height - 12.0], Anchor::Start, TEXT, Face::MUTED, heading);
        let start = 32.0 + text_width(heading, TEXT);
        Self { canvas, start, x: start }
    }

    /// Writes the text, and returns where its mark starts.
    fn add(&mut self, mark_width: f64, text: &str) -> Point {
        let width = mark_width + text_width(text, TEXT) + 18.0;
        if self.x + width > WIDTH && self.x > self.start {
            (self.x, self.canvas.height) = (self.start, self.canvas.height + KEY_LINE);
        }
        let at = [self.x, self.canvas.height - 12.0];
        self.canvas.text([at[0] + mark_width + 5.0, at[1]], Anchor::Start, text);
        self.x += width;
        at
    }

    pub fn of_colours(canvas: &'a mut Canvas, heading: &str, entries: &[(Symbol, String)]) {
        let mut key = Self::new(canvas, &format!("{heading} (size)"));
        for (symbol, text) in entries {
            let [x, y] = key.add(12.0, text);
            key.canvas.symbol([x + 6.0, y], 5.5, *symbol);
        }
    }

    /// `signs` are those that occur, as −1 and 1.
    pub fn of_edges(canvas: &'a mut Canvas, quantity: &str, pen: &Pen, signs: &[f64], has_marks: bool) {
        let mut key = Self::new(canvas, &capitalised(quantity));
        let rounded = |weight: f64| format!("{weight:.1e}").parse().unwrap_or(weight);
        let mut weights: Vec<f64> =
            signs.iter().flat_map(|sign| pen.samples().map(|size| rounded(sign * size))).collect();
        weights.sort_by(f64::total_cmp);
        weights.dedup();
        for weight in weights {
            let [x, y] = key.add(32.0, &number(weight).replacen('-', "−", usize::from(weight < 0.0)));
            pen.draw(key.canvas, [[x, y], [x + 32.0, y]], weight);
        }
        if has_marks {
            let [x, y] = key.add(24.0, "differs");
            key.canvas.line([x, y], [x + 24.0, y], HIGHLIGHT, 8.0);
        }
    }
}
