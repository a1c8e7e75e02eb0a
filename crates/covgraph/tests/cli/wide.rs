//! Fits that hold no matrix of all pairs.

use clustering::{Agreement, Partition};
use linalg_core::correlation;
use serde_json::Value;

use crate::harness::{Scratch, edge_pairs, indices, items, warning};
use crate::planted::{as_csv, inverse, lattice, modules, precision, violation, with_batches};

/// Too little for the dense solver at 1200 variables.
const TIGHT: &str = "--max-memory=45M";

#[test]
fn the_sparse_glasso_agrees_with_the_dense_one() {
    let dir = Scratch::new();
    let cases = [
        ((1200, 1), 0.7, 0.4, ""),
        ((30, 40), 0.6, 0.35, ""),
        ((1200, 1), -0.95, 0.45, "--penalize-diagonal"),
    ];
    for (shape, neighbours, lambda, option) in cases {
        let table = lattice(150, shape, neighbours);
        dir.write("x.csv", as_csv(&table));
        let call = format!("fit x.csv --k=2 --threads=2 --tolerance=1e-8 --lambda={lambda} {option}");
        let (dense, sparse) =
            (dir.json(call.split_whitespace()), dir.json(call.split_whitespace().chain([TIGHT])));
        assert!(dense["display"]["matrix"].is_object() && sparse["display"]["matrix"].is_null());
        let theta = precision(&sparse);
        assert!((&theta - precision(&dense)).norm_max() < 1e-6);
        assert!((sparse["objective"].as_f64().unwrap() - dense["objective"].as_f64().unwrap()).abs() < 1e-6);
        let mut pulls = inverse(&theta) - correlation(table.as_ref()).unwrap();
        (0..1200).filter(|_| !option.is_empty()).for_each(|a| pulls[(a, a)] -= lambda);
        assert!(violation(&theta, pulls.as_ref(), lambda) < 1e-8);
    }
}

#[test]
fn fill_that_passes_the_limit_is_refused() {
    let dir = Scratch::new();
    dir.write("x.csv", as_csv(&lattice(100, (2000, 1), 0.7)));
    dir.run(["fit", "x.csv", "--threads=2", "--lambda=0.25", TIGHT])
        .refused(&["connected", "raise --lambda"]);
}

#[test]
fn a_long_chain_of_communities_is_cut_between_them() {
    let (dir, (mut table, factors)) = (Scratch::new(), modules(200, 1000, 100, 0));
    // Two members of each module also follow the next one's factor.
    for a in (0..200).filter(|a| a % 100 < 99) {
        (0..200).for_each(|row| table[(row, a)] += 1.3 * factors[(row, a % 100 + 1)]);
    }
    dir.write("x.csv", as_csv(&table));
    let result = dir.json(["fit", "x.csv", "--lambda=0.35"]);
    assert!(warning(&result, "long-graph").is_some());
    assert!(recovery(&result, |a| a % 100) > 0.8, "{} in {}", recovery(&result, |a| a % 100), result["k"]);
}

fn recovery(result: &Value, planted: impl Fn(usize) -> usize) -> f64 {
    let found = Partition::from(indices(&result["communities"]));
    Agreement::new(&Partition::from_labels((0..found.len()).map(planted)), &found).unwrap().adjusted_rand()
}

#[test]
fn the_default_fit_finds_modules_among_thousands_and_under_batches() {
    let (dir, table) = (Scratch::new(), modules(120, 5100, 10, 4600).0);
    let planted = |a: usize| if a < 500 { a % 10 } else { 10 };
    dir.write("x.csv", as_csv(&table));
    let result = dir.json(["fit", "x.csv", "--threads=2", "--max-memory=200M"]);
    assert!(recovery(&result, planted) > 0.9 && warning(&result, "dense-factors").is_none());
    assert_eq!(result["k"], 11);
    let edges = edge_pairs(&result);
    let inside = edges.iter().filter(|&&(a, b)| b < 500 && planted(a) == planted(b)).count();
    assert!(inside > 500 && 10 * inside > 9 * edges.len(), "{inside} of {}", edges.len());
    assert!(items(&result["edges"]).iter().all(|edge| edge["probability"].as_f64().is_some()));

    dir.write("x.csv", as_csv(&with_batches(table, 2)));
    let result = dir.json(["fit", "x.csv", "--hidden=auto"]);
    assert!(result["hidden"]["rank"] == 2 && recovery(&result, planted) > 0.9);
}

#[test]
fn noise_among_thousands_stays_quiet() {
    let dir = Scratch::new();
    dir.write("x.csv", as_csv(&lattice(60, (5100, 1), 0.0)));
    let result = dir.json(["fit", "x.csv"]);
    assert_eq!((&result["k"], edge_pairs(&result).len()), (&1.into(), 0));
}
