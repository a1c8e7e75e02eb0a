//! Signs that a table has its variables in rows, as tables of genes by samples do.

use crate::Note;
use crate::columns::{is_one_of, words};
use crate::note::quoted;

/// A warning if the named rows look more like variables than the columns do.
pub(crate) fn doubt(corner: &str, rows: &[String], columns: &[String]) -> Option<Note> {
    const FEATURES: &str = "gene genes geneid symbol probe probes probeset feature features protein transcript \
                            metabolite otu asv taxon variable roi parcel ensembl";
    const SAMPLES: &str = "gsm srr err tcga gtex sample subject subj sub patient participant donor mouse obs";
    let stem =
        |name: &String| name.chars().take_while(|c| c.is_alphabetic()).collect::<String>().to_lowercase();
    let is_feature = |name: &String| {
        let is_numbered = name.ends_with(|c: char| c.is_ascii_digit());
        let is_catalogued = is_one_of(&stem(name), "ensg ensmusg enst ilmn cg nm rs gene probe otu asv");
        name.ends_with("_at") || (is_numbered && is_catalogued)
    };
    let is_symbol = |name: &String| {
        (2..=10).contains(&name.len())
            && name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'-')
    };
    let most = |names: &[String], test: &dyn Fn(&String) -> bool| {
        2 * names.iter().filter(|n| test(n)).count() > names.len()
    };
    let first = rows.first()?;
    let is_numbered = most(rows, &|name| stem(name) == stem(first) || name.parse::<f64>().is_ok());
    let has_digit = |name: &String| name.contains(|c: char| c.is_ascii_digit());
    let are_symbols = most(rows, &is_symbol)
        && !is_numbered
        && 4 * rows.iter().filter(|n| has_digit(n)).count() > rows.len();

    let corner = words(corner);
    let is_doubtful = corner.iter().any(|word| is_one_of(word, FEATURES))
        || corner.concat() == "idref"
        || most(rows, &is_feature)
        || most(columns, &|name| is_one_of(&stem(name), SAMPLES))
        || (are_symbols && rows.len() > columns.len())
        || (!is_numbered && most(columns, &|name| stem(name) == "s" && has_digit(name)));
    let message = format!(
        "the columns were taken as the variables, but the rows (such as {}) look like them; give \
         --variables-in rows if they are, or --variables-in columns if not",
        quoted(first)
    );
    is_doubtful.then(|| Note::warning("variables-in-rows", message))
}
