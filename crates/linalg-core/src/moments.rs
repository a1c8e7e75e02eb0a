//! Covariance and correlation of a complete table.

use faer::{Mat, MatRef};

use crate::Error;
use crate::check::{check_at_least, check_finite};
use crate::product::gram;

/// The covariance of the columns of a table without gaps, with divisor n.
pub fn covariance(data: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    check_table(data)?;
    let mut centered = data.to_owned();
    center_columns(&mut centered);
    let covariance = gram(centered.as_ref(), 1.0 / data.nrows() as f64);
    if (0..data.ncols()).any(|a| !covariance[(a, a)].is_finite()) {
        return Err(Error::Numerical { what: "the covariance" });
    }
    Ok(covariance)
}

/// Pearson's correlation of the columns of a table without gaps. A constant column is an error.
pub fn correlation(data: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    check_table(data)?;
    let mut scaled = data.to_owned();
    // Squares of very large or very small units would overflow or vanish.
    for column in 0..scaled.ncols() {
        let values = scaled.col_as_slice_mut(column);
        let largest = values.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        let unit = largest.log2().floor().min(1023.0).exp2();
        values.iter_mut().for_each(|x| *x /= unit);
    }
    center_columns(&mut scaled);
    let mut matrix = gram(scaled.as_ref(), 1.0);
    to_correlation(&mut matrix)?;
    Ok(matrix)
}

fn check_table(data: MatRef<'_, f64>) -> Result<(), Error> {
    check_at_least("rows", 2, data.nrows())?;
    check_finite(data)
}

/// Subtracts each column's mean. A constant column becomes exactly zero.
pub fn center_columns(data: &mut Mat<f64>) {
    for column in 0..data.ncols() {
        let values = data.col_as_slice_mut(column);
        let Some(&first) = values.first() else { return };
        let mean = values.iter().map(|x| x - first).sum::<f64>() / values.len() as f64;
        values.iter_mut().for_each(|x| *x = (*x - first) - mean);
    }
}

/// Rescales a covariance to a unit diagonal, and returns the standard deviations.
pub fn to_correlation(matrix: &mut Mat<f64>) -> Result<Vec<f64>, Error> {
    let deviations: Vec<f64> = (0..matrix.ncols()).map(|a| matrix[(a, a)].sqrt()).collect();
    if let Some(index) = deviations.iter().position(|d| d.is_nan() || *d <= 0.0) {
        return Err(Error::ZeroVariance { index });
    }
    for (b, &own) in deviations.iter().enumerate() {
        let column = matrix.col_as_slice_mut(b);
        column.iter_mut().zip(&deviations).for_each(|(x, other)| *x /= own * other);
        column[b] = 1.0;
    }
    Ok(deviations)
}

/// The square submatrix on the given variables.
pub fn select(matrix: MatRef<'_, f64>, variables: &[usize]) -> Mat<f64> {
    Mat::from_fn(variables.len(), variables.len(), |a, b| matrix[(variables[a], variables[b])])
}

/// The given rows of a table, repeats included.
pub fn select_rows(data: MatRef<'_, f64>, rows: &[usize]) -> Mat<f64> {
    Mat::from_fn(rows.len(), data.ncols(), |i, j| data[(rows[i], j)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal_matrix, stream};

    #[test]
    fn covariance_matches_the_sum_over_pairs_of_rows() {
        let x = normal_matrix(&mut stream(2, 0), 9, 4);
        let s = covariance(x.as_ref()).unwrap();
        for (a, b) in [(0, 0), (0, 3), (2, 1)] {
            let pairs = (0..9).flat_map(|i| (0..9).map(move |j| (i, j)));
            let sum: f64 = pairs.map(|(i, j)| (x[(i, a)] - x[(j, a)]) * (x[(i, b)] - x[(j, b)])).sum();
            assert!((s[(a, b)] - sum / 162.0).abs() < 1e-13);
        }
    }

    #[test]
    fn correlation_ignores_units_and_names_a_constant_column() {
        let x = normal_matrix(&mut stream(3, 0), 20, 3);
        let mut rescaled = Mat::from_fn(20, 3, |i, j| x[(i, j)] * [1e300, 1e-300, 1.0][j]);
        let (r, again) = (correlation(x.as_ref()).unwrap(), correlation(rescaled.as_ref()).unwrap());
        assert!((r[(0, 1)] - again[(0, 1)]).abs() < 1e-13);
        rescaled.col_as_slice_mut(2).fill(0.1);
        assert_eq!(correlation(rescaled.as_ref()), Err(Error::ZeroVariance { index: 2 }));
    }
}
