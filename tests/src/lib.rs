//! What the tests share: the reference files, matrix helpers and seeded property tests.

use std::path::PathBuf;

use faer::{Mat, MatRef};
use linalg_core::internal::{normal_matrix, stream};
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

/// A path under `tests/`, such as `data/hard/wide-noise.csv`.
pub fn fixture(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The file `tests/reference/NAME.json`.
pub fn reference(name: &str) -> Value {
    let text = std::fs::read_to_string(fixture(&format!("reference/{name}.json"))).expect("a reference file");
    serde_json::from_str(&text).expect("valid JSON")
}

/// The cases of a reference file, of one kind if `kind` is given. There is at least one.
pub fn cases<'a>(file: &'a Value, kind: Option<&str>) -> Vec<&'a Value> {
    let chosen: Vec<_> =
        array(&file["cases"]).iter().filter(|c| kind.is_none_or(|k| c["kind"] == k)).collect();
    assert!(!chosen.is_empty(), "no reference case of kind {kind:?}");
    chosen
}

/// A JSON array.
pub fn array(value: &Value) -> &[Value] {
    value.as_array().expect("an array")
}

/// A JSON number.
pub fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

/// A JSON count or index.
pub fn index(value: &Value) -> usize {
    value.as_u64().expect("a whole number") as usize
}

/// An array of numbers, with NaN for `null`.
pub fn numbers(value: &Value) -> Vec<f64> {
    array(value).iter().map(|x| if x.is_null() { f64::NAN } else { number(x) }).collect()
}

/// An array of indices or labels.
pub fn indices(value: &Value) -> Vec<usize> {
    array(value).iter().map(index).collect()
}

/// An array of rows, with NaN for `null`.
pub fn matrix(value: &Value) -> Mat<f64> {
    let rows: Vec<Vec<f64>> = array(value).iter().map(numbers).collect();
    Mat::from_fn(rows.len(), rows.first().map_or(0, Vec::len), |i, j| rows[i][j])
}

/// The largest absolute value, or infinity if there is a NaN, so that a NaN fails every bound.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { most.max(x.abs()) })
}

/// Every `(row, column)` of a matrix.
pub fn entries(matrix: MatRef<'_, f64>) -> impl Iterator<Item = (usize, usize)> + use<> {
    let rows = matrix.nrows();
    (0..matrix.ncols()).flat_map(move |column| (0..rows).map(move |row| (row, column)))
}

/// The largest difference between the entries of two matrices of one shape.
pub fn max_difference(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> f64 {
    assert_eq!(a.shape(), b.shape());
    largest(entries(a).map(|at| a[at] - b[at]))
}

/// `n` rows of `p` variables that share three factors unevenly.
pub fn random_data(seed: u64, n: usize, p: usize) -> Mat<f64> {
    let mut rng = stream(seed, 0);
    let [noise, factors, loadings] = [(n, p), (n, 3), (1, p)].map(|(r, c)| normal_matrix(&mut rng, r, c));
    Mat::from_fn(n, p, |i, j| noise[(i, j)] + loadings[(0, j)] * factors[(i, j % 3)])
}

/// The correlation matrix of [`random_data`], which is singular when `n <= p`.
pub fn random_correlation(seed: u64, n: usize, p: usize) -> Mat<f64> {
    linalg_core::correlation(random_data(seed, n, p).as_ref()).expect("no constant column")
}

/// A property test of `cases` cases that are the same in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
