//! `covgraph demo`.

use crate::harness::*;

#[test]
fn the_demo_recovers_its_planted_graph_and_says_so() {
    let scratch = Scratch::new();
    let result = scratch.json(["demo", "--seed", "5"]);
    let truth = scratch.json(["simulate", "comggl", "--seed", "5", "--n", "1000"]);
    assert_eq!(result["communities"], truth["communities"]);
    let (found, planted) = (edge_pairs(&result), edge_pairs(&truth));
    let right = found.iter().filter(|pair| planted.contains(pair)).count();
    let f1 = 2.0 * right as f64 / (found.len() + planted.len()) as f64;
    assert!(f1 > 0.95 && (result["comparison"]["edge_f1"].as_f64().unwrap() - f1).abs() < 1e-12);
    let summary = scratch.run(["demo", "--seed", "5"]).success().stdout;
    assert!(summary.contains(&format!("{right} true edges")) && summary.lines().count() <= 24, "{summary}");
}
