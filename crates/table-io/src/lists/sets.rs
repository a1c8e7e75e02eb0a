//! Named sets of variables, which may overlap.

use indexmap::{IndexMap, IndexSet};

use super::labels::{is_unlike_the_rest, no_pairs};
use super::{GROUP_WORDS, MEMBER_WORDS, Rows, has_extension, read_rows, spelling};
use crate::columns::{is_one_of, words};
use crate::source::Expect;
use crate::{Error, Note, ReadOptions, Source};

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
    let is_named_gmt = has_extension(source, ".gmt");
    read_rows(source, options, if is_named_gmt { Expect::Gmt } else { Expect::Names }, |mut rows| {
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
        let mut members: IndexMap<&str, IndexSet<&str>> = IndexMap::new();
        pairs.into_iter().for_each(|(set, member)| _ = members.entry(set).or_default().insert(member));
        let owned =
            |(set, all): (&str, IndexSet<&str>)| (set.into(), all.into_iter().map(Into::into).collect());
        let sets: Vec<(String, Vec<String>)> = members.into_iter().map(owned).collect();
        rows.notes.extend(spelling::doubt(sets.iter().map(|(name, _)| name)));
        Ok(Sets { sets, notes: rows.notes })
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
