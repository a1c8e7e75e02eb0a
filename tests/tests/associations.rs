//! Empirical-Bayes networks and exact tests, against R's numbers and direct loops.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use faer::{Mat, MatRef};
use inference::internal::{laplace_log_ratio, laplace_weight_at};
use inference::{
    Associations, AssociationsFit, CorrelationKind, Enrichment, Error, ExactTest, LaplacePrior, LaplaceScale,
    Measure, Partition, Preparation, Progress, Remedy, Sample, correlation,
};
use linalg_core::internal::{correlation_z, normal_matrix, stream};
use proptest::prelude::*;
use rand::RngExt;
use statrs::distribution::{ContinuousCDF, DiscreteCDF, Hypergeometric, Normal, StudentsT};
use test_support::{array, cases, entries, indices, largest, matrix, number, numbers, reference, seeded};

fn plain(scale: LaplaceScale) -> Associations {
    let mut options = Associations::default();
    (options.scale, options.remedy) = (scale, Remedy::None);
    options
}

fn relative(found: f64, expected: f64) -> f64 {
    (found - expected).abs() / expected.abs().max(1.0)
}

fn median_error(prior: LaplacePrior, z: &[f64], expected: &[f64]) -> f64 {
    largest(z.iter().zip(expected).map(|(&z, median)| prior.posterior_median(z) - median))
}

fn pairs_of(fit: &AssociationsFit) -> BTreeSet<(usize, usize)> {
    fit.graph().edges().map(|edge| (edge.a, edge.b)).collect()
}

/// Variable `j` loads on factor `j % k` and on a common one.
fn factor_table(seed: u64, (n, p, k): (usize, usize, usize), own: f64, common: f64) -> Mat<f64> {
    let mut rng = stream(seed, 0);
    let (noise, factors) = (normal_matrix(&mut rng, n, p), normal_matrix(&mut rng, n, k + 1));
    Mat::from_fn(n, p, |i, j| noise[(i, j)] + own * factors[(i, j % k)] + common * factors[(i, k)])
}

/// Fits every row of a whole matrix of z-scores exactly, and requires the same thresholds and edges.
fn assert_direct(fit: &AssociationsFit, z: MatRef<'_, f64>, scale: LaplaceScale, one_sided: bool) {
    let p = z.nrows();
    let row = |a: usize| (0..p).filter(|&b| b != a).map(|b| z[(a, b)]).collect::<Vec<_>>();
    let thresholds: Vec<f64> =
        (0..p).map(|a| LaplacePrior::fit(&row(a), scale).expect("a row").threshold()).collect();
    let moved = largest(fit.priors().iter().zip(&thresholds).map(|(prior, exact)| prior.threshold() - exact));
    assert!(moved < 1e-4, "a threshold moved by {moved}");
    for (a, b) in entries(z).filter(|(a, b)| a != b) {
        let margin = if one_sided { z[(a, b)] } else { z[(a, b)].abs() } - thresholds[a].max(thresholds[b]);
        let weight = fit.graph().weight(a, b);
        assert!(margin.abs() < 1e-4 || weight.is_some() == (margin > 0.0), "{a} {b} {margin}");
    }
    assert!(largest(fit.graph().edges().zip(fit.z()).map(|(e, found)| found - z[(e.a, e.b)])) < 1e-7);
}

/// Of the whole matrix at once.
fn z_scores(table: MatRef<'_, f64>) -> Mat<f64> {
    let dependence = Sample::new(table).dependence().expect("no constant column");
    let (r, worth) = (dependence.matrix(), dependence.observed().expect("rows").worth());
    let sizes = worth.all_sizes(r);
    Mat::from_fn(r.nrows(), r.nrows(), |a, b| correlation_z(r[(a, b)], sizes[(a, b)], worth.is_gaussian()))
}

#[test]
fn a_gaussian_z_score_follows_the_t_test_but_claims_no_more_than_an_order_can_show() {
    for (n, r) in [(10.0, 0.5), (10.0, 0.9), (20.0, 0.75), (49.0, 0.5), (200.0, 0.25_f64)] {
        let tail = StudentsT::new(0.0, 1.0, n - 2.0).unwrap().sf(r * ((n - 2.0) / (1.0 - r * r)).sqrt());
        assert!(
            (correlation_z(-r, n, true) / Normal::standard().inverse_cdf(tail) - 1.0).abs() < 0.01,
            "{n} {r}"
        );
    }
    assert!((Normal::standard().sf(correlation_z(1.0, 5.0, true)) - 1.0 / 120.0).abs() < 1e-9);
}

#[test]
fn the_priors_functions_match_ebayesthresh() {
    for case in cases(&reference("ebayes"), Some("functions")) {
        let (a, x) = (number(&case["a"]), numbers(&case["x"]));
        for (i, &z) in x.iter().enumerate() {
            let log_ratio = laplace_log_ratio(z, a);
            assert!(relative(log_ratio, number(&case["log_one_plus_beta"][i])) < 1e-10, "{a} {z}");
            let clamped = case["beta_is_clamped"][i] == true;
            assert!(clamped || relative(log_ratio.exp_m1(), number(&case["beta"][i])) < 1e-9, "{a} {z}");
        }
        for (i, w) in numbers(&case["w"]).into_iter().enumerate() {
            let prior = LaplacePrior::new(w, a).unwrap();
            assert!((prior.threshold() - number(&case["threshold"][i])).abs() < 1e-6, "{a} {w}");
            assert!(median_error(prior, &x, &numbers(&case["postmed"][i])) < 1e-6, "{a} {w}");
        }
    }
}

#[test]
fn fitted_priors_match_ebayesthresh() {
    for case in cases(&reference("ebayes"), Some("fit")) {
        let (a, x, name) = (number(&case["a"]), numbers(&case["x"]), &case["name"]);
        let lowest = laplace_weight_at((2.0 * (x.len() as f64).ln()).sqrt(), a);
        assert!((lowest / number(&case["w_lower"]) - 1.0).abs() < 1e-7, "{name}");
        let prior = LaplacePrior::fit(&x, LaplaceScale::Fixed(a)).unwrap();
        assert!((prior.weight() / number(&case["w"]) - 1.0).abs() < 1e-7, "{name}");
        assert!((prior.threshold() - number(&case["threshold"])).abs() < 1e-6, "{name}");
        assert!(median_error(prior, &x, &numbers(&case["postmed"])) < 1e-6, "{name}");
        if let Some(joint) = case.get("joint_exact") {
            let prior = LaplacePrior::fit(&x, LaplaceScale::Fitted).unwrap();
            let (w, a) = (prior.weight(), prior.scale());
            let term = |ratio: f64| ratio + (w + (1.0 - w) * (-ratio).exp()).ln();
            let log_likelihood: f64 = x.iter().map(|&z| term(laplace_log_ratio(z, a))).sum();
            assert!((log_likelihood - number(&joint["loglik"])).abs() < 1e-6, "{name}");
            assert!(
                (a - number(&joint["a"])).abs() < 1e-4 && (w - number(&joint["w"])).abs() < 1e-4,
                "{name}"
            );
        }
    }
}

#[test]
fn the_network_matches_ebayesthresh_row_by_row() {
    for case in cases(&reference("ebayes"), Some("network")) {
        let [z, medians, adjacency] = ["z", "postmed", "adjacency"].map(|key| matrix(&case[key]));
        let fit = Associations::default().fit(Measure::Z(z.as_ref())).unwrap();
        assert_eq!(
            pairs_of(&fit),
            entries(z.as_ref()).filter(|&(a, b)| a < b && adjacency[(a, b)] > 0.0).collect()
        );
        for (a, prior) in fit.priors().iter().enumerate() {
            assert!((prior.weight() / number(&case["w"][a]) - 1.0).abs() < 1e-7);
            assert!((prior.threshold() - number(&case["threshold"][a])).abs() < 1e-6);
        }
        for (edge, score) in fit.graph().edges().zip(fit.scores()) {
            let smaller = medians[(edge.a, edge.b)].abs().min(medians[(edge.b, edge.a)].abs());
            assert!((score - smaller.copysign(edge.weight)).abs() < 1e-6);
        }
        let p_values =
            Mat::from_fn(30, 30, |a, b| if a == b { f64::NAN } else { Normal::standard().sf(z[(a, b)]) });
        let upper = Associations::default().fit(Measure::PValues(p_values.as_ref())).unwrap();
        assert_eq!(pairs_of(&upper), pairs_of(&fit).into_iter().filter(|&at| z[at] > 0.0).collect());
    }
}

#[test]
fn exact_tests_match_r() {
    for case in cases(&reference("metrics"), Some("fisher")) {
        let rows: Vec<Vec<usize>> = array(&case["table"]).iter().map(indices).collect();
        let test = ExactTest::of([0, 1].map(|i| [0, 1].map(|j| rows[i][j] as u32)));
        for (found, key) in [(test.log_p_greater(), "log_p_greater"), (test.log_p_less(), "log_p_less")] {
            let expected = number(&case[key]);
            assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{} {key} {found}", case["name"]);
        }
        assert_eq!(test.z().is_some(), case["z"].is_number());
        assert!(test.z().is_none_or(|z| (z / number(&case["z"]) - 1.0).abs() < 1e-8), "{}", case["name"]);
    }
}

#[test]
fn a_fitted_scale_from_the_histogram_equals_the_direct_one() {
    for (n, own) in [(40, 0.7), (300, 2.0)] {
        let table = factor_table(1, (n, 260, 8), own, 0.0);
        let fit = plain(LaplaceScale::Fitted).fit(Measure::Sample(Sample::new(table.as_ref()))).unwrap();
        assert_direct(&fit, z_scores(table.as_ref()).as_ref(), LaplaceScale::Fitted, false);
    }
}

#[test]
fn overlaps_on_bit_sets_equal_a_direct_count_with_and_without_gaps() {
    for missing in [0.0, 0.1] {
        let (latent, mut rng) = (factor_table(2, (150, 270, 9), 1.0, 0.0), stream(2, 1));
        let cell = |i, j: usize| if j == 0 { 0.0 } else { f64::from(latent[(i, j)] > (j % 4) as f64 * 0.6) };
        let table =
            Mat::from_fn(150, 270, |i, j| if rng.random_bool(missing) { f64::NAN } else { cell(i, j) });
        let z = Mat::from_fn(270, 270, |a, b| {
            let mut counts = [[0; 2]; 2];
            for i in (0..150).filter(|&i| !(table[(i, a)] + table[(i, b)]).is_nan()) {
                counts[1 - table[(i, a)] as usize][1 - table[(i, b)] as usize] += 1;
            }
            ExactTest::of(counts).z().unwrap_or(0.0)
        });
        let fit = plain(LaplaceScale::default()).fit(Measure::Overlap(table.as_ref())).unwrap();
        assert!(fit.graph().edge_count() > 1000 && fit.graph().degrees()[0] == 0);
        assert_direct(&fit, z.as_ref(), LaplaceScale::default(), true);
    }
}

#[test]
fn with_gaps_each_pair_has_its_own_rows_and_sample_size() {
    let (full, mut rng) = (factor_table(8, (120, 530, 10), 0.8, 0.0), stream(8, 1));
    // The first column has 7 rows, the second 3, and the others nine tenths of theirs.
    let mut is_kept = |i: usize, j: usize| if j < 2 { i < 7 - 4 * j } else { rng.random_bool(0.9) };
    let table = Mat::from_fn(120, 530, |i, j| if is_kept(i, j) { full[(i, j)] } else { f64::NAN });
    let direct = |a: usize, b: usize| {
        let pairs = || (0..120).map(|i| (table[(i, a)], table[(i, b)])).filter(|(x, y)| !(x + y).is_nan());
        let n = pairs().count() as f64;
        let sum = |term: fn(f64, f64) -> f64| pairs().map(|(x, y)| term(x, y)).sum::<f64>();
        let (x, y) = (sum(|x, _| x), sum(|_, y| y));
        let spreads = (sum(|x, _| x * x) - x * x / n) * (sum(|_, y| y * y) - y * y / n);
        let r = (sum(|x, y| x * y) - x * y / n) / spreads.sqrt();
        (r, if n > 2.0 { correlation_z(r, n, true) } else { 0.0 })
    };
    let fit = Associations::default().fit(Measure::Sample(Sample::new(table.as_ref()))).unwrap();
    assert_direct(
        &fit,
        Mat::from_fn(530, 530, |a, b| direct(a, b).1).as_ref(),
        LaplaceScale::default(),
        false,
    );
    assert!(largest(fit.graph().edges().map(|e| e.weight - direct(e.a, e.b).0)) < 1e-10);
    assert!(fit.graph().edge_count() > 10_000 && fit.graph().degrees()[..2].iter().sum::<usize>() < 20);
}

#[test]
fn rank_correlations_are_those_of_the_whole_matrix() {
    let table = factor_table(9, (200, 24, 6), 1.0, 0.0);
    let sample = |kind| Sample::new(table.as_ref()).prepared_by(Preparation::new(kind));
    for kind in [CorrelationKind::Spearman, CorrelationKind::Skeptic, CorrelationKind::Kendall] {
        let fit = Associations::default().fit(Measure::Sample(sample(kind))).unwrap();
        let whole = sample(kind).dependence().unwrap();
        assert!(fit.graph().edge_count() >= 36);
        assert!(largest(fit.graph().edges().map(|e| e.weight - whole.matrix()[(e.a, e.b)])) < 1e-10);
    }
}

#[test]
fn a_common_factor_is_removed_and_the_blocks_beneath_it_are_found() {
    let table = factor_table(3, (200, 300, 10), 0.8, 1.0);
    let sample = Sample::new(table.as_ref());
    assert!(plain(LaplaceScale::default()).fit(Measure::Sample(sample)).unwrap().graph().density() > 0.99);
    let mut preparation = Preparation::default();
    preparation.remove_components = 1;
    let residual = sample.prepared_by(preparation).dependence().unwrap();
    let whole = correlation(table.as_ref()).unwrap();
    for measure in [Measure::Sample(sample), Measure::Correlation(whole.as_ref(), 200.0)] {
        let fit = Associations::default().fit(measure).unwrap();
        assert!(fit.adjustment().unwrap().removed_share.unwrap() > 0.3 && fit.graph().density() < 0.2);
        assert!(fit.graph().edges().filter(|e| e.a % 10 == e.b % 10).count() > 4200);
        assert!(largest(fit.graph().edges().map(|e| e.weight - residual.matrix()[(e.a, e.b)])) < 1e-6);
    }
}

#[test]
fn a_common_factor_is_removed_across_gaps() {
    let (full, mut rng) = (factor_table(3, (300, 100, 10), 0.8, 1.0), stream(3, 1));
    let table = Mat::from_fn(300, 100, |i, j| if rng.random_bool(0.2) { f64::NAN } else { full[(i, j)] });
    let fit = Associations::default().fit(Measure::Sample(Sample::new(table.as_ref()))).unwrap();
    let inside = fit.graph().edges().filter(|e| e.a % 10 == e.b % 10).count();
    assert!(inside > 420 && fit.graph().edges().filter(|e| e.weight > 0.0).count() < inside + 30, "{inside}");
}

#[test]
fn two_large_blocks_are_kept_apart_and_not_taken_for_a_common_factor() {
    let table = factor_table(4, (100, 60, 2), 1.0, 0.0);
    let fit = Associations::default().fit(Measure::Sample(Sample::new(table.as_ref()))).unwrap();
    let adjustment = fit.adjustment().unwrap();
    assert!(adjustment.removed_share.is_none());
    assert!(fit.graph().edge_count() > 650 && fit.graph().edges().all(|e| e.a % 2 == e.b % 2));
}

#[test]
fn the_null_is_widened_for_a_broad_background_but_not_for_one_large_block() {
    let noise = normal_matrix(&mut stream(4, 1), 100, 100);
    let fit = |z: &dyn Fn(usize, usize, f64) -> f64| {
        let z = Mat::from_fn(100, 100, |a, b| z(a, b, noise[(a.min(b), a.max(b))]));
        Associations::default().fit(Measure::Z(z.as_ref())).unwrap()
    };
    let broad = fit(&|a, b, noise| 5.0 * noise + if a / 10 == b / 10 { 25.0 } else { 0.0 });
    assert!(broad.adjustment().unwrap().null_scale > 2.0 && broad.graph().density() < 0.3);
    assert!(broad.graph().edges().filter(|e| e.a / 10 == e.b / 10).count() > 440);
    let block = fit(&|a, b, noise| noise + if a.max(b) < 75 { 8.0 } else { 0.0 });
    assert!(block.graph().edge_count().abs_diff(75 * 74 / 2) < 30, "{}", block.graph().edge_count());
}

#[test]
fn extreme_values_give_finite_scores_and_noise_gives_almost_no_edge() {
    let noise = factor_table(5, (50, 400, 1), 0.0, 0.0);
    let table = Mat::from_fn(50, 402, |i, j| noise[(i, j % 400)] * if j == 401 { -1e200 } else { 1.0 });
    let p_values = Mat::from_fn(20, 20, |a, b| f64::from(a / 2 != b / 2));
    let huge = Mat::from_fn(20, 20, |a, b| if a / 2 == b / 2 { 1e300 } else { 0.0 });
    for scale in [LaplaceScale::default(), LaplaceScale::Fitted] {
        let mut options = Associations::default();
        options.scale = scale;
        let fit = options.fit(Measure::Sample(Sample::new(table.as_ref()))).unwrap();
        assert!(fit.adjustment().is_none() && fit.scores().iter().all(|score| score.is_finite()));
        assert!(fit.graph().weight(0, 400).unwrap() > 0.999 && fit.graph().weight(1, 401).unwrap() < -0.999);
        assert!(fit.graph().density() < 0.002, "{scale:?} {}", fit.graph().density());
        for measure in [Measure::PValues(p_values.as_ref()), Measure::Z(huge.as_ref())] {
            let scores = options.fit(measure).unwrap().scores();
            assert!(scores.len() == 10 && scores.iter().all(|score| score.is_finite()));
        }
    }
}

#[test]
fn noise_passes_as_many_pairs_as_are_expected_by_chance() {
    let noise = normal_matrix(&mut stream(10, 0), 1000, 1000);
    let z = Mat::from_fn(1000, 1000, |a, b| noise[(a.min(b), a.max(b))]);
    let p_values = Mat::from_fn(1000, 1000, |a, b| Normal::standard().sf(z[(a, b)]));
    for measure in [Measure::Z(z.as_ref()), Measure::PValues(p_values.as_ref())] {
        let fit = Associations::default().fit(measure).unwrap();
        let (found, expected) = (fit.graph().edge_count() as f64, fit.chance_edges());
        assert!((found - expected).abs() < 3.0 * expected.sqrt(), "{found} {expected}");
    }
}

#[test]
fn unusable_input_a_full_graph_and_cancelling_are_errors() {
    let fit = |measure| Associations::default().fit(measure).unwrap_err();
    let table = factor_table(6, (20, 12, 2), 1.0, 0.0);
    let with = |value: f64| Mat::from_fn(4, 4, |a, b| if (a, b) == (2, 1) { value } else { 0.5 });
    let (gap, large, uneven) = (with(f64::NAN), with(1.5), with(0.4));
    assert!(matches!(fit(Measure::Sample(Sample::new(table.subrows(0, 3)))), Error::TooFew { .. }));
    assert!(matches!(fit(Measure::Sample(Sample::new(table.subcols(0, 2)))), Error::TooFew { .. }));
    assert!(matches!(fit(Measure::Overlap(table.as_ref())), Error::InvalidEntry { row: 0, column: 0, .. }));
    assert!(matches!(fit(Measure::Z(gap.as_ref())), Error::InvalidEntry { row: 2, column: 1, .. }));
    assert!(matches!(fit(Measure::PValues(large.as_ref())), Error::InvalidEntry { row: 2, column: 1, .. }));
    assert!(matches!(fit(Measure::PValues(uneven.as_ref())), Error::Asymmetric { .. }));
    let measure = Measure::Sample(Sample::new(table.as_ref()));
    assert!(plain(LaplaceScale::Fixed(f64::NAN)).fit(measure).is_err());
    let mut options = Associations::default();
    assert_eq!(
        options.fit_observed(measure, &|_: &Progress| ControlFlow::Break(())).unwrap_err(),
        Error::Cancelled
    );
    options.max_edges = 3;
    assert!(matches!(options.fit(measure), Err(Error::NoSolution { .. })));
}

#[test]
fn the_network_does_not_depend_on_the_threads_or_the_order_of_the_variables() {
    let table = factor_table(7, (80, 600, 12), 0.7, 0.0);
    let fit = |threads, table: MatRef<'_, f64>| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Associations::default().fit(Measure::Sample(Sample::new(table))).unwrap())
    };
    let single = fit(1, table.as_ref());
    assert_eq!(single.graph(), fit(3, table.as_ref()).graph());
    let mirrored = pairs_of(&fit(2, table.reverse_cols())).into_iter().map(|(a, b)| (599 - b, 599 - a));
    assert_eq!(pairs_of(&single), mirrored.collect());
}

#[test]
fn enrichment_counts_every_pair_in_its_adjustment() {
    let communities = Partition::from_labels((0..60).map(|variable| variable / 20));
    let sets = [(0..8).chain([7, 30]).collect(), vec![], vec![41, 42]];
    let fit = Enrichment::default().fit(&communities, &sets).unwrap();
    let first = fit.tests()[0];
    assert_eq!((fit.tested(), fit.tests().len()), (6, 3));
    assert_eq!((first.community, first.set, first.overlap, first.set_size), (0, 0, 8, 9));
    for test in fit.tests() {
        let p = Hypergeometric::new(60, test.set_size as u64, 20).unwrap().sf(test.overlap as u64 - 1);
        assert!((test.log_p.exp() / p - 1.0).abs() < 1e-9);
        assert_eq!(test.rejected, *test == first);
    }
    assert!((first.adjusted_p / first.log_p.exp() - 6.0).abs() < 1e-9);
    assert!(Enrichment::default().fit(&communities, &[vec![60]]).is_err());
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_blocked_path_equals_the_direct_one(
        seed: u64,
        n in prop::sample::select(vec![6, 12, 25, 60, 400]),
        p in 200_usize..450,
        k in 3_usize..20,
        own in 0.0..1.5,
        a in prop::sample::select(vec![0.04, 0.5, 0.5, 3.0]),
    ) {
        let table = factor_table(seed, (n, p, k), own, 0.1);
        let fit = plain(LaplaceScale::Fixed(a)).fit(Measure::Sample(Sample::new(table.as_ref()))).unwrap();
        assert_direct(&fit, z_scores(table.as_ref()).as_ref(), LaplaceScale::Fixed(a), false);
    }

    #[test]
    fn thresholds_fall_as_the_weight_rises(w in 1e-6..0.99_f64, factor in 1.01..50.0_f64, a in 0.04..3.0) {
        let [light, heavy] = [w, (w * factor).min(1.0)].map(|w| LaplacePrior::new(w, a).unwrap());
        prop_assert!(heavy.threshold() < light.threshold());
        prop_assert!(light.posterior_median(light.threshold() - 1e-6) <= 0.0);
        prop_assert!(light.posterior_median(light.threshold() + 1e-6) > 0.0);
    }
}
