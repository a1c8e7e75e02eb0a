//! Signs that a table has its variables in rows, as tables of genes by samples do.

use faer::MatRef;

use crate::Note;
use crate::columns::{is_one_of, words};
use crate::note::quoted;

/// A warning if the rows look more like variables than the columns do. Named rows come with their heading.
pub(crate) fn doubt(
    rows: Option<&(String, Vec<String>)>,
    columns: &[String],
    values: MatRef<'_, f64>,
) -> Option<Note> {
    let is_unnamed = |name: &String| name.trim_start_matches(['V', 'X', 't']).parse::<f64>().is_ok();
    let sign = match rows {
        Some((corner, rows)) if by_names(corner, rows, columns) || counts_differ_by_row(values) => {
            format!("the rows (such as {}) look like them", quoted(rows.first()?))
        }
        _ if columns.iter().all(is_unnamed) && runs_along_rows(values) => {
            "each row looks like a series in time".to_owned()
        }
        _ => return None,
    };
    let message = format!(
        "the columns were taken as the variables, but {sign}; give --variables-in rows if the rows are the \
         variables, or --variables-in columns if not"
    );
    Some(Note::warning("variables-in-rows", message))
}

/// Whether a heading says that its column names genes, taxa, regions or the like.
pub(crate) fn names_features(heading: &str) -> bool {
    const FEATURES: &str = "gene genes symbol probe probes probeset feature features protein transcript metabolite \
                            otu asv zotu taxon taxa taxonomy clade variable roi parcel ensembl";
    let words = words(heading);
    words.concat() == "idref" || words.iter().any(|word| is_one_of(word.trim_end_matches("id"), FEATURES))
}

/// The corner of a table is enough to judge by.
fn corner(values: MatRef<'_, f64>) -> MatRef<'_, f64> {
    values.submatrix(0, 0, values.nrows().min(300), values.ncols().min(300))
}

fn mean_and_variance(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count)
}

/// Genes and taxa differ in abundance far more than samples do in depth.
fn counts_differ_by_row(values: MatRef<'_, f64>) -> bool {
    let spread = |table: MatRef<'_, f64>| {
        let level = |column: usize| mean_and_variance(table.col(column).iter().map(|count| count.ln_1p())).0;
        mean_and_variance((0..table.ncols()).map(level)).1
    };
    let table = corner(values);
    let cells = || table.col_iter().flat_map(|column| column.iter());
    let are_counts = cells().all(|&x| x >= 0.0 && x.fract() == 0.0) && cells().any(|&x| x > 100.0);
    values.nrows() > values.ncols().max(20)
        && are_counts
        && spread(table.transpose()) > 0.5 + 5.0 * spread(table)
}

/// Whether each column follows closely on the last, more so than each row does, and is no short list.
fn runs_along_rows(values: MatRef<'_, f64>) -> bool {
    let lag_one = |table: MatRef<'_, f64>| {
        let autocorrelation = |column: usize| {
            let series = table.col(column);
            let (mean, variance) = mean_and_variance(series.iter().copied());
            let products = series.iter().zip(series.iter().skip(1)).map(|(a, b)| (a - mean) * (b - mean));
            mean_and_variance(products).0 / variance
        };
        mean_and_variance((0..table.ncols()).map(autocorrelation)).0
    };
    let is_long = values.ncols() >= 50 && 4 * values.ncols() >= values.nrows();
    is_long && lag_one(corner(values).transpose()) > (lag_one(corner(values)) + 0.1).max(0.45)
}

fn by_names(corner: &str, rows: &[String], columns: &[String]) -> bool {
    const SAMPLES: &str = "gsm srr err tcga gtex sample subject subj sub patient participant donor mouse obs";
    let stem =
        |name: &String| name.chars().take_while(|c| c.is_alphabetic()).collect::<String>().to_lowercase();
    let is_feature = |name: &String| {
        let is_numbered = name.ends_with(|c: char| c.is_ascii_digit());
        let is_catalogued = is_one_of(&stem(name), "ensg ensmusg enst ilmn cg nm rs gene probe otu asv");
        // A taxon goes by its sequence, by the MD5 hash of that, or by its lineage.
        let is_hash = name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_sequence = name.len() > 40 && name.bytes().all(|byte| b"ACGTN".contains(&byte));
        let is_taxon = (is_hash && rows.len() > columns.len()) || is_sequence || name.get(1..3) == Some("__");
        is_taxon || name.ends_with("_at") || (is_numbered && is_catalogued)
    };
    let is_symbol = |name: &String| {
        (2..=10).contains(&name.len())
            && name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'-')
    };
    let most = |names: &[String], test: &dyn Fn(&String) -> bool| {
        2 * names.iter().filter(|n| test(n)).count() > names.len()
    };
    let Some(first) = rows.first() else { return false };
    let is_numbered = most(rows, &|name| stem(name) == stem(first) || name.parse::<f64>().is_ok());
    let has_digit = |name: &String| name.contains(|c: char| c.is_ascii_digit());
    let are_symbols = most(rows, &is_symbol)
        && !is_numbered
        && 4 * rows.iter().filter(|n| has_digit(n)).count() > rows.len();

    names_features(corner)
        || most(rows, &is_feature)
        || most(columns, &|name| is_one_of(&stem(name), SAMPLES))
        || (are_symbols && rows.len() > columns.len())
        || (!is_numbered && most(columns, &|name| stem(name) == "s" && has_digit(name)))
}
