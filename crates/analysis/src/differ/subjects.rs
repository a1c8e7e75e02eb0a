//! The comparison of groups of subjects.

use faer::Mat;
use inference::internal::{Shrinkage, SubjectComparison};

use super::rows::{of_units, words_for_persons};
use crate::input::study::{Design, Member};
use crate::{Document, Error, features};

pub(super) fn comparison(
    files: &[Member<'_>],
    design: &Design,
    shrinkage: &Shrinkage,
    document: &mut Document,
) -> Result<SubjectComparison, Error> {
    let layout = of_units(&design.groups, &design.persons);
    let mut files_of = vec![Vec::new(); layout.groups.len()];
    layout.cells.iter().enumerate().for_each(|(file, &unit)| files_of[unit].push(file));
    let averaged = |values: &Mat<f64>| {
        let mean = |own: &[usize], at: usize| {
            own.iter().map(|&file| values[(file, at)]).sum::<f64>() / own.len() as f64
        };
        Mat::from_fn(files_of.len(), values.ncols(), |unit, at| mean(&files_of[unit], at))
    };
    let of_files = features::of_files(files, shrinkage)?;
    let mut of_units = averaged(&of_files.values);
    // Sizes would grow with a subject's noise, so the strength takes each common edge with its usual sign.
    let signs: Vec<(usize, f64)> =
        shrinkage.edges().into_iter().map(|pair| (pair, of_units.col(pair).sum().signum())).collect();
    let strengths = faer::Col::from_fn(of_units.nrows(), |unit| {
        signs.iter().map(|&(pair, sign)| sign * of_units[(unit, pair)]).sum::<f64>()
    });
    of_units.push_col(strengths.as_ref());

    let repeats =
        if files_of.len() < files.len() { "; a subject's files in one group are averaged" } else { "" };
    document.say("Shuffled", words_for_persons(&layout) + repeats);
    let fewest = super::rows::fewest_units(&layout);
    super::account::about_few_units(fewest, document);
    document.features = Some(of_files);
    let covariates = averaged(&design.covariates);
    if fewest < 2 {
        return Err(Error::input(message!(
            "with several files the unit is the subject, and each group needs at least 2; to compare single files, \
             put their rows in one table, with a column for `by`"
        )));
    }
    SubjectComparison::new(of_units, layout.groups, covariates.as_ref(), layout.strata)?.ok_or_else(|| {
        Error::input(message!("the columns of `adjust-for` tell the groups apart, so no difference is left to test; drop that column"))
    })
}
