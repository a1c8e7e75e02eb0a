//! A questionnaire study: ordinal items, centralities, their stability, redundant items and the methods paragraph.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use linalg_core::internal::{normal_matrix, stream};
use serde_json::{Value, json};

use crate::harness::*;

/// Columns `q0`, `q1` and so on, each of which correlates at `link` with the one before: the graph is a chain.
fn chain(seed: u64, n: usize, p: usize, link: f64) -> Mat<f64> {
    let mut values = normal_matrix(&mut stream(seed, 0), n, p);
    for (a, row) in (1..p).flat_map(|a| (0..n).map(move |row| (a, row))) {
        values[(row, a)] = link * values[(row, a - 1)] + (1.0 - link * link).sqrt() * values[(row, a)];
    }
    values
}

/// Five-point answers. Most are at the floor, or for every third item at the ceiling.
fn skewed(hidden: &Mat<f64>) -> Mat<f64> {
    Mat::from_fn(hidden.nrows(), hidden.ncols(), |row, a| {
        let side = if a % 3 == 0 { -1.0 } else { 1.0 };
        let steps = [0.2, 0.8, 1.3, 1.8].iter().filter(|&&cut| side * hidden[(row, a)] > cut).count();
        3.0 + side * (steps as f64 - 2.0)
    })
}

fn with_table(values: &Mat<f64>) -> Scratch {
    let line =
        |cell: &dyn Fn(usize) -> String| (0..values.ncols()).map(cell).collect::<Vec<_>>().join(",") + "\n";
    let rows: String = (0..values.nrows()).map(|row| line(&|a| values[(row, a)].to_string())).collect();
    let scratch = Scratch::new();
    scratch.write("x.csv", line(&|a| format!("q{a}")) + &rows);
    scratch
}

fn fit(scratch: &Scratch, flags: &str) -> Value {
    scratch.json(["fit", "x.csv"].into_iter().chain(flags.split_whitespace()))
}

fn numbers(list: &Value) -> Vec<f64> {
    items(list).iter().map(|item| item.as_f64().unwrap()).collect()
}

#[test]
fn skewed_items_get_polychoric_correlations_and_their_true_graph() {
    let scratch = with_table(&skewed(&chain(1, 2500, 20, 0.6)));
    let [default, pearson] = ["", "--correlation pearson"].map(|flags| fit(&scratch, flags));
    assert_eq!(default["settings"]["correlation"], "polychoric");
    let f1 = |result: &Value| {
        let edges = edge_pairs(result);
        2.0 * edges.iter().filter(|(a, b)| a + 1 == *b).count() as f64 / (edges.len() + 19) as f64
    };
    assert!(f1(&default) >= 0.93 && f1(&default) > f1(&pearson), "{} and {}", f1(&default), f1(&pearson));
    // An inner node of the chain has two partial correlations of 0.6 / 1.36.
    let inner = numbers(&default["centralities"]["expected_influence"])[2..18].iter().sum::<f64>() / 32.0;
    assert!((inner - 0.6 / 1.36).abs() < 0.03, "{inner}");
    assert!(scratch.run(["fit", "x.csv"]).success().stdout.contains("polychoric correlation"));
}

#[test]
fn ordinal_noise_stays_quiet() {
    for (seed, n) in [(1, 100), (2, 300), (3, 2500)] {
        let result = fit(&with_table(&skewed(&chain(seed, n, 20, 0.0))), "");
        let sure = items(&result["edges"]).iter().filter(|edge| edge["probability"].as_f64() >= Some(0.9));
        assert!(result["k"] == 1 && edge_pairs(&result).len() <= 10 && sure.count() <= 1, "n = {n}");
    }
}

#[test]
fn the_kinds_of_column_can_be_overridden() {
    let hidden = chain(1, 300, 4, 0.6);
    let mixed =
        Mat::from_fn(
            300,
            4,
            |row, a| if a == 0 { (2.5 * hidden[(row, a)]).round() } else { hidden[(row, a)] },
        );
    let scratch = with_table(&mixed);
    assert_eq!(fit(&scratch, "")["settings"]["correlation"], "pearson");
    let summary = scratch.run(["fit", "x.csv", "--ordinal", "q0"]).success().stdout;
    assert!(summary.contains("polyserial correlation, with 1 ordinal variable"), "{summary}");
    scratch.run(["fit", "x.csv", "--ordinal", "q1"]).refused(&["'q1'", "too many", "--ordinal"]);
    scratch.run(["fit", "x.csv", "--ordinal", "q9"]).refused(&["q9"]);
    scratch.run(["fit", "x.csv", "--ordinal", "q0", "--correlation", "kendall"]).refused(&["--ordinal"]);
    scratch.run(["fit", "x.csv", "--ordinal", "q0", "--remove-components", "1"]).refused(&["--correlation"]);
}

#[test]
fn too_few_rows_fall_back_on_pearson_and_rare_answers_are_named() {
    let scratch = with_table(&skewed(&chain(1, 25, 20, 0.6)));
    assert_ne!(fit(&scratch, "")["settings"]["correlation"], "polychoric");
    assert!(scratch.run(["fit", "x.csv"]).success().stdout.contains("as the"));
    assert!(warning(&fit(&scratch, "--correlation polychoric"), "indefinite-matrix").is_some());

    let hidden = chain(2, 400, 4, 0.3);
    let rare = Mat::from_fn(400, 4, |row, a| f64::from(hidden[(row, a)] > if a < 2 { 2.0 } else { 0.0 }));
    let result = fit(&with_table(&rare), "--correlation polychoric");
    assert!(warning(&result, "rare-answers").unwrap().contains("q0, q1"));
}

#[test]
fn centralities_follow_from_the_edges_and_the_bridge_groups() {
    let mut values = chain(1, 200, 8, 0.5);
    values.col_mut(3).iter_mut().for_each(|x| *x = -*x);
    let scratch = with_table(&values);
    // The file's order is not that of the columns.
    let groups: String = (0..8).rev().map(|a| format!("q{a},{}\n", ["x", "x", "y"][a % 3])).collect();
    scratch.write("groups.csv", format!("variable,group\n{groups}"));
    let result = fit(&scratch, "--lambda 0.05 --bridge-groups groups.csv");
    let (mut weights, mut precision) = (Mat::zeros(8, 8), Mat::<f64>::zeros(8, 8));
    for ((a, b), edge) in edge_pairs(&result).into_iter().zip(items(&result["edges"])) {
        for at in [(a, b), (b, a)] {
            (weights[at], precision[at]) =
                (edge["weight"].as_f64().unwrap(), edge["precision"].as_f64().unwrap());
        }
    }
    numbers(&result["diagonal"]).into_iter().enumerate().for_each(|(a, x)| precision[(a, a)] = x);
    let covariance = precision.partial_piv_lu().inverse();
    for a in 0..8 {
        let bridges = || (0..8).filter(|b| (b % 3 == 2) != (a % 3 == 2)).map(|b| weights[(a, b)]);
        for (name, expected) in [
            ("expected_influence", weights.col(a).sum()),
            ("bridge_expected_influence", bridges().sum()),
            ("bridge_strength", bridges().map(f64::abs).sum()),
            ("predictability", 1.0 - 1.0 / (precision[(a, a)] * covariance[(a, a)])),
        ] {
            assert!((numbers(&result["centralities"][name])[a] - expected).abs() < 1e-10, "{name} of q{a}");
        }
    }
    scratch.write("some.csv", "variable,group\nq0,x\nq1,y\n");
    scratch.run(["fit", "x.csv", "--bridge-groups", "some.csv"]).refused(&["q2"]);
}

#[test]
fn paths_among_over_a_thousand_variables_are_measured_only_on_request() {
    let scratch = with_table(&chain(1, 20, 1001, 0.5));
    let has_paths = |flags: &str| fit(&scratch, flags)["centralities"]["betweenness"].is_array();
    assert!(!has_paths("--lambda 0.9 --k 2") && has_paths("--lambda 0.9 --k 2 --all-centralities"));
}

#[test]
fn resampling_tells_a_clear_order_of_nodes_from_none() {
    // The chain's two ends are half as strong as the rest. Two variables that are unrelated to it follow.
    let (linked, noise) = (chain(1, 1500, 6, 0.6), chain(2, 1500, 2, 0.0));
    let values = Mat::from_fn(1500, 8, |row, a| if a < 6 { linked[(row, a)] } else { noise[(row, a - 6)] });
    let result = fit(&with_table(&values), "--select ebic --bootstrap 100 --case-drop 200");
    let stability = &result["stability"];
    let differing = items(&stability["differences"]["strength"]);
    assert!(differing.contains(&json!([0, 2])) && !differing.contains(&json!([6, 7])));
    let [lower, upper] = ["lower", "upper"].map(|end| numbers(&stability["centralities"]["strength"][end]));
    let strengths = numbers(&result["centralities"]["strength"]);
    assert!((0..6).all(|a| lower[a] < strengths[a] && strengths[a] < upper[a] && upper[a] - lower[a] < 0.3));
    assert!(["strength", "edges"].iter().all(|name| stability["case_dropping"][name] == 0.75));
    assert_eq!(items(&stability["case_dropping_curves"]["strength"]).len(), 10);

    // Every node of one factor with equal loadings is as strong as any other, so their order is chance.
    let noise = chain(3, 200, 9, 0.0);
    let scratch = with_table(&Mat::from_fn(200, 8, |row, a| noise[(row, a)] + noise[(row, 8)]));
    assert!(
        fit(&scratch, "--select ebic --case-drop 200")["stability"]["case_dropping"]["strength"].as_f64()
            < Some(0.5)
    );
    scratch.run(["fit", "x.csv", "--case-drop", "20"]).refused(&["--case-drop", "200"]);
}

#[test]
fn a_near_copy_is_redundant_and_the_methods_say_what_was_done() {
    let noise = chain(1, 600, 9, 0.0);
    let own =
        |row: usize, a: usize| if a == 7 { noise[(row, 2)] + 0.3 * noise[(row, 7)] } else { noise[(row, a)] };
    let scratch = with_table(&skewed(&Mat::from_fn(600, 8, |row, a| (own(row, a) + noise[(row, 8)]) / 1.5)));
    let result = fit(&scratch, "--select ebic --bootstrap 5 --seed 4");
    let pairs: Vec<Value> =
        items(&result["redundant"]).iter().map(|pair| json!([pair["a"], pair["b"]])).collect();
    assert_eq!(pairs, [json!([2, 7])]);

    let (paragraph, references) =
        (result["methods"]["paragraph"].as_str().unwrap(), &result["methods"]["references"]);
    let edges = format!("{} edges", edge_pairs(&result).len());
    for words in ["600 observations", "polychoric", "γ = 0.5", &edges, "5 bootstrap", "q2 and q7", "seed 4"]
    {
        assert!(paragraph.contains(words), "no {words:?} in: {paragraph}");
    }
    let is_cited = |reference: &&str| paragraph.contains(reference.split(',').next().unwrap());
    assert!(strings(references).iter().all(is_cited) && references.to_string().contains("Olsson"));
}
