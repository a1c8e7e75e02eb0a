//! A dense matrix as an array of rows, since faer has no serde support.

use faer::Mat;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

/// Writes the rows.
pub fn serialize<S: Serializer>(matrix: &Mat<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(matrix.row_iter().map(|row| row.iter().copied().collect::<Vec<f64>>()))
}

/// Reads rows of equal length.
pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Mat<f64>, D::Error> {
    let rows = Vec::<Vec<f64>>::deserialize(deserializer)?;
    let columns = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != columns) {
        return Err(D::Error::custom("the rows of a matrix must have one length"));
    }
    Ok(Mat::from_fn(rows.len(), columns, |i, j| rows[i][j]))
}
