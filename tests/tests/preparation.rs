//! From a table to its covariance: against R's numbers and against direct loops.

#![allow(clippy::unwrap_used)]

use std::f64::consts::PI;

use faer::linalg::solvers::SolveLstsq;
use faer::{Mat, MatRef, Side};
use linalg_core::internal::{normal_matrix, select_rows, stream};
use linalg_core::{
    CorrelationKind, Dependence, Diagnostics, EffectiveN, Error, MissingValues, Preparation, Sample,
    correlation, covariance, kendall_tau,
};
use proptest::prelude::*;
use rand::RngExt;
use test_support::*;

const RANK_KINDS: [CorrelationKind; 5] = [
    CorrelationKind::Spearman,
    CorrelationKind::Kendall,
    CorrelationKind::NormalScores,
    CorrelationKind::TruncatedScores,
    CorrelationKind::Skeptic,
];

fn prepared(data: &Mat<f64>, change: impl FnOnce(&mut Preparation)) -> Sample<'_> {
    let mut preparation = Preparation::default();
    change(&mut preparation);
    Sample::new(data.as_ref()).prepared_by(preparation)
}

fn measured(data: &Mat<f64>, kind: CorrelationKind) -> Mat<f64> {
    prepared(data, |how| how.correlation = kind).dependence().unwrap().into_matrix()
}

#[track_caller]
fn assert_close(a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    assert!(max_difference(a, b) < 1e-10, "{a:?}\n{b:?}");
}

fn mapped(data: &Mat<f64>, mut f: impl FnMut(f64) -> f64) -> Mat<f64> {
    Mat::from_fn(data.nrows(), data.ncols(), |i, j| f(data[(i, j)]))
}

fn with_gaps(data: &Mat<f64>, share: f64, seed: u64) -> Mat<f64> {
    let mut rng = stream(seed, 7);
    mapped(data, |x| if rng.random_bool(share) { f64::NAN } else { x })
}

fn shared(data: &Mat<f64>, a: usize, b: usize) -> Vec<(f64, f64)> {
    (0..data.nrows()).map(|i| (data[(i, a)], data[(i, b)])).filter(|(x, y)| !(x + y).is_nan()).collect()
}

/// The correlation of `difference` over all pairs of rows: Pearson's for itself, and τ-b for its sign.
fn over_pairs_of_rows(data: &Mat<f64>, difference: fn(f64) -> f64) -> Mat<f64> {
    Mat::from_fn(data.ncols(), data.ncols(), |a, b| {
        let rows = shared(data, a, b);
        let (mut xy, mut xx, mut yy) = (0.0, 0.0, 0.0);
        for (first, second) in rows.iter().flat_map(|first| rows.iter().map(move |second| (first, second))) {
            let (x, y) = (difference(first.0 - second.0), difference(first.1 - second.1));
            (xy, xx, yy) = (xy + x * y, xx + x * x, yy + y * y);
        }
        xy / (xx * yy).sqrt()
    })
}

fn smallest_eigenvalue(matrix: MatRef<'_, f64>) -> f64 {
    matrix.self_adjoint_eigenvalues(Side::Lower).unwrap()[0]
}

#[test]
fn rank_correlations_match_r_and_huge() {
    let file = reference("metrics");
    for case in cases(&file, Some("ranks")) {
        let (x, expected) = (matrix(&case["x"]), |field: &str| matrix(&case[field]));
        assert_close(kendall_tau(x.as_ref()).as_ref(), expected("kendall_tau_b").as_ref());
        let of_scores = |field| correlation(expected(field).as_ref()).unwrap();
        for (kind, expected) in [
            (CorrelationKind::Spearman, expected("spearman")),
            (CorrelationKind::Kendall, mapped(&expected("kendall_tau_b"), |tau| (tau * PI / 2.0).sin())),
            (CorrelationKind::Skeptic, expected("npn_skeptic")),
            (CorrelationKind::NormalScores, of_scores("npn_shrinkage")),
            (CorrelationKind::TruncatedScores, of_scores("npn_truncation")),
        ] {
            assert_close(measured(&x, kind).as_ref(), expected.as_ref());
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn kendall_counts_the_pairs_of_rows(seed: u64, n in 30_usize..330, fineness in 0..4, gaps in 0.0..0.2) {
        let rounded = mapped(&random_data(seed, n, 4), |x| (x * 10_f64.powi(fineness)).round());
        let data = with_gaps(&rounded, gaps, seed);
        let direct = over_pairs_of_rows(&data, |d| if d == 0.0 { 0.0 } else { d.signum() });
        assert_close(kendall_tau(data.as_ref()).as_ref(), direct.as_ref());
    }

    #[test]
    fn each_pair_uses_the_rows_that_it_shares(seed: u64, gaps in 0.0..0.25, offset in -1e3..1e3) {
        let data = with_gaps(&mapped(&random_data(seed, 120, 4), |x| x + offset), gaps, seed);
        let dependence = Sample::new(data.as_ref()).dependence().unwrap();
        assert_close(dependence.matrix(), over_pairs_of_rows(&data, |d| d).as_ref());
        let counts = (0..4).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| shared(&data, a, b).len());
        prop_assert!((dependence.n() - counts.sum::<usize>() as f64 / 6.0).abs() < 1e-10);
    }

    #[test]
    fn complete_rows_give_their_own_covariance(seed: u64) {
        let data = with_gaps(&random_data(seed, 60, 5), 0.1, seed);
        let complete: Vec<usize> = (0..60).filter(|&i| !data.row(i).sum().is_nan()).collect();
        let sample = prepared(&data, |how| (how.missing, how.standardize) = (MissingValues::Rows, false));
        let expected = covariance(select_rows(data.as_ref(), &complete).as_ref()).unwrap();
        assert_close(sample.dependence().unwrap().matrix(), expected.as_ref());
        prop_assert_eq!(sample.n().unwrap() as usize, complete.len());
    }

    #[test]
    fn ranks_ignore_increasing_maps_and_pearson_ignores_units(seed: u64, power in -250..250) {
        let data = with_gaps(&random_data(seed, 50, 5), 0.05, seed);
        for kind in RANK_KINDS {
            assert_close(measured(&data, kind).as_ref(), measured(&mapped(&data, f64::exp), kind).as_ref());
        }
        let (pearson, rescaled) = (CorrelationKind::Pearson, mapped(&data, |x| x * 10_f64.powi(power)));
        assert_close(measured(&data, pearson).as_ref(), measured(&rescaled, pearson).as_ref());
    }

    #[test]
    fn any_gaps_end_in_a_semidefinite_correlation(seed: u64, gaps in 0.3..0.7, kind in 0_usize..5) {
        let data = with_gaps(&random_data(seed, 40, 12), gaps, seed);
        for kind in [CorrelationKind::Pearson, RANK_KINDS[kind]] {
            let matrix = measured(&data, kind);
            prop_assert!(largest(entries(matrix.as_ref()).map(|at| matrix[at])) <= 1.0 + 1e-12);
            prop_assert!(largest((0..12).map(|a| matrix[(a, a)] - 1.0)) < 1e-12);
            assert_close(matrix.as_ref(), matrix.transpose());
            prop_assert!(smallest_eigenvalue(matrix.as_ref()) > -1e-8);
        }
    }

    #[test]
    fn confounds_leave_the_residuals_of_least_squares(seed: u64) {
        let all = random_data(seed, 50, 7);
        let (data, confounds) = (all.subcols(0, 4), all.subcols(4, 3));
        let design = Mat::from_fn(50, 4, |i, j| if j == 3 { 1.0 } else { confounds[(i, j)] });
        let residuals = data - &design * design.qr().solve_lstsq(data);
        // A confound that is given twice costs nothing more.
        let twice = Mat::from_fn(50, 4, |i, j| confounds[(i, j % 3)]);
        let sample = Sample::new(data).prepared_by(Preparation::covariance()).with_confounds(twice.as_ref());
        assert_close(sample.dependence().unwrap().matrix(), covariance(residuals.as_ref()).unwrap().as_ref());
        prop_assert_eq!(sample.n().unwrap() as usize, 47);
    }

    #[test]
    fn removing_components_drops_the_leading_eigenvalues(seed: u64, n in 8_usize..30, standardize: bool) {
        let data = random_data(seed, n, 12);
        let whole = if standardize { correlation(data.as_ref()) } else { covariance(data.as_ref()) }.unwrap();
        let eigen = whole.self_adjoint_eigen(Side::Lower).unwrap();
        let term = |a: usize, b: usize, k: usize| eigen.S()[k] * eigen.U()[(a, k)] * eigen.U()[(b, k)];
        let rest = Mat::<f64>::from_fn(12, 12, |a, b| (0..10).map(|k| term(a, b, k)).sum());
        let scale = |a: usize| if standardize { rest[(a, a)].sqrt() } else { 1.0 };
        let expected = Mat::from_fn(12, 12, |a, b| rest[(a, b)] / (scale(a) * scale(b)));
        let sample = prepared(&data, |how| (how.remove_components, how.standardize) = (2, standardize));
        assert_close(sample.dependence().unwrap().matrix(), expected.as_ref());
        let from_matrix = Dependence::from_matrix(whole.as_ref(), n as f64, &sample.preparation()).unwrap();
        assert_close(from_matrix.matrix(), expected.as_ref());
    }

    #[test]
    fn a_resample_is_prepared_from_its_own_rows(seed: u64, rows in prop::collection::vec(0_usize..60, 40)) {
        let all = random_data(seed, 60, 8);
        let mut preparation = Preparation::new(CorrelationKind::NormalScores);
        preparation.remove_components = 1;
        let some = select_rows(all.as_ref(), &rows);
        let [whole, own] = [&all, &some].map(|table| {
            Sample::new(table.subcols(0, 6)).prepared_by(preparation).with_confounds(table.subcols(6, 2))
        });
        let expected = own.dependence().unwrap();
        assert_close(whole.dependence_of_rows(&rows).unwrap().matrix(), expected.matrix());
        let scores = whole.scores_of_rows(&rows).unwrap();
        assert_close((scores.transpose() * &scores / 40.0).as_ref(), expected.matrix());
    }
}

#[test]
fn a_repair_is_reported_and_a_definite_matrix_is_left_alone() {
    let equal = |r: f64| Mat::from_fn(3, 3, |a, b| if a == b { 1.0 } else { r });
    let of = |r| Dependence::from_matrix(equal(r).as_ref(), 50.0, &Preparation::default()).unwrap();
    // The smallest eigenvalue is 1 + 2r, so the nearest correlation matrix has r = −1/2.
    assert!((of(-0.8).repaired_eigenvalue().unwrap() + 0.6).abs() < 1e-12);
    assert!(max_difference(of(-0.8).matrix(), equal(-0.5).as_ref()) < 1e-4);
    assert_eq!((of(-0.4).repaired_eigenvalue(), of(-0.4).matrix()), (None, equal(-0.4).as_ref()));
}

#[test]
fn variables_that_never_meet_are_named_and_get_no_edge() {
    let mut data = random_data(3, 400, 7);
    (0..400).for_each(|i| data[(i, if i < 200 { 0 } else { 3 })] = f64::NAN);
    let dependence = Sample::new(data.as_ref()).dependence().unwrap();
    let r = dependence.matrix();
    assert_eq!(dependence.undefined_pairs(), [(0, 3)]);
    // Only variable 6 shares their factor, so their partial correlation given it should be zero.
    assert!((r[(0, 3)] - r[(0, 6)] * r[(3, 6)]).abs() < 1e-12);
}

#[test]
fn a_constant_is_an_error_in_the_table_and_independent_in_a_resample() {
    let mut data = random_data(1, 20, 3);
    (1..20).for_each(|i| data[(i, 1)] = 0.1);
    let rest = Sample::new(data.subrows(1, 19)).dependence();
    assert_eq!(rest.unwrap_err(), Error::ZeroVariance { index: 1 });
    let resample = Sample::new(data.as_ref()).dependence_of_rows(&[3, 4, 5, 5, 9]).unwrap();
    assert_eq!(resample.matrix().col(1), faer::col![0.0, 1.0, 0.0].as_ref());
    data[(7, 2)] = f64::INFINITY;
    assert_eq!(Sample::new(data.as_ref()).n(), Err(Error::NonFinite { row: 7, column: 2 }));
}

#[test]
fn the_effective_n_of_autoregressions_is_bartletts() {
    for (coefficient, n) in [(0.0, 300), (0.5, 300), (0.9, 600), (-0.6, 300), (0.8, 20_000)] {
        let mut data = normal_matrix(&mut stream(1, 0), n + 100, 60);
        for (i, j) in entries(data.as_ref()).filter(|&(i, _)| i > 0) {
            data[(i, j)] += coefficient * data[(i - 1, j)];
        }
        let data = data.subrows(100, n).to_owned();
        let expected = n as f64 * (1.0 - coefficient * coefficient) / (1.0 + coefficient * coefficient);
        let sample = prepared(&data, |how| how.effective_n = EffectiveN::Auto);
        let found = sample.n().unwrap();
        assert!((found / expected - 1.0).abs() < 0.15, "{coefficient}: {found}, not {expected}");
        assert_eq!(Diagnostics::of(&sample).unwrap().rows_are_dependent(), coefficient != 0.0);
    }
}

#[test]
fn what_the_rows_are_worth_does_not_depend_on_the_order_of_many_variables() {
    let (mut rng, p) = (stream(2, 0), 450);
    let (mut data, spreads) = (normal_matrix(&mut rng, 120, p), normal_matrix(&mut rng, 120, 1));
    for (i, j) in entries(data.as_ref()).filter(|&(i, j)| i > 0 && j % 2 == 0) {
        data[(i, j)] = data[(i, j)] * spreads[(i, 0)].exp() + 0.5 * data[(i - 1, j)];
    }
    let worth = |data: &Mat<f64>| {
        let dependence = prepared(data, |how| how.effective_n = EffectiveN::Auto).dependence().unwrap();
        [dependence.n(), dependence.observed().unwrap().worth().shared_tails().unwrap()]
    };
    let reversed = data.reverse_cols().to_owned();
    assert!(worth(&data).iter().zip(worth(&reversed)).all(|(x, y)| (x / y - 1.0).abs() < 1e-9));
}

#[test]
fn diagnostics_find_what_was_planted() {
    for n in [100, 3000] {
        let mut data = random_data(2, n, 12);
        for i in 0..n {
            (data[(i, 1)], data[(i, 2)]) = (4.0, f64::from(i == 30));
            data[(i, 9)] = 32.0 - 1.8 * data[(i, 5)];
        }
        data[(8, 0)] = 500.0;
        [3, 4, 6, 7].into_iter().for_each(|j| data[(17, j)] = -999.0);
        let found = Diagnostics::of(&Sample::new(data.as_ref())).unwrap();
        assert_eq!((found.constant(), found.nearly_constant()), (&[1][..], &[(2, 1)][..]));
        assert_eq!((found.duplicates(), found.wild_rows()), (&[(5, 9)][..], &[17][..]));
        assert_eq!(found.outliers().iter().map(|at| (at.row, at.variable)).collect::<Vec<_>>(), [(8, 0)]);
        assert!(found.has_heavy_tails());
    }
}

#[test]
fn gaussian_tables_raise_no_alarm_and_skewed_ones_have_heavy_tails() {
    for (n, p) in [(10, 120), (20, 300), (40, 8), (30, 3), (200, 50)] {
        let alarms = (0..100).filter(|&seed| {
            let found = Diagnostics::of(&Sample::new(random_data(seed, n, p).as_ref())).unwrap();
            found.has_heavy_tails() || found.rows_are_dependent() || !found.duplicates().is_empty()
        });
        assert!(alarms.count() <= 1, "{n} × {p}");
    }
    let skewed = mapped(&normal_matrix(&mut stream(1, 0), 200, 20), |x| (0.4 * x).exp());
    let found = Diagnostics::of(&Sample::new(skewed.as_ref())).unwrap();
    assert!(found.has_heavy_tails() && found.outliers().is_empty());
}
