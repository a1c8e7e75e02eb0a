//! Files of names: labels, sets and edge lists.

mod edges;
mod labels;
mod sets;
mod spelling;

pub use edges::{EdgeList, read_edges};
pub use labels::{Labels, read_labels};
pub use sets::{Sets, read_sets};
pub use spelling::folded;

use crate::columns::{is_one_of, words};
use crate::formats::frame::records_of;
use crate::note::counted;
use crate::record::{Format, Record, most_frequent};
use crate::source::{Content, Expect};
use crate::{Error, Note, ReadOptions, Source};

const MEMBER_WORDS: &str = "variable variables var name names node nodes vertex item items gene genes symbol \
                            genesymbol probe id feature column ticker roi parcel region member";
const GROUP_WORDS: &str = "group groups cluster clusters community communities label labels class module network \
                           sector category set geneset term pathway block factor scale membership partition party";

/// The records of a file, without its comments.
struct Rows {
    records: Vec<Record>,
    format: Format,
    notes: Vec<Note>,
}

fn read_rows<T>(
    source: Source<'_>,
    options: &ReadOptions,
    expect: Expect,
    interpret: impl FnOnce(Rows) -> Result<T, Error>,
) -> Result<T, Error> {
    source.read(options, expect, |content, mut notes| {
        let mut file = match content {
            Content::Records(file) => file,
            Content::Columns(columns, format) => records_of(columns, format),
            Content::Array(_) => return Err(Error::input("an array has no names; save this as CSV")),
        };
        let (mut records, mut record) = (Vec::new(), Record::default());
        let (mut bytes, mut comments) = (file.bytes(), 0);
        while file.next(&mut record)? {
            // `#1` is how AFNI names a variable.
            let rest = record.get(0).text.trim_start_matches(['#', '%', '/']);
            if !record.has_comment_mark() || (record.filled() > 1 && rest.starts_with(char::is_numeric)) {
                bytes += record.bytes() + NAME_BYTES * record.width();
                options.require_memory(bytes as f64)?;
                records.push(record.clone());
            } else {
                comments += 1;
            }
        }
        notes.extend(Note::comments(comments));
        if records.is_empty() {
            return Err(Error::input("the file is empty or blank"));
        }
        interpret(Rows { records, format: file.format(), notes })
    })
}

/// What a cell takes once it is a name in a list or a set.
const NAME_BYTES: usize = 120;

/// Whether the file's name ends in `extension`, or in that and `.gz`.
fn has_extension(source: Source<'_>, extension: &str) -> bool {
    matches!(source, Source::Path(path) if path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(extension))
}

/// Reads a list of names, one a line. Commas and spaces within a line belong to the name.
pub fn read_names(source: Source<'_>, options: &ReadOptions) -> Result<Vec<String>, Error> {
    let options =
        ReadOptions { separator: options.separator.or(Some(crate::Separator::Tab)), ..options.clone() };
    read_rows(source, &options, Expect::Names, |rows| {
        let fields = rows.records.iter().flat_map(Record::fields).filter(|field| !field.is_blank());
        Ok(fields.map(|field| field.name().to_owned()).collect())
    })
}

/// The columns of a list, with the first row's cell for each in case it is a header.
struct Columns {
    positions: Vec<usize>,
    /// Lower case, without spaces or punctuation.
    headings: Vec<String>,
    /// Whether the first row has no cell above a column of row numbers, as only a header would.
    has_blank_corner: bool,
}

impl Rows {
    /// Takes off titles and footnotes, and finds the columns other than blank ones and the row numbers of R and pandas.
    fn columns(&mut self) -> Columns {
        let usual = most_frequent(self.records.iter().map(Record::filled)).unwrap_or(0);
        let is_spaced = self.format == Format::Delimited(crate::Separator::Space);
        let is_row =
            |record: &Record| record.filled() >= usual.min(2) && !(is_spaced && record.filled() > usual + 1);
        let titles = self.records.iter().position(is_row).unwrap_or(0);
        if titles > 0 {
            self.records.drain(..titles);
            self.notes.push(Note::fact(
                "title-lines",
                format!("skipped {} above the list", counted(titles, "line")),
            ));
        }
        let width = self.records.iter().map(Record::used_width).max().unwrap_or(0);
        let mut is_filled = vec![false; width];
        for record in &self.records {
            record
                .fields()
                .zip(&mut is_filled)
                .for_each(|(field, is_filled)| *is_filled |= !field.is_blank());
        }
        let mut positions: Vec<usize> = (0..width).filter(|&column| is_filled[column]).collect();
        let (first, below) = (&self.records[0], &self.records[1..]);
        let is_short = first.width() + 1 == width
            && !below.is_empty()
            && below.iter().all(|record| record.width() == width);
        let has_blank_corner = is_short || first.get(positions[0]).is_blank();
        let heading =
            |column: usize| column.checked_sub(usize::from(is_short)).map_or("", |at| first.get(at).text);
        let mut headings: Vec<String> =
            positions.iter().map(|&column| words(heading(column)).concat()).collect();
        let is_numbered = below.iter().all(|record| record.get(positions[0]).text.parse::<u64>().is_ok());
        if has_blank_corner && positions.len() > 2 && (is_numbered || is_one_of(&headings[1], MEMBER_WORDS)) {
            positions.remove(0);
            headings.remove(0);
        }
        Columns { positions, headings, has_blank_corner }
    }
}

impl Columns {
    /// The column whose heading comes first in `list`.
    fn headed(&self, list: &str) -> Option<usize> {
        list.split(' ')
            .find_map(|word| self.headings.iter().position(|heading| heading == word))
            .map(|at| self.positions[at])
    }

    /// The columns of the members and of their groups, and whether headings showed them.
    fn members_and_groups(&self) -> Option<(usize, usize, bool)> {
        let other_than =
            |taken: Option<usize>| self.positions.iter().copied().find(|&column| Some(column) != taken);
        let (members, groups) = (self.headed(MEMBER_WORDS), self.headed(GROUP_WORDS));
        let member_column = members.or(other_than(groups))?;
        let group_column = groups.or(other_than(Some(member_column)))?;
        Some((member_column, group_column, members.or(groups).is_some() || self.has_blank_corner))
    }
}
