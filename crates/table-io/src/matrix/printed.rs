//! Correlation tables as journals print them: numbered columns, means and deviations beside them, and stars.

use crate::Note;
use crate::cell::looks_numeric;
use crate::note::{listed, quoted};
use crate::record::{Form, Record};
use crate::summaries::is_summary;

/// Rewrites such a table, if `head` holds one, as a plain matrix with names.
pub(super) fn tidy(head: &mut Vec<Record>, notes: &mut Vec<Note>) {
    let found = (0..head.len().min(10)).find_map(|row| Some((row, variables(&head[row], &head[row + 1..])?)));
    let Some((header, entries)) = found else { return };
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
            let text = cell.text.trim_end_matches(['*', '†', '‡', ' ']);
            row.push(if is_reliability { "" } else { text }, cell.form);
        }
        rows.push(row);
    }
    let is_aside = |at: &usize| {
        entries.iter().all(|entry| entry.1 != *at) && looks_numeric(head[header + 2].get(*at).text)
    };
    let beside = (1..head[header].width()).filter(is_aside).map(|column| head[header].get(column));
    let below = head[header + rows.len()..].iter().filter_map(|row| row.fields().find(|f| !f.is_blank()));
    let aside = listed(beside.chain(below).map(|cell| quoted(cell.text)));
    notes.extend((!aside.is_empty()).then(|| Note::fact("beside-matrix", format!("set aside {aside}"))));
    head.splice(header.., rows);
}

/// For each of the rows at the top of `below`, its variable's name and column. Every column must find its row.
fn variables<'a>(header: &Record, below: &'a [Record]) -> Option<Vec<(&'a str, usize)>> {
    let is_name = |text: &str| text.chars().any(char::is_alphabetic) && !looks_numeric(text);
    let names = below.first()?.fields().take(3).position(|cell| is_name(cell.text))?;
    let number = |text: &str| text.trim_matches(['(', ')', '.']).parse::<usize>().ok();
    let columns = names + 1..header.used_width();
    let (mut entries, mut is_numbered) = (Vec::<(&str, usize)>::new(), false);
    for (row, count) in below.iter().zip(1..) {
        let label = row.get(names).name();
        let prefixed = label.split_once(['.', ')', ' ']).filter(|(prefix, _)| number(prefix) == Some(count));
        let has_number = prefixed.is_some() || number(row.get(0).text) == Some(count);
        let name = prefixed.map_or(label, |(_, name)| name.trim_start());
        let is_own =
            |&at: &usize| header.get(at).name() == name || number(header.get(at).text) == Some(count);
        // The last column holds only the diagonal, and is often left off.
        let is_last = has_number && entries.last().is_some_and(|last| last.1 < columns.end);
        let Some(column) = columns.clone().find(is_own).or(is_last.then_some(columns.end)) else { break };
        entries.push((name, column));
        is_numbered |= prefixed.is_some();
    }
    // Without the marks of print it is an ordinary matrix, or no matrix at all.
    let is_statistic = |text: &str| is_summary(text) || ["M", "α", "ω", "N", "n"].contains(&text);
    let is_note = |row: &Record| is_statistic(row.get(names).text) || !looks_numeric(row.get(names + 1).text);
    let is_other = |at: &usize| entries.iter().all(|entry| entry.1 != *at);
    let others: Vec<&str> = columns.filter(is_other).map(|at| header.get(at).text).collect();
    let has_stars = below.iter().flat_map(Record::fields).any(|cell| cell.text.ends_with('*'));
    let by_number = number(header.get(entries.get(1)?.1).text).is_some();
    let is_whole = others.iter().all(|&text| is_statistic(text) || (by_number && number(text).is_none()))
        && (is_numbered || below[entries.len()..].iter().all(is_note));
    (is_whole && (is_numbered || has_stars || !others.is_empty())).then_some(entries)
}
