//! How a run ends, and the message when it ends without a result.

use linalg_core::Error;

use crate::text::list;

/// The exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    SystemFailure = 1,
    WrongCall = 2,
    /// A result was written, but its solver stopped short of the tolerance.
    StoppedShort = 3,
}

/// Why there is no result. The message is one paragraph that names the place and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    status: Status,
    message: String,
}

impl Failure {
    /// A wrong call or unusable input.
    pub fn usage(message: impl Into<String>) -> Self {
        Self { status: Status::WrongCall, message: message.into() }
    }

    /// A failure of the system, such as a full disk.
    pub fn system(message: impl Into<String>) -> Self {
        Self { status: Status::SystemFailure, message: message.into() }
    }

    pub fn status(&self) -> Status {
        self.status
    }

    /// A library's error, with the names of the variables in place of their indices.
    pub fn naming(error: &Error, names: &[String]) -> Self {
        let name = |index: usize| {
            names.get(index).map_or_else(|| format!("number {}", index + 1), |name| format!("'{name}'"))
        };
        Self::usage(match *error {
            Error::InvalidOption { name, ref expected, value } => {
                format!("{} must be {expected}, got {value}", as_typed(name))
            }
            Error::NonFinite { row, column } => {
                format!("variable {} is not a finite number in row {}", name(column), row + 1)
            }
            Error::InvalidEntry { row, column, expected, value } => {
                format!("variable {} must be {expected}, but is {value} in row {}", name(column), row + 1)
            }
            Error::Asymmetric { row, column } => {
                format!(
                    "the matrix is not symmetric: its two entries for {} and {} differ",
                    name(row),
                    name(column)
                )
            }
            Error::ZeroVariance { index } => {
                format!("variable {} is constant; leave it out with --exclude", name(index))
            }
            Error::UnusableVariables { ref variables, ref reason } => {
                let noun = if variables.len() == 1 { "variable" } else { "variables" };
                format!("{noun} {}: {reason}", list(variables.iter().map(|&index| name(index)), 10))
            }
            _ => error.to_string(),
        })
    }
}

/// An option as the flag that set it, if the user gave a flag of that name.
fn as_typed(option: &str) -> String {
    let flag = format!("--{}", option.replace('_', "-"));
    let given = std::env::args_os().any(|word| word.to_string_lossy().split('=').next() == Some(&flag));
    if given { flag } else { option.to_owned() }
}

/// For errors that concern no variable. Others should go through [`Named::named`].
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::naming(&error, &[])
    }
}

/// `estimator.fit(matrix).named(names)?`
pub trait Named<T> {
    fn named(self, names: &[String]) -> Result<T, Failure>;
}

impl<T> Named<T> for Result<T, Error> {
    fn named(self, names: &[String]) -> Result<T, Failure> {
        self.map_err(|error| Failure::naming(&error, names))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_become_names_and_rows_count_from_one() {
        let names = ["height".to_owned(), "weight".to_owned()];
        let message = |error| Err::<(), _>(error).named(&names).unwrap_err().to_string();
        assert!(message(Error::ZeroVariance { index: 1 }).contains("'weight' is constant"));
        assert_eq!(
            message(Error::NonFinite { row: 6, column: 0 }),
            "variable 'height' is not a finite number in row 7"
        );
        let unusable = Error::UnusableVariables { variables: vec![1, 2], reason: "are equal".into() };
        assert_eq!(message(unusable), "variables 'weight', number 3: are equal");
    }
}
