//! A group for each variable.

use std::collections::HashMap;

use super::{GROUP_WORDS, Rows, read_rows, spelling};
use crate::note::{counted, listed, quoted};
use crate::record::Record;
use crate::source::Expect;
use crate::{Error, Note, ReadOptions, Source};

/// Variables with their groups.
#[derive(Debug, Clone)]
pub struct Labels {
    entries: Vec<(String, String)>,
    notes: Vec<Note>,
}

impl Labels {
    /// Each variable once, with its group, in the order of the file.
    pub fn entries(&self) -> &[(String, String)] {
        &self.entries
    }

    /// What was set aside or guessed.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Reads lines of `variable,group`.
///
/// `known` are the variables that the labels are for, if the caller has them. They settle whether the first line
/// is a header, and allow a file of one column, with a group for each in their order.
pub fn read_labels(source: Source<'_>, known: &[String], options: &ReadOptions) -> Result<Labels, Error> {
    read_rows(source, options, Expect::Names, |mut rows| {
        let columns = rows.columns();
        if let [column] = columns.positions[..] {
            return in_order(rows, column, known, columns.headed(GROUP_WORDS).is_some());
        }
        let (mut members, mut groups, is_headed) = columns.members_and_groups().ok_or_else(no_pairs)?;
        let first = &rows.records[0];
        let starts_with_known = known.iter().any(|name| name == first.get(columns.positions[0]).name());
        // A variable can be called "name", and a group "cluster".
        let has_header = options.header.unwrap_or_else(|| {
            let is_own_header = columns.headings[..2] == ["variable", "group"] || columns.has_blank_corner;
            is_own_header
                || !starts_with_known
                    && (is_headed || is_unlike_the_rest(&rows.records, groups, &mut rows.notes))
        });
        if !has_header {
            (members, groups) = (columns.positions[0], columns.positions[1]);
        }
        let mut group_of: HashMap<&str, &str> = HashMap::new();
        let (mut entries, mut unlabelled) = (Vec::new(), Vec::new());
        for record in &rows.records[usize::from(has_header)..] {
            let (name, group) = (record.get(members).name(), record.get(groups).name());
            if record.get(members).is_blank() {
                return Err(Error::at(record.line, format!("the group {} has no variable", quoted(group))));
            }
            if record.get(groups).is_blank() {
                unlabelled.push(quoted(name));
                continue;
            }
            match group_of.insert(name, group) {
                None => entries.push((name.to_owned(), group.to_owned())),
                Some(earlier) if earlier == group => {}
                Some(earlier) => {
                    let (name, earlier, group) = (quoted(name), quoted(earlier), quoted(group));
                    return Err(Error::at(
                        record.line,
                        format!("{name} is in both {earlier} and {group}; keep one"),
                    ));
                }
            }
        }
        if entries.is_empty() {
            return Err(no_pairs());
        }
        rows.notes.extend(spelling::doubt(entries.iter().map(|(_, group)| group)));
        if !unlabelled.is_empty() {
            rows.notes
                .push(Note::warning("no-group", format!("no group is given for {}", listed(unlabelled))));
        }
        Ok(Labels { entries, notes: rows.notes })
    })
}

pub(super) fn no_pairs() -> Error {
    Error::input("expected a variable and its group on each line, as in \"height,body\"")
}

/// Whether the first row's group is a heading: text above numbers, or the only group with one member.
pub(super) fn is_unlike_the_rest(records: &[Record], groups: usize, notes: &mut Vec<Note>) -> bool {
    let is_number = |record: &Record| record.get(groups).text.parse::<f64>().is_ok();
    let (first, below) = (&records[0], &records[1..]);
    if is_number(first) || below.is_empty() {
        return false;
    }
    if below.iter().all(is_number) {
        return true;
    }
    let mut sizes: HashMap<&str, usize> = HashMap::new();
    below.iter().for_each(|record| *sizes.entry(record.get(groups).text).or_default() += 1);
    let is_header = !sizes.contains_key(first.get(groups).text) && sizes.values().all(|&size| size > 1);
    if is_header {
        let message = format!(
            "line {} ({}) was taken as a header; if it is not, put the line \"variable,group\" above it",
            first.line,
            quoted(first.get(groups).text)
        );
        notes.push(Note::warning("ambiguous-header", message));
    }
    is_header
}

fn in_order(mut rows: Rows, column: usize, known: &[String], is_headed: bool) -> Result<Labels, Error> {
    let has_header = is_headed || rows.records.len() == known.len() + 1;
    let records = &rows.records[usize::from(has_header)..];
    if known.is_empty() || records.len() != known.len() {
        return Err(no_pairs());
    }
    let entries = known
        .iter()
        .zip(records)
        .map(|(name, row)| (name.clone(), row.get(column).name().to_owned()))
        .collect();
    let message = format!(
        "the {} have no names, and were taken in the variables' order",
        counted(known.len(), "label")
    );
    rows.notes.push(Note::warning("unnamed-labels", message));
    Ok(Labels { entries, notes: rows.notes })
}
