//! Reading and preparing the input: files as they are saved, hard and bad ones, and the limits.

use serde_json::Value;

use crate::harness::*;

const GLASSO: [&str; 3] = ["fit", "--method", "glasso"];

fn run(dir: &Scratch, file: &str, flags: &[&str]) -> Run {
    dir.run([&GLASSO[..], &[file, "--json"], flags].concat())
}

fn fit(file: &str, flags: &[&str]) -> Value {
    run(&Scratch::new(), file, flags).success().json()
}

fn hard(name: &str, flags: &[&str]) -> Value {
    fit(&data(&format!("hard/{name}.csv")), flags)
}

fn clean() -> String {
    std::fs::read_to_string(data("as-saved/clean.csv")).unwrap()
}

/// clean.csv with each line changed; the header is line 0.
fn changed(change: impl Fn(usize, &str) -> String) -> String {
    clean().lines().enumerate().map(|(number, line)| change(number, line) + "\n").collect()
}

fn weights(result: &Value) -> Vec<f64> {
    items(&result["edges"]).iter().map(|edge| edge["weight"].as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_same_graph(found: &Value, expected: &Value) {
    assert_eq!(edge_pairs(found), edge_pairs(expected));
    assert!(weights(found).iter().zip(weights(expected)).all(|(a, b)| (a - b).abs() < 1e-4));
}

#[track_caller]
fn assert_warns(result: &Value, code: &str, words: &[&str]) {
    let message = warning(result, code).unwrap_or_else(|| panic!("no {code} in {}", result["warnings"]));
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn every_saved_form_gives_the_graph_of_the_clean_file() {
    let expected = fit(&data("as-saved/clean.csv"), &[]);
    let mut forms = 0;
    for entry in std::fs::read_dir(data("as-saved")).unwrap() {
        let path = entry.unwrap().path().to_string_lossy().into_owned();
        if !path.ends_with("labels.csv") && !path.ends_with("triangle.csv") {
            let result = fit(&path, &[]);
            assert_eq!((&result["edges"], &result["n"]), (&expected["edges"], &40.into()), "{path}");
            assert_eq!(result["warnings"], expected["warnings"], "{path}");
            forms += 1;
        }
    }
    assert_eq!(forms, 13);
    let piped = Scratch::new().run_with_stdin([&GLASSO[..], &["-", "--json"]].concat(), clean());
    assert_eq!(piped.success().json(), expected);
    let flags = ["--input-kind", "correlation", "--n", "40"];
    let by_ebic = fit(&data("as-saved/clean.csv"), &["--select", "ebic"]);
    assert_same_graph(&fit(&data("as-saved/lower-triangle.csv"), &flags), &by_ebic);
}

#[test]
fn the_summary_says_how_the_file_was_read() {
    let summary = |file| Scratch::new().run([&GLASSO[..], &[&data(file), "--lambda", "0.3"]].concat()).stdout;
    assert!(summary("as-saved/r-write-csv.csv").contains("8 variables, 40 rows of 41 read"));
    assert!(summary("as-saved/r-write-csv2.csv").contains("decimal comma"));
    assert!(summary("as-saved/pandas-date.csv").contains("\"Date\" names the rows"));
    assert!(summary("as-saved/title-row.xlsx").contains("skipped 1 line above the table"));
}

#[test]
fn a_matrix_given_as_data_is_pointed_out() {
    let dir = Scratch::new();
    run(&dir, &data("as-saved/lower-triangle.csv"), &[]).refused(&["triangle", "--input-kind correlation"]);
    let square = dir.write("square.csv", "a,b,c\n1,.5,.2\n.5,1,.3\n.2,.3,1\n");
    assert_warns(&fit(&square, &["--lambda", "0.3"]), "symmetric-table", &["--input-kind correlation"]);
}

#[test]
fn an_indefinite_pairwise_matrix_is_repaired_with_a_warning() {
    for lambda in ["0.1", "0.01"] {
        let result = hard("pairwise-indefinite", &["--lambda", lambda, "--correlation", "pearson"]);
        assert_warns(&result, "indefinite-matrix", &["-0.588", "missing values"]);
        assert_warns(&result, "missing-values", &["351"]);
        assert!(result["n"].as_f64().unwrap() < 20.0);
    }
    let file = data("hard/pairwise-indefinite.csv");
    run(&Scratch::new(), &file, &["--missing-by", "rows"])
        .refused(&["0 complete rows", "--missing-by pairs"]);
}

#[test]
fn constant_rare_and_duplicate_columns_are_named() {
    let result = hard("constant-duplicate", &[]);
    assert_eq!(result["dropped"], serde_json::json!([{"name": "flat", "reason": "constant"}]));
    assert_warns(&result, "constant-column", &["'flat'"]);
    assert_warns(&result, "duplicate-column", &["'copy_of_v01'", "'v01'"]);
    let result = hard("rare-ordinal", &[]);
    assert_warns(&result, "nearly-constant-column", &["'v15'"]);
    assert!((1..105).contains(&edge_pairs(&result).len()));
}

#[test]
fn gaussian_data_keep_pearsons_correlation_and_so_the_numbers_of_other_programs() {
    for name in ["common-factor", "wide-noise", "mixed-units", "autocorrelated", "pairwise-indefinite"] {
        assert_eq!(hard(name, &["--lambda", "0.5"])["settings"]["correlation"], "pearson", "{name}");
    }
}

#[test]
fn units_matter_only_when_asked() {
    assert_eq!(
        ["0.3", "0.1"].map(|lambda| edge_pairs(&hard("mixed-units", &["--lambda", lambda])).len()),
        [12, 17]
    );
    assert!(edge_pairs(&hard("mixed-units", &["--lambda", "0.3", "--no-standardize"])).len() != 12);
}

#[test]
fn a_wild_row_is_pointed_at_and_connects_nothing_by_default() {
    let result = hard("one-bad-row", &[]);
    assert_warns(&result, "wild-row", &["row 18", "--exclude-rows 18", "--missing=-999"]);
    assert_eq!(result["settings"]["correlation"], "normal-scores");
    let ebic = |flags: &[&str]| hard("one-bad-row", &[&["--select", "ebic"], flags].concat());
    for flags in [&[][..], &["--correlation", "spearman"], &["--correlation", "kendall"]] {
        assert!(edge_pairs(&ebic(flags)).len() <= 3, "{flags:?}");
    }
    for flags in [["--missing", "-999"], ["--exclude-rows", "18"]] {
        let result = ebic(&flags);
        assert_eq!((&result["n"], &result["settings"]["correlation"]), (&79.into(), &"pearson".into()));
        assert!(edge_pairs(&result).len() <= 3 && warning(&result, "wild-row").is_none());
    }
    // Asked for by name, Pearson's correlation is kept, and the row then joins most of the 66 pairs at a given
    // penalty. But one row is no evidence, so no penalty is chosen that shows them.
    assert!(edge_pairs(&hard("one-bad-row", &["--correlation", "pearson", "--lambda", "0.3"])).len() > 33);
    assert_eq!(edge_pairs(&ebic(&["--correlation", "pearson"])), []);
}

#[test]
fn dependent_rows_are_pointed_out_and_can_be_corrected() {
    assert_warns(&hard("autocorrelated", &[]), "autocorrelated-rows", &["allowed for", "--effective-n rows"]);
    let result = hard("autocorrelated", &["--effective-n", "auto"]);
    // The 190 correlations of this file have a mean square of 1 / 24.2, as those of 25 independent rows do.
    assert!((result["n"].as_f64().unwrap() / 25.0 - 1.0).abs() < 0.2, "{}", result["n"]);
    assert_eq!((edge_pairs(&result), warning(&result, "autocorrelated-rows")), (vec![], None));
}

#[test]
fn a_chosen_part_equals_a_file_of_that_part() {
    let dir = Scratch::new();
    let (file, text) = (data("as-saved/clean.csv"), clean());
    let first_five = |line: &str| line.split(',').take(5).collect::<Vec<_>>().join(",");
    let part =
        dir.write("part.csv", changed(|row, line| if row > 35 { String::new() } else { first_five(line) }));
    let names = dir.write("names.txt", first_five(text.lines().next().unwrap()).replace(',', "\n"));
    let expected = fit(&part, &["--lambda", "0.2"]);
    for flags in [["--include", "1-5"], ["--exclude", "6,7,8"], ["--include", &format!("@{names}")]] {
        let result = fit(&file, &[&flags[..], &["--exclude-rows", "36-40", "--lambda", "0.2"]].concat());
        assert_eq!((&result["variables"], &result["edges"]), (&expected["variables"], &expected["edges"]));
    }
    let spread = dir.write("spread.csv", "a,b,c,d\n1,10,5,300\n2,30,4,100\n3,20,6,400\n1,50,5,200\n");
    assert_eq!(strings(&fit(&spread, &["--top-variance", "2", "--lambda", "0.2"])["variables"]), ["b", "d"]);
}

#[test]
fn a_batch_effect_goes_with_its_confound_or_its_component() {
    let dir = Scratch::new();
    let batch = |row: usize| ["early", "middle", "late"][row % 3];
    let shifted = |scale: f64| {
        changed(|row, line| {
            let shift = |cell: &str| (cell.parse::<f64>().unwrap() + scale * (row % 3) as f64).to_string();
            if row == 0 {
                format!("id,{line}")
            } else {
                format!("s{row},{}", line.split(',').map(shift).collect::<Vec<_>>().join(","))
            }
        })
    };
    let (plain, batched) = (dir.write("plain.csv", shifted(0.0)), dir.write("batched.csv", shifted(20.0)));
    // In another order than the data, so that only the names can match them.
    let lines: String = (1..=40).rev().map(|row| format!("s{row},{}\n", batch(row))).collect();
    let flags = ["--lambda", "0.3", "--confounds", &dir.write("batches.csv", format!("id,batch\n{lines}"))];
    let corrected = fit(&batched, &flags);
    assert_same_graph(&corrected, &fit(&plain, &flags));
    assert_eq!((&corrected["n"], edge_pairs(&fit(&batched, &flags[..2])).len()), (&38.into(), 28));
    let removed = fit(&batched, &["--lambda", "0.3", "--remove-components", "1"]);
    let across = edge_pairs(&removed).into_iter().zip(weights(&removed)).filter(|((a, b), _)| a / 4 != b / 4);
    assert!(across.into_iter().all(|(_, weight)| weight < 0.0));
    run(&dir, &plain, &["--confounds", &dir.write("short.csv", "age\n1\n5\n2\n")]).refused(&[
        "short.csv",
        "3 rows",
        "40",
    ]);
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let dir = Scratch::new();
    let last_cell = |cell: &'static str| {
        changed(
            move |row, line| {
                if row == 6 { line.rsplit_once(',').unwrap().0.to_owned() + cell } else { line.into() }
            },
        )
    };
    let cases: [(String, &[&str]); 7] = [
        (last_cell(",high"), &["bad.csv", "line 7", "column 8", "\"high\""]),
        (last_cell(",Inf"), &["bad.csv", "line 7", "column 8", "infinite"]),
        (last_cell(""), &["bad.csv", "line 7", "7 cells"]),
        ("a,b,c\n1,2,3\n".into(), &["bad.csv", "1 row"]),
        ("a\n1\n3\n2\n".into(), &["bad.csv", "1 usable variable"]),
        ("a,b\n1,5\n3,5\n2,5\n".into(), &["bad.csv", "'b' (constant)"]),
        (String::new(), &["bad.csv", "empty"]),
    ];
    for (text, words) in cases {
        run(&dir, &dir.write("bad.csv", text), &[]).refused(words);
    }
    assert_warns(&fit(&dir.write("gap.csv", last_cell(",NaN")), &[]), "missing-values", &["1 missing value"]);
    run(&dir, "absent.csv", &[]).refused(&["absent.csv", "no such file"]);
    run(&dir, ".", &[]).refused(&["folder"]);

    let as_matrix = ["--input-kind", "correlation", "--lambda", "0.1"];
    run(&dir, &dir.write("r.csv", "a,b\n1,.5\n.4,1\n"), &as_matrix).refused(&[
        "r.csv",
        "not symmetric",
        "\"b\"",
    ]);
    run(&dir, &dir.write("r.csv", "a,b\n1,1.5\n1.5,1\n"), &as_matrix).refused(&[
        "r.csv",
        "'b'",
        "from -1 to 1",
    ]);
    let file = data("as-saved/clean.csv");
    run(&dir, &file, &["--lambda", "-0.1"]).refused(&["--lambda", "at least 0"]);
    run(&dir, &file, &["--k", "9"]).refused(&["--k", "8"]);
    run(&dir, &file, &["--remove-components", "8"]).refused(&["--remove-components", "below 8"]);
    run(&dir, &file, &["--exclude-rows", "41"]).refused(&["--exclude-rows", "41"]);
}

#[test]
fn work_that_cannot_fit_is_refused_with_the_estimate_and_a_way_out() {
    let dir = Scratch::new();
    let line =
        |row: usize| (0..3000).map(|j| format!("{}.5", (row * row + j) % 7)).collect::<Vec<_>>().join(",");
    let wide = dir.write("wide.csv", (0..4).map(line).collect::<Vec<_>>().join("\n"));
    run(&dir, &wide, &["--max-memory", "50M"]).refused(&["3000 variables", "MB", "covgraph associations"]);
    run(&dir, &wide, &["--max-memory", "100k"]).refused(&["wide.csv", "100.0 kB", "--max-memory"]);
}

mod real_data {
    use super::*;

    fn fitted(name: &str) -> Value {
        fit(&real_data(name), &["--lambda", "0.6"])
    }

    #[test]
    #[ignore = "needs the real data"]
    fn each_data_set_is_read_whole_and_its_quirk_is_met() {
        let stocks = fitted("stocks.csv");
        assert_eq!((&stocks["n"], items(&stocks["variables"]).len()), (&1257.into(), 452));
        assert_eq!(stocks["settings"]["correlation"], "normal-scores");
        assert_warns(&fitted("fmri.csv"), "autocorrelated-rows", &["0.9"]);
        assert_warns(&fitted("bfi.csv"), "missing-values", &["508"]);
        assert_eq!(items(&fitted("senate.csv")["variables"]).len(), 101);
        assert_warns(&fitted("senate.csv"), "undefined-correlation", &["CORZINE_NJ", "MENENDEZ_NJ"]);
        assert_eq!(items(&fitted("genes.csv")["variables"]).len(), 2000);
    }
}
