//! The graphical lasso against R's, and against its own optimality conditions.

use std::ops::ControlFlow;

use faer::{Mat, MatRef};
use graph_est::{Error, Glasso, GlassoFit, Progress, Stop, lambda_max};
use linalg_core::internal::{Cholesky, permutation, select, stream};
use proptest::prelude::*;
use test_support::{
    array, cases, entries, index, indices, largest, matrix, max_difference, number, random_correlation,
    reference, seeded,
};

/// The optimality conditions from a dense inverse, which also proves the result positive definite.
fn violation(options: &Glasso, s: MatRef<'_, f64>, fit: &GlassoFit) -> f64 {
    let theta = fit.precision().to_dense();
    let w = Cholesky::new(theta.as_ref()).expect("a positive definite result").inverse();
    largest(entries(s).map(|(a, b)| {
        if options.zeros.contains(&(a, b)) || options.zeros.contains(&(b, a)) {
            return if theta[(a, b)] == 0.0 { 0.0 } else { f64::INFINITY };
        }
        let weight = options.weights.as_ref().map_or(1.0, |weights| weights[(a, b)]);
        let penalty = if a != b || options.penalize_diagonal { fit.lambda() * weight } else { 0.0 };
        let pull = w[(a, b)] - s[(a, b)];
        let gap = match theta[(a, b)] {
            0.0 => (pull.abs() - penalty).max(0.0),
            entry => pull - penalty * entry.signum(),
        };
        gap / (s[(a, a)] * s[(b, b)]).sqrt()
    }))
}

fn assert_solves(options: &Glasso, s: MatRef<'_, f64>) -> GlassoFit {
    let fit = options.fit(s).unwrap_or_else(|error| panic!("λ = {}: {error}", options.lambda));
    assert!(fit.convergence().converged(), "λ = {}: {:?}", options.lambda, fit.convergence());
    assert!(violation(options, s, &fit) <= options.tolerance);
    fit
}

fn tight(lambda: f64) -> Glasso {
    let mut options = Glasso::new(lambda);
    options.tolerance = 1e-10;
    options
}

fn distance(a: &GlassoFit, b: &GlassoFit) -> f64 {
    max_difference(a.precision().to_dense().as_ref(), b.precision().to_dense().as_ref())
}

#[test]
fn matches_r_glasso() {
    let file = reference("glasso");
    for case in cases(&file, None) {
        let (name, s, expected) = (&case["name"], matrix(&case["s"]), matrix(&case["precision"]));
        let mut options = tight(case["lambda"].as_f64().unwrap_or(1.0));
        options.weights = case["penalty_matrix"].is_array().then(|| matrix(&case["penalty_matrix"]));
        options.penalize_diagonal = case["penalize_diagonal"] == true;
        options.zeros = array(&case["zeros"]).iter().map(|pair| (index(&pair[0]), index(&pair[1]))).collect();
        let fit = assert_solves(&options, s.as_ref());
        let theta = fit.precision().to_dense();
        let scaled =
            |(a, b)| (theta[(a, b)] - expected[(a, b)]) / (expected[(a, a)] * expected[(b, b)]).sqrt();
        let tolerance = &file["tolerance"];
        assert!(largest(entries(s.as_ref()).map(scaled)) <= number(&tolerance["precision_scaled"]), "{name}");
        assert!(
            (fit.objective() - number(&case["objective"])).abs() <= number(&tolerance["objective_abs"]),
            "{name}"
        );
        assert_eq!(fit.graph().edge_count(), index(&case["edges"]), "{name}");
        assert_eq!(fit.graph().components(), indices(&case["components"]), "{name}");
    }
}

#[test]
fn singular_matrices_are_solved_at_tiny_penalties_and_refused_at_none() {
    for (n, p) in [(3, 12), (10, 50)] {
        let s = random_correlation(1, n, p);
        for lambda in [1e-2, 2e-3, 1e-4, 1e-6] {
            let _ = assert_solves(&Glasso::new(lambda), s.as_ref());
        }
        assert!(matches!(Glasso::new(0.0).fit(s.as_ref()), Err(Error::NoSolution { .. })));
    }
}

#[test]
fn a_component_swept_in_lanes_has_the_same_bits_on_any_threads_and_storage() {
    let s = random_correlation(2, 200, 1400);
    let on = |threads, s| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Glasso::new(0.2).fit(s).unwrap())
    };
    let fit = on(1, s.as_ref());
    assert!(fit.graph().components().iter().filter(|&&c| c == 0).count() > 1200);
    let residual = violation(&Glasso::new(0.2), s.as_ref(), &fit);
    assert!(residual <= 1e-6 && (residual - fit.convergence().residual()).abs() < 1e-10);
    assert!(fit.convergence().iterations() < 40, "{:?}", fit.convergence());
    assert_eq!(fit.precision(), on(3, s.transpose()).precision());
}

#[test]
fn the_change_to_double_precision_wastes_no_sweeps() {
    let fit = |seed| Glasso::new(0.1).fit(random_correlation(seed, 300, 700).as_ref()).unwrap();
    let sweeps: Vec<usize> = (1..=8).map(|seed| fit(seed).convergence().iterations()).collect();
    assert!(sweeps.iter().sum::<usize>() < 8 * 38, "{sweeps:?}");
}

#[test]
fn a_path_is_optimal_while_its_components_merge() {
    let s = random_correlation(6, 150, 160);
    let lambdas: Vec<f64> = (0..16).map(|step| 0.8 * 0.87_f64.powi(step)).collect();
    for fit in Glasso::new(0.0).path(s.as_ref(), &lambdas).unwrap() {
        assert!(violation(&Glasso::new(0.0), s.as_ref(), &fit) <= 1e-6, "λ = {}", fit.lambda());
    }
}

/// Three variables with correlations r, r and −r lie within λ of a definite matrix exactly when r − λ < ½.
#[test]
fn an_indefinite_matrix_is_solved_exactly_when_it_can_be() {
    let mut s = Mat::from_fn(4, 4, |a, b| if a == b { 1.0 } else { 0.0 });
    for (a, b, r) in [(0, 1, 0.8), (0, 2, 0.8), (1, 2, -0.8), (0, 3, 0.31)] {
        (s[(a, b)], s[(b, a)]) = (r, r);
    }
    let _ = assert_solves(&Glasso::new(0.301), s.as_ref());
    for lambda in [0.299, 0.1, 0.0] {
        assert!(matches!(Glasso::new(lambda).fit(s.as_ref()), Err(Error::NoSolution { .. })), "{lambda}");
    }
}

#[test]
fn unpenalised_edges_on_a_singular_matrix_are_solved() {
    let mut options = Glasso::new(0.0);
    options.zeros = (0..20).flat_map(|a| (a + 3..20).map(move |b| (a, b))).collect();
    let fit = assert_solves(&options, random_correlation(3, 6, 20).as_ref());
    assert_eq!(fit.graph().edge_count(), 19 + 18);
}

#[test]
fn stopping_short_is_reported_with_a_definite_result_and_its_true_residual() {
    let s = random_correlation(4, 15, 60);
    let mut hurried = Glasso::new(0.02);
    hurried.max_iterations = 1;
    let mut impossible = Glasso::new(0.2);
    impossible.tolerance = 1e-300;
    for (options, stop) in [(hurried, Stop::IterationLimit), (impossible, Stop::Stalled)] {
        let fit = options.fit(s.as_ref()).unwrap();
        assert_eq!(fit.convergence().stop(), stop);
        assert!((violation(&options, s.as_ref(), &fit) - fit.convergence().residual()).abs() < 1e-9);
    }
}

#[test]
fn bad_options_are_named_and_an_observer_can_cancel() {
    let s = random_correlation(5, 30, 6);
    for lambda in [-0.1, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            Glasso::new(lambda).fit(s.as_ref()),
            Err(Error::InvalidOption { name: "lambda", .. })
        ));
    }
    let cancel = |_: &Progress| ControlFlow::Break(());
    assert_eq!(Glasso::new(0.01).fit_observed(s.as_ref(), &cancel).err(), Some(Error::Cancelled));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_result_is_optimal(
        seed: u64, n in 4..80_usize, p in 1..170_usize, lambda in 0.02..0.6, diagonal: bool, weighted: bool,
    ) {
        let s = random_correlation(seed, n, p);
        let mut options = Glasso::new(lambda);
        options.penalize_diagonal = diagonal;
        options.weights = weighted.then(|| Mat::from_fn(p, p, |a, b| 0.3 + ((a * b) % 4) as f64));
        options.zeros = (1..p / 3).map(|a| (a, 2 * a)).collect();
        let fit = assert_solves(&options, s.as_ref());
        prop_assert!((violation(&options, s.as_ref(), &fit) - fit.convergence().residual()).abs() < 1e-10);
        let dense = Cholesky::new(fit.precision().to_dense().as_ref()).unwrap();
        prop_assert!((fit.log_det() - dense.log_det()).abs() < 1e-9);
    }

    #[test]
    fn permuting_and_rescaling_the_variables_does_the_same_to_the_result(
        seed: u64, p in 2..45_usize, lambda in 0.1..0.5,
    ) {
        let s = random_correlation(seed, 30, p);
        let order = permutation(&mut stream(seed, 1), p);
        let units = Mat::from_fn(p, p, |a, b| 10_f64.powi((a % 7 + b % 7) as i32 - 6));
        let changed = Mat::from_fn(p, p, |a, b| s[(order[a], order[b])] * units[(a, b)]);
        let mut options = tight(lambda);
        let expected = select(options.fit(s.as_ref()).unwrap().precision().to_dense().as_ref(), &order);
        options.weights = Some(units.clone());
        let theta = options.fit(changed.as_ref()).unwrap().precision().to_dense();
        prop_assert!(largest(entries(s.as_ref()).map(|at| theta[at] * units[at] - expected[at])) < 1e-7);
    }

    /// The conditions are checked on the whole matrix, so a wrong split into components would show.
    #[test]
    fn screening_and_warm_starts_change_nothing(seed: u64, n in 10..60_usize, p in 2..150_usize) {
        let s = random_correlation(seed, n, p);
        let lambdas = [0.5, 1.0, 0.15, 0.8].map(|share| share * lambda_max(s.as_ref()));
        let path = tight(1.0).path(s.as_ref(), &lambdas).unwrap();
        prop_assert_eq!(path[1].graph().edge_count(), 0);
        for (lambda, warm) in lambdas.into_iter().zip(&path) {
            let cold = assert_solves(&tight(lambda), s.as_ref());
            let from_denser = tight(lambda).fit_from(s.as_ref(), path[2].precision()).unwrap();
            prop_assert!(distance(&cold, warm) < 1e-7 && distance(&cold, &from_denser) < 1e-7);
        }
    }
}
