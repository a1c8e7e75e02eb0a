//! `covgraph fit` by ComGGL and the cluster glasso, and `covgraph simulate comggl`.

use faer::Mat;
use serde_json::Value;

use crate::harness::*;

const METHODS: [&str; 3] = ["comggl1", "comggl2", "cluster-glasso"];

fn fit(file: &str, method: &str, flags: &[&str]) -> Value {
    Scratch::new().json([&["fit", file, "--method", method], flags].concat())
}

fn precision(result: &Value) -> Mat<f64> {
    let diagonal = items(&result["diagonal"]);
    let mut theta = Mat::zeros(diagonal.len(), diagonal.len());
    (0..diagonal.len()).for_each(|a| theta[(a, a)] = diagonal[a].as_f64().expect("a number"));
    for (edge, (a, b)) in items(&result["edges"]).iter().zip(edge_pairs(result)) {
        theta[(a, b)] = edge["precision"].as_f64().expect("a number");
        theta[(b, a)] = theta[(a, b)];
    }
    theta
}

fn distance(first: &Value, second: &Value) -> f64 {
    (precision(first) - precision(second)).norm_max()
}

/// Three clear communities of eight, in `truth/data.csv`.
fn planted(dir: &Scratch, signs: &str) -> Value {
    let shape = ["--k=3", "--size=8", "--within=0.9", "--between=0", "--n=600", "--signs", signs];
    dir.json([&["simulate", "comggl", "--out", "truth"], &shape[..]].concat())
}

#[test]
fn every_method_finds_planted_communities_with_no_other_flag() {
    let dir = Scratch::new();
    let truth = planted(&dir, "negative");
    for method in METHODS {
        let result = dir.json(["fit", "truth/data.csv", "--method", method]);
        assert_eq!(result["communities"], truth["communities"], "{method}");
        assert_eq!(result["tuning"][0]["chosen"], result["settings"]["lambda"]);
        assert_eq!(result["settings"]["select"], "cv");
        assert_eq!(warning(&result, "negative-edges"), None);
    }
}

#[test]
fn the_chosen_penalties_give_the_same_fit_when_typed() {
    let file = data("as-saved/clean.csv");
    let tuned = fit(&file, "comggl2", &["--k=2"]);
    let [first, second] = ["lambda", "lambda2"].map(|flag| format!("--{flag}={}", tuned["settings"][flag]));
    assert_eq!(fit(&file, "comggl2", &["--k=2", &first, &second])["edges"], tuned["edges"]);
    assert_eq!(fit(&file, "comggl2", &["--lambda2=0.07"])["settings"]["lambda2"], 0.07);
    assert_eq!(fit(&file, "comggl2", &["--lambda=0.2"])["settings"]["lambda2"], 0.1);
}

#[test]
fn without_groups_each_method_is_the_glasso() {
    let file = data("hard/common-factor.csv");
    let glasso = fit(&file, "glasso", &["--lambda=0.1", "--tolerance=1e-9"]);
    for (method, flag) in METHODS.into_iter().zip(["--lambda2=0", "--lambda2=0", "--k=1"]) {
        assert!(distance(&fit(&file, method, &["--lambda=0.1", "--tolerance=1e-9", flag]), &glasso) < 1e-6);
    }
}

#[test]
fn the_two_solvers_agree_and_the_exact_objective_differs() {
    let with = |flag| fit(&data("as-saved/clean.csv"), "comggl2", &["--lambda=0.2", "--k=2", flag]);
    let (alternating, admm) = (with("--solver=alternating"), with("--solver=admm"));
    assert_eq!(indices(&admm["communities"]), [0, 0, 0, 0, 1, 1, 1, 1]);
    assert!(distance(&alternating, &admm) < 1e-4);
    assert_eq!(admm["convergence"]["iterations"], items(&admm["trace"]).len());
    assert!(items(&admm["trace"]).len() > items(&alternating["trace"]).len());
    assert!(distance(&alternating, &with("--exact-objective")) > 0.1);
}

#[test]
fn the_cluster_glasso_has_no_edge_between_clusters() {
    for linkage in ["single", "average", "complete"] {
        let flags = ["--lambda=0.05", "--k=3", "--linkage", linkage];
        let result = fit(&data("hard/common-factor.csv"), "cluster-glasso", &flags);
        let (labels, edges) = (indices(&result["communities"]), edge_pairs(&result));
        assert!(!edges.is_empty() && edges.iter().all(|&(a, b)| labels[a] == labels[b]));
        assert_eq!((&result["k"], &result["settings"]["linkage"]), (&3.into(), &linkage.into()));
    }
}

#[test]
fn hard_inputs_converge_and_noise_stays_almost_empty() {
    for method in METHODS {
        for file in
            ["common-factor", "pairwise-indefinite", "rare-ordinal", "constant-duplicate", "mixed-units"]
        {
            for flags in [&[][..], &["--lambda=0.05", "--k=3"]] {
                let result = fit(&data(&format!("hard/{file}.csv")), method, flags);
                assert!(!edge_pairs(&result).is_empty(), "{method} on {file}");
            }
        }
        for (file, flag) in [
            ("wide-noise", "--seed=1"),
            ("wide-noise", "--seed=2"),
            ("one-bad-row", "--missing=-999"),
            ("autocorrelated", "--effective-n=auto"),
        ] {
            let result = fit(&data(&format!("hard/{file}.csv")), method, &[flag]);
            assert!(edge_pairs(&result).len() <= 2, "{method} on {file}");
        }
    }
}

#[test]
fn negative_partial_correlations_get_a_warning() {
    let dir = Scratch::new();
    planted(&dir, "positive");
    let result = dir.json(["fit", "truth/data.csv", "--method=comggl2", "--lambda=0.05", "--k=3"]);
    assert!(warning(&result, "negative-edges").is_some());
}

#[test]
fn stopping_short_gives_status_3() {
    for method in METHODS {
        let call = ["fit", &data("hard/common-factor.csv"), "--method", method, "--lambda=0.05", "--k=3"];
        let run = Scratch::new().run([&call[..], &["--max-iterations=1", "--json"]].concat());
        assert_eq!((run.status, &run.json()["convergence"]["converged"]), (3, &false.into()), "{method}");
    }
}

#[test]
fn wrong_calls_name_their_remedy() {
    let (dir, file, matrix) =
        (Scratch::new(), data("as-saved/clean.csv"), data("as-saved/lower-triangle.csv"));
    let short = dir.write("short.csv", "a,b,c\n1,2,4\n2,1,3\n4,5,1\n3,3,9\n");
    for method in METHODS {
        let call = ["fit", &matrix, "--input-kind=correlation", "--method", method];
        dir.run(call).refused(&["give --lambda"]);
        assert!(!edge_pairs(&dir.json([&call[..], &["--lambda=0.2"]].concat())).is_empty());
        dir.run(["fit", &short, "--method", method]).refused(&["give --lambda"]);
        dir.run(["fit", &file, "--method", method, "--k=9"]).refused(&["--k"]);
        dir.run(["fit", &data("hard/wide-noise.csv"), "--method", method, "--lambda=0", "--k=2"])
            .refused(&["penalty"]);
    }
    dir.run(["fit", &file, "--method=comggl2", "--lambda3=0"]).refused(&["--lambda3"]);
    dir.run(["fit", &file, "--method=comggl2", "--linkage=single"]).refused(&["cluster-glasso"]);
    dir.run(["fit", &file, "--method=cluster-glasso", "--solver=admm"]).refused(&["comggl1 or comggl2"]);
}

#[test]
fn tuning_and_the_bootstrap_ignore_the_thread_count() {
    for method in METHODS {
        let on = |threads| fit(&data("hard/rare-ordinal.csv"), method, &["--bootstrap=12", "--k=3", threads]);
        let result = on("--threads=1");
        assert_eq!(result["stability"]["resamples"], 12);
        assert_eq!(result, on("--threads=3"));
    }
}

#[test]
fn simulated_data_follow_their_truth_and_their_seed() {
    let dir = Scratch::new();
    let call = |seed| dir.json(["simulate", "comggl", "--k=2", "--size=4", "--n=5000", "--out=truth", seed]);
    let truth = call("--seed=1");
    assert_eq!(indices(&truth["communities"]), [0, 0, 0, 0, 1, 1, 1, 1]);
    assert!(items(&truth["edges"]).iter().all(|edge| edge["precision"].as_f64().unwrap() > 0.0));
    let rows = dir.csv("truth/data.csv");
    assert_eq!((rows.len(), rows[0].len()), (5001, 8));
    let inverse = dir.json(["fit", "truth/data.csv", "--method=glasso", "--lambda=0"]);
    assert!(distance(&truth, &inverse) < 0.1 * precision(&truth).norm_max());
    assert_eq!((call("--seed=1"), dir.csv("truth/data.csv")), (truth, rows.clone()));
    call("--seed=2");
    assert_ne!(dir.csv("truth/data.csv"), rows);
}

#[test]
fn wrong_parameters_of_the_generator_are_named() {
    for (flag, word) in [
        ("--within=1.5", "--within"),
        ("--between=-0.1", "--between"),
        ("--k=0", "--k"),
        ("--n=0", "rows"),
        ("--degrees-of-freedom=0", "--degrees-of-freedom"),
        ("--size=100000000", "memory"),
    ] {
        Scratch::new().run(["simulate", "comggl", flag]).refused(&[word]);
    }
}

mod real_data {
    use clustering::{Agreement, Partition};

    use super::*;

    fn adjusted_rand(name: &str, result: &Value) -> f64 {
        let mut labels = csv::Reader::from_path(real_data(&format!("{name}.labels.csv"))).expect("labels");
        let truth = Partition::from_labels(labels.records().map(|row| row.expect("a row")[1].to_owned()));
        let found = Partition::from(indices(&result["communities"]));
        Agreement::new(&truth, &found).expect("a label for each variable").adjusted_rand()
    }

    #[test]
    #[ignore = "needs the real data sets"]
    fn comggl2_finds_the_sectors_of_stocks() {
        let result = fit(&real_data("stocks.csv"), "comggl2", &["--lambda=0.1", "--k=10"]);
        assert!(result["convergence"]["converged"] == true && result["k"] == 10);
        assert!(adjusted_rand("stocks", &result) > 0.4);
    }

    #[test]
    #[ignore = "needs the real data sets"]
    fn every_method_is_tuned_and_finds_the_parties() {
        for method in METHODS {
            let result = fit(&real_data("senate.csv"), method, &["--k=2"]);
            assert!(result["convergence"]["converged"] == true && !edge_pairs(&result).is_empty());
            // The cluster glasso groups by |r|, which does not tell allies from opponents.
            assert!(method == "cluster-glasso" || adjusted_rand("senate", &result) > 0.8, "{method}");
        }
    }
}
