use faer::{Mat, MatRef};
use graph_est::{Clime, Error, LpSolution, LpStatus};
use linalg_core::internal::{gram, normal_matrix, stream};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use proptest::prelude::*;
use test_support::{array, cases, largest, matrix, number, numbers, random_correlation, reference, seeded};

/// The variables that a program has, and its right-hand side for each of them.
fn program(s: MatRef<'_, f64>, k: usize, is_row: bool) -> Vec<(usize, f64)> {
    let variables = (0..s.ncols()).filter(|&j| !is_row || j != k);
    variables.map(|j| (j, if is_row { s[(j, k)] } else { f64::from(j == k) })).collect()
}

fn largest_excess(s: MatRef<'_, f64>, program: &[(usize, f64)], solution: &LpSolution) -> f64 {
    let product = |i: usize| solution.entries().iter().map(|&(j, x)| s[(i, j)] * x).sum::<f64>();
    largest(program.iter().map(|&(i, b)| product(i) - b))
}

fn solve(s: MatRef<'_, f64>, lambda: f64, is_row: bool) -> Vec<LpSolution> {
    if is_row { Clime::new(lambda).dantzig_rows(s) } else { Clime::new(lambda).columns(s) }.unwrap()
}

/// The optimum by another solver, or `None` if it finds the program infeasible.
/// Without a bound on the variables, it cannot tell infeasibility from rounding in a singular matrix.
fn independent_optimum(s: MatRef<'_, f64>, program: &[(usize, f64)], lambda: f64) -> Option<f64> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let signed = program.iter().flat_map(|&(j, _)| [(j, 1.0), (j, -1.0)]);
    let parts: Vec<_> = signed.map(|(j, sign)| (problem.add_var(1.0, (0.0, 1e5)), j, sign)).collect();
    for &(i, b) in program {
        let row: Vec<_> = parts.iter().map(|&(part, j, sign)| (part, sign * s[(i, j)])).collect();
        problem.add_constraint(&row, ComparisonOp::Le, b + lambda);
        problem.add_constraint(&row, ComparisonOp::Ge, b - lambda);
    }
    match problem.solve() {
        Err(microlp::Error::Infeasible) => None,
        outcome => Some(outcome.unwrap().into_solution().unwrap().objective()),
    }
}

fn check_against_microlp(s: MatRef<'_, f64>, lambda: f64) {
    for is_row in [false, true] {
        for (k, solution) in solve(s, lambda, is_row).iter().enumerate() {
            let program = program(s, k, is_row);
            assert!(largest_excess(s, &program, solution) <= solution.lambda() + 1e-8);
            match independent_optimum(s, &program, lambda) {
                None => assert_eq!(solution.status(), LpStatus::Infeasible),
                Some(optimum) => {
                    assert_eq!(solution.status(), LpStatus::Optimal);
                    assert!((solution.objective() - optimum).abs() <= 1e-6 * optimum.max(1.0));
                    assert!(solution.convergence().residual() < 1e-8);
                }
            }
        }
    }
}

#[test]
fn columns_and_rows_match_highs() {
    let file = reference("clime");
    for case in cases(&file, None) {
        let (s, lambda, name) = (matrix(&case["s"]), number(&case["lambda"]), &case["name"]);
        for (field, is_row) in [("columns", false), ("dantzig_rows", true)] {
            let solutions = solve(s.as_ref(), lambda, is_row);
            assert_eq!(solutions.len(), array(&case[field]).len());
            for (k, (ours, expected)) in solutions.iter().zip(array(&case[field])).enumerate() {
                if expected["feasible"] == false {
                    assert_eq!(ours.status(), LpStatus::Infeasible, "{name} {field} {k}");
                    assert!((ours.lambda() - number(&expected["min_feasible_lambda"])).abs() < 1e-7);
                    continue;
                }
                let (program, objective) = (program(s.as_ref(), k, is_row), number(&expected["objective"]));
                assert_eq!(ours.status(), LpStatus::Optimal, "{name} {field} {k}");
                assert!(
                    (ours.objective() - objective).abs() <= 1e-7 * objective.max(1.0),
                    "{name} {field} {k}"
                );
                assert!(largest_excess(s.as_ref(), &program, ours) <= lambda + 1e-8, "{name} {field} {k}");
                if expected["unique"] == true {
                    let pairs = program.iter().zip(numbers(&expected["solution"]));
                    assert!(largest(pairs.map(|(&(j, _), x)| ours.get(j) - x)) <= 1e-6, "{name} {field} {k}");
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn correlations_of_any_rank_match_microlp(seed: u64, n in 3..30_usize, p in 2..12_usize, lambda in 0.005..0.6) {
        check_against_microlp(random_correlation(seed, n, p).as_ref(), lambda);
    }

    /// Small whole numbers make ties, copies, zero diagonals and indefinite matrices common.
    #[test]
    fn degenerate_matrices_match_microlp(seed: u64, p in 2..9_usize, lambda in 0.005..0.9, is_gram: bool) {
        let draws = normal_matrix(&mut stream(seed, 0), p, p);
        let whole = Mat::from_fn(p, p, |a, b| draws[(a.min(b), a.max(b))].round());
        let s = if is_gram { gram(whole.subrows(0, p.min(4)), 1.0) } else { whole };
        check_against_microlp(s.as_ref(), lambda);
    }
}

#[test]
fn long_paths_on_singular_matrices_stay_optimal() {
    let s = random_correlation(5, 40, 90);
    for row in solve(s.as_ref(), 1e-4, true) {
        assert_eq!(row.status(), LpStatus::Optimal);
        assert!(row.convergence().residual() < 1e-7 && row.entries().len() < 40);
    }
    assert!(solve(s.as_ref(), 1e-4, false).iter().all(|column| column.status() == LpStatus::Infeasible));
}

#[test]
fn a_path_is_linear_between_its_bends() {
    let s = random_correlation(2, 50, 10);
    let clime = Clime::new(0.01);
    for (path, is_row) in
        [(clime.column_path(s.as_ref(), 3), false), (clime.dantzig_path(s.as_ref(), 3), true)]
    {
        let path = path.unwrap();
        assert!(path.len() > 5 && path[0].entries().is_empty() && path[path.len() - 1].lambda() <= 0.01);
        for ends in path.windows(2) {
            let middle = &solve(s.as_ref(), (ends[0].lambda() + ends[1].lambda()) / 2.0, is_row)[3];
            assert!(largest((0..10).map(|j| 2.0 * middle.get(j) - ends[0].get(j) - ends[1].get(j))) < 1e-9);
        }
    }
}

#[test]
fn the_estimate_keeps_the_smaller_of_each_pair() {
    let s = random_correlation(4, 80, 12);
    let (fit, columns) = (Clime::new(0.1).fit(s.as_ref()).unwrap(), solve(s.as_ref(), 0.1, false));
    let theta = fit.precision().to_dense();
    let smaller = |a: usize, b: usize| columns[a].get(b).abs().min(columns[b].get(a).abs());
    assert!(
        largest(test_support::entries(s.as_ref()).map(|(a, b)| theta[(a, b)].abs() - smaller(a, b))) < 1e-15
    );
    assert!(fit.convergence().converged() && fit.graph().edge_count() > 0);
}

#[test]
fn limits_and_bad_input_are_reported() {
    let s = random_correlation(1, 6, 12);
    let error = Clime::new(0.01).fit(s.as_ref()).unwrap_err();
    assert!(matches!(&error, Error::UnusableVariables { reason, .. } if reason.contains("infeasible")));
    assert!([f64::NAN, -0.1, 1.0].iter().all(|&lambda| Clime::new(lambda).fit(s.as_ref()).is_err()));
    assert!(Clime::new(0.1).column_path(s.as_ref(), 12).is_err());
    let mut short = Clime::new(0.01);
    short.max_iterations = 2;
    let row = &short.dantzig_rows(s.as_ref()).unwrap()[0];
    assert!(row.status() == LpStatus::PivotLimit && !row.convergence().converged() && row.lambda() > 0.01);
}
