//! The partial correlations of each group or file, without a penalty.

use faer::Mat;
use inference::internal::Shrinkage;
use linalg_core::internal::to_correlation;
use rayon::prelude::*;

use crate::Error;
use crate::context::Context;
use crate::document::Features;
use crate::error::Named;
use crate::input::Input;
use crate::input::study::{Member, Study, Units};

/// For the files of a study that groups them, or else for its members.
pub(crate) fn shrinkage(study: &Study<'_>, context: &Context<'_>) -> Result<Shrinkage, Error> {
    let units = if let Units::GroupedFiles(files, _) = &study.units { files } else { &study.members };
    study.pooled.require_matrices(2.0 * units.len() as f64, "the partial correlations of each")?;
    let sizes = units.iter().map(|unit| unit.input.n()).collect::<Result<Vec<f64>, _>>()?;
    let smallest = sizes.into_iter().fold(f64::INFINITY, f64::min);
    let (pooled, progress) = (correlation(&study.pooled)?, context.progress("Fitting the common graph"));
    Shrinkage::new(pooled.as_ref(), study.pooled.n()?, smallest, &progress).named(study.pooled.names())
}

/// A row for each file, and a column for each pair.
pub(crate) fn of_files(files: &[Member<'_>], shrinkage: &Shrinkage) -> Result<Features, Error> {
    let of_file = |file: &Member<'_>| shrinkage.features(correlation(&file.input)?).named(file.input.names());
    let rows = files.par_iter().map(of_file).collect::<Result<Vec<_>, Error>>()?;
    let values = Mat::from_fn(rows.len(), rows[0].len() - 1, |file, pair| rows[file][pair]);
    Ok(Features { names: files.iter().map(|file| file.name.clone()).collect(), values })
}

fn correlation(input: &Input<'_>) -> Result<Mat<f64>, Error> {
    let mut matrix = input.matrix()?.to_owned();
    to_correlation(&mut matrix).named(input.names())?;
    Ok(matrix)
}
