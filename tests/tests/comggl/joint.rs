//! The graph and the communities together, by both solvers.

use std::ops::ControlFlow;

use faer::Mat;
use graph_est::{Comggl, ComgglFit, ComgglSolver, ComgglVariant, Error, Glasso, Partition, Progress, Stop};
use linalg_core::internal::{eigenvalues, permutation, select, stream};
use proptest::prelude::*;
use test_support::*;

use crate::{distance_from_optimal, inverse, planted};

const VARIANTS: [ComgglVariant; 2] = [ComgglVariant::Semidefinite, ComgglVariant::LogDet];

/// Both variants by both solvers.
fn every_method(lambda1: f64, lambda2: f64, k: Option<usize>) -> impl Iterator<Item = Comggl> {
    VARIANTS.into_iter().flat_map(move |variant| {
        [ComgglSolver::Alternating, ComgglSolver::Admm].map(|solver| {
            let mut options = Comggl::new(variant, lambda1, lambda2);
            (options.solver, options.k, options.max_iterations) = (solver, k, 20_000);
            options
        })
    })
}

fn converged(options: &Comggl, s: &Mat<f64>) -> ComgglFit {
    let fit = options.fit(s.as_ref()).expect("a fit");
    assert!(fit.convergence().converged(), "{options:?}: {:?}", fit.convergence());
    fit
}

fn difference(a: &ComgglFit, b: &ComgglFit) -> f64 {
    max_difference(a.precision().to_dense().as_ref(), b.precision().to_dense().as_ref())
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_graph_is_optimal_for_its_communities(
        seed: u64, n in 8..60_usize, k in proptest::option::of(1..5_usize), lambda1 in 0.08..0.3, lambda2 in 0.01..0.6,
    ) {
        let s = random_correlation(seed, n, 14);
        for options in every_method(lambda1, lambda2, k) {
            let fit = converged(&options, &s);
            prop_assert!(k.is_none_or(|k| k == fit.partition().k()));
            prop_assert!(distance_from_optimal(s.as_ref(), fit.precision(), fit.partition(), (lambda1, lambda2)) < 1e-5);
        }
    }

    #[test]
    fn without_the_group_penalty_it_is_the_glasso(seed: u64, n in 8..60_usize, lambda in 0.08..0.4) {
        let s = random_correlation(seed, n, 14);
        let mut glasso = Glasso::new(lambda);
        glasso.tolerance = 1e-9;
        let expected = glasso.fit(s.as_ref()).unwrap().precision().to_dense();
        for mut options in every_method(lambda, 0.0, Some(3)) {
            options.tolerance = 1e-8;
            let found = converged(&options, &s).precision().to_dense();
            prop_assert!(max_difference(found.as_ref(), expected.as_ref()) < 1e-5);
        }
    }

    #[test]
    fn the_membership_matrix_is_feasible_and_optimal(seed: u64, lambda3 in 0.5..3.0) {
        let s = random_correlation(seed, 40, 10);
        let mut semidefinite_costs = Vec::new();
        for mut options in every_method(0.1, 0.0, Some(2)) {
            (options.lambda3, options.membership_tolerance) = (lambda3, 1e-6);
            // At its fixed ρ the printed ADMM can crawl on the semidefinite program, so only its X is judged.
            let crawls = (options.solver, options.variant) == (ComgglSolver::Admm, ComgglVariant::Semidefinite);
            let fit = if crawls { options.fit(s.as_ref()).unwrap() } else { converged(&options, &s) };
            let (x, theta) = (fit.membership_matrix().unwrap(), fit.precision().to_dense());
            prop_assert!(eigenvalues(x).unwrap()[0] > -1e-10);
            let lowest = |(a, b)| if a == b { 1.0 } else { 0.0 };
            prop_assert!(entries(x).all(|at| x[at] > lowest(at) - 1e-4 && x[at] < 1.0 + 1e-4));
            if options.variant == ComgglVariant::LogDet {
                // The slope off the diagonal is zero where X is positive, and positive where X is zero.
                let slope = inverse(x);
                let gaps = entries(x).filter(|(a, b)| a != b).map(|at| x[at].min(lambda3 * theta[at] - slope[at]));
                prop_assert!(largest(gaps) < 1e-4);
            } else {
                let cost: f64 = entries(x).map(|at| x[at] * theta[at]).sum();
                let cost_of = |split: usize| -> f64 {
                    entries(x).filter(|(a, b)| split >> a & 1 == split >> b & 1).map(|at| theta[at]).sum()
                };
                prop_assert!((0..512).all(|split| cost <= cost_of(split) + 1e-4));
                semidefinite_costs.push(cost);
            }
        }
        prop_assert!((semidefinite_costs[0] - semidefinite_costs[1]).abs() < 1e-3);
    }

    #[test]
    fn the_exact_objective_fits_the_shifted_matrix(seed: u64, k in 1..4_usize) {
        let s = random_correlation(seed, 50, 10);
        for mut options in every_method(0.1, 0.1, Some(k)) {
            (options.exact_objective, options.lambda3) = (true, 0.5);
            let fit = converged(&options, &s);
            let shifted = Mat::from_fn(10, 10, |a, b| s[(a, b)] + 0.5 * fit.membership_matrix().unwrap()[(a, b)]);
            prop_assert!(distance_from_optimal(shifted.as_ref(), fit.precision(), fit.partition(), (0.1, 0.1)) < 1e-5);
            prop_assert!((fit.objective() - fit.trace().last().unwrap().objective).abs() < 1e-4);
        }
    }

    #[test]
    fn order_solver_and_warm_starts_change_nothing_when_communities_are_clear(seed: u64) {
        let (drawn, s) = planted(seed, 2000);
        let mut options = Comggl::new(ComgglVariant::LogDet, 0.05, 0.1);
        options.k = Some(3);
        let fit = converged(&options, &s);
        prop_assert_eq!(fit.partition().labels(), drawn.labels());
        prop_assert!(fit.labels_settled());

        let path = options.path(s.as_ref(), &[(0.3, 0.0), (0.02, 0.4), (0.05, 0.1)]).unwrap();
        prop_assert!(difference(&fit, &path[2]) < 1e-4);

        let order = permutation(&mut stream(seed, 9), 24);
        let moved = converged(&options, &select(s.as_ref(), &order));
        prop_assert_eq!(moved.partition(), &Partition::from_labels(order.iter().map(|&a| drawn.labels()[a])));
        let expected = select(fit.precision().to_dense().as_ref(), &order);
        prop_assert!(max_difference(moved.precision().to_dense().as_ref(), expected.as_ref()) < 1e-4);

        (options.solver, options.max_iterations) = (ComgglSolver::Admm, 20_000);
        let printed = converged(&options, &s);
        prop_assert_eq!(printed.partition(), fit.partition());
        prop_assert!(difference(&fit, &printed) < 1e-4);
    }
}

#[test]
fn the_number_of_clear_communities_is_found() {
    let s = Mat::from_fn(24, 24, |a, b| {
        if a == b {
            1.0
        } else if a / 8 == b / 8 {
            0.4
        } else {
            0.02
        }
    });
    for options in every_method(0.1, 0.1, None) {
        assert_eq!(
            converged(&options, &s).partition(),
            &Partition::from_labels((0..24).map(|a| a / 8)),
            "{options:?}"
        );
    }
}

#[test]
fn a_recount_sees_past_weak_edges_and_invents_no_communities() {
    let count = |s: &Mat<f64>, recount_above| {
        let mut options = Comggl::new(ComgglVariant::LogDet, 0.002, 0.001);
        options.recount_above = recount_above;
        converged(&options, s).partition().k()
    };
    let (clear, bound) = (planted(1, 600).1, Some(2.0 / 600_f64.sqrt()));
    assert_eq!((count(&clear, None), count(&clear, bound)), (1, 3));
    let mut model = simulate::ComgglModel::new(1, 24);
    model.signs = simulate::EdgeSigns::Negative;
    assert_eq!(count(&linalg_core::correlation(model.sample(600).unwrap().data()).unwrap(), bound), 1);
}

#[test]
fn the_papers_rule_stops_early_and_is_not_called_converged() {
    let mut options = Comggl::new(ComgglVariant::LogDet, 0.1, 0.1);
    (options.solver, options.objective_change) = (ComgglSolver::Admm, Some(1e-4));
    let fit = options.fit(planted(1, 100).1.as_ref()).unwrap();
    let changes: Vec<f64> =
        fit.trace().windows(2).map(|pair| (pair[0].objective - pair[1].objective).abs()).collect();
    assert_eq!(changes.iter().position(|&change| change < 1e-4), Some(changes.len() - 1));
    assert_eq!(fit.convergence().stop(), Stop::Stalled);
    assert!(fit.convergence().residual() > options.tolerance);
}

#[test]
fn tiny_and_empty_problems_are_solved() {
    for (p, k) in [(1, None), (1, Some(1)), (2, Some(2)), (6, Some(6)), (6, Some(3)), (6, None)] {
        for options in every_method(2.0, 0.1, k) {
            let fit = converged(&options, &random_correlation(1, 20, p));
            assert_eq!((fit.graph().edge_count(), fit.partition().k()), (0, k.unwrap_or(1)));
        }
    }
}

#[test]
fn limits_and_cancellation_end_a_run() {
    let s = planted(1, 20).1;
    for mut options in every_method(0.02, 0.1, Some(3)) {
        let cancelled = options.fit_observed(s.as_ref(), &|_: &Progress| ControlFlow::Break(()));
        assert_eq!(cancelled.err(), Some(Error::Cancelled));
        for limit in [1, 2] {
            options.max_iterations = limit;
            let fit = options.fit(s.as_ref()).unwrap();
            assert_eq!((fit.convergence().stop(), fit.partition().k()), (Stop::IterationLimit, 3));
            assert!(eigenvalues(fit.precision().to_dense().as_ref()).unwrap()[0] > 0.0);
        }
    }
}

#[test]
fn bad_options_are_named() {
    type Spoil = fn(&mut Comggl);
    let spoilers: [(&str, Spoil); 7] = [
        ("lambda1", |options| options.lambda1 = -0.1),
        ("lambda2", |options| options.lambda2 = f64::NAN),
        ("lambda3", |options| options.lambda3 = 0.0),
        ("tolerance", |options| options.tolerance = f64::NAN),
        ("max_iterations", |options| options.max_iterations = 0),
        ("k", |options| options.k = Some(0)),
        ("k", |options| options.k = Some(6)),
    ];
    for (expected, spoil) in spoilers {
        let mut options = Comggl::new(ComgglVariant::LogDet, 0.1, 0.1);
        spoil(&mut options);
        let outcome = options.fit(random_correlation(1, 20, 5).as_ref());
        assert!(matches!(outcome, Err(Error::InvalidOption { name, .. }) if name == expected));
    }
}

#[test]
fn a_fit_survives_serialisation() {
    let mut options = Comggl::new(ComgglVariant::Semidefinite, 0.1, 0.1);
    options.k = Some(2);
    let fit = converged(&options, &random_correlation(1, 30, 6));
    let read: ComgglFit = serde_json::from_str(&serde_json::to_string(&fit).unwrap()).unwrap();
    assert_eq!(
        (read.precision(), read.partition(), read.trace()),
        (fit.precision(), fit.partition(), fit.trace())
    );
    assert_eq!(
        max_difference(read.membership_matrix().unwrap(), fit.membership_matrix().unwrap()).to_bits(),
        0
    );
}
