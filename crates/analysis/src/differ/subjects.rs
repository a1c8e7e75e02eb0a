//! Each subject's partial correlations, and the comparison of groups of subjects.

use faer::{Mat, MatRef};
use inference::internal::{Shrinkage, SubjectComparison};
use rayon::prelude::*;

use super::rows::{of_units, words_for_persons};
use crate::context::Context;
use crate::document::Features;
use crate::error::Named;
use crate::input::study::{Design, Member, Study, Units};
use crate::{Document, Error};

/// For the units whose partial correlations are compared: the files, or else the groups.
pub(super) fn shrinkage(study: &Study<'_>, context: &Context<'_>) -> Result<Shrinkage, Error> {
    let units = if let Units::GroupedFiles(files, _) = &study.units { files } else { &study.members };
    study.pooled.require_matrices(2.0 * units.len() as f64, "the partial correlations of each")?;
    let sizes = units.iter().map(|unit| unit.input.n()).collect::<Result<Vec<f64>, _>>()?;
    let smallest = sizes.into_iter().fold(f64::INFINITY, f64::min);
    let (pooled, progress) =
        (correlation(study.pooled.matrix()?), context.progress("Fitting the common graph"));
    Shrinkage::new(pooled.as_ref(), study.pooled.n()?, smallest, &progress).named(study.pooled.names())
}

fn correlation(matrix: MatRef<'_, f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |a, b| {
        matrix[(a, b)] / (matrix[(a, a)] * matrix[(b, b)]).sqrt()
    })
}

/// A row for each file, and a column for each pair.
fn features(files: &[Member<'_>], shrinkage: &Shrinkage) -> Result<Features, Error> {
    let of_file =
        |file: &Member<'_>| shrinkage.features(correlation(file.input.matrix()?)).named(file.input.names());
    let rows = files.par_iter().map(of_file).collect::<Result<Vec<_>, Error>>()?;
    let values = Mat::from_fn(rows.len(), rows[0].len() - 1, |file, pair| rows[file][pair]);
    Ok(Features { names: files.iter().map(|file| file.name.clone()).collect(), values })
}

/// Where the result has a network for each group of files, and none for each file.
pub(crate) fn keep_features(
    study: &Study<'_>,
    context: &Context<'_>,
    document: &mut Document,
) -> Result<(), Error> {
    if let Units::GroupedFiles(files, _) = &study.units {
        document.features = Some(features(files, &shrinkage(study, context)?)?);
    }
    Ok(())
}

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
    let of_files = features(files, shrinkage)?;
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
    super::account::about_few_units(&layout.groups, document);
    document.features = Some(of_files);
    let covariates = averaged(&design.covariates);
    if (0..design.group_names.len())
        .any(|group| layout.groups.iter().filter(|&&own| own == group).count() < 2)
    {
        return Err(Error::input(message!(
            "with several files the unit is the subject, and each group needs at least 2; to compare single files, \
             put their rows in one table, with a column for `by`"
        )));
    }
    SubjectComparison::new(of_units, layout.groups, covariates.as_ref(), layout.strata)?.ok_or_else(|| {
        Error::input(message!("the columns of `adjust-for` tell the groups apart, so no difference is left to test; drop that column"))
    })
}
