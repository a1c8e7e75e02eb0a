//! An input of observations: how it is prepared, and what is wrong with it.

use std::sync::OnceLock;

use linalg_core::{CorrelationKind, Diagnostics, EffectiveN, Preparation};

use super::account::Account;
use super::part::{Part, Unusable};
use super::{Defaults, Input, InputKind, confounds, sample_of, warnings};
use crate::context::Context;
use crate::document::InputRecord;
use crate::error::Named;
use crate::text::number;
use crate::{Data, Error, InputOptions};

pub(super) fn load<'a>(
    data: &'a Data,
    args: &InputOptions,
    defaults: Defaults,
    context: &'a Context<'a>,
) -> Result<Input<'a>, Error> {
    if args.n.is_some() {
        return Err(Error::input(message!(
            "`n` is the sample size behind a matrix, so give `input-kind` with it; for data use \
             `effective-n`"
        )));
    }
    let mut account = Account::of(data);
    super::orientation::point_out(data, &mut account);
    let mut part = Part::whole(data, args, &mut account)?;
    let rows_read = part.rows.len();
    let mut preparation = args.preparation(defaults);
    part.choose(args, preparation.missing, &mut account)?;
    let confounds = data
        .confounds
        .as_ref()
        .map(|table| confounds::of_rows(table, data, &part.rows, &mut account, context));
    let confounds = confounds.transpose()?;

    let diagnostics = loop {
        account.require_two_variables(data, part.names.len())?;
        let diagnostics =
            Diagnostics::of(&sample_of(&part.values, confounds.as_ref(), preparation)).named(&part.names)?;
        if diagnostics.constant().is_empty() {
            break diagnostics;
        }
        let why = if confounds.is_some() { Unusable::Explained } else { Unusable::Constant };
        part.drop_columns(|column| diagnostics.constant().binary_search(&column).is_ok(), why, &mut account);
    };
    let is_open = args.correlation.is_none() && preparation.correlation == CorrelationKind::Pearson;
    let mut reason = "";
    if defaults.resists_outliers && is_open && !args.no_standardize && diagnostics.has_heavy_tails() {
        (preparation.correlation, preparation.standardize) = (CorrelationKind::NormalScores, true);
        reason = ", as the data have heavy tails";
    }
    account.steps.insert(0, measure_name(&preparation) + reason);
    account.record_corrections(&preparation);
    if preparation.effective_n == EffectiveN::Auto {
        // Settled once, so that no fold or resample estimates it again.
        preparation.effective_n = EffectiveN::Given(diagnostics.effective_n());
    }
    let n = sample_of(&part.values, confounds.as_ref(), preparation).n().named(&part.names)?;
    let by_rows = Preparation::default();
    if matches!(preparation.effective_n, EffectiveN::Given(_))
        && (args.effective_n.is_some()
            || n + 0.5 < sample_of(&part.values, confounds.as_ref(), by_rows).n()?)
    {
        account.steps.push(format!("an effective n of {}", number(n)));
    }
    let has_gaps = warnings::about_gaps(&part, n, &preparation, &mut account);
    warnings::about_values(&diagnostics, &part, &preparation, &mut account);
    account.rows = Some(InputRecord { rows_read, rows_used: part.rows.len() });

    let is_transformed =
        matches!(preparation.correlation, CorrelationKind::Kendall | CorrelationKind::Skeptic);
    Ok(Input {
        context,
        kind: InputKind::Data,
        names: part.names,
        values: part.values,
        confounds,
        preparation,
        n: Some(n),
        may_need_repair: !defaults.is_pairwise && (has_gaps || is_transformed),
        dependence: OnceLock::new(),
        account,
    })
}

fn measure_name(preparation: &Preparation) -> String {
    let scale = if preparation.standardize { "correlation" } else { "covariance" };
    match preparation.correlation {
        CorrelationKind::Pearson if preparation.standardize => "Pearson correlation".to_owned(),
        CorrelationKind::Pearson => "covariance, in the data's units".to_owned(),
        CorrelationKind::Spearman => format!("Spearman {scale}"),
        CorrelationKind::Kendall => format!("{scale} from Kendall's tau"),
        CorrelationKind::Skeptic => format!("{scale} from Spearman's rho"),
        _ => format!("{scale} of normal scores"),
    }
}
