//! Which columns and rows of a table are not measurements: names, counters, dates and totals.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;

use crate::body::Body;
use crate::categories::is_anchored;
use crate::layout::Layout;
use crate::note::{listed, quoted};
use crate::orientation::names_features;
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
    /// What a survey tool records about each response.
    Bookkeeping,
    /// No name and no content.
    Blank,
}

/// The lower-case words of a name: `SubjectID` and `subject_id` are both `subject`, `id`.
pub(crate) fn words(name: &str) -> Vec<String> {
    name.to_snake_case().split_terminator('_').map(str::to_owned).collect()
}

pub(crate) fn is_one_of(word: &str, list: &str) -> bool {
    list.split(' ').any(|item| item == word)
}

/// Names that only survey tools give their columns, and others that they use beside those.
const SURVEY_NAMES: &str = "durationinseconds responseid locationlatitude locationlongitude distributionchannel \
                            qrecaptchascore collectorid submitdate lastpage questnnr timesum interviewtime";
const PLAIN_SURVEY_NAMES: &str = "status progress finished seed maxpage missing missrel timersi qviewer";

pub(crate) fn roles(
    body: &Body,
    layout: &Layout,
    kind: (Format, Orientation),
    options: &ReadOptions,
) -> Vec<Role> {
    let names = layout.header.iter().flatten();
    let is_survey = names.take(100).any(|name| is_one_of(&words(name).concat(), SURVEY_NAMES));
    let mut is_leading = true;
    let role = |column: usize| {
        let role = role(body, (column, is_leading, is_survey), layout, kind, options);
        is_leading &= role != Role::Values;
        role
    };
    (0..layout.width).map(role).collect()
}

/// A leading column has no variable before it.
fn role(
    body: &Body,
    (column, is_leading, is_survey): (usize, bool, bool),
    layout: &Layout,
    (format, orientation): (Format, Orientation),
    options: &ReadOptions,
) -> Role {
    let name = layout.header.as_ref().map(|names| names[column].as_str());
    let (numbers, texts) = (body.columns[column].numbers, body.columns[column].texts.len());
    let is_first = column == layout.first_column;
    let annotations =
        if let Format::Gct { annotation_columns, .. } = format { annotation_columns } else { 0 };
    let is_scale = || orientation == Orientation::Columns && has_anchors(body, column);
    if texts > numbers || is_scale() || (format.has_variables_in_rows() && column <= annotations) {
        return Role::Text;
    }
    if numbers == 0 && name.is_none_or(str::is_empty) {
        return Role::Blank;
    }
    if is_first && (layout.has_row_names || options.row_names == Some(true)) {
        return Role::Index { is_sure: true };
    }
    let is_asked_for =
        |name: &str| options.include.iter().any(|list| list.split(',').any(|item| item == name));
    if options.row_names == Some(false) || numbers == 0 || name.is_some_and(is_asked_for) {
        return Role::Values;
    }
    if is_survey && name.is_some_and(is_bookkeeping) && !options.keep_trends {
        return Role::Bookkeeping;
    }
    index_role(body, column, name, is_leading, orientation, options.keep_trends)
}

fn is_bookkeeping(name: &str) -> bool {
    let name = words(name).concat();
    let is_timer =
        ["firstclick", "lastclick", "pagesubmit", "clickcount"].iter().any(|end| name.ends_with(end));
    is_timer || is_one_of(&name, SURVEY_NAMES) || is_one_of(&name, PLAIN_SURVEY_NAMES)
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
    is_leading: bool,
    orientation: Orientation,
    keep_trends: bool,
) -> Role {
    let values = || body.column(column).filter(|value| !value.is_nan());
    let steps = || values().zip(values().skip(1)).map(|(before, after)| after - before);
    let is_whole = || values().all(|value| value.fract() == 0.0);
    let levels = || values().map(f64::to_bits).collect::<HashSet<u64>>().len();
    let is_distinct = || levels() == body.columns[column].numbers;
    // People who are measured repeatedly are many, or come in order. A senator from Idaho has two levels.
    let names_people = || is_distinct() || levels() > 10 || (levels() > 2 && values().is_sorted());
    let is_monotone =
        || body.rows.len() >= 5 && (steps().all(|step| step > 0.0) || steps().all(|step| step < 0.0));
    // A counter may start again, where tables were joined.
    let is_step = |step: f64| (step - 1.0).abs() < 1e-12;
    let restarts = || values().zip(values().skip(1)).filter(|(before, after)| !is_step(after - before));
    let is_counter = || {
        restarts().all(|(_, after)| after <= 1.0 && Some(after) == values().next())
            && 8 * restarts().count() < body.rows.len()
    };

    let words = words(name.unwrap_or("none"));
    let whole_name = words.concat();
    let last_word = words.last().map_or("", String::as_str);
    // What pandas and R call a column of row names when they read it back as data.
    let is_nameless = (is_leading
        && (words.is_empty()
            || is_one_of(name.unwrap_or(""), "...1 ...2 level_0 level_1")
            || whole_name.starts_with("unnamed")))
        || whole_name.starts_with("unnamed0");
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
    } else if orientation == Orientation::Rows
        && (is_annotation || (is_leading && name.is_some_and(names_features)))
        && is_whole()
    {
        true
    } else if keep_trends {
        return Role::Values;
    } else if is_date && (is_monotone() || values().all(|value| value > 10_000.0)) {
        true
    } else if (is_clock && is_monotone()) || (is_leading && body.rows.len() >= 10 && is_counter()) {
        false
    } else {
        return Role::Values;
    };
    Role::Index { is_sure }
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
