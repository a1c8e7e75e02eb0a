//! The one error type of the numerical crates.

/// Why an estimator could not run. Variants carry indices, from 0, so that a caller can name its own columns.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of its range.
    #[error("{name} must be {expected}, got {value}")]
    InvalidOption {
        /// The option's field or argument name.
        name: &'static str,
        /// The values that it may take.
        expected: String,
        /// The value that it had.
        value: f64,
    },
    /// A matrix holds a NaN or an infinity.
    #[error("entry ({row}, {column}) is not finite")]
    NonFinite {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// A matrix holds a number that its kind does not allow.
    #[error("entry ({row}, {column}) must be {expected}, got {value}")]
    InvalidEntry {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The values that it may take.
        expected: &'static str,
        /// The value that it had.
        value: f64,
    },
    /// A matrix differs from its transpose by more than rounding.
    #[error("the matrix is not symmetric: entries ({row}, {column}) and ({column}, {row}) differ")]
    Asymmetric {
        /// The row of one of the two entries.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// A variable does not vary.
    #[error("variable {index} is constant; remove it before fitting")]
    ZeroVariance {
        /// The variable.
        index: usize,
    },
    /// Two sizes that must agree do not.
    #[error("expected {expected} {what}, found {found}")]
    SizeMismatch {
        /// What was counted, in the plural.
        what: &'static str,
        /// The count that the other arguments imply.
        expected: usize,
        /// The count given.
        found: usize,
    },
    /// The input is too small for the method.
    #[error("at least {needed} {what} are needed, found {found}")]
    TooFew {
        /// What was counted, in the plural.
        what: &'static str,
        /// The least that the method can use.
        needed: usize,
        /// The count given.
        found: usize,
    },
    /// Some variables do not suit the method.
    #[error("variables {variables:?}: {reason}")]
    UnusableVariables {
        /// The variables.
        variables: Vec<usize>,
        /// What is wrong with them, and the remedy.
        reason: String,
    },
    /// The problem as posed has no solution.
    #[error("{reason}")]
    NoSolution {
        /// The cause and the remedy.
        reason: String,
    },
    /// A matrix that must be positive definite is not.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// A computation overflowed or broke down.
    #[error("{what} broke down numerically; check the data for extreme values and scales")]
    Numerical {
        /// The computation.
        what: &'static str,
    },
    /// The observer asked to stop.
    #[error("cancelled")]
    Cancelled,
}
