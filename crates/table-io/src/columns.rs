//! Which columns and rows of a table are not measurements: names, counters, dates and totals.

use std::collections::{HashMap, HashSet};

use crate::body::Body;
use crate::categories::is_anchored;
use crate::layout::Layout;
use crate::note::{listed, quoted};
use crate::record::Format;
use crate::{Note, Orientation, ReadOptions};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Values,
    /// Numbers that only tell the rows apart.
    Index {
        is_sure: bool,
    },
    Text,
    /// No name and no content.
    Blank,
}

/// The lower-case words of a name: `SubjectID` and `subject_id` are both `subject`, `id`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for character in name.chars() {
        if after_lower && character.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = character.is_lowercase();
        spaced.extend(character.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

pub(crate) fn is_one_of(word: &str, list: &str) -> bool {
    list.split(' ').any(|item| item == word)
}

pub(crate) fn role(
    body: &Body,
    column: usize,
    layout: &Layout,
    (format, orientation): (Format, Orientation),
    options: &ReadOptions,
) -> Role {
    let name = layout.header.as_ref().map(|names| names[column].as_str());
    let (numbers, texts) = (body.numbers[column], body.columns[column].texts.len());
    let is_first = column == layout.first_column;
    let annotations =
        if let Format::Gct { annotation_columns, .. } = format { annotation_columns } else { 0 };
    if texts > numbers
        || has_anchors(body, column)
        || (format.has_variables_in_rows() && column <= annotations)
    {
        return Role::Text;
    }
    if numbers == 0 && name.is_none_or(str::is_empty) {
        return Role::Blank;
    }
    if is_first && (layout.header_is_short || options.row_names == Some(true)) {
        return Role::Index { is_sure: true };
    }
    let is_asked_for =
        |name: &str| options.include.iter().any(|list| list.split(',').any(|item| item == name));
    if options.row_names == Some(false) || numbers == 0 || name.is_some_and(is_asked_for) {
        return Role::Values;
    }
    index_role(body, column, name, is_first, orientation, options.keep_trends)
}

/// A rating scale with words at some of its points.
fn has_anchors(body: &Body, column: usize) -> bool {
    let texts = &body.columns[column].texts;
    !texts.is_empty()
        && texts.iter().all(|(_, text)| is_anchored(text))
        && body.column(column).all(|value| value.is_nan() || (value.fract() == 0.0 && value.abs() <= 10.0))
}

fn index_role(
    body: &Body,
    column: usize,
    name: Option<&str>,
    is_first: bool,
    orientation: Orientation,
    keep_trends: bool,
) -> Role {
    let values = || body.column(column).filter(|value| !value.is_nan());
    let steps = || values().zip(values().skip(1)).map(|(before, after)| after - before);
    let is_whole = || values().all(|value| value.fract() == 0.0);
    let levels = || values().map(f64::to_bits).collect::<HashSet<u64>>().len();
    let is_distinct = || levels() == body.numbers[column];
    // People who are measured repeatedly are many, or come in order. A senator from Idaho has two levels.
    let names_people = || is_distinct() || levels() > 10 || (levels() > 2 && values().is_sorted());
    let is_monotone =
        || body.rows.len() >= 5 && (steps().all(|step| step > 0.0) || steps().all(|step| step < 0.0));
    let is_counter = || steps().all(|step| (step - 1.0).abs() < 1e-12);

    let words = words(name.unwrap_or("none"));
    let whole_name = words.concat();
    let last_word = words.last().map_or("", String::as_str);
    // What pandas and R call a column of row names when they read it back as data.
    let is_nameless =
        (is_first && (words.is_empty() || name == Some("...1"))) || whole_name.starts_with("unnamed0");
    let is_identifier = last_word == "id"
        || is_one_of(&whole_name, "subject subj participant patient respondent subjectid subid iid fid seqn");
    let is_numbering =
        is_one_of(&whole_name, "index idx row rownames rowid obs observation case record sample no nr");
    let is_annotation =
        is_one_of(&whole_name, "chr chromosome start end length position pos entrez entrezgene");
    let is_date = words.iter().any(|word| is_one_of(word, "date datum datetime timestamp"));
    let is_clock =
        is_one_of(&whole_name, "time t times timepoint day week month year frame volume trial seconds")
            || words.first().is_some_and(|word| word == "time");

    let is_sure = if is_nameless {
        is_whole() || is_monotone()
    } else if ((is_identifier && names_people()) || (is_numbering && is_distinct())) && is_whole() {
        is_distinct()
    } else if orientation == Orientation::Rows && is_annotation && is_whole() {
        true
    } else if keep_trends {
        return Role::Values;
    } else if is_date && (is_monotone() || values().all(|value| value > 10_000.0)) {
        true
    } else if (is_clock && is_monotone()) || (is_first && body.rows.len() >= 10 && is_counter()) {
        false
    } else {
        return Role::Values;
    };
    Role::Index { is_sure }
}

/// Takes rows of totals or means off the end.
pub(crate) fn drop_summary_rows(body: &mut Body, notes: &mut Vec<Note>) {
    const SUMMARIES: &str = "total totals grandtotal subtotal sum summe gesamt mean means average avg median sd std \
                             stdev stddev standarddeviation variance min max minimum maximum count";
    let is_summary = |text: &str| is_one_of(&words(text).concat(), SUMMARIES);
    let mut dropped = Vec::new();
    while body.rows.len() > 2 {
        let last = body.rows.len() - 1;
        // A person called Max, or a category "total" that recurs, is not a summary.
        let label = (0..body.columns.len().min(3)).find_map(|column| {
            let text = body.text(last, column).filter(|text| is_summary(text))?;
            let is_unique =
                body.columns[column].texts.iter().filter(|(_, other)| **other == *text).count() == 1;
            let is_first_name = ["Max", "Min"].contains(&text) && !is_extreme(body, last);
            (is_unique && !is_first_name).then(|| quoted(text))
        });
        let Some(label) = label.or_else(|| is_sum(body, last).then(|| "the columns' sums".to_owned())) else {
            break;
        };
        dropped.insert(0, format!("line {} ({label})", body.rows[last].line));
        body.pop();
    }
    if !dropped.is_empty() {
        let message = format!("left out {} as a summary of the other rows", listed(dropped));
        notes.push(Note::warning("summary-row", message));
    }
}

/// The columns in which a row has a number, each with that number and those above it.
fn with_rows_above(
    body: &Body,
    row: usize,
) -> impl Iterator<Item = (f64, impl Iterator<Item = f64> + Clone)> {
    let cells = (0..body.columns.len()).map(move |column| (body.value(row, column), column));
    let above = move |column| body.column(column).take(row).filter(|value| !value.is_nan());
    cells.filter(|(value, _)| !value.is_nan()).map(move |(value, column)| (value, above(column)))
}

fn is_extreme(body: &Body, row: usize) -> bool {
    with_rows_above(body, row)
        .all(|(value, mut above)| above.clone().all(|x| x <= value) || above.all(|x| x >= value))
}

fn is_sum(body: &Body, row: usize) -> bool {
    let mut telling_columns = 0;
    let matches = with_rows_above(body, row).all(|(value, above)| {
        let (sum, size) = above.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
        let tolerance = 1e-3 * size / row as f64;
        // Centred columns sum to zero, and a lone 1 among zeros proves little.
        telling_columns +=
            usize::from(value.abs() > 10.0 * tolerance && (value.abs() - 1.0).abs() > tolerance);
        (value - sum).abs() <= tolerance
    });
    matches && row >= 5 && telling_columns >= 2
}

/// Names the blanks by position, and numbers repeated names as R does: `x`, `x.1`, `x.2`.
pub(crate) fn make_unique(names: &mut [String], notes: &mut Vec<Note>) {
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let mut repeats: HashMap<String, usize> = HashMap::new();
    let mut renamed = Vec::new();
    for (position, name) in names.iter_mut().enumerate() {
        let is_blank = name.is_empty();
        if is_blank {
            *name = format!("V{}", position + 1);
            if taken.insert(name.clone()) {
                continue;
            }
        }
        let count = repeats.entry(name.clone()).or_default();
        if *count == 0 && !is_blank {
            *count = 1;
            continue;
        }
        let stem = name.clone();
        while !taken.insert(name.clone()) {
            *name = format!("{stem}.{}", (*count).max(1));
            *count += 1;
        }
        renamed.push(quoted(name));
    }
    if !renamed.is_empty() {
        notes.push(Note::warning(
            "repeated-name",
            format!("repeated names were numbered: {}", listed(renamed)),
        ));
    }
}
