//! Why there is no result.

use std::fmt;

use linalg_core::Error as Numerical;

use crate::options::Described;
use crate::text::list;
use crate::{Message, Part};

/// Why there is no result. The message is one paragraph that names the place and the remedy.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
}

/// The code of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option has a wrong value, or does not go with another.
    InvalidOption,
    /// The data do not suit the analysis.
    Input,
    /// The work would pass the memory limit.
    Memory,
    /// The system failed, as a full disk does.
    System,
    /// The watcher asked to stop.
    Cancelled,
}

impl Error {
    /// What kind of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The place and the remedy.
    pub fn message(&self) -> &Message {
        &self.message
    }

    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into() }
    }

    #[doc(hidden)]
    pub fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// A library's error, with the names of the variables in place of their indices.
    fn naming(error: &Numerical, names: &[String]) -> Self {
        let name = |index: usize| {
            names.get(index).map_or_else(|| format!("number {}", index + 1), |name| format!("'{name}'"))
        };
        Self::input(match *error {
            Numerical::Cancelled => return Self::new(ErrorKind::Cancelled, "cancelled"),
            Numerical::InvalidOption { name, ref expected, value } => {
                let message = message!("`{}` must be {}, got {}", name.replace('_', "-"), expected, value);
                return Self::new(ErrorKind::InvalidOption, message);
            }
            Numerical::NonFinite { row, column } => {
                message!("variable {} is not a finite number in row {}", name(column), row + 1)
            }
            Numerical::InvalidEntry { row, column, expected, value } => {
                message!(
                    "variable {} must be {}, but is {} in row {}",
                    name(column),
                    expected,
                    value,
                    row + 1
                )
            }
            Numerical::Asymmetric { row, column } => {
                message!(
                    "the matrix is not symmetric: its two entries for {} and {} differ",
                    name(row),
                    name(column)
                )
            }
            Numerical::ZeroVariance { index } => {
                message!("variable {} is constant; leave it out with `exclude`", name(index))
            }
            Numerical::UnusableVariables { ref variables, ref reason } => {
                let noun = if variables.len() == 1 { "variable" } else { "variables" };
                message!("{} {}: {}", noun, list(variables.iter().map(|&index| name(index)), 10), reason)
            }
            _ => error.to_string().into(),
        })
    }

    /// The same fault, in one file or group of several.
    #[doc(hidden)]
    #[must_use]
    pub fn within(self, place: &str) -> Self {
        match self.kind {
            ErrorKind::Cancelled => self,
            kind => Self::new(kind, message!("{}: {}", place, self.message)),
        }
    }

    /// A library may refuse a number that the user has no option for. It is then named as plain text.
    pub(crate) fn among(mut self, options: &[Described]) -> Self {
        if let (ErrorKind::InvalidOption, [first, ..]) = (self.kind, self.message.parts_mut())
            && let Part::Option { name, .. } = first
            && options.iter().all(|option| option.name != *name)
        {
            *first = Part::Text(name.replace('-', "_"));
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(formatter)
    }
}

impl std::error::Error for Error {}

impl From<Numerical> for Error {
    fn from(error: Numerical) -> Self {
        Self::naming(&error, &[])
    }
}

impl From<table_io::Error> for Error {
    fn from(error: table_io::Error) -> Self {
        let kind = if error.is_system() { ErrorKind::System } else { ErrorKind::Input };
        Self::new(kind, Message::of_reader(&error.to_string()))
    }
}

/// `estimator.fit(matrix).named(names)?`, for errors that may concern a variable.
pub(crate) trait Named<T> {
    fn named(self, names: &[String]) -> Result<T, Error>;
}

impl<T> Named<T> for Result<T, Numerical> {
    fn named(self, names: &[String]) -> Result<T, Error> {
        self.map_err(|error| Error::naming(&error, names))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_become_names_and_rows_count_from_one() {
        let names = ["height".to_owned(), "weight".to_owned()];
        let message = |error| Err::<(), _>(error).named(&names).unwrap_err().to_string();
        assert!(message(Numerical::ZeroVariance { index: 1 }).contains("'weight' is constant"));
        assert_eq!(
            message(Numerical::NonFinite { row: 6, column: 0 }),
            "variable 'height' is not a finite number in row 7"
        );
        let unusable = Numerical::UnusableVariables { variables: vec![1, 2], reason: "are equal".into() };
        assert_eq!(message(unusable), "variables 'weight', number 3: are equal");
    }
}
