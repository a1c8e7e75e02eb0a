//! Why a file could not be read or written.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A file could not be read or written. The message names the file, the place in it and the remedy.
#[derive(Debug, thiserror::Error)]
pub struct Error {
    path: Option<PathBuf>,
    line: Option<usize>,
    message: String,
    is_system: bool,
}

impl Error {
    /// Whether the fault lies with the system (disk, permissions) and not with the file or the request.
    pub fn is_system(&self) -> bool {
        self.is_system
    }

    /// The line of the file, or the row of the sheet, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { path: None, line: None, message: message.into(), is_system: false }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::input(message) }
    }

    pub(crate) fn damaged(why: impl fmt::Display) -> Self {
        let why = why.to_string().replace(char::is_control, " ");
        Self::input(format!("the file is damaged or cut short ({why}); copy or export it again"))
    }

    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self { is_system: true, ..Self::input(message) }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }

    pub(crate) fn reading(error: io::Error) -> Self {
        use io::ErrorKind::*;
        match error.kind() {
            NotFound | NotADirectory | InvalidFilename => Self::input("no such file; check the path"),
            IsADirectory => Self::input("this is a folder; name a file in it"),
            OutOfMemory => Self::input("there is not enough memory to read it; save a part of it"),
            InvalidData | InvalidInput | UnexpectedEof => Self::damaged(error),
            _ => Self::system(format!("cannot read: {error}")),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}, line {line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}
