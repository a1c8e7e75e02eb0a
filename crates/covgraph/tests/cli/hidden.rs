//! Hidden factors beside the graph.

use faer::Mat;
use linalg_core::correlation;
use linalg_core::internal::{Cholesky, eigenvalues, gram, multiply};

use crate::harness::{Scratch, edge_pairs, items, warning};
use crate::planted::{as_csv, inverse, lattice, modules, numbers, precision, violation, with_batches};

#[test]
fn given_penalties_meet_the_conditions_of_sparse_plus_low_rank() {
    let dir = Scratch::new();
    for (rows, lambda, mu) in [(400, 0.05, 0.5), (400, 0.05, 0.1), (25, 0.2, 1.0), (400, 0.1, 50.0)] {
        let table = with_batches(lattice(rows, (40, 1), 0.5), 2);
        dir.write("x.csv", as_csv(&table));
        let penalties = [format!("--lambda={lambda}"), format!("--hidden-penalty={mu}")];
        let result = dir.json(["fit", "x.csv", "--correlation=pearson", &penalties[0], &penalties[1]]);
        let loadings: Vec<Vec<f64>> = items(&result["hidden"]["loadings"]).iter().map(numbers).collect();
        assert_eq!(result["hidden"]["rank"] == 0, mu > 10.0);
        let (theta, s) = (precision(&result), correlation(table.as_ref()).unwrap());
        let shared = gram(Mat::from_fn(loadings[0].len(), 40, |j, a| loadings[a][j]).as_ref(), 1.0);
        let covariance = inverse(&theta) + shared;
        let (low_rank, mut pulls) = (&theta - inverse(&covariance), &covariance - &s);
        assert!(violation(&theta, pulls.as_ref(), lambda) < 1e-6);

        let trace = |matrix: &Mat<f64>| (0..40).map(|a| matrix[(a, a)]).sum::<f64>();
        let objective = trace(&multiply(s.as_ref(), inverse(&covariance).as_ref()))
            + Cholesky::new(covariance.as_ref()).unwrap().log_det()
            + lambda * (theta.norm_l1() - trace(&theta))
            + mu * trace(&low_rank);
        assert!((objective - result["objective"].as_f64().unwrap()).abs() < 1e-8);
        (0..40).for_each(|a| pulls[(a, a)] += mu);
        assert!(eigenvalues(pulls.as_ref()).unwrap()[0] > -1e-8);
        assert!(multiply(pulls.as_ref(), low_rank.as_ref()).norm_max() < 1e-8);
    }
}

#[test]
fn the_default_fit_finds_the_factors_and_the_graph_under_them() {
    let dir = Scratch::new();
    for count in [0, 1, 4] {
        dir.write("x.csv", as_csv(&with_batches(lattice(800, (80, 1), 0.5), count)));
        let (plain, result) = (dir.json(["fit", "x.csv"]), dir.json(["fit", "x.csv", "--hidden=auto"]));
        assert_eq!(warning(&plain, "dense-factors").is_some(), count > 0);
        assert_eq!(
            (&result["hidden"]["rank"], &result["settings"]["hidden"]),
            (&count.into(), &"auto".into())
        );
        let edges = edge_pairs(&result);
        let right = edges.iter().filter(|(a, b)| a + 1 == *b).count();
        assert!(2 * right * 10 >= 9 * (edges.len() + 79), "{right} of {} under {count}", edges.len());
        assert!(count > 0 || result["edges"] == plain["edges"]);
    }
    let given = dir.json(["fit", "x.csv", "--hidden=5", "--bootstrap=3"]);
    assert_eq!((&given["hidden"]["rank"], &given["stability"]["resamples"]), (&5.into(), &3.into()));
}

#[test]
fn the_factors_of_communities_are_not_taken_for_hidden_ones() {
    let (dir, table) = (Scratch::new(), modules(500, 100, 5, 0).0);
    for count in [0, 2] {
        dir.write("x.csv", as_csv(&with_batches(table.clone(), count)));
        let result = dir.json(["fit", "x.csv", "--hidden=auto"]);
        assert_eq!((&result["hidden"]["rank"], &result["k"]), (&count.into(), &5.into()));
    }
}

#[test]
fn options_that_do_not_go_together_name_their_remedy() {
    let dir = Scratch::new();
    dir.write("x.csv", as_csv(&lattice(100, (12, 1), 0.5)));
    dir.run(["fit", "x.csv", "--hidden-penalty=1"]).refused(&["--lambda", "--hidden"]);
    dir.run(["fit", "x.csv", "--hidden=2", "--lambda=0.1"]).refused(&["--hidden", "sbm-glasso"]);
    dir.run(["fit", "x.csv", "--hidden=5"]).refused(&["--hidden", "at most 4"]);
    dir.run(["fit", "x.csv", "--hidden=some"]).refused(&["--hidden", "auto"]);
    let result = dir.json(["fit", "x.csv", "--remove-components=1"]);
    assert!(warning(&result, "removed-components").unwrap().contains("--hidden"));
}
