//! Correlation tables as journals print them: numbered columns, means and deviations beside them, and stars.

use crate::Note;
use crate::cell::looks_numeric;
use crate::note::{listed, quoted};
use crate::record::{Form, Record};
use crate::summaries::is_summary;

/// Rewrites such a table, if `head` holds one, as a plain matrix with names.
pub(super) fn tidy(head: &mut Vec<Record>, notes: &mut Vec<Note>) {
    let Some((header, entries)) =
        (0..head.len().min(10)).find_map(|row| Some((row, variables(&head[row], &head[row + 1..])?)))
    else {
        return;
    };
    let mut rows = vec![head[header].clone()];
    rows[0].clear();
    [""].into_iter()
        .chain(entries.iter().map(|&(name, _)| name))
        .for_each(|name| rows[0].push(name, Form::Quoted));
    for (own, record) in head[header + 1..][..entries.len()].iter().enumerate() {
        let mut row = record.clone();
        row.clear();
        row.push(entries[own].0, Form::Quoted);
        for (other, &(_, column)) in entries.iter().enumerate() {
            let cell = record.get(column);
            // A reliability in brackets often takes the diagonal's place.
            let is_reliability = other == own && cell.text.starts_with(['(', '[']);
            row.push(
                if is_reliability { "" } else { cell.text.trim_end_matches(['*', '†', '‡', ' ']) },
                cell.form,
            );
        }
        rows.push(row);
    }
    let is_aside = |&column: &usize| {
        entries.iter().all(|entry| entry.1 != column) && !head[header].get(column).is_blank()
    };
    let has_numbers = |&column: &usize| looks_numeric(head[header + 2].get(column).text);
    let beside =
        (1..head[header].width()).filter(is_aside).filter(has_numbers).map(|column| head[header].get(column));
    let below =
        head[header + rows.len()..].iter().filter_map(|row| row.fields().find(|cell| !cell.is_blank()));
    let aside = listed(beside.chain(below).map(|cell| quoted(cell.text)));
    notes.extend((!aside.is_empty()).then(|| Note::fact("beside-matrix", format!("set aside {aside}"))));
    head.splice(header.., rows);
}

/// For each of the rows at the top of `below`, its variable's name and column. Every column must find its row.
fn variables<'a>(header: &Record, below: &'a [Record]) -> Option<Vec<(&'a str, usize)>> {
    let is_name = |text: &str| text.chars().any(char::is_alphabetic) && !looks_numeric(text);
    let names = below.first()?.fields().take(3).position(|cell| is_name(cell.text))?;
    let number = |text: &str| text.trim_matches(['(', ')', '.']).parse::<usize>().ok();
    let first = header
        .fields()
        .skip(names + 1)
        .position(|cell| number(cell.text) == Some(1))
        .map(|at| at + names + 1);
    let numbered = first
        .map_or(0, |first| (1..).take_while(|&n| number(header.get(first + n - 1).text) == Some(n)).count());

    let mut entries = Vec::new();
    for (row, count) in below.iter().zip(1..) {
        let label = row.get(names).name();
        let digits = label.trim_start_matches('(').trim_start_matches(|c: char| c.is_ascii_digit());
        let has_number = number(&label[..label.len() - digits.len()]) == Some(count)
            && digits.starts_with(['.', ')', ' ']);
        let name = if has_number { digits.trim_start_matches(['.', ')', ' ']) } else { label };
        let column = match first {
            // The last column holds only the diagonal, and is often left off.
            Some(_) if count == numbered + 1 && (has_number || number(row.get(0).text) == Some(count)) => {
                Some(usize::MAX)
            }
            Some(first) => (count <= numbered).then(|| first + count - 1),
            None => {
                header.fields().skip(names + 1).position(|cell| cell.name() == name).map(|at| at + names + 1)
            }
        };
        let Some(column) = column else { break };
        entries.push((name, column));
    }
    // Without the marks of print it is an ordinary matrix, or no matrix at all.
    let is_statistic = |text: &str| is_summary(text) || ["M", "α", "ω", "N", "n"].contains(&text);
    let others =
        (names + 1..header.used_width()).filter(|&column| entries.iter().all(|entry| entry.1 != column));
    let is_whole = if first.is_some() {
        entries.len() >= numbered
    } else {
        others.clone().all(|at| is_statistic(header.get(at).text))
    };
    let is_note = |row: &Record| {
        is_statistic(row.get(names).text) || !row.fields().any(|cell| looks_numeric(cell.text))
    };
    let is_printed = entries.first()?.0 != below[0].get(names).name()
        || others.count() > 0
        || below.iter().flat_map(Record::fields).any(|cell| cell.text.ends_with('*'));
    let is_numbered = entries[0].0 != below[0].get(names).name();
    (entries.len() > 2
        && is_whole
        && is_printed
        && (is_numbered || below[entries.len()..].iter().all(is_note)))
    .then_some(entries)
}
