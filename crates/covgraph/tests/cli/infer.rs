//! `covgraph infer`, and the generator of its model.

use serde_json::Value;

use crate::harness::{Scratch, data, edge_pairs, indices, items, real_data, strings, warning};

/// Writes `truth/data.csv` and `truth/communities.csv`, and returns the truth.
fn simulate(dir: &Scratch, flags: &[&str]) -> Value {
    dir.json([&["simulate", "latent-graph", "--out=truth", "--formats=csv"], flags].concat())
}

fn with_true_clusters(dir: &Scratch, flags: &[&str]) -> Value {
    dir.json([&["infer", "truth/data.csv", "--clusters=truth/communities.csv"], flags].concat())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("not a number: {value}"))
}

fn csv<T: ToString>(rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> String {
    let line = |cells: Vec<String>| cells.join(",") + "\n";
    rows.into_iter().map(|row| line(row.into_iter().map(|cell| cell.to_string()).collect())).collect()
}

/// What every result promises about its tests.
#[track_caller]
fn check_tests(result: &Value) {
    let (nodes, tests) = (items(&result["nodes"]).len(), items(&result["tests"]));
    assert_eq!(tests.len(), nodes * (nodes - 1) / 2);
    let mut rejected = Vec::new();
    for test in tests {
        let [weight, z, p, adjusted, entry, se, lower, upper] = [
            "weight",
            "z",
            "p",
            "adjusted_p",
            "precision",
            "precision_se",
            "precision_lower",
            "precision_upper",
        ]
        .map(|field| number(&test[field]));
        assert!(se > 0.0 && lower < entry && entry < upper && weight.abs() <= 1.0, "{test}");
        assert!((z + entry / se).abs() <= 1e-9 * z.abs() && z * weight >= 0.0 && p <= adjusted, "{test}");
        assert_eq!(test["rejected"], adjusted <= number(&result["settings"]["fdr"]));
        if test["rejected"] == true {
            rejected.push((number(&test["a"]) as usize, number(&test["b"]) as usize));
        }
    }
    assert_eq!(rejected, edge_pairs(result));
}

#[test]
fn the_printed_tests_match_the_reference() {
    let file: Value =
        serde_json::from_str(&std::fs::read_to_string(data("../reference/one_step.json")).unwrap()).unwrap();
    for (case, graph) in items(&file["cases"]).iter().flat_map(|case| [(case, "average"), (case, "latent")]) {
        let (dir, labels) = (Scratch::new(), indices(&case["labels"]));
        let names = || (0..labels.len()).map(|a| format!("x{a}"));
        dir.write("x.csv", csv([names()]) + &csv(items(&case["x"]).iter().map(items)));
        dir.write("labels.csv", csv(names().zip(&labels).map(|(name, group)| [name, group.to_string()])));
        let lambda = format!("--lambda={}", case["lambda_clime"]);
        let dantzig = format!("--dantzig-lambda={}", case["lambda_dantzig"]);
        let flags = ["--no-center", "--variance=paper", "--fdr=0.1", "--graph", graph, &lambda, &dantzig];
        let result = dir.json([&["infer", "x.csv", "--clusters=labels.csv"], &flags[..]].concat());
        check_tests(&result);
        let expected = &case[graph];
        if expected["z"].is_null() {
            assert!(warning(&result, "indefinite-latent-covariance").is_some());
            continue;
        }
        for test in items(&result["tests"]) {
            let at = |field: &str| {
                number(&expected[field][number(&test["a"]) as usize][number(&test["b"]) as usize])
            };
            assert!((number(&test["precision"]) - at("estimate")).abs() < 1e-6);
            assert!((number(&test["z"]) + at("z")).abs() < 1e-5);
        }
        assert_eq!(serde_json::json!(edge_pairs(&result)), expected["rejected_by"]);
    }
}

#[test]
fn every_way_to_the_clusters_finds_the_planted_graph() {
    let dir = Scratch::new();
    let truth = simulate(&dir, &["--shape=hub", "--k=10", "--n=1000"]);
    for flag in ["--clusters=truth/communities.csv", "--k=10", "--graph=latent"] {
        let result = dir.json(["infer", "truth/data.csv", flag, "--fdr=0.01"]);
        check_tests(&result);
        assert_eq!((&result["communities"], &result["nodes"]), (&truth["communities"], &truth["nodes"]));
        assert_eq!(
            (edge_pairs(&result), &result["settings"]["graph"]),
            (edge_pairs(&truth), &"latent".into())
        );
        for (found, planted) in items(&result["edges"]).iter().zip(items(&truth["edges"])) {
            assert!((number(&found["weight"]) - number(&planted["weight"])).abs() < 0.12);
        }
    }
    let average = simulate(&dir, &["--shape=hub", "--k=10", "--graph=average"]);
    assert_eq!((edge_pairs(&truth).len(), edge_pairs(&average).len()), (8, 20));
}

#[test]
fn the_files_name_the_clusters_and_hold_every_test() {
    let dir = Scratch::new();
    let (table, labels) = (data("as-saved/clean.csv"), data("as-saved/clean.labels.csv"));
    let run = dir.run(["infer", &table, "--clusters", &labels, "--out=found"]).success();
    let (tests, given) = (dir.csv("found/tests.csv"), dir.csv(&labels));
    assert_eq!(tests[0][..4], ["source", "target", "weight", "z"]);
    assert_eq!((tests.len(), &tests[1][0], &tests[1][1]), (2, &given[1][1], &given[8][1]));
    assert_eq!(dir.csv("found/communities.csv"), given);
    assert!(given[1..].iter().all(|line| run.stdout.contains(&line[0])), "{}", run.stdout);
    dir.run(["report", "found/result.json", "--out=again"]).success();
}

#[test]
fn a_matrix_gives_the_tests_of_its_data() {
    let dir = Scratch::new();
    let (table, matrix) = (data("as-saved/clean.csv"), data("as-saved/lower-triangle.csv"));
    let of_data = dir.json(["infer", &table, "--lambda=0.1"]);
    let of_matrix = dir.json(["infer", &matrix, "--lambda=0.1", "--input-kind=correlation", "--n=40"]);
    for (one, other) in items(&of_data["tests"]).iter().zip(items(&of_matrix["tests"])) {
        assert!((number(&one["z"]) - number(&other["z"])).abs() < 1e-3);
    }
    dir.run(["infer", &matrix, "--input-kind=correlation"]).refused(&["--n"]);
}

#[test]
fn hard_inputs_give_sound_tests_and_noise_gives_no_edges() {
    let dir = Scratch::new();
    for file in ["common-factor", "pairwise-indefinite", "rare-ordinal", "constant-duplicate", "mixed-units"]
    {
        for flags in [&[][..], &["--variance=paper"], &["--k=2"]] {
            check_tests(&dir.json([&["infer", &data(&format!("hard/{file}.csv"))], flags].concat()));
        }
    }
    for (file, flag) in [
        ("wide-noise", "--fdr=0.05"),
        ("autocorrelated", "--effective-n=auto"),
        ("one-bad-row", "--fdr=0.05"),
    ] {
        assert_eq!(edge_pairs(&dir.json(["infer", &data(&format!("hard/{file}.csv")), flag])), [], "{file}");
    }
}

#[test]
fn repairs_are_stated() {
    let dir = Scratch::new();
    simulate(&dir, &["--size=2", "--n=60", "--min-noise=1"]);
    for variance in ["--variance=corrected", "--variance=paper"] {
        let result = with_true_clusters(&dir, &[variance]);
        check_tests(&result);
        assert!(warning(&result, "indefinite-latent-covariance").is_some());
    }
    simulate(&dir, &["--k=4", "--size=2"]);
    let result = with_true_clusters(&dir, &["--exclude=v1"]);
    check_tests(&result);
    assert!(warning(&result, "single-variable-cluster").unwrap().contains("'0'"));
    assert!(warning(&result, "unknown-variables").unwrap().contains("'v1'"));
    let mixed = dir.json(["infer", &data("hard/mixed-units.csv"), "--k=2"]);
    assert!(warning(&mixed, "mixed-units").is_some());
    assert!(
        warning(&dir.json(["infer", &data("hard/wide-noise.csv")]), "low-power").unwrap().contains("no pair")
    );
    let overfitted = dir.json(["infer", &data("hard/wide-noise.csv"), "--lambda=0.05"]);
    assert!(warning(&overfitted, "dense-neighbourhoods").is_some());
}

#[test]
fn unusable_requests_are_refused_with_their_cause() {
    let dir = Scratch::new();
    simulate(&dir, &["--k=2", "--size=2"]);
    dir.write("one.csv", "variable,group\nv1,a\nv2,a\nv3,a\nv4,a\n");
    dir.write("short.csv", "variable,group\nv1,a\nv2,a\nv3,b\n");
    for (flag, cause) in [
        ("--k=1", "needs two"),
        ("--k=5", "--k"),
        ("--clusters=one.csv", "one group"),
        ("--clusters=short.csv", "'v4'"),
        ("--lambda=1", "--lambda"),
        ("--lambda=-0.1", "--lambda"),
        ("--lambda=nan", "--lambda"),
        ("--fdr=0", "--fdr"),
        ("--confidence=95", "--confidence"),
    ] {
        dir.run(["infer", "truth/data.csv", flag]).refused(&[cause]);
    }
    let wide = data("hard/wide-noise.csv");
    dir.run(["infer", &wide, "--variance=paper", "--lambda=0.01"]).refused(&["infeasible", "use at least"]);
    dir.run(["infer", &wide, "--lambda=0"]).refused(&["singular"]);
    dir.run(["infer", &wide, "--max-memory=2M"]).refused(&["memory"]);
    dir.run(["simulate", "latent-graph", "--min-noise=-1"]).refused(&["--min-noise"]);
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs the real data sets"]
    fn all_five_run_with_no_flags() {
        for file in ["bfi.csv", "senate.csv", "fmri.csv", "stocks.csv", "genes.csv"] {
            let run = Scratch::new().run(["infer", &real_data(file)]).success();
            assert!(run.stdout.contains("Surest"), "{file}: {}", run.stdout);
        }
    }

    #[test]
    #[ignore = "needs the real data sets"]
    fn the_reverse_keyed_items_of_bfi_are_flipped() {
        let result =
            Scratch::new().json(["infer", &real_data("bfi.csv"), "--clusters", &real_data("bfi.labels.csv")]);
        check_tests(&result);
        let names = strings(&result["variables"]);
        let flipped: Vec<&str> = indices(&result["flipped"]).into_iter().map(|a| names[a]).collect();
        assert_eq!(flipped, ["A1", "C4", "C5", "E1", "E2", "O2", "O5"]);
        assert!(warning(&result, "flipped-variables").unwrap().contains("'O5'"));
    }
}
