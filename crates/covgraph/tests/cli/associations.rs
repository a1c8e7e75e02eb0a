//! `covgraph associations` and `covgraph simulate logistic-linear`.

use std::collections::HashSet;

use linalg_core::internal::{normal_matrix, stream};
use serde_json::Value;

use crate::harness::{Scratch, data, edge_pairs, indices, items, real_data, warning};

fn csv(rows: usize, columns: usize, cell: impl Fn(usize, usize) -> f64) -> String {
    let line = |cell: &dyn Fn(usize) -> String| (0..columns).map(cell).collect::<Vec<_>>().join(",") + "\n";
    let body = (0..rows).map(|i| line(&|j| cell(i, j).to_string()));
    std::iter::once(line(&|j| format!("x{j}"))).chain(body).collect()
}

/// 150 rows of 60 variables. Variable `j` loads on factor `j % 6` and on a common one.
fn factors(common: f64) -> impl Fn(usize, usize) -> f64 {
    let noise = normal_matrix(&mut stream(1, 0), 150, 67);
    move |i, j| noise[(i, j)] + noise[(i, 60 + j % 6)] + common * noise[(i, 66)]
}

fn six_groups() -> Vec<usize> {
    (0..60).map(|j| j % 6).collect()
}

fn density(result: &Value) -> f64 {
    let p = items(&result["nodes"]).len();
    2.0 * items(&result["edges"]).len() as f64 / (p * (p - 1)) as f64
}

fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

#[test]
fn a_simulated_network_is_recovered_from_its_indefinite_matrix() {
    let dir = Scratch::new();
    let truth =
        dir.json(["simulate", "logistic-linear", "--correlation=0.7", "--out=truth", "--formats=csv"]);
    let call = ["associations", "truth/data.csv", "--input-kind=correlation"];
    dir.run(call).refused(&["--n"]);
    let found = dir.json([&call[..], &["--n=100"]].concat());
    assert_eq!(found["communities"], truth["communities"]);
    assert!(items(&found["warnings"]).is_empty() && found.get("adjustment").is_none());
    let pairs: HashSet<_> = edge_pairs(&found).into_iter().collect();
    assert!(edge_pairs(&truth).iter().all(|pair| pairs.contains(pair)));

    let cells = dir.csv("truth/data.csv");
    let r = |a: usize, b: usize| cells[a + 1][b + 1].parse::<f64>().unwrap();
    let z = |a: usize, b: usize| 97_f64.sqrt() * r(a, b).atanh();
    let threshold = |a: usize| number(&found["priors"]["threshold"][a]);
    for (a, b) in (0..300).flat_map(|b| (0..b).map(move |a| (a, b))) {
        assert_eq!(pairs.contains(&(a, b)), z(a, b).abs() > threshold(a).max(threshold(b)));
    }
    for (edge, (a, b)) in items(&found["edges"]).iter().zip(edge_pairs(&found)) {
        assert!((number(&edge["weight"]) - r(a, b)).abs() < 1e-15);
        assert!((0.0..1.0).contains(&(number(&edge["score"]) / z(a, b))));
    }
    dir.run(["simulate", "logistic-linear", "--within=1.5"]).refused(&["--within"]);
    dir.run(["simulate", "logistic-linear", "--size=90000000"]).refused(&["memory", "--size"]);
}

#[test]
fn a_common_factor_is_removed_by_default_and_warned_of_without_the_remedy() {
    let dir = Scratch::new();
    dir.write("x.csv", csv(150, 60, factors(1.5)));
    let remedied = dir.json(["associations", "x.csv"]);
    assert!(warning(&remedied, "common-factor").unwrap().contains("--remedy none"));
    assert!(number(&remedied["adjustment"]["removed_share"]) > 0.4 && density(&remedied) < 0.3);
    assert_eq!(indices(&remedied["communities"]), six_groups());
    let plain = dir.json(["associations", "x.csv", "--remedy=none"]);
    assert!(density(&plain) > 0.99 && warning(&plain, "dense-graph").unwrap().contains("--remedy auto"));
}

#[test]
fn one_wild_row_does_not_pass_for_a_common_factor() {
    let result = Scratch::new().json(["associations", &data("hard/one-bad-row.csv")]);
    assert!(result["settings"]["correlation"] == "normal-scores" && result.get("adjustment").is_none());
    assert!(warning(&result, "wild-row").is_some() && warning(&result, "chance-edges").is_some());
}

#[test]
fn overlaps_give_positive_edges_and_take_only_zeros_and_ones() {
    let (dir, latent) = (Scratch::new(), factors(0.0));
    dir.write("x.csv", csv(150, 61, |i, j| f64::from(j < 60 && latent(i, j) > 0.5)));
    let result = dir.json(["associations", "x.csv", "--measure=overlap"]);
    assert_eq!(indices(&result["communities"]), six_groups());
    assert!(items(&result["edges"]).iter().all(|edge| number(&edge["weight"]) > 0.0));
    assert!(warning(&result, "constant-column").unwrap().contains("x60"));
    assert!(result["settings"].get("correlation").is_none() && !result.to_string().contains("Pearson"));
    dir.run(["associations", "x.csv", "--measure=overlap", "--remove-components=1"])
        .refused(&["--remove-components"]);
    dir.write("y.csv", csv(150, 60, latent));
    dir.run(["associations", "y.csv", "--measure=overlap"]).refused(&["'x0'", "0, 1 or missing", "row 1"]);
}

#[test]
fn extreme_statistics_give_finite_edges() {
    let dir = Scratch::new();
    for (kind, tied, unrelated) in [("p-values", 0.0, 1.0), ("z", -1e300, 0.0), ("correlation", -1.0, 0.0)] {
        let cell = |a: usize, b: usize| {
            if a == b {
                1.0
            } else if a / 2 == b / 2 {
                tied
            } else {
                unrelated
            }
        };
        dir.write("m.csv", csv(20, 20, cell));
        for scale in ["0.5", "fit"] {
            let result =
                dir.json(["associations", "m.csv", "--input-kind", kind, "--n=30", "--laplace-scale", scale]);
            assert_eq!(edge_pairs(&result), (0..10).map(|pair| (2 * pair, 2 * pair + 1)).collect::<Vec<_>>());
            assert!(items(&result["edges"]).iter().all(|e| number(&e["weight"]) * number(&e["score"]) > 0.0));
        }
    }
}

#[test]
fn noise_and_a_network_without_edges_give_a_result() {
    let dir = Scratch::new();
    let noise = dir.json(["associations", &data("hard/wide-noise.csv")]);
    assert!(density(&noise) < 0.01 && warning(&noise, "chance-edges").is_some());
    dir.write("z.csv", csv(12, 12, |_, _| 0.1));
    for grouping in ["--k=3", "--k-rule=histogram", "--k-rule=le-levina"] {
        let result = dir.json(["associations", "z.csv", "--input-kind=z", grouping, "--out=out"]);
        assert!(edge_pairs(&result).is_empty() && result["k"] == 1 && warning(&result, "no-edges").is_some());
        assert_eq!(dir.csv("out/edges.csv"), [["source", "target", "weight", "score"]]);
    }
}

#[test]
fn negative_edges_join_or_part_the_communities_as_asked() {
    let (dir, latent) = (Scratch::new(), factors(0.0));
    dir.write("x.csv", csv(150, 60, |i, j| if j < 30 { latent(i, j) } else { -latent(i, j) }));
    assert_eq!(indices(&dir.json(["associations", "x.csv"])["communities"]), six_groups());
    let camps = dir.json(["associations", "x.csv", "--negative-edges=ignore", "--k=12"]);
    assert_eq!(indices(&camps["communities"]), (0..60).map(|j| j % 6 + j / 30 * 6).collect::<Vec<_>>());
}

#[test]
fn what_is_too_small_or_too_large_is_refused() {
    let dir = Scratch::new();
    dir.write("short.csv", csv(3, 60, factors(0.0)));
    dir.write("narrow.csv", csv(150, 2, factors(0.0)));
    dir.write("x.csv", csv(150, 60, factors(0.0)));
    dir.run(["associations", "short.csv"]).refused(&["more than 3 observations"]);
    dir.run(["associations", "narrow.csv"]).refused(&["at least 3 variables"]);
    dir.run(["associations", "x.csv", "--k=61"]).refused(&["--k"]);
    dir.run(["associations", "x.csv", "--laplace-scale=0"]).refused(&["0.01 to 10"]);
    dir.run(["associations", "x.csv", "--max-memory=300K"]).refused(&["memory"]);
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs the real data sets"]
    fn the_default_network_is_sparse_and_has_communities() {
        for file in ["stocks.csv", "fmri.csv", "genes.csv"] {
            let result = Scratch::new().json(["associations", &real_data(file)]);
            assert!((0.01..0.3).contains(&density(&result)) && number(&result["k"]) > 1.0, "{file}");
        }
    }

    #[test]
    #[ignore = "needs the real data sets"]
    fn overlaps_separate_the_parties() {
        let dir = Scratch::new();
        dir.json([
            "associations",
            &real_data("senate.csv"),
            "--measure=overlap",
            "--out=out",
            "--formats=csv",
        ]);
        let result = dir.json(["compare", "out/communities.csv", &real_data("senate.labels.csv")]);
        assert!(number(&result["comparison"]["adjusted_rand"]) > 0.8);
    }
}
