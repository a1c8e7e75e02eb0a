//! Each pair's own variance, against the spread of its correlation over many tables.

use faer::Mat;
use inference::{Nodes, OneStep};
use linalg_core::internal::{PairSizes, normal_matrix, stream};
use linalg_core::{CorrelationKind, EffectiveN, Preparation, Sample};

const TABLES: u64 = 400;

/// The mean of `r² (n_ab − 1)` for a pair of unrelated variables, which is 1 if `n_ab` is right.
fn mean_square(
    preparation: Preparation,
    [a, b]: [usize; 2],
    spoil: impl Fn(&mut Mat<f64>, &Mat<f64>),
) -> f64 {
    let square = |seed: u64| {
        let mut table = normal_matrix(&mut stream(seed, 0), 400, 6);
        spoil(&mut table, &normal_matrix(&mut stream(seed, 1), 400, 6));
        let dependence = Sample::new(table.as_ref()).prepared_by(preparation).dependence().unwrap();
        let sizes = PairSizes::new(dependence.matrix(), dependence.n(), dependence.observed());
        dependence.matrix()[(a, b)].powi(2) * (sizes.of(a, b) - 1.0)
    };
    (0..TABLES).map(square).sum::<f64>() / TABLES as f64
}

/// Three standard errors of a mean of 400 squares are 0.21.
#[track_caller]
fn assert_near_one(mean: f64) {
    assert!((mean - 1.0).abs() < 0.21, "{mean}");
}

#[test]
fn sizes_match_the_spread_under_gaps_tails_ties_and_memory() {
    let plain = Preparation::default();
    let gaps = |table: &mut Mat<f64>, other: &Mat<f64>| {
        (0..400).filter(|&i| other[(i, 0)] > -0.5).for_each(|i| table[(i, 0)] = f64::NAN);
    };
    assert_near_one(mean_square(plain, [0, 1], gaps));
    assert_near_one(mean_square(plain, [1, 2], gaps));
    let tails = |table: &mut Mat<f64>, other: &Mat<f64>| {
        *table = Mat::from_fn(400, 6, |i, a| table[(i, a)] / other.row(i).norm_l2())
    };
    for kind in [CorrelationKind::Pearson, CorrelationKind::Spearman, CorrelationKind::NormalScores] {
        assert_near_one(mean_square(Preparation::new(kind), [0, 1], tails));
    }
    let ties = |table: &mut Mat<f64>, _: &Mat<f64>| {
        *table = Mat::from_fn(400, 6, |i, a| f64::from(table[(i, a)] > 0.0))
    };
    assert_near_one(mean_square(Preparation::new(CorrelationKind::Kendall), [0, 1], ties));

    let mut serial = plain;
    serial.effective_n = EffectiveN::Auto;
    let memory = |table: &mut Mat<f64>, _: &Mat<f64>| {
        (1..400).for_each(|i| (0..2).for_each(|a| table[(i, a)] += 0.85 * table[(i - 1, a)]));
    };
    for pair in [[0, 1], [0, 2], [2, 3]] {
        assert_near_one(mean_square(serial, pair, memory));
    }
}

#[test]
fn intervals_cover_the_partial_correlation_and_agree_with_the_test() {
    // In a chain with steps of 0.6 the first pair's partial correlation is 0.6 / √1.36, and the ends have none.
    let truths = [0.6 / 1.36_f64.sqrt(), 0.0];
    let mut covered = [0.0; 2];
    for seed in 0..TABLES {
        let mut table = normal_matrix(&mut stream(seed, 2), 150, 3);
        (0..150)
            .for_each(|i| (1..3).for_each(|a| table[(i, a)] = 0.6 * table[(i, a - 1)] + 0.8 * table[(i, a)]));
        let fit = OneStep::default().fit(&Sample::new(table.as_ref()), Nodes::Variables).unwrap();
        for ((test, truth), covered) in fit.tests().iter().zip(truths).zip(&mut covered) {
            *covered += f64::from((test.lower..=test.upper).contains(&truth)) / TABLES as f64;
            assert_eq!(test.lower * test.upper > 0.0, test.p < 0.05);
        }
    }
    assert!(covered.iter().all(|share| (0.917..0.983).contains(share)), "{covered:?}");
}
