//! Matrix Market files, with the names that 10x Genomics puts beside them.

use std::path::{Path, PathBuf};

use faer::Mat;
use sprs::io::read_matrix_market_from_bufread as parse;
use sprs::num_kinds::Pattern;

use super::Array;
use crate::note::counted;
use crate::split::lines;
use crate::{Error, Orientation, ReadOptions, Source};

/// The matrix in a 10x folder; any other path as it is.
pub(crate) fn within(path: &Path) -> PathBuf {
    let files = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let matrices: Vec<PathBuf> =
        files.filter(|file| file.to_string_lossy().trim_end_matches(".gz").ends_with("matrix.mtx")).collect();
    <[PathBuf; 1]>::try_from(matrices).map_or_else(|_| path.to_owned(), |[matrix]| matrix)
}

pub(crate) fn read(text: &str, path: Option<&Path>, options: &ReadOptions) -> Result<Array, Error> {
    let banner = lines(text).next().unwrap_or_default().to_ascii_lowercase();
    // The parser trusts the sizes, so they are checked first.
    let sizes = text.lines().find(|line| !line.starts_with('%')).unwrap_or_default();
    let sizes: Option<Vec<u32>> = sizes.split_whitespace().map(|size| size.parse().ok()).collect();
    let Some(&[rows @ (1..), columns @ (1..), entries]) = sizes.as_deref() else {
        return Err(Error::input(
            "only the coordinate form of Matrix Market is read, with its numbers of rows, columns and entries \
             below the comments; save a sparse matrix, or CSV",
        ));
    };
    let (rows, columns) = (rows as usize, columns as usize);
    let cells = rows as f64 * columns as f64;
    let copies = if banner.contains("general") { 1.0 } else { 2.0 };
    options.require_memory(
        text.len() as f64
            + 8.0 * cells
            + 24.0 * copies * f64::from(entries)
            + 100.0 * (rows + columns) as f64,
    )?;

    let mut names = [
        beside(path, &["barcodes"], columns, options)?,
        beside(path, &["features", "genes"], rows, options)?,
    ];
    let is_10x = names[1].is_some();
    let is_turned = options.variables_in.map_or(is_10x, |place| place == Orientation::Rows);
    let mut values = if is_turned { Mat::zeros(columns, rows) } else { Mat::zeros(rows, columns) };
    let mut as_stored = if is_turned { values.as_mut().transpose_mut() } else { values.as_mut() };
    let mut add = |value: f64, place: (usize, usize)| as_stored[place] += value;
    let file = &mut text.as_bytes();
    let outcome = if banner.contains("integer") {
        parse::<i64, usize, _>(file)
            .map(|matrix| matrix.triplet_iter().for_each(|(&value, at)| add(value as f64, at)))
    } else if banner.contains("pattern") {
        parse::<Pattern, usize, _>(file).map(|matrix| matrix.triplet_iter().for_each(|(_, at)| add(1.0, at)))
    } else {
        parse::<f64, usize, _>(file)
            .map(|matrix| matrix.triplet_iter().for_each(|(&value, at)| add(value, at)))
    };
    outcome.map_err(Error::damaged)?;
    if !file.trim_ascii().is_empty() {
        return Err(Error::damaged(format!("it holds more than the {entries} entries that it declares")));
    }
    if is_turned {
        names.reverse();
    }
    let format = if is_10x && is_turned {
        "10x matrix, with the features as the variables"
    } else {
        "Matrix Market file"
    };
    Ok(Array { values, names, format })
}

/// The names in the list beside `PREFIXmatrix.mtx`. A feature goes by its symbol, in the second column.
fn beside(
    matrix: Option<&Path>,
    lists: &[&str],
    count: usize,
    options: &ReadOptions,
) -> Result<Option<Vec<String>>, Error> {
    let prefix = matrix.and_then(|path| path.file_name()?.to_str()?.rsplit_once("matrix.mtx"));
    let Some((matrix, (prefix, _))) = matrix.zip(prefix) else { return Ok(None) };
    let mut paths = lists
        .iter()
        .flat_map(|list| ["", ".gz"].map(|end| matrix.with_file_name(format!("{prefix}{list}.tsv{end}"))));
    let Some(path) = paths.find(|path| path.is_file()) else { return Ok(None) };
    let text = crate::text::decode(Source::Path(&path).bytes(options)?, options, &mut Vec::new())?;
    let names: Vec<String> =
        lines(&text).filter_map(|line| line.split('\t').take(2).last()).map(str::to_owned).collect();
    if names.len() != count {
        let (file, found) = (path.display(), counted(names.len(), "name"));
        return Err(Error::input(format!(
            "{file} has {found}, but the matrix needs {count}; use the files of one run"
        )));
    }
    Ok(Some(names))
}
