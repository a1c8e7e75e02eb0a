//! An input that is already a matrix between the variables.

use std::borrow::Cow;
use std::sync::OnceLock;

use faer::Mat;
use linalg_core::internal::select;
use linalg_core::{CorrelationKind, EffectiveN};

use super::account::Account;
use super::options::Transform;
use super::part::{Unusable, about_dropped};
use super::{Defaults, Input, InputKind};
use crate::context::Context;
use crate::{Data, Error, InputOptions, Message};

/// By how much a correlation may pass 1 through rounding.
const ROUNDING: f64 = 1e-4;

pub(super) fn load<'a>(
    data: &'a Data,
    args: &InputOptions,
    kind: InputKind,
    defaults: Defaults,
    context: &'a Context<'a>,
) -> Result<Input<'a>, Error> {
    refuse_other_options(data, args, kind, defaults)?;
    let (rows, columns) = data.values.shape();
    if rows != columns {
        return Err(data.refuse(message!(
            "it has {} rows and {} columns, but a matrix is square; for observations drop `input-kind`",
            rows,
            columns
        )));
    }
    let mut account = Account::of(data);
    let (mut names, mut values) = (data.names.clone(), Cow::Borrowed(&data.values));
    set_diagonal(&mut values, kind);
    check_entries(&values, &names, kind).map_err(|message| data.refuse(message))?;

    if kind == InputKind::Covariance {
        let (constant, varying): (Vec<usize>, Vec<usize>) =
            (0..names.len()).partition(|&a| values[(a, a)] <= 0.0);
        about_dropped(constant.iter().map(|&a| &names[a]), Unusable::Constant, &mut account);
        let variances: Vec<f64> = varying.iter().map(|&a| values[(a, a)]).collect();
        let kept: Vec<usize> =
            account.most_variable(&variances, args.top_variance).into_iter().map(|at| varying[at]).collect();
        if kept.len() < names.len() {
            values = Cow::Owned(select(Mat::as_ref(&values), &kept));
            names = kept.iter().map(|&a| names[a].clone()).collect();
        }
    }
    if args.correlation.is_some_and(|correlation| correlation != CorrelationKind::Pearson)
        || !args.ordinal.is_empty()
    {
        let message = message!("`correlation` has no effect, since the matrix is already computed");
        account.warn("unused-flag", message);
    }
    let mut preparation = args.preparation(Defaults { effective_n: EffectiveN::Rows, ..defaults });
    preparation.correlation = CorrelationKind::Pearson;
    account.steps.push(
        match kind {
            InputKind::Z => "z-scores as given",
            InputKind::PValues => "p-values as given",
            InputKind::Covariance if preparation.standardize => "covariances scaled to correlations",
            InputKind::Covariance => "covariances as given",
            _ => "correlations as given",
        }
        .into(),
    );
    account.record_corrections(&preparation);
    account.settings.extend(args.n.map(|n| ("n".to_owned(), n.into())));
    Ok(Input {
        context,
        kind,
        names,
        values,
        confounds: None,
        preparation,
        n: if let EffectiveN::Given(n) = preparation.effective_n { Some(n) } else { args.n },
        // Pair by pair, an indefinite matrix serves as it is.
        may_need_repair: !defaults.is_pairwise || preparation.remove_components > 0,
        dependence: OnceLock::new(),
        is_ordinal: Vec::new(),
        origins: None,
        groups: None,
        account,
    })
}

fn refuse_other_options(
    data: &Data,
    args: &InputOptions,
    kind: InputKind,
    defaults: Defaults,
) -> Result<(), Error> {
    if kind.is_test_results() && !defaults.is_pairwise {
        return Err(Error::input(message!(
            "z-scores and p-values are for `covgraph associations`; this command needs data, a covariance \
             or a correlation"
        )));
    }
    let options = [
        ("confounds", data.confounds.is_some()),
        ("exclude-rows", !args.exclude_rows.is_empty()),
        ("subject", args.subject.is_some()),
        ("adjust-for", !args.adjust_for.is_empty()),
        ("answers", !args.answers.is_empty()),
        (
            "transform",
            args.transform.is_some_and(|given| !matches!(given, Transform::Auto | Transform::None)),
        ),
        ("drop-repeated-rows", args.drop_repeated_rows),
        ("effective-n=auto", args.effective_n == Some(EffectiveN::Auto)),
        ("top-variance", args.top_variance.is_some() && kind != InputKind::Covariance),
        ("remove-components", args.remove_components.is_some() && kind.is_test_results()),
    ];
    match options.into_iter().find(|&(_, is_misplaced)| is_misplaced) {
        Some((option, _)) => {
            Err(Error::input(message!("`{}` needs the observations, and the input is a matrix", option)))
        }
        None => Ok(()),
    }
}

/// Files leave out the diagonal where it says nothing, or put zeros or infinities there.
fn set_diagonal(values: &mut Cow<'_, Mat<f64>>, kind: InputKind) {
    let is_left_out = (0..values.nrows()).all(|a| values[(a, a)].is_nan() || values[(a, a)] == 0.0);
    let value = match kind {
        InputKind::Z => 0.0,
        InputKind::PValues => 1.0,
        InputKind::Correlation if is_left_out => 1.0,
        _ => return,
    };
    for a in 0..values.nrows() {
        if values[(a, a)].total_cmp(&value).is_ne() {
            values.to_mut()[(a, a)] = value;
        }
    }
}

fn check_entries(values: &Mat<f64>, names: &[String], kind: InputKind) -> Result<(), Message> {
    let diagonal = (0..names.len()).map(|a| (a, a));
    for (a, b) in diagonal.chain((0..names.len()).flat_map(|b| (0..b).map(move |a| (a, b)))) {
        let value = values[(a, b)];
        let expected = match kind {
            _ if !value.is_finite() => "a finite number".into(),
            InputKind::Correlation if a == b && (value - 1.0).abs() > ROUNDING => {
                message!("1 (for covariances give `input-kind=covariance`)")
            }
            InputKind::Correlation if value.abs() > 1.0 + ROUNDING => "a correlation, from -1 to 1".into(),
            InputKind::Covariance if a == b && value < 0.0 => "a variance, of 0 or more".into(),
            InputKind::PValues if !(0.0..=1.0).contains(&value) => "a p-value, from 0 to 1".into(),
            _ => continue,
        };
        let found = if value.is_nan() { "missing".to_owned() } else { value.to_string() };
        return Err(message!(
            "the entry of row '{}' and column '{}' is {}, but must be {}",
            names[a],
            names[b],
            found,
            expected
        ));
    }
    Ok(())
}
