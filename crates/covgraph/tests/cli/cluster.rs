//! `covgraph cluster` and `covgraph simulate g-block`.

use clustering::{Agreement, Partition};
use serde_json::Value;

use crate::harness::{Scratch, data, indices, items, real_data, warning};

const METHODS: [&str; 9] =
    ["loadings", "cod", "cod-cc", "cord", "pecok", "csc", "sc", "kmeans", "hierarchical"];

/// A folder whose `truth/data.csv` was simulated with these flags, and the truth.
fn planted(flags: &[&str]) -> (Scratch, Value) {
    let dir = Scratch::new();
    let truth = dir.json([&["simulate", "g-block", "--out=truth", "--formats=json"], flags].concat());
    (dir, truth)
}

fn cluster(dir: &Scratch, flags: &[&str]) -> Value {
    dir.json([&["cluster", "truth/data.csv"], flags].concat())
}

fn write_matrix(dir: &Scratch, rows: &Value) -> String {
    let line = |row: &Value| items(row).iter().map(Value::to_string).collect::<Vec<_>>().join(",") + "\n";
    dir.write("matrix.csv", items(rows).iter().map(line).collect::<String>())
}

fn reference_cases(name: &str) -> Vec<Value> {
    let text = std::fs::read(data(&format!("../reference/{name}.json"))).unwrap();
    items(&serde_json::from_slice::<Value>(&text).unwrap()["cases"]).to_vec()
}

#[test]
fn every_method_finds_clear_clusters_and_their_number() {
    let (dir, truth) = planted(&["--sizes=8,5,6,9", "--n=2000"]);
    for method in METHODS {
        let result = cluster(&dir, &["--method", method]);
        assert_eq!((&result["method"], &result["communities"]), (&method.into(), &truth["communities"]));
        assert_eq!(
            cluster(&dir, &["--method", method, "--k=4"])["communities"],
            truth["communities"],
            "{method}"
        );
    }
    for select in ["factors", "split", "penalty"] {
        assert_eq!(cluster(&dir, &["--select", select])["communities"], truth["communities"], "{select}");
    }
}

#[test]
fn the_default_copes_with_unequal_noise_a_shared_factor_and_votes() {
    for flags in [
        &["--noise-ratio=8", "--noise=0.5"][..],
        &["--shared=3", "--signal=0.4", "--noise=0.5", "--noise-ratio=3", "--n=1000"],
        &["--ising", "--k=2", "--between=-3"],
    ] {
        let (dir, truth) = planted(flags);
        assert_eq!(cluster(&dir, &[])["communities"], truth["communities"], "{flags:?}");
    }
}

#[test]
fn independent_variables_are_not_divided() {
    let (dir, _) = planted(&["--signal=0"]);
    assert_eq!(cluster(&dir, &[])["k"], 1);
}

#[test]
fn cod_finds_clusters_of_one_and_shows_its_criterion() {
    let (dir, truth) = planted(&["--k=3", "--singletons=2", "--correlation=0.6", "--n=5000"]);
    let result = cluster(&dir, &["--method=cod"]);
    assert_eq!(result["communities"], truth["communities"]);
    assert_eq!(result["tuning"][0]["chosen"], result["settings"]["threshold"]);
    let again = cluster(&dir, &["--threshold", &result["settings"]["threshold"].to_string()]);
    assert_eq!(again["communities"], result["communities"]);
    assert!(warning(&cluster(&dir, &["--threshold=0"]), "mostly-alone").is_some());
}

#[test]
fn pecok_of_a_covariance_matches_scs() {
    let dir = Scratch::new();
    for case in reference_cases("pecok") {
        let (file, k) = (write_matrix(&dir, &case["s"]), case["k"].to_string());
        let result = dir.json(["cluster", &file, "--input-kind=covariance", "--method=pecok", "--k", &k]);
        let close = |x: &Value, y: &Value| (x.as_f64().unwrap() - y.as_f64().unwrap()).abs() < 1e-5;
        assert!(close(&result["objective"], &case["objective"]), "{}", case["name"]);
        assert!(items(&result["gamma"]).iter().zip(items(&case["gamma"])).all(|(x, y)| close(x, y)));
        assert_eq!(result["certified"], case["integral"]);
    }
}

#[test]
fn a_program_cut_short_gives_its_gap_and_status_3() {
    let (dir, _) = planted(&["--signal=0.1", "--n=50"]);
    let run =
        dir.run(["cluster", "truth/data.csv", "--method=pecok", "--k=5", "--max-iterations=4", "--json"]);
    let result = run.json();
    assert_eq!((run.status, &result["convergence"]["iterations"]), (3, &4.into()));
    assert!(result["certified"] == false && result["gap"].as_f64().unwrap() > 0.0);
}

#[test]
fn threads_and_instruction_sets_change_nothing() {
    let (dir, _) = planted(&["--k=7", "--size=21", "--n=120"]);
    for method in ["cod", "loadings", "csc"] {
        let labels = |threads: &str, instructions: &str| {
            let mut command =
                dir.command(["cluster", "truth/data.csv", "--json", "--method", method, threads]);
            let output = command.env("COVGRAPH_SIMD", instructions).output().unwrap();
            indices(&serde_json::from_slice::<Value>(&output.stdout).unwrap()["communities"])
        };
        let scalar = labels("--threads=1", "scalar");
        assert_eq!(
            [labels("--threads=2", "avx2"), labels("--threads=3", "avx512")],
            [scalar.clone(), scalar]
        );
    }
}

#[test]
fn hard_inputs_get_an_answer_and_a_warning() {
    let dir = Scratch::new();
    for method in METHODS {
        let result = dir.json(["cluster", &data("hard/constant-duplicate.csv"), "--method", method]);
        assert!(warning(&result, "duplicate-column").is_some(), "{method}");
    }
    let mixed = dir.json(["cluster", &data("hard/mixed-units.csv"), "--method=pecok"]);
    assert!(warning(&mixed, "unequal-scales").is_some());
    let copied = dir.write("copied.csv", "a,b,c\n1,1,0.2\n1,1,0.2\n0.2,0.2,1\n");
    let result = dir.json(["cluster", &copied, "--input-kind=correlation", "--k=2"]);
    assert!(warning(&result, "duplicate-column").unwrap().contains("'b'"));
    assert_eq!(indices(&result["communities"]), [0, 0, 1]);
}

#[test]
fn wrong_calls_are_told_the_remedy() {
    let (dir, clean) = (Scratch::new(), data("as-saved/clean.csv"));
    let two = dir.write("two.csv", "a,b\n1,2\n2,1\n3,5\n4,4\n5,7\n");
    dir.run(["cluster", &two, "--method=cod"]).refused(&["at least 3", "hierarchical"]);
    assert_eq!(dir.json(["cluster", &two, "--method=hierarchical", "--k=2"])["k"], 2);
    for method in METHODS {
        for k in ["--k=0", "--k=9"] {
            dir.run(["cluster", &clean, "--method", method, k]).refused(&["--k", "between 1 and", "(8)"]);
        }
    }
    dir.run(["cluster", &clean, "--method=pecok", "--rule=and"]).refused(&["--rule", "cod or cord"]);
    dir.run(["cluster", &clean, "--threshold=-1"]).refused(&["--threshold"]);
    dir.run(["cluster", &clean, "--max-memory=1K"]).refused(&["memory"]);
    let matrix = data("as-saved/lower-triangle.csv");
    dir.run(["cluster", &matrix, "--input-kind=correlation"]).refused(&["--n", "--k"]);
    dir.run(["simulate", "g-block", "--ising", "--noise=2"]).refused(&["--ising"]);
    dir.run(["simulate", "g-block", "--k=99999999999"]).refused(&["memory"]);
}

#[test]
fn noise_whose_rows_have_heavy_tails_is_seldom_divided() {
    let is_divided = |&seed: &u64| {
        let (dir, noise) = (
            Scratch::new(),
            linalg_core::internal::normal_matrix(&mut linalg_core::internal::stream(seed, 0), 300, 45),
        );
        // The last five columns make each row one from Student's t.
        let cell = |row: usize, a: usize| {
            format!("{:.4}", noise[(row, a)] / noise.row(row).subcols(40, 5).norm_l2())
        };
        let rows: Vec<String> =
            (0..300).map(|row| (0..40).map(|a| cell(row, a)).collect::<Vec<_>>().join(",")).collect();
        dir.json(["cluster", &dir.write("x.csv", rows.join("\n"))])["k"] != 1
    };
    assert!((0..20).filter(is_divided).count() <= 2);
}

mod real_data {
    use super::*;

    fn agreement(result: &Value, name: &str) -> f64 {
        let labels = std::fs::read_to_string(real_data(&format!("{name}.labels.csv"))).unwrap();
        let known =
            Partition::from_labels(labels.lines().skip(1).map(|line| line.split_once(',').unwrap().1));
        Agreement::new(&known, &indices(&result["communities"]).into()).unwrap().adjusted_rand()
    }

    /// The bounds are the adjusted Rand indices of Ward's clustering when it is told the number of groups, rounded
    /// down for fmri. The senate's is lower, since each party has wings.
    #[test]
    #[ignore = "needs the real data sets"]
    fn the_default_agrees_with_the_known_groups() {
        let run = |name: &str| Scratch::new().json(["cluster", &real_data(&format!("{name}.csv"))]);
        for (name, least) in [("bfi", 0.81), ("stocks", 0.48), ("fmri", 0.2), ("senate", 0.5)] {
            let found = agreement(&run(name), name);
            assert!(found >= least, "{name}: {found}");
        }
        assert!((2..100).contains(&run("genes")["k"].as_u64().unwrap()));
    }

    #[test]
    #[ignore = "needs the real data sets"]
    fn every_method_runs_on_stocks_and_fmri() {
        for (name, method) in
            ["stocks", "fmri"].into_iter().flat_map(|name| METHODS.map(|method| (name, method)))
        {
            let result =
                Scratch::new().json(["cluster", &real_data(&format!("{name}.csv")), "--method", method]);
            assert_eq!(items(&result["communities"]).len(), items(&result["variables"]).len());
            assert!(result["k"].as_u64().unwrap() > 1, "{name} by {method}");
        }
    }
}
