//! Ordinary data that suggest a network which is not there. `tests/data/misleading/README.md` has the cases.

use faer::Mat;
use linalg_core::internal::{normal_matrix, stream};
use serde_json::Value;

use crate::harness::*;

const WORDS: &str = "Never,Seldom,At times,Often,Always";

fn case(name: &str) -> String {
    data(&format!("misleading/{name}.csv"))
}

fn fit(name: &str, flags: &[&str]) -> Value {
    Scratch::new().json([&["fit", &case(name)], flags].concat())
}

/// The result of a command on a table whose columns are v0, v1, …
fn run_on(table: &Mat<f64>, command: &str, flags: &[&str]) -> Value {
    let header = (0..table.ncols()).map(|a| format!("v{a}")).collect::<Vec<_>>().join(",");
    let rows = table.row_iter().map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(","));
    let scratch = Scratch::new();
    let file = scratch.write("table.csv", [header].into_iter().chain(rows).collect::<Vec<_>>().join("\n"));
    scratch.json([&[command, &file], flags].concat())
}

fn noise(rows: usize, columns: usize, seed: u64) -> Mat<f64> {
    normal_matrix(&mut stream(seed, 0), rows, columns)
}

/// Twelve answers from `lowest` to `lowest + 4`, in three scales of four.
fn answers(rows: usize, lowest: f64) -> Mat<f64> {
    let (own, shared) = (noise(rows, 12, 1), noise(rows, 3, 2));
    Mat::from_fn(rows, 12, |i, a| {
        lowest + (2.0 + 0.8 * (own[(i, a)] + shared[(i, a / 4)])).round().clamp(0.0, 4.0)
    })
}

fn with_columns(table: &Mat<f64>, added: &[&dyn Fn(usize) -> f64]) -> Mat<f64> {
    let entry = |i: usize, a: usize| if a < added.len() { added[a](i) } else { table[(i, a - added.len())] };
    Mat::from_fn(table.nrows(), table.ncols() + added.len(), entry)
}

fn codes(result: &Value) -> Vec<&str> {
    items(&result["warnings"]).iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_empty(result: &Value) {
    assert_eq!((edge_pairs(result), &result["k"]), (Vec::new(), &1.into()));
}

#[track_caller]
fn assert_as_twin(result: &Value, name: &str) {
    let twin = fit(&format!("{name}.clean"), &[]);
    assert!(!edge_pairs(&twin).is_empty());
    for field in ["variables", "edges", "communities"] {
        assert_eq!(result[field], twin[field], "{field}");
    }
}

#[test]
fn gaps_few_rows_rare_values_and_heavy_tails_make_no_edges() {
    assert_empty(&fit("uneven-missing", &[]));
    assert_empty(&fit("few-skewed-rows", &[]));
    assert_empty(&Scratch::new().json(["associations", &case("n5-noise")]));
    let (plain, scales) = (noise(1000, 200, 3), noise(5, 500, 4));
    let rare = Mat::from_fn(1000, 200, |i, a| f64::from(plain[(i, a)] > 2.054));
    let heavy = Mat::from_fn(500, 50, |i, a| plain[(i, a)] / scales.col(i).norm_l2());
    for table in [rare, heavy] {
        assert_empty(&run_on(&table, "fit", &[]));
        assert_eq!(edge_pairs(&run_on(&table, "infer", &[])), []);
        assert_eq!(run_on(&table, "cluster", &[])["k"], 1);
    }
    for select in ["ebic", "cv", "stars"] {
        assert_eq!(edge_pairs(&fit("uneven-missing", &["--select", select])), [], "{select}");
    }
}

#[test]
fn clean_twins_draw_no_warning_about_traps() {
    let twins = [
        "anchored-answers",
        "code-zero",
        "few-skewed-rows",
        "grand-total",
        "raw-counts",
        "repeated-people",
        "shares",
        "word-answers",
    ];
    for name in twins {
        let result = fit(&format!("{name}.clean"), &[]);
        assert!(
            codes(&result).iter().all(|code| ["missing-values", "unrelated-variables"].contains(code)),
            "{result}"
        );
        assert!(
            result["settings"]["transform"].is_null() && result["settings"]["effective-n"].is_null(),
            "{name}"
        );
    }
}

#[test]
fn repeated_rows_are_named_unless_chance_explains_them() {
    assert!(warning(&fit("duplicated-rows", &[]), "repeated-rows").unwrap().contains("--drop-repeated-rows"));
    assert_empty(&fit("duplicated-rows", &["--drop-repeated-rows"]));
    let all = answers(600, 1.0);
    for items in [3, 5, 8, 12] {
        assert_eq!(warning(&run_on(&all.subcols(0, items).to_owned(), "fit", &[]), "repeated-rows"), None);
    }
    let partly = Mat::from_fn(360, 12, |i, a| all[(i % 300, a)]);
    assert!(warning(&run_on(&partly, "fit", &[]), "repeated-rows").is_some());
}

#[test]
fn persons_are_pointed_out_and_taken_out() {
    assert!(
        warning(&fit("repeated-people", &[]), "repeated-subjects").unwrap().contains("--subject subject_id")
    );
    let within = fit("repeated-people", &["--subject", "subject_id"]);
    assert_empty(&within);
    assert_eq!((&within["n"], codes(&within)), (&475.into(), Vec::new()));
    Scratch::new()
        .run(["fit", &case("repeated-people"), "--subject", "nobody"])
        .refused(&["--subject", "nobody"]);
}

/// A person's mean is a regression on the persons' indicators, so `--adjust-for` must agree with `--subject`.
#[test]
fn adjusting_for_a_category_is_centring_within_it() {
    let (own, levels) = (noise(120, 3, 5), noise(6, 1, 6));
    let row = |i: usize| {
        let value = |a: usize| own[(i, a)] + 0.6 * own[(i, 0)] + 3.0 * levels[(i % 6, 0)];
        format!("site {},{},{},{}\n", ["a", "b", "c", "d", "e", "f"][i % 6], value(0), value(1), value(2))
    };
    let scratch = Scratch::new();
    let file = scratch.write("sites.csv", format!("site,x,y,z\n{}", (0..120).map(row).collect::<String>()));
    let weights = |flag: &str| {
        let result = scratch.json(["fit", &file, "--lambda", "0", "--correlation", "pearson", flag, "site"]);
        items(&result["edges"]).iter().map(|edge| edge["weight"].as_f64().unwrap()).collect::<Vec<_>>()
    };
    let (adjusted, within) = (weights("--adjust-for"), weights("--subject"));
    assert_eq!((adjusted.len(), within.len()), (3, 3));
    assert!(adjusted.iter().zip(&within).all(|(x, y)| (x - y).abs() < 0.01), "{adjusted:?} {within:?}");
    let by_number = scratch.json(["fit", &file, "--adjust-for", "x", "--include", "y,z"]);
    assert_eq!(strings(&by_number["variables"]), ["y", "z"]);
}

#[test]
fn counts_and_shares_are_transformed_and_the_summary_says_so() {
    for name in ["raw-counts", "shares"] {
        assert!(Scratch::new().run(["fit", &case(name)]).success().stdout.contains("centred log-ratios"));
        assert!(
            edge_pairs(&fit(name, &[])).len() <= 2
                && edge_pairs(&fit(name, &["--transform", "clr"])).len() <= 2
        );
        assert!(edge_pairs(&fit(name, &["--transform", "none"])).len() > 10);
    }
    assert!(edge_pairs(&fit("raw-counts", &["--transform", "log-cpm"])).len() <= 10);
    Scratch::new()
        .run(["fit", &case("blocks-0.9"), "--transform", "log"])
        .refused(&["data row", "no logarithm"]);
}

/// So many rows would show the negative correlations that plain log-ratios have.
#[test]
fn shares_keep_their_one_true_edge() {
    let own = noise(3000, 10, 7);
    let amounts = Mat::from_fn(3000, 10, |i, a| {
        (0.3 * a as f64 + own[(i, a)] + f64::from(a == 1) * 0.3 * own[(i, 0)]).exp()
    });
    let shares = Mat::from_fn(3000, 10, |i, a| amounts[(i, a)] / amounts.row(i).sum());
    let result = run_on(&shares, "infer", &[]);
    let weights: Vec<f64> =
        items(&result["tests"]).iter().map(|test| test["weight"].as_f64().unwrap()).collect();
    // A weight's standard error is 0.018. Plain log-ratios would shift each by about 1 / 9; here only the
    // pairs at the edge's ends are shifted, by about its weight over the number of variables.
    assert!((weights[0] - 0.3 / 1.09_f64.sqrt()).abs() < 3.0 * 0.018 + 0.03, "{weights:?}");
    assert!(weights[1..].iter().all(|weight| weight.abs() < 3.0 * 0.018 + 0.03), "{weights:?}");
    assert!((weights[1..].iter().sum::<f64>() / 44.0).abs() < 0.02, "{weights:?}");
    let logs = Mat::from_fn(3000, 10, |i, a| amounts[(i, a)].ln());
    assert_eq!(run_on(&amounts, "fit", &["--transform", "log"])["edges"], run_on(&logs, "fit", &[])["edges"]);
}

#[test]
fn totals_and_rounded_means_are_named_and_left_out() {
    let result = fit("grand-total", &[]);
    assert!(warning(&result, "total-column").unwrap().contains("'total'"));
    assert_as_twin(&result, "grand-total");
    assert_eq!(items(&fit("grand-total", &["--keep-totals"])["variables"]).len(), 13);

    let table = answers(300, 1.0);
    let sum = |i: usize, first: usize, count: usize| table.row(i).subcols(first, count).sum();
    let totals: [&dyn Fn(usize) -> f64; 5] = [
        &|i| (10.0 * sum(i, 0, 12) / 12.0).round() / 10.0,
        &|i| sum(i, 0, 4),
        &|i| (sum(i, 4, 4) / 4.0).round(),
        &|i| (100.0 * sum(i, 8, 3) / 3.0).round() / 100.0,
        &|i| sum(i, 8, 4),
    ];
    let result = run_on(&with_columns(&table, &totals), "fit", &[]);
    assert_eq!(strings(&result["variables"]), (5..17).map(|a| format!("v{a}")).collect::<Vec<_>>());

    let keyed = Mat::from_fn(300, 12, |i, a| if a == 1 { 6.0 - table[(i, a)] } else { table[(i, a)] });
    assert_eq!(run_on(&with_columns(&keyed, &totals[1..2]), "fit", &[])["dropped"][0]["name"], "v0");
}

#[test]
fn missing_codes_are_named_and_real_zeros_are_not() {
    assert!(warning(&fit("code-zero", &[]), "missing-code").unwrap().contains("--missing 0"));
    assert_as_twin(&fit("code-zero", &["--missing", "0"]), "code-zero");
    let skips = noise(400, 12, 8);
    for (lowest, code, flag) in [
        (1.0, -1.0, "--missing=-1"),
        (0.0, -1.0, "--missing=-1"),
        (1.0, 9.0, "--missing 9"),
        (0.0, 99.0, "--missing 99"),
    ] {
        let table = answers(400, lowest);
        assert_eq!(warning(&run_on(&table, "fit", &[]), "missing-code"), None);
        let coded = Mat::from_fn(400, 12, |i, a| if skips[(i, a)] > 1.8 { code } else { table[(i, a)] });
        assert!(warning(&run_on(&coded, "fit", &[]), "missing-code").unwrap().contains(flag), "{flag}");
    }
    assert_eq!(warning(&run_on(&answers(400, -2.0), "fit", &[]), "missing-code"), None);
}

#[test]
fn answers_in_words_or_with_anchors_give_the_twins_result() {
    assert!(warning(&fit("word-answers", &[]), "word-answers").unwrap().contains("--answers"));
    assert_as_twin(&fit("word-answers", &["--answers", WORDS]), "word-answers");
    assert_as_twin(&fit("anchored-answers", &[]), "anchored-answers");
    let (scratch, file) = (Scratch::new(), case("word-answers"));
    scratch
        .run(["fit", &file, "--answers", "Never,Seldom,At times,Often"])
        .refused(&["'Always'", "--missing"]);
    scratch.run(["fit", &file, "--exclude", "age,height,sleep"]).refused(&["--answers"]);
}

#[test]
fn strong_blocks_have_no_sure_edge_between_them() {
    for name in ["blocks-0.9", "blocks-0.9999"] {
        let result = fit(name, &[]);
        let sure = edge_pairs(&result).into_iter().zip(items(&result["edges"]));
        let sure: Vec<_> = sure.filter(|(_, edge)| edge["probability"].as_f64().unwrap() >= 0.9).collect();
        assert!(sure.len() >= 50 && sure.iter().all(|((a, b), _)| a / 6 == b / 6), "{name}");
        assert_eq!(indices(&result["communities"]), (0..24).map(|a| a / 6).collect::<Vec<_>>(), "{name}");
    }
    assert!(Scratch::new().run(["fit", &case("blocks-0.9")]).stdout.contains("expected to be false"));
}

#[test]
fn stars_finds_the_blocks_and_the_identity_has_no_edge() {
    let result = fit("stars-empty", &["--select", "stars"]);
    assert_eq!(indices(&result["communities"]), (0..24).map(|a| a / 6).collect::<Vec<_>>());
    assert_eq!(edge_pairs(&result).iter().filter(|(a, b)| a / 6 == b / 6).count(), 60);
    for flags in [
        &["--method", "glasso"][..],
        &["--select", "stars"],
        &["--select", "ebic"],
        &["--method", "comggl1"],
        &[],
    ] {
        assert_eq!(edge_pairs(&fit("orthogonal", flags)), [], "{flags:?}");
    }
}

#[test]
fn a_series_is_allowed_for_unless_that_is_forbidden() {
    let (scratch, file) = (Scratch::new(), data("hard/autocorrelated.csv"));
    assert!(scratch.run(["infer", &file]).success().stdout.contains("as the rows are a series"));
    assert_empty(&scratch.json(["fit", &file]));
    assert!(edge_pairs(&scratch.json(["fit", &file, "--effective-n", "rows"])).len() > 10);
}
