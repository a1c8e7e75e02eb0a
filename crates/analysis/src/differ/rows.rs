//! The comparison of groups of rows, and which rows change places together.

use std::collections::BTreeMap;

use clustering::Partition;
use faer::Mat;
use inference::internal::{Layout, RowComparison, Shrinkage, Table};
use linalg_core::{CorrelationKind, EffectiveN, Sample};

use crate::error::Named;
use crate::input::study::Member;
use crate::input::{Input, RowGroups};
use crate::text::count;
use crate::{Document, Error};

/// A stretch of a series is worth this many independent rows, so that its ends hardly matter.
const STRETCH: f64 = 20.0;
/// The fewest stretches in a group.
const STRETCHES: usize = 8;

pub(super) fn comparison<'a>(
    whole: &'a Input<'_>,
    members: &[Member<'_>],
    shrinkage: &'a Shrinkage,
    document: &mut Document,
) -> Result<RowComparison<'a>, Error> {
    let (sample, groups) =
        whole.sample().zip(whole.groups()).ok_or_else(|| Error::input("a matrix has no rows"))?;
    let table = match whole.preparation().correlation {
        CorrelationKind::Polychoric | CorrelationKind::Kendall => Table::Sample(sample),
        _ => Table::of_scores(scores(&sample, groups).named(whole.names())?.as_ref()),
    };
    let (layout, unit) = match &groups.persons {
        Some(persons) => of_persons(groups, persons),
        None if whole.preparation().effective_n == EffectiveN::Rows => {
            (of_stretches(groups, 1), "rows".to_owned())
        }
        None => {
            let smallest = groups.rows.iter().map(Vec::len).min().unwrap_or(0);
            let length =
                ((STRETCH * sample.rows() as f64 / whole.n()?) as usize).min(smallest / STRETCHES).max(1);
            (
                of_stretches(groups, length),
                format!("stretches of {}, as the rows are a series", count(length, "row")),
            )
        }
    };
    document.say("Shuffled", unit);
    super::account::about_few_units(fewest_units(&layout), document);
    let noise = |input: &Input<'_>, rows: usize| {
        let observed = input.dependence()?.observed().ok_or_else(|| Error::input("a matrix has no rows"))?;
        Ok::<_, Error>(shrinkage.noise(observed, rows))
    };
    let mixed = matches!(table, Table::Sample(_)).then(|| noise(whole, sample.rows())).transpose()?;
    let own =
        members.iter().map(|member| noise(&member.input, member.size)).collect::<Result<Vec<_>, _>>()?;
    let mut comparison = RowComparison::new(table, layout, shrinkage);
    comparison.allow_for_noise(&own, mixed);
    Ok(comparison)
}

/// Standardised within each group, so that its means and variances do not count.
fn scores(sample: &Sample<'_>, groups: &RowGroups) -> Result<Mat<f64>, linalg_core::Error> {
    let (data, mut all) = (sample.data(), Mat::zeros(sample.rows(), sample.variables()));
    for rows in &groups.rows {
        let own = sample.scores_of_rows(rows)?;
        for a in 0..own.ncols() {
            // They come enlarged for their gaps.
            let share =
                rows.iter().filter(|&&row| !data[(row, a)].is_nan()).count() as f64 / rows.len() as f64;
            for (&row, score) in rows.iter().zip(own.col_as_slice(a)) {
                all[(row, a)] = if data[(row, a)].is_nan() { f64::NAN } else { score * share.sqrt() };
            }
        }
    }
    Ok(all)
}

fn of_stretches(groups: &RowGroups, length: usize) -> Layout {
    let (mut cells, mut of_cells) = (Vec::new(), Vec::new());
    for (group, rows) in groups.rows.iter().enumerate() {
        let stretches = rows.len() / length;
        cells.extend((0..rows.len()).map(|at| of_cells.len() + at * stretches / rows.len()));
        of_cells.resize(of_cells.len() + stretches, group);
    }
    Layout { cells, strata: vec![(0..of_cells.len()).collect()], groups: of_cells }
}

fn of_persons(groups: &RowGroups, persons: &[usize]) -> (Layout, String) {
    let of_rows: Vec<usize> =
        groups.rows.iter().enumerate().flat_map(|(group, rows)| rows.iter().map(move |_| group)).collect();
    let layout = of_units(&of_rows, persons);
    let unit = words_for_persons(&layout);
    (layout, unit)
}

/// A cell is what one person has in one group. Those who are in several groups keep their cells, and the others
/// change places among themselves.
pub(super) fn of_units(groups: &[usize], persons: &[usize]) -> Layout {
    let (mut numbers, mut of_cells) = (BTreeMap::new(), Vec::new());
    let mut cell = |(&person, &group): (&usize, &usize)| {
        *numbers.entry((person, group)).or_insert_with(|| {
            of_cells.push(group);
            of_cells.len() - 1
        })
    };
    let cells = persons.iter().zip(groups).map(&mut cell).collect();
    let numbers: Vec<((usize, usize), usize)> = numbers.into_iter().collect();
    let each = numbers.chunk_by(|x, y| x.0.0 == y.0.0).map(|own| own.iter().map(|&(_, cell)| cell).collect());
    let (mut strata, single): (Vec<Vec<usize>>, Vec<Vec<usize>>) =
        each.partition(|own: &Vec<usize>| own.len() > 1);
    strata.extend((!single.is_empty()).then(|| single.concat()));
    Layout { cells, groups: of_cells, strata }
}

/// How many cells the group with the fewest has.
pub(super) fn fewest_units(layout: &Layout) -> usize {
    Partition::from_labels(layout.groups.iter().copied()).sizes().into_iter().min().unwrap_or(0)
}

pub(super) fn words_for_persons(layout: &Layout) -> String {
    match layout.strata.len() {
        1 => format!("whole subjects, of which there are {}", layout.groups.len()),
        _ => "the groups within each subject, as they are paired".to_owned(),
    }
}
