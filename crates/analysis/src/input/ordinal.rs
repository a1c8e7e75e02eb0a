//! Which variables are answers on a scale, and whether polychoric correlations suit the table.

use faer::MatRef;
use linalg_core::internal::{MOST_ANSWERS, answers, looks_ordinal};
use linalg_core::{Dependence, Diagnostics};

use super::account::Account;
use super::column::{present, tally};
use super::part::{Part, SHOWN};
use crate::text::{count, list};
use crate::{Error, InputOptions};

/// Cochran's rule: a cell that chance gives fewer rows than this says little.
const FEWEST_EXPECTED: f64 = 5.0;

/// For each variable, whether it is ordinal: by `ordinal` if that is given, and else by its values.
pub(super) fn kinds(part: &Part<'_>, args: &InputOptions, account: &mut Account) -> Result<Vec<bool>, Error> {
    let column = |a: usize| part.values.col_as_slice(a);
    if args.ordinal.is_empty() {
        return Ok((0..part.names.len()).map(|a| looks_ordinal(column(a))).collect());
    }
    let is_named = table_io::matching(&args.ordinal, &part.names);
    let is_named = is_named.map_err(|error| part.refuse(message!("`ordinal`: {}", error.to_string())))?;
    if let Some(a) = (0..is_named.len()).find(|&a| is_named[a] && answers(column(a), MOST_ANSWERS).is_none())
    {
        return Err(part.refuse(message!(
            "'{}' has more than {} values, too many for an ordinal variable; leave it out of `ordinal`",
            part.names[a],
            MOST_ANSWERS
        )));
    }
    account.set("ordinal", args.ordinal.clone());
    Ok(is_named)
}

/// Whether most variables are ordinal, and the others have no outlier that Pearson's correlation would follow.
pub(super) fn prevail(is_ordinal: &[bool], diagnostics: &Diagnostics) -> bool {
    2 * is_ordinal.iter().filter(|&&is| is).count() >= is_ordinal.len()
        && diagnostics.outliers().iter().all(|outlier| is_ordinal[outlier.variable])
}

/// Each pair is estimated on its own. Where they do not fit together, the rows are too few for them.
pub(super) fn is_sound(dependence: &Dependence) -> bool {
    dependence.repaired_eigenvalue().is_none()
}

pub(super) fn measure_name(is_ordinal: &[bool], scale: &str) -> String {
    match is_ordinal.iter().filter(|&&is| is).count() {
        0 => format!("Pearson {scale}, as no variable is ordinal"),
        all if all == is_ordinal.len() => format!("polychoric {scale}, as the variables are ordinal"),
        some => format!("polychoric and polyserial {scale}, with {}", count(some, "ordinal variable")),
    }
}

/// Warns if two variables have so few rows outside their usual answer that chance would hardly let those meet.
pub(super) fn point_out_rare(
    values: MatRef<'_, f64>,
    names: &[String],
    is_ordinal: &[bool],
    account: &mut Account,
) {
    let is_rare = |&a: &usize| {
        let column: Vec<f64> = values.col(a).iter().copied().collect();
        let counts: Vec<usize> = tally(present(&column)).into_iter().map(|(_, rows)| rows).collect();
        let rows: usize = counts.iter().sum();
        let others = (rows - counts.iter().max().unwrap_or(&0)) as f64;
        // With few rows every answer is rare, and the variance says so.
        others * others < FEWEST_EXPECTED * rows as f64 && 4.0 * others < rows as f64
    };
    let rare: Vec<&String> =
        (0..names.len()).filter(|&a| is_ordinal[a]).filter(is_rare).map(|a| &names[a]).collect();
    if rare.len() > 1 {
        let message = message!(
            "nearly all rows give one answer to {}, so their polychoric correlations rest on a few rows and only \
             strong edges can be found; `correlation=pearson` needs no model of the answers",
            list(rare, SHOWN)
        );
        account.warn("rare-answers", message);
    }
}
