//! The convex problem of fixed communities.

use faer::Mat;
use graph_est::{Comggl, ComgglSolver, ComgglVariant, Error, GroupGlasso, GroupGlassoFit, Partition, Stop};
use linalg_core::internal::{permutation, select, stream};
use proptest::prelude::*;
use test_support::*;

use crate::{distance_from_optimal, inverse};

fn solve(s: &Mat<f64>, groups: &Partition, lambda1: f64, lambda2: f64) -> GroupGlassoFit {
    let mut options = GroupGlasso::new(lambda1, lambda2);
    options.tolerance = 1e-9;
    let fit = options.fit(s.as_ref(), groups).expect("a solution");
    assert!(fit.convergence().converged(), "{:?}", fit.convergence());
    fit
}

#[test]
fn every_reference_case_matches() {
    let file = reference("group_glasso");
    let allowed = |name: &str| number(&file["tolerance"][name]);
    for case in cases(&file, None) {
        let (s, groups, name) =
            (matrix(&case["s"]), Partition::from(indices(&case["labels"])), &case["name"]);
        let (lambda1, lambda2) = (number(&case["lambda1"]), number(&case["lambda2"]));
        let fit = solve(&s, &groups, lambda1, lambda2);
        let (found, expected) = (fit.precision().to_dense(), matrix(&case["precision"]));
        assert!(max_difference(found.as_ref(), expected.as_ref()) <= allowed("precision_abs"), "{name}");
        assert!((fit.objective() - number(&case["objective"])).abs() <= allowed("objective_abs"), "{name}");
        let support = matrix(&case["support"]);
        assert!(
            entries(s.as_ref()).all(|at| at.0 == at.1 || (found[at] != 0.0) == (support[at] != 0.0)),
            "{name}"
        );

        // Where the communities are forced or play no part, the paper's ADMM must reach the same matrix.
        if groups.k() == 1 || lambda2 == 0.0 {
            let mut admm = Comggl::new(ComgglVariant::LogDet, lambda1, lambda2);
            (admm.solver, admm.k, admm.tolerance) = (ComgglSolver::Admm, Some(groups.k()), 1e-9);
            let found = admm.fit(s.as_ref()).unwrap().precision().to_dense();
            assert!(max_difference(found.as_ref(), expected.as_ref()) <= allowed("precision_abs"), "{name}");
        }
    }
}

/// A correlation matrix, often singular, with communities and penalties from slight to overwhelming.
fn problems() -> impl Strategy<Value = (Mat<f64>, Partition, f64, f64)> {
    (any::<u64>(), 5..60_usize, 1..24_usize, 1..6_usize, 0.02..0.4, -7.0..2.0_f64).prop_map(
        |(seed, n, p, k, lambda1, log_lambda2)| {
            let groups = Partition::from_labels(permutation(&mut stream(seed, 1), p).iter().map(|a| a % k));
            (random_correlation(seed, n, p), groups, lambda1, log_lambda2.exp())
        },
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_result_is_the_minimiser((s, groups, lambda1, lambda2) in problems()) {
        let fit = solve(&s, &groups, lambda1, lambda2);
        prop_assert!(distance_from_optimal(s.as_ref(), fit.precision(), &groups, (lambda1, lambda2)) < 1e-7);
    }

    #[test]
    fn permuting_and_scaling_carry_over((s, groups, lambda1, lambda2) in problems(), log_unit in -12.0..12.0_f64) {
        let (p, unit) = (groups.len(), log_unit.exp());
        let order = permutation(&mut stream(7, 0), p);
        let moved = Mat::from_fn(p, p, |a, b| unit * s[(order[a], order[b])]);
        let moved_groups = Partition::from_labels(order.iter().map(|&a| groups.labels()[a]));
        let found = solve(&moved, &moved_groups, unit * lambda1, unit * lambda2).precision().to_dense();
        let expected = select(solve(&s, &groups, lambda1, lambda2).precision().to_dense().as_ref(), &order);
        prop_assert!(largest(entries(s.as_ref()).map(|at| unit * found[at] - expected[at])) < 1e-5);
    }

    #[test]
    fn unequal_variances_are_solved_too((s, groups, lambda1, lambda2) in problems()) {
        let unit = |a: usize| 2.0_f64.powi(a as i32 % 5 - 3);
        let s = Mat::from_fn(s.nrows(), s.ncols(), |a, b| s[(a, b)] * unit(a) * unit(b));
        let fit = solve(&s, &groups, lambda1, lambda2);
        prop_assert!(distance_from_optimal(s.as_ref(), fit.precision(), &groups, (lambda1, lambda2)) < 1e-6);
    }
}

#[test]
fn stopping_short_says_so_and_stays_definite() {
    let (s, groups) = (random_correlation(3, 8, 30), Partition::from_labels((0..30).map(|a| a % 3)));
    for max_iterations in 1..3 {
        let mut options = GroupGlasso::new(0.01, 0.01);
        options.max_iterations = max_iterations;
        let fit = options.fit(s.as_ref(), &groups).unwrap();
        assert_eq!(fit.convergence().stop(), Stop::IterationLimit);
        assert!(inverse(fit.precision().to_dense().as_ref())[(0, 0)] > 0.0);
    }
}

#[test]
fn problems_without_a_solution_are_errors() {
    let singular = random_correlation(3, 4, 9);
    let indefinite = Mat::from_fn(9, 9, |a, b| if a == b { 1.0 } else { -0.9 });
    let groups = Partition::from_labels((0..9).map(|a| a % 3));
    for (s, lambda) in [(&singular, 0.0), (&indefinite, 0.1)] {
        let outcome = GroupGlasso::new(lambda, lambda).fit(s.as_ref(), &groups);
        assert!(matches!(outcome, Err(Error::NoSolution { .. })), "{outcome:?}");
    }
    let too_few = Partition::from_labels([0, 1]);
    assert!(matches!(
        GroupGlasso::new(0.1, 0.1).fit(singular.as_ref(), &too_few),
        Err(Error::SizeMismatch { .. })
    ));
}

#[test]
fn one_outlying_row_does_not_stall_the_solver() {
    let labels = Partition::from_labels((0..40).map(|a| a / 20));
    for factor in [30.0, 300.0, 3000.0] {
        let data = random_data(1, 300, 40);
        let data = Mat::from_fn(300, 40, |i, j| data[(i, j)] * if i == 0 { factor } else { 1.0 });
        let s = linalg_core::covariance(data.as_ref()).unwrap();
        let fit = GroupGlasso::new(0.1, 0.1).fit(s.as_ref(), &labels).unwrap();
        assert!(fit.convergence().converged(), "{factor}: {:?}", fit.convergence());
        assert!(
            distance_from_optimal(s.as_ref(), fit.precision(), &labels, (0.1, 0.1)) < 1e-6 * s.norm_max()
        );
    }
}
