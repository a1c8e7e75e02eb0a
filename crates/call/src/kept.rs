//! A result as Python and R keep it: its JSON, and the one table of numbers that the JSON leaves out.

use analysis::document::Table;
use analysis::faer::{Mat, MatRef};
use analysis::{Document, Error, ErrorKind, Spelling};

/// The text of `result.json`.
pub fn json(document: &Document) -> Result<String, Error> {
    serde_json::to_string(document).map_err(|error| Error::new(ErrorKind::System, error.to_string()))
}

/// Simulated data, or else the correlations that stand in `matrix.csv` where there is no graph.
pub fn numbers(document: &Document) -> Option<MatRef<'_, f64>> {
    document.data.as_ref().map(Table::values).or(document.display.correlations.as_ref().map(Mat::as_ref))
}

/// The result that had this [`json`] and these [`numbers`].
pub fn restore(json: &str, numbers: Option<Mat<f64>>) -> Result<Document, Error> {
    let mut document = Document::read(json.as_bytes(), "the stored result")?;
    let p = document.variables.len();
    let numbers = numbers.filter(|numbers| numbers.ncols() == p);
    match (document.command.as_str(), document.method.as_deref()) {
        ("simulate", Some("logistic-linear")) => document.data = numbers.map(Table::Correlations),
        ("simulate", _) => document.data = numbers.map(Table::Observations),
        _ => document.display.correlations = numbers.filter(|numbers| numbers.nrows() == p),
    }
    Ok(document)
}

/// The code and the sentence of each warning.
pub fn warnings(document: &Document, spelling: Spelling) -> Vec<(String, String)> {
    let own =
        document.warnings.iter().map(|warning| (warning.code.clone(), warning.message.spelled(spelling)));
    own.chain(document.stopped_short().map(|text| ("stopped-short".to_owned(), text.to_owned()))).collect()
}
