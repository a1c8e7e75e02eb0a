//! Named sets of variables, which may overlap.

use std::collections::HashSet;

use super::labels::{is_unlike_the_rest, no_pairs};
use super::{GROUP_WORDS, MEMBER_WORDS, Numbering, Rows, read_rows, spelling};
use crate::columns::{is_one_of, words};
use crate::{Error, Note, ReadOptions, Separator, Source};

/// Named sets of variables.
#[derive(Debug, Clone)]
pub struct Sets {
    sets: Vec<(String, Vec<String>)>,
    notes: Vec<Note>,
}

impl Sets {
    /// Each set's name and its members, once each, in the order of the file.
    pub fn sets(&self) -> &[(String, Vec<String>)] {
        &self.sets
    }

    /// What was set aside or guessed.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Reads a GMT file (a set's name, a description and its members on each line), or lines of `variable,group`.
pub fn read_sets(source: Source<'_>, options: &ReadOptions) -> Result<Sets, Error> {
    let name =
        if let Source::Path(path) = source { path.to_string_lossy().to_lowercase() } else { String::new() };
    let is_named_gmt = name.trim_end_matches(".gz").ends_with(".gmt");
    let options = &ReadOptions {
        separator: options.separator.or(is_named_gmt.then_some(Separator::Tab)),
        ..options.clone()
    };
    read_rows(source, options, |mut rows| {
        let mut pairs: Vec<(&str, &str)> = Vec::new();
        if is_named_gmt || looks_like_gmt(&rows) {
            for record in &rows.records {
                let members = record.fields().skip(2).filter(|field| !field.is_blank());
                pairs.extend(members.map(|member| (record.get(0).name(), member.name())));
            }
            if pairs.is_empty() {
                return Err(Error::input(
                    "a GMT line has a name, a description and members, with tabs between them",
                ));
            }
        } else {
            let (members, groups, is_headed) = rows.columns().members_and_groups().ok_or_else(no_pairs)?;
            let has_header = options
                .header
                .unwrap_or_else(|| is_headed || is_unlike_the_rest(&rows.records, groups, &mut rows.notes));
            let cells =
                rows.records[usize::from(has_header)..].iter().map(|row| (row.get(groups), row.get(members)));
            pairs.extend(
                cells.filter(|(a, b)| !a.is_blank() && !b.is_blank()).map(|(a, b)| (a.name(), b.name())),
            );
            if pairs.is_empty() {
                return Err(no_pairs());
            }
        }
        let (mut numbering, mut seen) = (Numbering::default(), HashSet::new());
        let mut members: Vec<Vec<String>> = Vec::new();
        for (set, member) in pairs.into_iter().filter(|&pair| seen.insert(pair)) {
            let number = numbering.number(set);
            members.resize_with(numbering.names.len(), Vec::new);
            members[number].push(member.to_owned());
        }
        rows.notes.extend(spelling::doubt(numbering.names.iter()));
        Ok(Sets { sets: numbering.names.into_iter().zip(members).collect(), notes: rows.notes })
    })
}

/// Most lines have three cells or more, and the first of them is no header.
fn looks_like_gmt(rows: &Rows) -> bool {
    let mut wide = rows.records.iter().filter(|record| record.used_width() > 2 && record.filled() > 1);
    let count = wide.clone().count();
    let is_headed = rows.records.iter().find(|record| record.filled() > 1).is_some_and(|record| {
        let has = |list| record.fields().take(4).any(|field| is_one_of(&words(field.text).concat(), list));
        has(MEMBER_WORDS) && has(GROUP_WORDS)
    });
    2 * count > rows.records.len() && !is_headed && wide.all(|record| !record.get(0).is_blank())
}
