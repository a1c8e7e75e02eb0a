//! A column read as labels, such as each row's group or person.

use std::collections::HashMap;

use crate::text::list;
use crate::{Data, Error};

pub(super) struct Factor {
    pub name: String,
    /// In order of first appearance.
    pub levels: Vec<String>,
    /// For each row that was read; `None` where the column has a gap.
    pub codes: Vec<Option<usize>>,
}

impl Factor {
    /// `name` is one of the data's columns.
    pub fn of(data: &Data, name: &str) -> Self {
        if let Some(column) = data.categories.iter().find(|column| column.name == name) {
            return Self::of_cells(
                name,
                column.codes.iter().map(|code| code.map(|at| column.levels[at].clone())),
            );
        }
        let place = data.names.iter().position(|own| own == name);
        let values = place.map_or(&[][..], |at| data.values.col_as_slice(at));
        Self::of_cells(name, values.iter().map(|x| (!x.is_nan()).then(|| (x + 0.0).to_string())))
    }

    pub fn of_cells(name: &str, cells: impl Iterator<Item = Option<String>>) -> Self {
        let (mut levels, mut seen) = (Vec::new(), HashMap::new());
        let mut code = |cell: String| {
            *seen.entry(cell).or_insert_with_key(|cell| {
                levels.push(cell.clone());
                levels.len() - 1
            })
        };
        let codes = cells.map(|cell| cell.map(&mut code)).collect();
        Self { name: name.to_owned(), levels, codes }
    }

    /// The one column that an option names.
    pub fn named(data: &Data, option: &str, pattern: Option<&str>) -> Result<Option<Self>, Error> {
        let patterns: Vec<String> = pattern.into_iter().map(str::to_owned).collect();
        match &columns(data, option, &patterns)?[..] {
            [] => Ok(None),
            [name] => Ok(Some(Self::of(data, name))),
            several => {
                Err(data.refuse(message!("`{}` must name one column, not {}", option, list(several, 4))))
            }
        }
    }

    /// For these rows alone, without the levels that they lack.
    pub fn of_rows(&self, rows: &[usize]) -> Self {
        Self::of_cells(&self.name, rows.iter().map(|&row| self.codes[row].map(|at| self.levels[at].clone())))
    }

    /// Each level's rows.
    pub fn rows(&self) -> Vec<Vec<usize>> {
        let mut rows = vec![Vec::new(); self.levels.len()];
        for (row, code) in self.codes.iter().enumerate() {
            code.inspect(|&level| rows[level].push(row));
        }
        rows
    }
}

/// The names of the columns of numbers, and then of those of text.
pub(super) fn all_columns(data: &Data) -> Vec<String> {
    let texts = data.categories.iter().map(|text| &text.name).filter(|name| !data.names.contains(name));
    data.names.iter().chain(texts).cloned().collect()
}

/// The columns that an option names.
pub(super) fn columns(data: &Data, option: &str, patterns: &[String]) -> Result<Vec<String>, Error> {
    if patterns.is_empty() {
        return Ok(Vec::new());
    }
    let all = all_columns(data);
    let is_named = table_io::matching(patterns, &all);
    let is_named = is_named.map_err(|error| data.refuse(message!("`{}`: {}", option, error.to_string())))?;
    Ok(all.into_iter().zip(is_named).filter(|&(_, is_named)| is_named).map(|(name, _)| name).collect())
}
