//! An input that is already a matrix between the variables.

use std::sync::OnceLock;

use faer::Mat;
use linalg_core::internal::select;
use linalg_core::{CorrelationKind, EffectiveN};

use super::{Account, Defaults, Input, InputArgs, InputKind, most_variable, warnings};
use crate::failure::Failure;

/// By how much a correlation may pass 1 through rounding.
const ROUNDING: f64 = 1e-4;

pub(super) fn load(args: &InputArgs, kind: InputKind, defaults: Defaults) -> Result<Input, Failure> {
    refuse_other_flags(args, kind, defaults)?;
    let mut account = Account::default();
    let matrix = table_io::read_matrix(args.input.as_path().into(), &args.read_options(&mut account)?)?;
    account.add_notes(matrix.format(), matrix.notes());
    let mut names = matrix.names().to_vec();
    let mut values = matrix.into_values();
    set_diagonal(&mut values, kind);
    check_entries(&values, &names, kind).map_err(|message| args.refuse(message))?;

    if kind == InputKind::Covariance {
        let (constant, varying): (Vec<usize>, Vec<usize>) =
            (0..names.len()).partition(|&a| values[(a, a)] <= 0.0);
        warnings::about_dropped(
            constant.iter().map(|&a| &names[a]),
            warnings::Unusable::Constant,
            &mut account,
        );
        let variances: Vec<f64> = varying.iter().map(|&a| values[(a, a)]).collect();
        let kept: Vec<usize> = most_variable(&variances, args.top_variance, &mut account)
            .into_iter()
            .map(|at| varying[at])
            .collect();
        if kept.len() < names.len() {
            values = select(values.as_ref(), &kept);
            names = kept.iter().map(|&a| names[a].clone()).collect();
        }
    }
    if args.correlation().is_some_and(|correlation| correlation != CorrelationKind::Pearson) {
        let message = "--correlation has no effect, since the matrix is already computed";
        account.warn("unused-flag", message.to_owned());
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
        .to_owned(),
    );
    account.record_corrections(&preparation);
    account.settings.extend(args.n.map(|n| ("n", n.into())));
    Ok(Input {
        kind,
        names,
        values,
        confounds: None,
        preparation,
        n: if let EffectiveN::Given(n) = preparation.effective_n { Some(n) } else { args.n },
        // Pair by pair, an indefinite matrix serves as it is.
        may_need_repair: !defaults.is_pairwise || preparation.remove_components > 0,
        dependence: OnceLock::new(),
        account,
    })
}

fn refuse_other_flags(args: &InputArgs, kind: InputKind, defaults: Defaults) -> Result<(), Failure> {
    if kind.is_test_results() && !defaults.is_pairwise {
        return Err(Failure::usage(
            "z-scores and p-values are for `covgraph associations`; this command needs data, a covariance or a correlation",
        ));
    }
    let flags = [
        ("--confounds", args.confounds.is_some()),
        ("--exclude-rows", !args.exclude_rows.is_empty()),
        ("--effective-n auto", args.effective_n == Some(EffectiveN::Auto)),
        ("--top-variance", args.top_variance.is_some() && kind != InputKind::Covariance),
        ("--remove-components", args.remove_components.is_some() && kind.is_test_results()),
    ];
    match flags.into_iter().find(|&(_, is_misplaced)| is_misplaced) {
        Some((flag, _)) => {
            Err(Failure::usage(format!("{flag} needs the observations, and the input is a matrix")))
        }
        None => Ok(()),
    }
}

/// Files leave out the diagonal where it says nothing, or put zeros or infinities there.
fn set_diagonal(values: &mut Mat<f64>, kind: InputKind) {
    let is_left_out = (0..values.nrows()).all(|a| values[(a, a)].is_nan() || values[(a, a)] == 0.0);
    let value = match kind {
        InputKind::Z => 0.0,
        InputKind::PValues => 1.0,
        InputKind::Correlation if is_left_out => 1.0,
        _ => return,
    };
    (0..values.nrows()).for_each(|a| values[(a, a)] = value);
}

fn check_entries(values: &Mat<f64>, names: &[String], kind: InputKind) -> Result<(), String> {
    let diagonal = (0..names.len()).map(|a| (a, a));
    for (a, b) in diagonal.chain((0..names.len()).flat_map(|b| (0..b).map(move |a| (a, b)))) {
        let value = values[(a, b)];
        let expected = match kind {
            _ if !value.is_finite() => "a finite number",
            InputKind::Correlation if a == b && (value - 1.0).abs() > ROUNDING => {
                "1 (for covariances give --input-kind covariance)"
            }
            InputKind::Correlation if value.abs() > 1.0 + ROUNDING => "a correlation, from -1 to 1",
            InputKind::Covariance if a == b && value < 0.0 => "a variance, of 0 or more",
            InputKind::PValues if !(0.0..=1.0).contains(&value) => "a p-value, from 0 to 1",
            _ => continue,
        };
        let found = if value.is_nan() { "missing".to_owned() } else { value.to_string() };
        return Err(format!(
            "the entry of row '{}' and column '{}' is {found}, but must be {expected}",
            names[a], names[b]
        ));
    }
    Ok(())
}
