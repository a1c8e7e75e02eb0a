//! Signs that a table has its variables in rows, as tables of genes by samples do.

use crate::Note;
use crate::columns::{is_one_of, words};
use crate::note::quoted;

/// Whether a heading says that its column names genes, taxa, regions or the like.
pub(crate) fn names_features(heading: &str) -> bool {
    const FEATURES: &str = "gene genes symbol probe probes probeset feature features protein transcript metabolite \
                            otu asv zotu taxon taxa taxonomy clade variable roi parcel ensembl";
    let words = words(heading);
    words.concat() == "idref" || words.iter().any(|word| is_one_of(word.trim_end_matches("id"), FEATURES))
}

/// A warning if the named rows look more like variables than the columns do.
pub(crate) fn doubt(corner: &str, rows: &[String], columns: &[String]) -> Option<Note> {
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
    let first = rows.first()?;
    let is_numbered = most(rows, &|name| stem(name) == stem(first) || name.parse::<f64>().is_ok());
    let has_digit = |name: &String| name.contains(|c: char| c.is_ascii_digit());
    let are_symbols = most(rows, &is_symbol)
        && !is_numbered
        && 4 * rows.iter().filter(|n| has_digit(n)).count() > rows.len();

    let is_doubtful = names_features(corner)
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
