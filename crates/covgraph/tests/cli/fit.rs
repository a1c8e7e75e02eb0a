//! `covgraph fit`: its flags, and the graphical lasso.

use linalg_core::internal::{normal_matrix, stream};
use serde_json::Value;

use crate::harness::*;

fn glasso(file: &str, flags: &[&str]) -> Value {
    Scratch::new().json([&["fit", file, "--method", "glasso"], flags].concat())
}

fn pearson(file: &str, lambda: &str) -> Value {
    glasso(file, &["--correlation", "pearson", "--lambda", lambda])
}

#[test]
fn the_result_holds_all_of_theta_and_the_blocks() {
    let result = pearson(&data("as-saved/clean.csv"), "0.3");
    assert_eq!(indices(&result["communities"]), [0, 0, 0, 0, 1, 1, 1, 1]);
    assert_eq!((&result["method"], &result["settings"]["lambda"]), (&"glasso".into(), &0.3.into()));
    assert!(result["convergence"]["residual"].as_f64().unwrap() <= 1e-6);
    let diagonal = |a: usize| result["diagonal"][a].as_f64().unwrap();
    for (edge, (a, b)) in items(&result["edges"]).iter().zip(edge_pairs(&result)) {
        let partial = -edge["precision"].as_f64().unwrap() / (diagonal(a) * diagonal(b)).sqrt();
        assert!(a < b && (edge["weight"].as_f64().unwrap() - partial).abs() < 1e-14);
    }
}

#[test]
fn a_strong_common_factor_gives_the_objective_of_r_and_scs() {
    let result = pearson(&data("hard/common-factor.csv"), "0.05");
    assert_eq!(edge_pairs(&result).len(), 149);
    assert!((result["objective"].as_f64().unwrap() + 18.91139).abs() < 1e-5);
}

#[test]
fn singular_matrices_converge_at_small_penalties() {
    for file in ["hard/common-factor.csv", "hard/wide-noise.csv"] {
        for lambda in ["0.1", "0.01", "0.001"] {
            assert_eq!(pearson(&data(file), lambda)["convergence"]["converged"], true);
        }
        Scratch::new()
            .run(["fit", &data(file), "--method", "glasso", "--lambda", "0"])
            .refused(&["raise the penalty"]);
    }
}

#[test]
fn every_criterion_keeps_its_curve_and_leaves_noise_almost_empty() {
    for select in ["cv", "ebic", "stars"] {
        let result = glasso(&data("as-saved/clean.csv"), &["--select", select]);
        assert_eq!(result["tuning"][0]["chosen"], result["settings"]["lambda"]);
        assert_eq!(result["settings"]["select"], select);
        let noise = glasso(&data("hard/wide-noise.csv"), &["--select", select]);
        assert!(edge_pairs(&noise).len() <= 2, "{select}");
        let series = glasso(&data("hard/autocorrelated.csv"), &["--select", select, "--effective-n", "auto"]);
        assert!(edge_pairs(&series).is_empty(), "{select}");
    }
}

#[test]
fn a_matrix_is_tuned_by_ebic_and_cannot_be_resampled() {
    let (dir, file) = (Scratch::new(), data("as-saved/lower-triangle.csv"));
    let call = ["fit", &file, "--method", "glasso", "--input-kind", "correlation"];
    dir.run(call).refused(&["--n"]);
    assert_eq!(dir.json([&call[..], &["--n", "40"]].concat())["settings"]["select"], "ebic");
    dir.run([&call[..], &["--n", "40", "--select", "cv"]].concat()).refused(&["--select ebic"]);
    dir.run([&call[..], &["--lambda", "0.1", "--bootstrap", "9"]].concat()).refused(&["--bootstrap"]);
}

#[test]
fn wrong_flags_are_named() {
    let (dir, file) = (Scratch::new(), data("as-saved/clean.csv"));
    for (flags, word) in [
        (&["--lambda", "-0.1"][..], "--lambda"),
        (&["--lambda", "nan"], "--lambda"),
        (&["--tolerance", "0"], "--tolerance"),
        (&["--k", "9"], "--k must be between 1 and"),
        (&["--k", "0"], "--k must be between 1 and"),
        (&["--bootstrap", "0"], "--bootstrap"),
        (&["--method", "glasso", "--lambda2", "0.1"], "--method comggl1 or comggl2"),
        (&["--method", "comggl1", "--select", "stars"], "--select does not apply"),
        (&["--select", "cv", "--ebic-gamma", "0"], "--ebic-gamma"),
        (&["--select", "cv", "--lambda", "0.1"], "--select"),
    ] {
        dir.run([&["fit", &file], flags].concat()).refused(&[word]);
    }
    assert_eq!(dir.json(["fit", &file, "--select", "ebic"])["method"], "glasso");
}

#[test]
fn stopping_short_still_gives_the_result_with_status_3() {
    let file = data("hard/common-factor.csv");
    let run = Scratch::new().run([
        "fit",
        &file,
        "--method=glasso",
        "--lambda=0.05",
        "--max-iterations=1",
        "--json",
    ]);
    assert_eq!((run.status, &run.json()["convergence"]["converged"]), (3, &false.into()));
}

#[test]
fn the_bootstrap_survives_a_constant_column_and_ignores_the_thread_count() {
    let on = |threads| glasso(&data("hard/rare-ordinal.csv"), &["--bootstrap", "40", "--threads", threads]);
    let result = on("1");
    assert_eq!(result["stability"]["resamples"], 40);
    assert_eq!(items(&result["stability"]["communities"]).len(), 15);
    assert_eq!(result, on("3"));
    // Above, a resample that is tuned afresh may choose the empty graph. At one penalty the strong edges always stay.
    let fixed = glasso(
        &data("hard/rare-ordinal.csv"),
        &["--bootstrap", "40", "--lambda", &result["settings"]["lambda"].to_string()],
    );
    let frequencies = items(&fixed["edges"]).iter().map(|edge| edge["frequency"].as_f64().unwrap());
    assert!(frequencies.clone().any(|share| share > 0.95) && frequencies.clone().any(|share| share < 0.7));
}

#[test]
fn the_scalar_and_vector_kernels_agree() {
    // Large enough for lanes, and to pass from single to double precision.
    let (dir, (n, p)) = (Scratch::new(), (80, 1300));
    let noise = normal_matrix(&mut stream(1, 0), n, p + 1);
    let row =
        |i| (0..p).map(|j| format!("{:.4}", noise[(i, j)] + noise[(i, j + 1)])).collect::<Vec<_>>().join(",");
    let header = (0..p).map(|j| format!("v{j}")).collect::<Vec<_>>().join(",");
    let file = "chain.csv";
    dir.write(file, [header].into_iter().chain((0..n).map(row)).collect::<Vec<_>>().join("\n"));
    let weights = |instructions: &str| {
        let mut command = dir.command([
            "fit",
            file,
            "--method=glasso",
            "--lambda=0.3",
            "--k=1",
            "--tolerance=1e-10",
            "--json",
        ]);
        let result: Value =
            serde_json::from_slice(&command.env("COVGRAPH_SIMD", instructions).output().unwrap().stdout)
                .unwrap();
        let weights: Vec<f64> =
            items(&result["edges"]).iter().map(|edge| edge["weight"].as_f64().unwrap()).collect();
        (edge_pairs(&result), weights)
    };
    let scalar = weights("scalar");
    for vector in [weights("avx2"), weights("avx512")] {
        assert_eq!(vector.0, scalar.0);
        assert!(vector.1.iter().zip(&scalar.1).all(|(a, b)| (a - b).abs() < 1e-8));
    }
}

#[test]
fn folds_too_small_for_the_preparation_give_way_to_ebic() {
    let (file, few) = (data("as-saved/clean.csv"), ["--exclude-rows", "12-40", "--remove-components", "2"]);
    assert_eq!(glasso(&file, &few)["settings"]["select"], "ebic");
    for method in [&["--select", "cv"], &["--method", "comggl2"]] {
        Scratch::new().run([&["fit", &file][..], method, &few].concat()).refused(&["--lambda"]);
    }
}

#[test]
fn a_graph_that_allows_fewer_communities_says_so() {
    let result = glasso(&data("as-saved/clean.csv"), &["--lambda", "0.99", "--k", "3"]);
    assert!(result["k"] == 1 && warning(&result, "fewer-communities").is_some());
}

#[test]
fn the_fit_is_kept_when_no_resample_has_a_solution() {
    let flags = ["--lambda", "0", "--exclude-rows", "10-40", "--bootstrap", "5"];
    let result = glasso(&data("as-saved/clean.csv"), &flags);
    assert!(edge_pairs(&result).len() == 28 && warning(&result, "failed-resamples").is_some());
}

#[test]
fn reading_flags_are_among_the_settings() {
    let flags = ["--lambda", "0.3", "--missing", "-999", "--exclude", "v01", "--variables-in", "columns"];
    let settings = &glasso(&data("hard/one-bad-row.csv"), &flags)["settings"];
    assert_eq!((strings(&settings["missing"]), strings(&settings["exclude"])), (vec!["-999"], vec!["v01"]));
    assert!(settings["variables-in"] == "columns" && settings.get("include").is_none());
}

#[test]
#[cfg(unix)]
fn a_list_of_variables_from_a_pipe_is_used_and_recorded() {
    let call = ["fit", &data("as-saved/clean.csv"), "--include", "@/dev/stdin", "--json"];
    let result = Scratch::new().run_with_stdin(call, "a1\na2\na3\n").success().json();
    assert_eq!(strings(&result["variables"]), ["a1", "a2", "a3"]);
    assert_eq!(result["settings"]["include"], result["variables"]);
}

mod real_data {
    use super::*;

    /// The counts are those of an independent solver that stopped at a residual of 1e-4.
    #[test]
    #[ignore = "needs the real data sets"]
    fn edge_counts_match_another_solver() {
        for (file, lambda, edges) in
            [("stocks.csv", "0.1", 7743.0), ("fmri.csv", "0.1", 5426.0), ("genes.csv", "0.6", 11042.0)]
        {
            let found = edge_pairs(&pearson(&real_data(file), lambda)).len() as f64;
            assert!((found / edges - 1.0).abs() < 0.002, "{file}: {found}");
        }
    }

    #[test]
    #[ignore = "needs the real data sets"]
    fn all_five_are_tuned_and_fitted() {
        for file in ["bfi.csv", "senate.csv", "fmri.csv", "stocks.csv", "genes.csv"] {
            let fewer: &[&str] = if file == "genes.csv" { &["--top-variance", "500"] } else { &[] };
            let result = glasso(&real_data(file), fewer);
            assert!(result["convergence"]["converged"] == true && !edge_pairs(&result).is_empty(), "{file}");
        }
    }
}
