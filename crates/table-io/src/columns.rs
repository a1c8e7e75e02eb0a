//! Which columns and rows of a table are not measurements: names, counters, dates and totals.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;

use crate::body::{Body, Column};
use crate::categories::is_anchored;
use crate::layout::Layout;
use crate::note::{listed, quoted};
use crate::orientation::names_features;
use crate::record::Format;
use crate::{Note, ReadOptions};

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
const TIMERS: &str = "firstclick lastclick pagesubmit clickcount";

pub(crate) fn roles(
    body: &Body,
    layout: &Layout,
    format: Format,
    is_turned: bool,
    options: &ReadOptions,
) -> Vec<Role> {
    let key = |name: &str| words(name).concat();
    let is_survey = layout.header.iter().flatten().take(100).any(|name| is_one_of(&key(name), SURVEY_NAMES));
    let is_bookkeeping = |key: String| {
        let is_timer = TIMERS.split(' ').any(|end| key.ends_with(end));
        is_timer || is_one_of(&key, SURVEY_NAMES) || is_one_of(&key, PLAIN_SURVEY_NAMES)
    };
    let is_asked_for = |name| options.include.iter().any(|list| list.split(',').any(|item| item == name));
    let annotations = if let Format::Gct { annotation_columns: count, .. } = format { count } else { 0 };
    let (mut roles, mut is_leading) = (Vec::new(), true);
    for (column, Column { numbers, texts }) in body.columns.iter().enumerate() {
        let name = layout.header.as_ref().map(|names| names[column].as_str());
        let is_annotation = format.has_variables_in_rows() && column <= annotations;
        let role = if texts.len() > *numbers || is_annotation || (!is_turned && has_anchors(body, column)) {
            Role::Text
        } else if *numbers == 0 && name.is_none_or(str::is_empty) {
            Role::Blank
        } else if column == layout.first_column && (layout.has_row_names || options.row_names == Some(true)) {
            Role::Index { is_sure: true }
        } else if options.row_names == Some(false) || *numbers == 0 || name.is_some_and(is_asked_for) {
            Role::Values
        } else if is_survey && !options.keep_trends && name.map(key).is_some_and(is_bookkeeping) {
            Role::Bookkeeping
        } else {
            index_role(body, column, name, is_leading, is_turned, options.keep_trends)
        };
        is_leading &= role != Role::Values;
        roles.push(role);
    }
    roles
}

/// A rating scale with words at some of its points.
fn has_anchors(body: &Body, column: usize) -> bool {
    let texts = &body.columns[column].texts;
    !texts.is_empty()
        && texts.iter().all(|(_, text)| is_anchored(text))
        && body.column(column).all(|value| value.is_nan() || (value.fract() == 0.0 && value.abs() <= 10.0))
}

/// A leading column has no variable before it.
fn index_role(
    body: &Body,
    column: usize,
    name: Option<&str>,
    is_leading: bool,
    is_turned: bool,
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
    } else if is_turned && (is_annotation || (is_leading && name.is_some_and(names_features))) && is_whole() {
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
    let (mut seen, mut repeats, mut renamed) = (HashSet::new(), HashMap::new(), Vec::new());
    for (position, name) in names.iter_mut().enumerate() {
        let is_blank = name.is_empty();
        let stem = if is_blank { format!("V{}", position + 1) } else { name.clone() };
        name.clone_from(&stem);
        if !if is_blank { &mut taken } else { &mut seen }.insert(stem.clone()) {
            while !taken.insert(name.clone()) {
                *name =
                    format!("{stem}.{}", repeats.entry(stem.clone()).and_modify(|n| *n += 1).or_insert(1));
            }
            renamed.push(quoted(name));
        }
    }
    let message = format!("repeated names were numbered: {}", listed(&renamed));
    notes.extend((!renamed.is_empty()).then(|| Note::warning("repeated-name", message)));
}
