//! Writing files so that a failure leaves the earlier version whole, and text so that it stays text.

use std::borrow::Cow;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Error;

/// A complete file that has not yet replaced its target. Dropping it leaves the target as it was.
#[derive(Debug)]
#[must_use = "nothing is written to the target until `commit`"]
pub struct Staged {
    temporary: TempPath,
    target: PathBuf,
}

impl Staged {
    /// Puts the file in the target's place, in one step.
    pub fn commit(self) -> Result<(), Error> {
        self.temporary.persist(&self.target).map_err(|failure| write_error(&self.target, &failure.error))
    }
}

/// Streams a file to disk beside `path`. Stage every file of a result before committing any, and a full disk
/// changes none of them.
pub fn stage(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Staged, Error> {
    let attempt = || {
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened like any new file: a temporary file's own permissions would hide the result from colleagues.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".covgraph-")
            .suffix(".part")
            .make_in(folder, |name| fs::File::create_new(name))?
            .into_parts();
        if let Ok(earlier) = fs::metadata(path) {
            // Some network and FAT file systems have no permissions to keep.
            let _ = file.set_permissions(earlier.permissions());
        }
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        write(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        Ok(Staged { temporary, target: path.to_owned() })
    };
    attempt().map_err(|error| write_error(path, &error))
}

fn write_error(path: &Path, error: &io::Error) -> Error {
    Error::system(format!("cannot write: {error}")).in_file(path)
}

/// Text that already starts with apostrophes gets one more, so that taking one off is always right.
fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula. This crate's readers take it off.
fn defuse_formula(text: &str) -> Cow<'_, str> {
    if needs_apostrophe(text) { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) }
}

/// The inverse of [`defuse_formula`].
pub(crate) fn restore_formula(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_apostrophe(rest)).unwrap_or(text)
}

/// A finished CSV field for `text`, quoted if any usual dialect would split or trim it. What a spreadsheet would
/// run as a formula gets an apostrophe in front, which this crate's readers take off.
///
/// ```
/// assert_eq!(table_io::csv_cell("=A1, \"B\""), r#""'=A1, ""B""""#);
/// ```
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let text = defuse_formula(text);
    let is_plain = !text.contains([',', ';', '|', '"'])
        && !text.contains(char::is_control)
        && !text.starts_with(['#', '%', '/', '!', '`', '\u{feff}'])
        && text.trim().len() == text.len();
    if is_plain {
        return text;
    }
    let mut inner = vec![0; 2 * text.len()];
    let (_, _, length) = csv_core::quote(text.as_bytes(), &mut inner, b'"', b'"', true);
    Cow::Owned(format!("\"{}\"", String::from_utf8_lossy(&inner[..length])))
}
