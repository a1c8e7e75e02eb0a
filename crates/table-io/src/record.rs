//! One row of a file as text cells, whatever the format.

use crate::write::restore_formula;
use crate::{Error, Separator};

/// How a cell was stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    Quoted,
    /// A number of a workbook, written with a decimal point whatever the text cells around it use.
    Number,
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub text: &'a str,
    pub form: Form,
}

impl<'a> Field<'a> {
    /// The cell as a name.
    pub fn name(self) -> &'a str {
        restore_formula(self.text)
    }

    pub fn is_blank(self) -> bool {
        self.text.trim().is_empty()
    }
}

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
    form: Form,
}

#[derive(Clone, Default)]
pub(crate) struct Record {
    text: String,
    spans: Vec<Span>,
    /// Where it starts and ends in the file.
    pub line: usize,
    pub last_line: usize,
}

impl Record {
    pub fn width(&self) -> usize {
        self.spans.len()
    }

    /// The width without the blank cells at the end.
    pub fn used_width(&self) -> usize {
        self.fields().rposition(|field| !field.is_blank()).map_or(0, |last| last + 1)
    }

    pub fn filled(&self) -> usize {
        self.fields().filter(|field| !field.is_blank()).count()
    }

    pub fn is_blank(&self) -> bool {
        self.fields().all(Field::is_blank)
    }

    /// Whether it starts as a comment does; it may still be a header or a row.
    pub fn has_comment_mark(&self) -> bool {
        let first = self.get(0);
        first.form == Form::Plain && (first.text.starts_with(['#', '%']) || first.text.starts_with("//"))
    }

    /// Blank beyond the end.
    pub fn get(&self, column: usize) -> Field<'_> {
        self.spans.get(column).map_or(Field { text: "", form: Form::Plain }, |span| self.field(span))
    }

    pub fn fields(&self) -> impl DoubleEndedIterator<Item = Field<'_>> + ExactSizeIterator {
        self.spans.iter().map(|span| self.field(span))
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 32 + self.text.len() + self.width() * size_of::<Span>()
    }

    #[inline]
    fn field(&self, span: &Span) -> Field<'_> {
        Field { text: &self.text[span.start as usize..span.end as usize], form: span.form }
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
    }

    pub fn truncate(&mut self, width: usize) {
        self.spans.truncate(width);
    }

    pub fn push(&mut self, text: &str, form: Form) {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        self.spans.push(Span { start, end: self.text.len() as u32, form });
    }
}

/// What a format fixes about its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Delimited(Separator),
    /// The counts of data rows and columns, and of the annotations before them.
    Gct {
        rows: usize,
        columns: usize,
        annotation_columns: usize,
        annotation_rows: usize,
    },
    Geo,
    Workbook,
    /// Typed columns, from the kind of file that is named.
    Frame(&'static str),
}

impl Format {
    pub fn name(self) -> String {
        match self {
            Self::Delimited(separator) => format!("{}-separated text", separator.name()),
            Self::Gct { .. } => "GCT".to_owned(),
            Self::Geo => "GEO series matrix".to_owned(),
            Self::Workbook => "workbook".to_owned(),
            Self::Frame(name) => name.to_owned(),
        }
    }

    pub fn has_variables_in_rows(self) -> bool {
        matches!(self, Self::Gct { .. } | Self::Geo)
    }
}

/// A file's rows that are not blank.
pub(crate) trait Records {
    /// Reads the next row into `record`; false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool, Error>;

    fn format(&self) -> Format;

    /// At most how many rows are still to come.
    fn rows_left(&self) -> usize;

    /// The memory that the file's content takes.
    fn bytes(&self) -> usize;
}

/// The most frequent value; of several, the largest.
pub(crate) fn most_frequent(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
}
