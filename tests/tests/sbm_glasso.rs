//! The SBM glasso against planted truths, its optimality conditions and its invariances.

#![allow(clippy::unwrap_used)]

use std::ops::ControlFlow;

use faer::{Mat, MatRef};
use graph_est::{
    Agreement, EdgeRecovery, Error, Partition, Progress, Sample, SbmGlasso, SbmGlassoFit, correlation,
};
use linalg_core::internal::{Cholesky, normal_matrix, permutation, stream};
use proptest::prelude::*;
use rand::RngExt;
use simulate::{ComgglModel, EdgeSigns, FactorData, FactorModel};
use test_support::{entries, random_correlation, random_data, seeded};

fn fit(data: MatRef<'_, f64>) -> SbmGlassoFit {
    SbmGlasso::default().fit(correlation(data).unwrap().as_ref(), data.nrows() as f64).unwrap()
}

fn adjusted_rand(truth: &[usize], found: &SbmGlassoFit) -> f64 {
    Agreement::new(&Partition::from_labels(truth), found.partition()).unwrap().adjusted_rand()
}

fn factors(sizes: &[usize], n: usize, seed: u64) -> FactorData {
    let mut model = FactorModel::new(0, 0);
    (model.sizes, model.seed) = (sizes.to_vec(), seed);
    model.sample(n).unwrap()
}

fn pairs(found: &SbmGlassoFit) -> Vec<(usize, usize)> {
    found.graph().edges().map(|edge| (edge.a, edge.b)).collect()
}

#[test]
fn planted_graphs_are_recovered_and_the_probabilities_are_honest() {
    for signs in [EdgeSigns::Positive, EdgeSigns::Random] {
        let (mut rand, mut f1, mut overconfidence) = (0.0, 0.0, 0.0);
        for seed in 1..=5 {
            let mut model = ComgglModel::new(3, 20);
            (model.signs, model.seed) = (signs, seed);
            let truth = model.sample(1000).unwrap();
            let found = fit(truth.data());
            let edges = EdgeRecovery::new(&truth.graph(), &found.graph()).unwrap();
            let expected = found.edge_probabilities().iter().sum::<f64>() / found.graph().edge_count() as f64;
            rand += adjusted_rand(truth.labels(), &found) / 5.0;
            f1 += edges.f1() / 5.0;
            overconfidence += (expected - edges.precision()) / 5.0;
        }
        assert!(
            rand >= 0.98 && f1 >= 0.95 && overconfidence.abs() < 0.03,
            "{signs:?}: {rand} {f1} {overconfidence}"
        );
    }
}

#[test]
fn ten_communities_of_weak_edges_are_found() {
    let truth = ComgglModel::new(10, 20).sample(1000).unwrap();
    assert!(adjusted_rand(truth.labels(), &fit(truth.data())) >= 0.7);
}

#[test]
fn factors_are_found_whether_many_and_small_or_of_unequal_size() {
    for sizes in [vec![5; 5], vec![4; 25], vec![60, 8, 8]] {
        let truth = factors(&sizes, 2000, 1);
        assert!(adjusted_rand(truth.labels(), &fit(truth.data())) >= 0.95, "{sizes:?}");
    }
}

/// Rows of three domains, each with three facets of four items.
fn domains_and_facets() -> Mat<f64> {
    let same = |a: usize, b: usize, size: usize| f64::from(a / size == b / size);
    let population = Mat::from_fn(36, 36, |a, b| {
        0.04 + 0.3 * same(a, b, 12) + 0.12 * same(a, b, 4) + 0.54 * same(a, b, 1)
    });
    rows_of(&population, 2000)
}

fn rows_of(population: &Mat<f64>, n: usize) -> Mat<f64> {
    let noise = normal_matrix(&mut stream(1, 3), n, population.ncols());
    noise * Cholesky::new(population.as_ref()).unwrap().lower().transpose()
}

fn blocks(p: usize, size: usize) -> Partition {
    Partition::from_labels((0..p).map(|a| a / size))
}

#[test]
fn domains_are_the_answer_and_their_facets_a_finer_level() {
    let found = fit(domains_and_facets().as_ref());
    assert_eq!((found.partition(), found.levels()), (&blocks(36, 12), &[blocks(36, 12), blocks(36, 4)][..]));
}

#[test]
fn close_scales_are_joined_at_a_coarser_level_and_equally_distant_ones_are_not() {
    let same = |a: usize, b: usize, size: usize| f64::from(a / size == b / size);
    let paired =
        Mat::from_fn(32, 32, |a, b| 0.25 * same(a, b, 16) + 0.3 * same(a, b, 8) + 0.45 * same(a, b, 1));
    assert_eq!(fit(rows_of(&paired, 2000).as_ref()).levels(), [blocks(32, 16), blocks(32, 8)]);
    for sizes in [vec![8; 4], vec![4; 25]] {
        let truth = factors(&sizes, 2000, 1);
        assert_eq!(fit(truth.data()).levels(), [Partition::from_labels(truth.labels())], "{sizes:?}");
    }
}

#[test]
fn one_scale_with_two_wordings_is_one_community() {
    let population = Mat::from_fn(10, 10, |a, b| {
        if a == b {
            1.0
        } else if a / 5 == b / 5 {
            0.55
        } else {
            0.45
        }
    });
    let found = fit(rows_of(&population, 2000).as_ref());
    assert_eq!((found.partition().k(), found.levels()), (1, &[blocks(10, 10), blocks(10, 5)][..]));
}

/// Processors round differently, and that must not show.
#[test]
fn a_tiny_change_of_the_data_changes_the_probabilities_little() {
    let r = correlation(factors(&[20, 20, 20], 300, 1).data()).unwrap();
    let [first, second] = [300.0, 300.01].map(|n| SbmGlasso::default().fit(r.as_ref(), n).unwrap());
    assert_eq!(pairs(&first), pairs(&second));
    let both = first.edge_probabilities().iter().zip(second.edge_probabilities());
    assert!(test_support::largest(both.map(|(x, y)| x - y)) < 1e-3);
}

#[test]
fn neither_the_seed_nor_the_order_of_variables_changes_weak_communities() {
    let mut model = FactorModel::new(8, 10);
    model.loadings = (0.2, 0.7);
    let data = model.sample(70).unwrap();
    let order = permutation(&mut stream(1, 4), 80);
    let shuffled = Mat::from_fn(70, 80, |row, a| data.data()[(row, order[a])]);
    let mut options = SbmGlasso::default();
    options.seed += 1;
    let (found, other) =
        (fit(data.data()), options.fit(correlation(shuffled.as_ref()).unwrap().as_ref(), 70.0).unwrap());
    assert!(found.partition().k() > 2 && adjusted_rand(data.labels(), &found) < 0.9);
    let reordered = |level: &Partition| Partition::from_labels(order.iter().map(|&a| level.labels()[a]));
    assert_eq!(found.levels().iter().map(reordered).collect::<Vec<_>>(), other.levels());
}

#[test]
fn membership_is_low_between_two_factors_and_where_partitions_tie() {
    // The last variable loads on two of three factors alike.
    let loading = |a: usize, factor: usize| {
        if a == 24 { 0.5 * f64::from(factor < 2) } else { 0.7 * f64::from(a / 8 == factor) }
    };
    let shared = |a: usize, b: usize| (0..3).map(|factor| loading(a, factor) * loading(b, factor)).sum();
    let bridged = Mat::from_fn(25, 25, |a, b| if a == b { 1.0 } else { shared(a, b) });
    let found = SbmGlasso::default().fit(bridged.as_ref(), 1000.0).unwrap();
    assert!(found.membership()[..24].iter().all(|&m| m > 0.99) && found.membership()[24] < 0.8);

    // A ring can be cut anywhere.
    let ring = Mat::from_fn(40, 40, |a, b| 0.8_f64.powi(a.abs_diff(b).min(40 - a.abs_diff(b)) as i32));
    let found = SbmGlasso::default().fit(ring.as_ref(), 1000.0).unwrap();
    let mean = found.membership().iter().sum::<f64>() / 40.0;
    assert!(found.partition().k() > 1 && mean < 0.85, "{mean}");
}

#[test]
fn a_handful_of_variables_is_divided_given_enough_rows() {
    for sizes in [vec![3; 2], vec![4; 2], vec![3; 3]] {
        for seed in 1..=10 {
            let truth = factors(&sizes, 1000, seed);
            assert_eq!(fit(truth.data()).partition().labels(), truth.labels(), "{sizes:?}, seed {seed}");
        }
    }
}

#[test]
fn data_without_communities_get_one() {
    let mut divided = 0;
    for seed in 1..=10 {
        let mut model = ComgglModel::new(1, 30);
        model.seed = seed;
        let (dense, factor) = (model.sample(500).unwrap(), factors(&[30], 200, seed));
        let noise = [(12, 60), (300, 30)].map(|(n, p)| normal_matrix(&mut stream(seed, 9), n, p));
        for data in [dense.data(), factor.data(), noise[0].as_ref(), noise[1].as_ref()] {
            divided += usize::from(fit(data).partition().k() > 1);
        }
        assert!(fit(noise[0].as_ref()).graph().edge_count() <= 3);
    }
    assert!(divided <= 2, "{divided} of 40");
}

#[test]
fn one_factor_is_divided_neither_by_its_loadings_nor_by_very_few_rows() {
    for (p, n) in [(12, 1000), (120, 10)] {
        let divided = (1..=20).filter(|&seed| fit(factors(&[p], n, seed).data()).partition().k() > 1).count();
        assert!(divided <= 1, "{divided} of 20 at p = {p}, n = {n}");
    }
}

#[test]
fn unrelated_variables_are_set_apart_and_form_no_communities() {
    let (signal, noise) = (factors(&[6, 6], 400, 1), normal_matrix(&mut stream(1, 9), 400, 60));
    let data =
        Mat::from_fn(400, 72, |row, a| if a < 12 { signal.data()[(row, a)] } else { noise[(row, a - 12)] });
    let found = fit(data.as_ref());
    assert_eq!(found.partition().labels()[..12], *signal.labels());
    assert!(found.unrelated().len() >= 57 && found.unrelated().iter().all(|&a| a >= 12));
    let again =
        SbmGlasso::default().refit(&found, correlation(data.as_ref()).unwrap().as_ref(), 400.0).unwrap();
    assert_eq!((again.partition(), again.unrelated()), (found.partition(), found.unrelated()));
}

#[test]
fn equal_correlations_are_no_evidence_for_communities() {
    for r in [0.0, 0.5, 1.0] {
        let matrix = Mat::from_fn(60, 60, |a, b| if a == b { 1.0 } else { r });
        let mut options = SbmGlasso::default();
        assert_eq!(options.fit(matrix.as_ref(), 500.0).unwrap().partition().k(), 1, "{r}");
        options.k = Some(3);
        assert!(options.fit(matrix.as_ref(), 500.0).unwrap().log_evidence() < 0.0, "{r}");
    }
}

#[test]
fn a_duplicate_among_very_many_rows_still_converges() {
    let source = |a: usize| a.min(8);
    let matrix = Mat::from_fn(10, 10, |a, b| 0.5_f64.powi(source(a).abs_diff(source(b)) as i32));
    let found = SbmGlasso::default().fit(matrix.as_ref(), 1e5).unwrap();
    assert!(found.convergence().converged() && found.graph().weight(8, 9).unwrap() > 0.99);
}

#[test]
fn every_given_number_of_communities_is_kept() {
    let r = correlation(factors(&[4, 4, 4], 300, 1).data()).unwrap();
    for matrix in [r, Mat::identity(12, 12), Mat::ones(12, 12)] {
        for k in 1..=12 {
            let mut options = SbmGlasso::default();
            options.k = Some(k);
            let found = options.fit(matrix.as_ref(), 300.0).unwrap();
            assert_eq!(found.partition().k(), k);
            assert!(
                found.log_evidence().is_finite()
                    && found.membership().iter().all(|m| (0.0..=1.0).contains(m))
            );
        }
    }
}

#[test]
fn a_resample_keeps_the_original_prior_and_so_stays_sparse() {
    let data = normal_matrix(&mut stream(1, 0), 200, 40);
    let (options, original, mut rng) = (SbmGlasso::default(), fit(data.as_ref()), stream(1, 1));
    let rows: Vec<usize> = (0..200).map(|_| rng.random_range(0..200)).collect();
    let resample = Sample::new(data.as_ref()).dependence_of_rows(&rows).unwrap();
    let kept = options.refit(&original, resample.matrix(), 200.0).unwrap().graph().density();
    let relearnt = options.fit(resample.matrix(), 200.0).unwrap().graph().density();
    assert!(kept < 0.1 && relearnt > 2.0 * kept, "{kept} {relearnt}");
}

#[test]
fn bad_options_are_errors_and_a_run_can_be_cancelled() {
    let r = random_correlation(1, 50, 6);
    let with = |change: fn(&mut SbmGlasso)| {
        let mut options = SbmGlasso::default();
        change(&mut options);
        options.fit(r.as_ref(), 50.0)
    };
    let faults = [
        with(|options| options.k = Some(7)),
        with(|options| options.k = Some(0)),
        with(|options| options.lambda = Some(f64::NAN)),
        with(|options| options.tolerance = 0.0),
        SbmGlasso::default().fit(r.as_ref(), 1.0),
    ];
    assert!(faults.iter().all(|fault| matches!(fault, Err(Error::InvalidOption { .. }))));
    let cancelled =
        SbmGlasso::default().fit_observed(r.as_ref(), 50.0, &|_: &Progress| ControlFlow::Break(()));
    assert_eq!(cancelled.unwrap_err(), Error::Cancelled);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_estimate_meets_its_optimality_conditions(seed: u64, p in 1_usize..25, n in 3_usize..200) {
        let s = linalg_core::covariance(random_data(seed, n, p).as_ref()).unwrap();
        let found = SbmGlasso::default().fit(s.as_ref(), n as f64).unwrap();
        prop_assert!(found.convergence().converged());
        let w = Cholesky::new(found.precision().to_dense().as_ref()).unwrap().inverse();
        let scale = |a: usize, b: usize| (s[(a, a)] * s[(b, b)]).sqrt();
        for (edge, penalty) in found.precision().off_diagonal().edges().zip(found.edge_penalties()) {
            let gap = w[(edge.a, edge.b)] - s[(edge.a, edge.b)] - penalty * edge.weight.signum();
            prop_assert!(gap.abs() <= 2e-6 * scale(edge.a, edge.b));
        }
        for (a, b) in entries(s.as_ref()) {
            let most = if a == b { 0.0 } else { 2.0 * found.lambda() };
            prop_assert!((w[(a, b)] - s[(a, b)]).abs() <= (most + 2e-6) * scale(a, b));
        }
        prop_assert!(found.edge_probabilities().iter().chain(found.membership()).all(|x| (0.0..=1.0).contains(x)));
    }

    #[test]
    fn signs_units_and_threads_change_nothing(seed: u64, n in 60_usize..600) {
        let (truth, mut rng) = (factors(&[7, 5, 6], n, seed), stream(seed, 5));
        let units: Vec<f64> = (0..18).map(|_| [-1024.0, -1.0, 0.125, 4.0][rng.random_range(0..4)]).collect();
        let changed = Mat::from_fn(n, 18, |row, a| truth.data()[(row, a)] * units[a]);
        let covariance = linalg_core::covariance(changed.as_ref()).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let other = pool.install(|| SbmGlasso::default().fit(covariance.as_ref(), n as f64)).unwrap();
        let found = fit(truth.data());
        prop_assert_eq!(found.partition(), other.partition());
        prop_assert_eq!(pairs(&found), pairs(&other));
    }
}
