//! The default `fit`.

use serde_json::Value;

use crate::harness::*;

fn fit(file: &str, flags: &[&str]) -> Value {
    Scratch::new().json([&["fit", file], flags].concat())
}

/// The result of the default fit, which must also survive the bootstrap and give the same graph under it.
fn hard(name: &str, flags: &[&str]) -> Value {
    let file = data(&format!("hard/{name}.csv"));
    let (plain, resampled) = (fit(&file, flags), fit(&file, &[flags, &["--bootstrap", "20"]].concat()));
    assert_eq!(plain["convergence"]["converged"], true, "{name}");
    assert_eq!(
        (edge_pairs(&plain), &resampled["stability"]["resamples"]),
        (edge_pairs(&resampled), &20.into())
    );
    let numbers = ["weight", "precision", "probability", "frequency", "lower", "upper"];
    assert!(
        items(&resampled["edges"]).iter().all(|edge| numbers.iter().all(|field| edge[field].is_number()))
    );
    plain
}

fn mentions(result: &Value, word: &str) -> bool {
    items(&result["warnings"]).iter().any(|warning| warning["message"].as_str().unwrap().contains(word))
}

#[test]
fn no_flags_give_communities_and_probabilities() {
    let result = fit(&data("as-saved/clean.csv"), &[]);
    assert_eq!(result["method"], "sbm-glasso");
    assert_eq!(indices(&result["communities"]), [0, 0, 0, 0, 1, 1, 1, 1]);
    assert!(items(&result["membership"]).iter().all(|probability| probability.as_f64().unwrap() > 0.9));
    assert!(edge_pairs(&result).iter().all(|(a, b)| a / 4 == b / 4) && edge_pairs(&result).len() >= 8);
    assert!(result["log_evidence"].as_f64().unwrap() > 0.0);
    let matrix = fit(&data("as-saved/lower-triangle.csv"), &["--input-kind", "correlation", "--n", "40"]);
    assert_eq!(edge_pairs(&matrix), edge_pairs(&result));
}

#[test]
fn a_penalty_alone_asks_for_the_glasso_and_a_larger_one_thins_either_graph() {
    let file = data("as-saved/clean.csv");
    assert_eq!(fit(&file, &["--lambda", "0.3"])["method"], "glasso");
    let edges = |lambda| edge_pairs(&fit(&file, &["--method", "sbm-glasso", "--lambda", lambda])).len();
    assert!(edges("0.05") > edges("0.55") && edges("0.99") == 0);
}

#[test]
fn communities_that_the_data_do_not_support_get_a_warning() {
    let result = fit(&data("hard/wide-noise.csv"), &["--k", "3"]);
    assert!(result["k"] == 3 && warning(&result, "unsupported-communities").is_some());
    let call = ["fit", &data("as-saved/lower-triangle.csv"), "--input-kind", "correlation"];
    Scratch::new().run(call).refused(&["--n"]);
}

#[test]
fn hard_files_with_blocks_give_a_network_and_name_their_faults() {
    // The factor's kurtosis is 4.5 in these 25 rows, so they are worth about 14.
    let factor = hard("common-factor", &[]);
    assert_eq!(indices(&factor["communities"]), (0..30).map(|a| a / 10).collect::<Vec<_>>());
    let edges = edge_pairs(&factor);
    assert!(edges.iter().filter(|(a, b)| a / 10 == b / 10).count() >= 15, "{edges:?}");
    assert!(mentions(&hard("pairwise-indefinite", &[]), "repaired"));
    let ordinal = hard("rare-ordinal", &[]);
    assert!(mentions(&ordinal, "v15") && !edge_pairs(&ordinal).is_empty());
    let copies = hard("constant-duplicate", &[]);
    assert!(mentions(&copies, "flat") && mentions(&copies, "copy_of_v01") && edge_pairs(&copies).len() < 24);
    let units = hard("mixed-units", &[]);
    assert_eq!(indices(&units["communities"]), [0, 0, 0, 0, 1, 1, 1, 1]);
    assert_eq!(edge_pairs(&units), edge_pairs(&hard("mixed-units", &["--no-standardize"])));
}

#[test]
fn hard_files_of_noise_give_almost_no_edges() {
    assert!(
        mentions(&hard("one-bad-row", &[]), "18") && mentions(&hard("autocorrelated", &[]), "--effective-n")
    );
    let runs: [(&str, &[&str]); 4] = [
        ("wide-noise", &[]),
        ("one-bad-row", &["--correlation", "spearman"]),
        ("one-bad-row", &["--missing", "-999"]),
        ("autocorrelated", &["--effective-n", "auto"]),
    ];
    for (name, flags) in runs {
        let result = hard(name, flags);
        let most = if name == "autocorrelated" { 0 } else { 2 };
        assert!(
            edge_pairs(&result).len() <= most && result["k"] == 1,
            "{name} {flags:?}: {}",
            result["edges"]
        );
    }
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs the real data sets"]
    fn known_groups_are_found_better_than_by_the_usual_pipeline() {
        let scratch = Scratch::new();
        let mut total = 0.0;
        for (name, walktrap) in [("bfi", 1.0), ("senate", 0.47), ("stocks", 0.43), ("fmri", 0.34)] {
            scratch
                .run(["fit", &real_data(&format!("{name}.csv")), "--out", name, "--formats", "csv"])
                .success();
            let files = [format!("{name}/communities.csv"), real_data(&format!("{name}.labels.csv"))];
            let rand = scratch.json(["compare", &files[0], &files[1]])["comparison"]["adjusted_rand"]
                .as_f64()
                .unwrap();
            assert!(rand >= walktrap - 0.1, "{name}: {rand}");
            total += rand;
        }
        assert!(total / 4.0 >= 0.65, "{total}");
    }
}

/// The correlations of two pairs of scales of eight items.
fn paired_scales(scratch: &Scratch) {
    let same = |a: usize, b: usize, size: usize| f64::from(a / size == b / size);
    let entry = |a, b| (25.0 * same(a, b, 16) + 30.0 * same(a, b, 8) + 45.0 * same(a, b, 1)) / 100.0;
    let line = |cell: &dyn Fn(usize) -> String| (0..32).map(cell).collect::<Vec<_>>().join(",") + "\n";
    let rows: String = (0..32).map(|a| line(&|b| entry(a, b).to_string())).collect();
    scratch.write("scales.csv", line(&|a| format!("q{a}")) + &rows);
}

#[test]
fn levels_reach_the_result_the_summary_the_tables_and_the_page() {
    let scratch = Scratch::new();
    paired_scales(&scratch);
    let call = ["fit", "scales.csv", "--input-kind", "correlation", "--n", "2000"];
    let result = scratch.json(call);
    let counts: Vec<_> = items(&result["levels"]).iter().map(|level| &level["k"]).collect();
    assert!(counts == [2, 4] && result["levels"][1]["communities"] == result["communities"]);
    let summary = scratch.run([&call[..], &["--out", "out"]].concat()).stdout;
    assert!(summary.contains("a coarser one of 2 communities"), "{summary}");
    let nodes = scratch.read("out/nodes.csv");
    assert!(nodes.starts_with("node,community,coarse_community,") && nodes.contains("\nq31,3,1,"));
    assert!(scratch.read("out/report.html").contains("One level up"));
}

#[test]
fn each_resample_finds_its_own_number_of_communities_unless_it_is_given() {
    let file = data("as-saved/clean.csv");
    let free = fit(&file, &["--bootstrap", "100"]);
    let shares = free["stability"]["k"].as_object().unwrap();
    let total: f64 = shares.values().map(|share| share.as_f64().unwrap()).sum();
    assert!(
        shares.len() > 1 && (total - 1.0).abs() < 1e-9 && shares["2"].as_f64().unwrap() > 0.5,
        "{shares:?}"
    );
    assert_eq!(
        fit(&file, &["--bootstrap", "20", "--k", "3"])["stability"]["k"],
        serde_json::json!({ "3": 1.0 })
    );
}
