//! The table with a row for each file, such as BIDS's participants.tsv.

use super::factor::{Factor, all_columns};
use crate::text::list;
use crate::{Data, Error};

/// Each file's row of the design, with its identifier.
pub(super) fn join(design: &Data, files: &[(String, Data)]) -> Result<Vec<(usize, String)>, Error> {
    let mut best: Option<Vec<Vec<(usize, String)>>> = None;
    for identifiers in candidates(design, files) {
        let words: Vec<Vec<String>> = identifiers.iter().map(|identifier| words(identifier)).collect();
        let of_file = |(name, data): &(String, Data)| {
            let mut found = [Some(name), data.origin.name.as_ref()]
                .into_iter()
                .flatten()
                .map(|path| longest(&words, path));
            let rows = found.find(|rows| !rows.is_empty()).unwrap_or_default();
            rows.into_iter().map(|row| (row, identifiers[row].clone())).collect::<Vec<_>>()
        };
        let found: Vec<Vec<(usize, String)>> = files.iter().map(of_file).collect();
        let matched = |found: &[Vec<(usize, String)>]| found.iter().filter(|rows| rows.len() == 1).count();
        if best.as_ref().is_none_or(|best| matched(&found) > matched(best)) {
            best = Some(found);
        }
    }
    let found = best.unwrap_or_else(|| vec![Vec::new(); files.len()]);
    if let Some((rows, (name, _))) = found.iter().zip(files).find(|(rows, _)| rows.len() > 1) {
        let identifiers = list(rows.iter().map(|(_, identifier)| format!("'{identifier}'")), 3);
        return Err(design.refuse(message!(
            "several of its rows fit {}: {}; give each row a longer identifier, such as the file's name",
            name,
            identifiers
        )));
    }
    let unmatched: Vec<&String> =
        found.iter().zip(files).filter(|(rows, _)| rows.is_empty()).map(|(_, (name, _))| name).collect();
    if !unmatched.is_empty() {
        return Err(design.refuse(message!(
            "it has no row for {}; its first column must hold, for each file, an identifier that occurs in the file's \
             path; add the row, or leave the file out",
            list(unmatched, 6)
        )));
    }
    Ok(found.into_iter().flatten().collect())
}

/// The columns that could identify the files, the likeliest first.
fn candidates(design: &Data, files: &[(String, Data)]) -> Vec<Vec<String>> {
    let is_text = |name: &String| !design.names.contains(name);
    let is_first = |name: &String| design.row_names.is_none() && design.names.first() == Some(name);
    let columns = all_columns(design).into_iter().filter(|name| is_text(name) || is_first(name));
    let cells = |Factor { levels, codes, .. }| {
        codes
            .iter()
            .map(|code: &Option<usize>| code.map_or_else(String::new, |at| levels[at].clone()))
            .collect()
    };
    // Tables in a list have no names but their positions.
    let positions: Vec<String> = (1..=design.values.nrows()).map(|row| row.to_string()).collect();
    if files.iter().map(|(name, _)| name).eq(&positions) {
        return vec![positions];
    }
    design.row_names.clone().into_iter().chain(columns.map(|name| cells(Factor::of(design, &name)))).collect()
}

/// The rows whose identifiers occur in the path as whole words, and are the longest to do so.
fn longest(identifiers: &[Vec<String>], path: &str) -> Vec<usize> {
    let path = words(path);
    let occurs = |own: &[String]| !own.is_empty() && path.windows(own.len()).any(|part| part == own);
    let mut rows: Vec<usize> = (0..identifiers.len()).filter(|&row| occurs(&identifiers[row])).collect();
    let most = rows.iter().map(|&row| identifiers[row].len()).max();
    rows.retain(|&row| Some(identifiers[row].len()) == most);
    rows
}

/// The runs of letters and of digits. A column of numbers has lost its leading zeros, so those do not count.
fn words(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.to_lowercase().chars().collect();
    let runs = characters
        .chunk_by(|x, y| (x.is_alphabetic(), x.is_numeric()) == (y.is_alphabetic(), y.is_numeric()));
    runs.filter(|run| run[0].is_alphanumeric())
        .map(|run| run.iter().skip_while(|&&c| c == '0').collect())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_identifier_matches_whole_words_only() {
        let identifiers = ["sub-1", "sub-11", "sub-11_ses-2", "7"].map(words);
        assert_eq!(longest(&identifiers, "data/sub-11_aal.csv"), [1]);
        assert_eq!(longest(&identifiers, "sub-11/sub-11_ses-2.csv"), [2]);
        assert_eq!(longest(&identifiers, "P007.csv"), [3]);
        assert!(longest(&identifiers, "sub-111.csv").is_empty());
    }
}
