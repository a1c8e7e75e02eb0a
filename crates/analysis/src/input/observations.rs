//! An input of observations: how it is prepared, and what is wrong with it.

use std::sync::OnceLock;

use linalg_core::{CorrelationKind, Diagnostics, EffectiveN, Preparation};

use super::account::Account;
use super::groups::{self, RowGroups};
use super::part::{Part, Unusable};
use super::roles::Roles;
use super::{Defaults, Input, InputKind, codes, ordinal, repeats, sample_of, totals, transform, warnings};
use crate::context::Context;
use crate::document::InputRecord;
use crate::error::Named;
use crate::text::number;
use crate::{Data, Error, InputOptions};

pub(super) fn load<'a>(
    data: &'a Data,
    args: &InputOptions,
    by: Option<&str>,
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
    let roles = Roles::assign(data, args, by, &mut part, &mut account)?;
    part.clean(args, &mut account)?;
    repeats::check(&mut part, args.drop_repeated_rows, &mut account);
    codes::point_out(&part, &mut account);
    if args.keep_totals {
        account.set("keep-totals", true);
    } else {
        totals::leave_out(&mut part, &mut account);
    }
    let transformed = transform::apply(&mut part, args.transform, &mut account)?;
    part.narrow(args, preparation.missing, &mut account)?;
    roles.groups.iter().for_each(|groups| groups::gather(groups, &mut part, &mut account));
    roles.subjects.iter().for_each(|subjects| subjects.gather(&mut part, &mut account));
    let mut confounds = roles.confounds(data, &transformed.confounds, &part.rows, &mut account, context)?;
    let (rows_used, gaps) = (part.rows.len(), warnings::Gaps::of(&part));
    let within = roles.subjects.as_ref().filter(|subjects| subjects.are_removed);
    if let Some(subjects) = within {
        subjects.remove(&mut part, &mut confounds, &mut account)?;
    }
    let persons = roles.subjects.as_ref().map(|subjects| &subjects.persons);
    let groups = roles.groups.as_ref().map(|groups| RowGroups::new(groups, persons, &part)).transpose()?;
    if let Some(groups) = groups.as_ref().filter(|_| defaults.compares_groups) {
        groups.drop_lacking(&mut part, &mut account);
    }
    if let Some(groups) = &groups {
        let bytes = 32.0 * (groups.names.len() * part.rows.len()) as f64;
        context.require_memory(bytes, "so many groups", "give each a file of its own")?;
    }
    let with_groups = groups.as_ref().map(|groups| groups.beside(confounds.as_ref()));
    let nuisance = with_groups.as_ref().or(confounds.as_ref());

    let diagnostics = loop {
        account.require_two_variables(data, part.names.len())?;
        let diagnostics =
            Diagnostics::of(&sample_of(&part.values, nuisance, preparation)).named(&part.names)?;
        if diagnostics.constant().is_empty() {
            break diagnostics;
        }
        let why = match (&confounds, within) {
            (Some(_), _) => Unusable::Explained,
            (None, Some(_)) => Unusable::BetweenSubjects,
            (None, None) if groups.is_some() => Unusable::InOneGroup,
            (None, None) => Unusable::Constant,
        };
        part.drop_columns(|column| diagnostics.constant().binary_search(&column).is_ok(), why, &mut account);
    };
    // After a transform, ranks would put every column's zeros in the order of their rows' depths.
    let is_open = args.correlation.is_none()
        && preparation.correlation == CorrelationKind::Pearson
        && !transformed.is_applied;
    let mut reason = "";
    let mut choose_ordinal = || -> Result<Vec<bool>, Error> {
        if preparation.correlation == CorrelationKind::Polychoric {
            return match (within, preparation.remove_components) {
                (None, 0) if !transformed.is_applied => ordinal::kinds(&part, args, &mut account),
                _ => Err(Error::input(message!(
                    "polychoric correlations need the answers as they are, which `subject`, `transform` and \
                     `remove-components` change; give another `correlation`"
                ))),
            };
        } else if !args.ordinal.is_empty() {
            return Err(Error::input(message!(
                "`ordinal` applies only to `correlation=polychoric`; drop one of them"
            )));
        }
        let is_free = !args.no_standardize && preparation.remove_components == 0 && within.is_none();
        let is_ordinal = if defaults.models_answers && is_open && is_free {
            ordinal::kinds(&part, args, &mut account)?
        } else {
            Vec::new()
        };
        if is_ordinal.is_empty() || !ordinal::prevail(&is_ordinal, &diagnostics) {
            return Ok(Vec::new());
        }
        let (mut latent, p) = (preparation, part.names.len());
        (latent.correlation, latent.standardize) = (CorrelationKind::Polychoric, true);
        let sample = sample_of(&part.values, confounds.as_ref(), latent).with_ordinal(&is_ordinal);
        let has_room = || context.spare_memory() > 8.0 * super::MATRICES_TO_REPAIR * (p as f64).powi(2);
        let is_sound = || -> Result<bool, linalg_core::Error> {
            let Some(groups) = &groups else { return Ok(ordinal::is_sound(&sample.dependence()?)) };
            groups
                .rows
                .iter()
                .try_fold(true, |all, rows| Ok(all && ordinal::is_sound(&sample.dependence_of_rows(rows)?)))
        };
        if p >= part.rows.len() || !has_room() || !is_sound().named(&part.names)? {
            reason = ", as the rows are too few for polychoric correlations";
            return Ok(Vec::new());
        }
        preparation = latent;
        Ok(is_ordinal)
    };
    let is_ordinal = choose_ordinal()?;
    if !is_ordinal.is_empty() {
        ordinal::point_out_rare(part.numbers(), &part.names, &is_ordinal, &mut account);
    } else if defaults.resists_outliers && is_open && !args.no_standardize && diagnostics.has_heavy_tails() {
        (preparation.correlation, preparation.standardize) = (CorrelationKind::NormalScores, true);
        reason = ", as the data have heavy tails";
    }
    account.steps.insert(0, (measure_name(&preparation, &is_ordinal) + reason).into());
    let is_series = args.effective_n.is_none() && defaults.allows_for_series && diagnostics.rows_are_serial();
    if is_series {
        preparation.effective_n = EffectiveN::Auto;
    }
    account.record_corrections(&preparation);
    if args.effective_n == Some(EffectiveN::Rows) {
        account.set("effective-n", "rows");
    }
    if preparation.effective_n == EffectiveN::Auto {
        preparation.effective_n = EffectiveN::Estimated(diagnostics.effective_n());
    }
    let n = sample_of(&part.values, confounds.as_ref(), preparation).n().named(&part.names)?;
    if is_series {
        let remedy = message!("`effective-n=rows` forbids it");
        account.steps.push(message!(
            "an effective n of {} on average, as the rows are a series ({})",
            number(n),
            remedy
        ));
    } else if preparation.effective_n != EffectiveN::Rows
        && (args.effective_n.is_some()
            || n + 0.5 < sample_of(&part.values, confounds.as_ref(), Preparation::default()).n()?)
    {
        account.steps.push(message!("an effective n of {}", number(n)));
    }
    gaps.iter().for_each(|gaps| gaps.point_out(n, &preparation, &mut account));
    warnings::about_values(&diagnostics, &part, &preparation, &mut account);
    if diagnostics.rows_are_dependent()
        && args.effective_n.is_none()
        && defaults.effective_n == EffectiveN::Rows
    {
        warnings::about_series(&diagnostics, &mut account);
    }
    account.rows = Some(InputRecord { rows_read, rows_used });
    if roles.subjects.is_none() {
        account.positions = part.rows;
    }

    Ok(Input {
        context,
        kind: InputKind::Data,
        names: part.names,
        values: part.values,
        confounds,
        preparation,
        is_ordinal,
        origins: None,
        groups,
        n: Some(n),
        may_need_repair: !defaults.is_pairwise
            && (gaps.is_some() || !preparation.correlation.is_inner_product()),
        dependence: OnceLock::new(),
        account,
    })
}

fn measure_name(preparation: &Preparation, is_ordinal: &[bool]) -> String {
    let scale = if preparation.standardize { "correlation" } else { "covariance" };
    match preparation.correlation {
        CorrelationKind::Pearson if preparation.standardize => "Pearson correlation".to_owned(),
        CorrelationKind::Pearson => "covariance, in the data's units".to_owned(),
        CorrelationKind::Polychoric => ordinal::measure_name(is_ordinal, scale),
        CorrelationKind::Spearman => format!("Spearman {scale}"),
        CorrelationKind::Kendall => format!("{scale} from Kendall's tau"),
        CorrelationKind::Skeptic => format!("{scale} from Spearman's rho"),
        _ => format!("{scale} of normal scores"),
    }
}
