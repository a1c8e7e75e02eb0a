//! What must hold of every method of clustering variables.

use clustering::internal::nearest_two;
use clustering::*;
use faer::{Mat, MatRef, mat};
use linalg_core::internal::{available_archs, permutation, select, stream};
use proptest::prelude::*;
use simulate::{GBlockModel, IsingBlockModel};
use test_support::*;

fn truth(model: &GBlockModel) -> Partition {
    Partition::from_labels(model.sample(1).unwrap().labels())
}

/// The methods whose answer involves no random start.
fn deterministic(s: MatRef<'_, f64>, k: usize, threshold: f64) -> Vec<Partition> {
    let mut found = vec![
        Pecok::new(k).fit(s).unwrap().partition().clone(),
        Cord::new(threshold).fit(s).unwrap().partition().clone(),
        Hierarchical::default().fit_covariance(s).unwrap().cut(k).unwrap(),
    ];
    let distances = CodDistances::scod(s, &Silent).unwrap();
    let rules = [CodRule::Or, CodRule::And, CodRule::Connected];
    found.extend(rules.map(|rule| distances.fit(threshold, rule).unwrap().partition().clone()));
    found
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn branch_and_bound_finds_the_neighbours_of_the_direct_loop(seed: u64, p in 4..56_usize, n in 4..200_usize) {
        let s = covariance(random_data(seed, n, p).as_ref()).unwrap();
        let v = |a: usize, b: usize| {
            let pairs = entries(s.as_ref()).filter(|&(c, d)| c < d && ![a, b].contains(&c) && ![a, b].contains(&d));
            largest(pairs.map(|(c, d)| {
                (s[(a, c)] - s[(a, d)] - s[(b, c)] + s[(b, d)]) / (s[(c, c)] + s[(d, d)] - 2.0 * s[(c, d)]).sqrt()
            }))
        };
        let found: Vec<_> = available_archs().into_iter().map(|(_, arch)| nearest_two(s.as_ref(), arch, &Silent).unwrap()).collect();
        for a in 0..p {
            let mut direct: Vec<_> = (0..p).filter(|&b| b != a).map(|b| (v(a, b), b)).collect();
            direct.sort_by(|x, y| x.0.total_cmp(&y.0));
            for (found, direct) in found.iter().flat_map(|found| found[a].iter().zip(&direct)) {
                prop_assert!(found.1 == direct.1 && (found.0 - direct.0).abs() < 1e-11);
            }
        }
    }

    #[test]
    fn a_population_covariance_gives_the_exact_partition(
        seed: u64, sizes in prop::collection::vec(3..9_usize, 2..7), signal in 0.01..2.0_f64, shared in 0.0..2.0_f64,
    ) {
        let mut model = GBlockModel::new(sizes);
        (model.seed, model.signal, model.shared, model.noise_ratio) = (seed, signal, shared, 20.0);
        let (sigma, expected) = (model.covariance().unwrap(), truth(&model));
        let fit = Pecok::new(expected.k()).fit(sigma.as_ref()).unwrap();
        prop_assert!(fit.certified() && fit.partition() == &expected);
        prop_assert!(largest(fit.gamma().iter().zip(model.noise_variances().unwrap()).map(|(x, y)| x - y)) < 1e-12);
        prop_assert!(Pecok::penalized(1e12).fit(sigma.as_ref()).unwrap().partition() == &expected);
        prop_assert!(VariableSpectral::new(expected.k()).fit(sigma.as_ref()).unwrap().partition() == &expected);
        prop_assert!((covariance_gap(sigma.as_ref(), &expected).unwrap() - 1.4 * signal).abs() < 1e-12);
        prop_assert!((mcod(sigma.as_ref(), &expected).unwrap() - 0.7 * signal).abs() < 1e-12);
        prop_assert!(prediction_loss(sigma.as_ref(), sigma.as_ref(), &expected).unwrap() < 1e-12);

        model.sizes.extend([1, 2, 1]);
        let distances = CodDistances::scod(model.covariance().unwrap().as_ref(), &Silent).unwrap();
        for rule in [CodRule::Or, CodRule::And, CodRule::Connected] {
            prop_assert!(distances.fit(1e-9, rule).unwrap().partition() == &truth(&model));
        }
    }

    #[test]
    fn permuting_variables_permutes_the_answer(seed: u64, p in 6..40_usize, k in 2..6_usize, threshold in 0.1..0.6) {
        let (s, order) = (random_correlation(seed, 50, p), permutation(&mut stream(seed, 1), p));
        let moved = deterministic(select(s.as_ref(), &order).as_ref(), k, threshold);
        for (before, after) in deterministic(s.as_ref(), k, threshold).into_iter().zip(moved) {
            prop_assert_eq!(Partition::from_labels(order.iter().map(|&a| before.labels()[a])), after);
        }
    }

    #[test]
    fn kmeans_of_a_covariance_is_a_local_optimum_of_the_columns(seed: u64, p in 3..30_usize, k in 1..4_usize) {
        let mut data = random_data(seed, 20, p);
        linalg_core::internal::center_columns(&mut data);
        let fit = VariableKMeans::new(k).fit(covariance(data.as_ref()).unwrap().as_ref()).unwrap();
        let lloyd = KMeans::new(k).fit_from(data.transpose(), fit.partition()).unwrap();
        prop_assert!(lloyd.partition() == fit.partition() && (lloyd.objective() / 20.0 - fit.objective()).abs() < 1e-9);
    }
}

#[test]
fn unequal_noise_misleads_only_the_uncorrected_methods() {
    let mut model = GBlockModel::new(vec![4; 3]);
    (model.signal, model.noise_ratio, model.noise_by_cluster) = (0.2, 9.0, true);
    let (sigma, expected) = (model.covariance().unwrap(), truth(&model));
    for corrected in [false, true] {
        let (mut pecok, mut spectral) = (Pecok::new(3), VariableSpectral::new(3));
        (pecok.corrected, spectral.corrected) = (corrected, corrected);
        assert_eq!(pecok.fit(sigma.as_ref()).unwrap().partition() == &expected, corrected);
        assert_eq!(spectral.fit(sigma.as_ref()).unwrap().partition() == &expected, corrected);
    }
}

#[test]
fn every_way_of_choosing_k_finds_clear_clusters() {
    let sizes = vec![6, 10, 14, 8];
    let ising = IsingBlockModel::new(vec![10; 4]).sample(2000).unwrap();
    for drawn in [GBlockModel::new(sizes).sample(2000).unwrap(), ising] {
        let (sample, expected) = (Sample::new(drawn.data()), Partition::from_labels(drawn.labels()));
        let r = correlation(drawn.data()).unwrap();
        assert_eq!(CodSplit::default().fit(&sample).unwrap().partition(), &expected);
        assert_eq!(PecokSplit::default().fit(&sample).unwrap().k(), 4);
        assert_eq!(Pecok::penalized(2000.0).fit(r.as_ref()).unwrap().partition(), &expected);
        assert_eq!(factor_count(r.as_ref(), 2000.0, &Silent).unwrap(), 4);
        assert_eq!(suggest_k(r.as_ref(), 2000.0, &Silent).unwrap().k, 4);
    }
}

#[test]
fn data_splitting_is_not_drawn_to_a_chance_dip() {
    let mut model = GBlockModel::new(vec![8, 5, 6, 9]);
    let mut is_exact = |seed: &u64| {
        model.seed = *seed;
        let drawn = model.sample(2000).unwrap();
        CodSplit::default().fit(&Sample::new(drawn.data())).unwrap().partition() == &truth(&model)
    };
    let exact = (0..60).filter(&mut is_exact).count();
    assert!(exact >= 58, "{exact}");
}

#[test]
fn clusters_too_weak_to_count_as_factors_are_found_in_any_units_and_signs() {
    let mut model = GBlockModel::new(vec![10, 6, 12, 8, 5]);
    (model.shared, model.signal, model.noise_ratio) = (1.0, 0.3, 3.0);
    let (n, expected) = (4000, truth(&model));
    let s = covariance(model.sample(n).unwrap().data()).unwrap();
    let unit = |a: usize| if a % 7 == 3 { -1e3 } else { 1.0 + a as f64 };
    let keyed = Mat::from_fn(41, 41, |a, b| unit(a) * unit(b) * s[(a, b)]);
    let fit = VariableLoadings::for_sample_size(n as f64).fit(keyed.as_ref()).unwrap();
    assert!(fit.factors().unwrap() < 5 && fit.model_fits() && fit.partition() == &expected);
    assert_eq!(fit.reversed(), (3..41).step_by(7).collect::<Vec<_>>());
    assert_eq!(suggest_k(s.as_ref(), n as f64, &Silent).unwrap().k, 5);
}

#[test]
fn a_circle_of_loadings_fits_no_clusters_and_gets_one_for_each_factor() {
    let r =
        Mat::from_fn(40, 40, |a, b| if a == b { 1.0 } else { 0.7 * ((a as f64 - b as f64) / 20.0).cos() });
    let suggested = suggest_k(r.as_ref(), 1e4, &Silent).unwrap();
    assert_eq!((suggested.k, suggested.model_fits), (2, false));
}

#[test]
fn duplicates_share_a_cluster_and_units_do_not_matter() {
    let s = select(random_correlation(5, 80, 12).as_ref(), &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0]);
    let found = deterministic(s.as_ref(), 3, 0.2);
    assert!(found.iter().all(|partition| partition.labels()[12] == 0));
    for unit in [1e-100, 1e100] {
        assert_eq!(deterministic(Mat::from_fn(13, 13, |a, b| unit * s[(a, b)]).as_ref(), 3, 0.2), found);
    }
}

#[test]
fn reversed_variables_are_turned_back() {
    let sigma = GBlockModel::new(vec![4, 5]).covariance().unwrap();
    let reversed: Vec<bool> = (0..9).map(|a| a % 4 == 0).collect();
    let keyed =
        Mat::from_fn(9, 9, |a, b| if reversed[a] == reversed[b] { sigma[(a, b)] } else { -sigma[(a, b)] });
    assert_eq!(reversed_variables(keyed.as_ref()).unwrap(), reversed);
}

#[test]
fn losses_match_worked_examples() {
    let loss = |truth: &[usize], found: &[usize]| {
        misclassification(&Partition::from_labels(truth), &Partition::from_labels(found)).unwrap()
    };
    assert!(loss(&[0, 0, 1, 1], &[1, 1, 0, 0]).abs() < 1e-15);
    assert!((loss(&[0, 0, 0, 1, 1, 1], &[0, 0, 1, 1, 1, 2]) - 2.0 / 3.0).abs() < 1e-15);
    assert!((loss(&[0, 0, 1, 1, 2, 2], &[0; 6]) - 2.0).abs() < 1e-15);

    let r = mat![[1.0, 0.5, 0.1], [0.5, 1.0, 0.3], [0.1, 0.3, 1.0]];
    let (partition, averaged) =
        (Partition::from(vec![0, 0, 1]), mat![[1.0, 0.5, 0.2], [0.5, 1.0, 0.2], [0.2, 0.2, 1.0]]);
    assert!(
        max_difference(block_average(r.as_ref(), &partition).unwrap().as_ref(), averaged.as_ref()) < 1e-15
    );
    assert!((prediction_loss(r.as_ref(), r.as_ref(), &partition).unwrap() - 0.2).abs() < 1e-15);
}

#[test]
fn unusable_input_is_refused() {
    let (two, five) = (Mat::<f64>::identity(2, 2), Mat::<f64>::identity(5, 5));
    let too_few = Error::TooFew { what: "variables", needed: 3, found: 2 };
    assert_eq!(Cod::new(0.1).fit(two.as_ref()).unwrap_err(), too_few);
    assert_eq!(Pecok::new(2).fit(two.as_ref()).unwrap_err(), too_few);
    assert!(Cod::new(f64::NAN).fit(five.as_ref()).is_err());
    for k in [0, 6] {
        assert!(
            Pecok::new(k).fit(five.as_ref()).is_err() && VariableKMeans::new(k).fit(five.as_ref()).is_err()
        );
        assert!(VariableSpectral::new(k).fit(five.as_ref()).is_err());
    }
    assert!(Hierarchical::default().fit(mat![[0.0, -1.0], [-1.0, 0.0]].as_ref()).is_err());
}
