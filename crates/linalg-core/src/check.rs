//! Checks of options and input matrices. All of them reject NaN.

use faer::MatRef;
use rayon::prelude::*;

use crate::Error;

/// Fails with [`Error::InvalidOption`] unless `holds`.
pub fn require(
    holds: bool,
    name: &'static str,
    expected: impl Into<String>,
    value: f64,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidOption { name, expected: expected.into(), value }) }
}

/// Requires a finite number above 0.
pub fn check_positive(name: &'static str, value: f64) -> Result<(), Error> {
    require(value.is_finite() && value > 0.0, name, "a finite number above 0", value)
}

/// Requires a finite number of at least 0.
pub fn check_non_negative(name: &'static str, value: f64) -> Result<(), Error> {
    require(value.is_finite() && value >= 0.0, name, "a finite number of at least 0", value)
}

/// Requires a number strictly between 0 and 1.
pub fn check_fraction(name: &'static str, value: f64) -> Result<(), Error> {
    require(value > 0.0 && value < 1.0, name, "above 0 and below 1", value)
}

/// Requires a number of groups from 1 to the number of items.
pub fn check_k(k: usize, items: usize) -> Result<(), Error> {
    require(
        (1..=items).contains(&k),
        "k",
        format!("between 1 and the number of variables ({items})"),
        k as f64,
    )
}

/// Requires `found >= needed`.
pub fn check_at_least(what: &'static str, needed: usize, found: usize) -> Result<(), Error> {
    if found >= needed { Ok(()) } else { Err(Error::TooFew { what, needed, found }) }
}

/// Requires `found == expected`.
pub fn check_size(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::SizeMismatch { what, expected, found }) }
}

/// Requires every entry to be finite.
pub fn check_finite(matrix: MatRef<'_, f64>) -> Result<(), Error> {
    for (column, values) in matrix.col_iter().enumerate() {
        if let Some(row) = values.iter().position(|x| !x.is_finite()) {
            return Err(Error::NonFinite { row, column });
        }
    }
    Ok(())
}

/// Requires a square, finite matrix that is symmetric up to rounding.
pub fn check_symmetric(matrix: MatRef<'_, f64>) -> Result<(), Error> {
    let p = matrix.nrows();
    check_size("columns in a square matrix", p, matrix.ncols())?;
    let scale: Vec<f64> = (0..p).map(|a| matrix[(a, a)].abs().sqrt()).collect();
    if is_plainly_symmetric(matrix, &scale) {
        return Ok(());
    }
    check_finite(matrix)?;
    for column in 0..p {
        for row in column + 1..p {
            let (lower, upper) = (matrix[(row, column)], matrix[(column, row)]);
            if (lower - upper).abs() > ROUNDING * (scale[row] * scale[column] + lower.abs()) {
                return Err(Error::Asymmetric { row, column });
            }
        }
    }
    Ok(())
}

/// The relative difference that a matrix's two triangles may have.
const ROUNDING: f64 = 1e-8;

/// A quick test that nearly every valid matrix passes, and no other does.
fn is_plainly_symmetric(matrix: MatRef<'_, f64>, scale: &[f64]) -> bool {
    // A strip this wide reads whole runs of cache lines on both sides of the diagonal.
    const STRIP: usize = 64;
    let matrix = if matrix.row_stride() == 1 { matrix } else { matrix.transpose() };
    let columns: Vec<&[f64]> =
        matrix.col_iter().flat_map(|own| own.try_as_col_major()).map(|own| own.as_slice()).collect();
    let p = scale.len();
    let strip_passes = |left: usize| {
        let (right, mut passes) = ((left + STRIP).min(p), true);
        let mut tile = [[0.0; STRIP]; STRIP];
        for top in (left..p).step_by(STRIP) {
            let bottom = (top + STRIP).min(p);
            for (copy, column) in tile.iter_mut().zip(&columns[top..bottom]) {
                copy[..right - left].copy_from_slice(&column[left..right]);
            }
            for (at, column) in columns[left..right].iter().enumerate().take(STRIP) {
                let own = ROUNDING * scale[left + at];
                for ((lower, scale), upper) in column[top..bottom].iter().zip(&scale[top..bottom]).zip(&tile)
                {
                    passes &= (lower - upper[at]).abs() <= own * scale;
                }
            }
        }
        passes
    };
    columns.len() == p
        && if p > 8 * STRIP {
            (0..p).into_par_iter().step_by(STRIP).with_max_len(1).all(strip_passes)
        } else {
            (0..p).step_by(STRIP).all(strip_passes)
        }
}

/// Requires a symmetric matrix of at least one variable with a positive diagonal. It may be indefinite.
pub fn check_covariance(matrix: MatRef<'_, f64>) -> Result<(), Error> {
    check_at_least("variables", 1, matrix.ncols())?;
    check_symmetric(matrix)?;
    for index in 0..matrix.ncols() {
        let value = matrix[(index, index)];
        if value < 0.0 {
            return Err(Error::InvalidEntry {
                row: index,
                column: index,
                expected: "a positive variance",
                value,
            });
        }
        if value < f64::MIN_POSITIVE {
            return Err(Error::ZeroVariance { index });
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use faer::{Mat, mat};

    use super::*;

    #[test]
    fn faults_are_located() {
        let mut wide = Mat::<f64>::identity(70, 70);
        assert_eq!(check_covariance(wide.as_ref()), Ok(()));
        wide[(3, 69)] = 0.1;
        assert_eq!(check_covariance(wide.as_ref()), Err(Error::Asymmetric { row: 69, column: 3 }));
        wide[(5, 2)] = f64::NAN;
        assert_eq!(check_covariance(wide.as_ref()), Err(Error::NonFinite { row: 5, column: 2 }));
        for bad in [f64::INFINITY, f64::NAN] {
            let mut matrix = Mat::<f64>::identity(600, 600);
            (matrix[(599, 7)], matrix[(7, 599)]) = (bad, bad);
            assert_eq!(check_covariance(matrix.transpose()), Err(Error::NonFinite { row: 599, column: 7 }));
        }
        let flat = mat![[1.0, 0.0], [0.0, 0.0]];
        assert_eq!(check_covariance(flat.as_ref()), Err(Error::ZeroVariance { index: 1 }));
    }

    #[test]
    fn nan_is_never_in_range() {
        for check in [check_positive, check_non_negative, check_fraction] {
            assert!(check("x", f64::NAN).is_err());
            assert!(check("x", 0.5).is_ok());
        }
    }
}
