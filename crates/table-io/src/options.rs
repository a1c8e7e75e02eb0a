//! The choices that a reader otherwise makes from the content.

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::note::size;

/// How to read a table. Whatever is `None` is worked out from the file.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What separates the cells of a line.
    pub separator: Option<Separator>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The text encoding, by a label such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// The sheet of a workbook, by name or by position from 1.
    pub sheet: Option<String>,
    /// How many lines at the top to pass over unread.
    pub skip_lines: usize,
    /// Whether the first line holds the names of the columns.
    pub header: Option<bool>,
    /// Whether the first column names the rows. With `Some(false)` every column of numbers is kept.
    pub row_names: Option<bool>,
    /// Whether times and counters are kept as variables, as they should be among confounds.
    pub keep_trends: bool,
    /// Where the variables are. GCT and GEO files have them in rows, all others in columns.
    pub variables_in: Option<Orientation>,
    /// Further spellings of a missing value. A number matches however it is written.
    pub missing: Vec<String>,
    /// The variables to keep, as patterns of [`matching`](crate::matching); all if empty.
    pub include: Vec<String>,
    /// The variables to leave out. What they hold is not checked.
    pub exclude: Vec<String>,
    /// Columns to deliver whatever `include` and `exclude` say, and never as an index or as row names.
    #[serde(default)]
    pub keep: Vec<String>,
    /// The memory, in bytes, beyond which a file is refused.
    pub memory_limit: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            separator: None,
            decimal: None,
            encoding: None,
            sheet: None,
            skip_lines: 0,
            header: None,
            row_names: None,
            keep_trends: false,
            variables_in: None,
            missing: Vec::new(),
            include: Vec::new(),
            exclude: Vec::new(),
            keep: Vec::new(),
            memory_limit: 16_000_000_000,
        }
    }
}

impl ReadOptions {
    pub(crate) fn require_memory(&self, bytes: f64) -> Result<(), Error> {
        if bytes <= self.memory_limit as f64 {
            return Ok(());
        }
        Err(Error::input(format!(
            "reading it takes at least {} of memory, and the limit is {}; save a part of it, or raise --max-memory",
            size(bytes),
            size(self.memory_limit as f64)
        )))
    }
}

/// What separates the cells of a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Separator {
    /// A tab.
    Tab,
    /// `;`
    Semicolon,
    /// `|`
    Pipe,
    /// `,`
    Comma,
    /// Any run of spaces and tabs.
    Space,
}

impl Separator {
    /// From the least to the most likely to occur within a cell.
    pub(crate) const ALL: [Self; 5] = [Self::Tab, Self::Semicolon, Self::Pipe, Self::Comma, Self::Space];

    pub(crate) fn byte(self) -> u8 {
        b"\t;|, "[self as usize]
    }

    pub(crate) fn name(self) -> &'static str {
        ["tab", "semicolon", "pipe", "comma", "space"][self as usize]
    }
}

/// The decimal mark. The other mark may then group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Where a file has its variables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Orientation {
    /// One variable a column, one observation a row.
    Columns,
    /// One variable a row, as in tables of genes by samples.
    Rows,
}
