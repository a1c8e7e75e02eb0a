//! Answers that are words, or numbers with words attached.

use table_io::Categories;

use super::account::Account;
use super::part::{Part, SHOWN};
use crate::Error;
use crate::text::{count, list};

/// The most points of a rating scale.
const MOST_POINTS: usize = 11;

/// Adds to the variables those of the text `columns` that are answers. The rest are left out.
pub(super) fn add(
    part: &mut Part<'_>,
    columns: &[&Categories],
    answers: &[String],
    account: &mut Account,
) -> Result<(), Error> {
    // One text lists them all, and several may hold commas.
    let answers: &[String] = match answers {
        [all] => &all.split(',').map(|answer| answer.trim().to_owned()).collect::<Vec<_>>(),
        several => several,
    };
    if let Some(twice) = (0..answers.len()).find(|&at| place(answers, &answers[at]) != Some(at)) {
        return Err(Error::input(message!("`answers` lists '{}' twice; list each once", answers[twice])));
    }
    let (mut numbered, mut others) = (Vec::new(), Vec::new());
    let (mut worded, mut anchored) = (0, 0);
    for &column in columns {
        let points = match in_order_of(answers, column).map_err(|message| part.refuse(message))? {
            Some(points) => Some(points).inspect(|_| worded += 1),
            None => anchored_points(column).inspect(|_| anchored += 1),
        };
        match points {
            Some(points) => {
                let values = column.codes.iter().map(|code| code.map_or(f64::NAN, |level| points[level]));
                numbered.push((column, values.collect()));
            }
            None => others.push(column),
        }
    }
    if !answers.is_empty() {
        if worded == 0 {
            let (answers, found) = (list(answers, SHOWN), list(words(&others), SHOWN));
            let found =
                if found.is_empty() { "no column holds words".to_owned() } else { format!("it has {found}") };
            return Err(part.refuse(message!("no column has the `answers` {}; {}", answers, found)));
        }
        account.set("answers", answers);
        account.reading.push(message!("numbered the answers of {} from 1", count(worded, "column")));
    }
    if anchored > 0 {
        account
            .reading
            .push(message!("took the numbers of the labelled answers in {}", count(anchored, "column")));
    }
    account.dropped.retain(|dropped| numbered.iter().all(|(column, _)| column.name != dropped.name));
    part.insert_columns(numbered);
    point_out_words(&others, account);
    Ok(())
}

fn place(answers: &[String], word: &str) -> Option<usize> {
    answers.iter().position(|answer| answer.trim().to_lowercase() == word.trim().to_lowercase())
}

/// Each level's place among the answers, if most of the column's cells have one.
fn in_order_of(answers: &[String], column: &Categories) -> Result<Option<Vec<f64>>, crate::Message> {
    if answers.is_empty() {
        return Ok(None);
    }
    let places: Vec<Option<usize>> = column.levels.iter().map(|level| place(answers, level)).collect();
    let cells = || column.codes.iter().flatten();
    if 2 * cells().filter(|&&level| places[level].is_some()).count() <= cells().count() {
        return Ok(None);
    }
    match places.iter().position(Option::is_none) {
        None => Ok(Some(places.into_iter().flatten().map(|place| place as f64 + 1.0).collect())),
        Some(level) => Err(message!(
            "'{}' has the answer '{}', which `answers` does not list; add it in its place, or declare it with \
             `missing`",
            column.name,
            column.levels[level]
        )),
    }
}

/// The number of each level, if all are like `3`, `5 - always` or `always (5)`, and no two share a number.
fn anchored_points(column: &Categories) -> Option<Vec<f64>> {
    let number = |level: &String| {
        let leading = level.split([' ', '=', ':', ')', '(', '.', '\u{a0}', '–']).next()?;
        let trailing = || level.strip_suffix(')')?.rsplit_once('(')?.1.parse().ok();
        let before_dash = || {
            leading.split_once('-').filter(|(_, rest)| !rest.starts_with(char::is_numeric))?.0.parse().ok()
        };
        leading.parse::<i8>().ok().or_else(before_dash).or_else(trailing).map(f64::from)
    };
    let points: Vec<f64> = column.levels.iter().map(number).collect::<Option<_>>()?;
    let distinct = super::column::tally(points.iter().copied());
    let is_scale = distinct.len() == points.len() && (2..=MOST_POINTS).contains(&points.len());
    let is_worded = column.levels.iter().any(|level| level.contains(char::is_alphabetic));
    (is_scale && is_worded && distinct[distinct.len() - 1].0 - distinct[0].0 < MOST_POINTS as f64)
        .then_some(points)
}

/// The levels of the columns that have few, each once.
fn words<'a>(columns: &[&'a Categories]) -> Vec<&'a str> {
    let mut words = Vec::new();
    for level in
        columns.iter().filter(|column| column.levels.len() <= MOST_POINTS).flat_map(|column| &column.levels)
    {
        if !words.contains(&level.as_str()) {
            words.push(level.as_str());
        }
    }
    words
}

/// Columns that share a few words are the items of a scale.
fn point_out_words(columns: &[&Categories], account: &mut Account) {
    let few: Vec<&Categories> =
        columns.iter().copied().filter(|column| column.levels.len() <= MOST_POINTS).collect();
    let shares_words = |column: &&Categories| {
        let shared =
            |other: &Categories| column.levels.iter().filter(|level| other.levels.contains(level)).count();
        few.iter().any(|other| other.name != column.name && shared(other) >= 2)
    };
    let items: Vec<&Categories> = few.iter().copied().filter(shares_words).collect();
    if !items.is_empty() {
        let message = message!(
            "left out {} whose answers are words ({}); to analyse them, list the words from lowest to highest \
             with `answers`: they are {}",
            count(items.len(), "column"),
            list(items.iter().map(|column| &column.name), 3),
            list(words(&items).iter().map(|word| format!("'{word}'")), 2 * MOST_POINTS)
        );
        account.warn("word-answers", message);
    }
}
