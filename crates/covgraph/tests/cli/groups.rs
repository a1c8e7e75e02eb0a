//! A network for each group or file, and the test of their differences.

use faer::Mat;
use linalg_core::internal::{normal_matrix, stream};
use serde_json::Value;

use crate::harness::{Scratch, edge_pairs, items, real_data, warning};

const P: usize = 8;

/// A chain of variables, which is cut between the third and the fourth unless it is `whole`.
fn chain(seed: u64, rows: usize, whole: bool) -> Mat<f64> {
    let mut values = normal_matrix(&mut stream(seed, 0), rows, P);
    for (a, row) in (1..P).filter(|&a| whole || a != 3).flat_map(|a| (0..rows).map(move |row| (a, row))) {
        values[(row, a)] = 0.5 * values[(row, a - 1)] + 0.866 * values[(row, a)];
    }
    values
}

/// Lines of these columns, each after what `first` gives for its row.
fn lines(values: &Mat<f64>, columns: &[usize], first: impl Fn(usize) -> String) -> String {
    let cells = |row: usize| columns.iter().map(|&a| format!("{:.5}", values[(row, a)])).collect::<Vec<_>>();
    (0..values.nrows()).map(|row| format!("{}{}\n", first(row), cells(row).join(","))).collect()
}

fn header(columns: &[usize]) -> String {
    columns.iter().map(|a| format!("x{a}")).collect::<Vec<_>>().join(",") + "\n"
}

const ALL: [usize; P] = [0, 1, 2, 3, 4, 5, 6, 7];

fn grouped(scratch: &Scratch, groups: &[(&str, Mat<f64>)]) -> String {
    let body: String =
        groups.iter().map(|(name, values)| lines(values, &ALL, |_| format!("{name},"))).collect();
    scratch.write("grouped.csv", format!("arm,{}{body}", header(&ALL)))
}

fn file(scratch: &Scratch, name: &str, values: &Mat<f64>, columns: &[usize]) -> String {
    scratch.write(name, header(columns) + &lines(values, columns, |_| String::new()))
}

/// Sixteen files, of which the first eight have the whole chain, and their design.
fn study(scratch: &Scratch) -> Vec<String> {
    let row =
        |at: usize| format!("sub-{at}\t{}\t{}\n", if at <= 8 { "well" } else { "ill" }, 20 + at * 7 % 11);
    scratch.write("design.tsv", format!("id\tstate\tage\n{}", (1..=16).rev().map(row).collect::<String>()));
    (1..=16)
        .map(|at| file(scratch, &format!("scans/sub-{at}_rest.csv"), &chain(at, 150, at <= 8), &ALL))
        .collect()
}

fn with<'a>(command: &'a str, files: &'a [String], flags: &'a str) -> impl Iterator<Item = &'a str> {
    [command].into_iter().chain(files.iter().map(String::as_str)).chain(flags.split_whitespace())
}

fn rejected(result: &Value) -> Vec<(u64, u64)> {
    let found = items(&result["tests"]).iter().filter(|test| test["rejected"] == true);
    found.map(|test| (test["a"].as_u64().unwrap(), test["b"].as_u64().unwrap())).collect()
}

#[test]
fn groups_get_their_own_networks_and_a_common_one() {
    let scratch = Scratch::new();
    let table = grouped(&scratch, &[("treated", chain(1, 900, true)), ("control", chain(2, 600, false))]);
    for method in ["joint-glasso", "sbm-glasso"] {
        let result = scratch.json(["fit", &table, "--by", "arm", "--method", method, "--out", "out"]);
        let [first, second] = items(&result["groups"]) else { panic!("{result}") };
        assert_eq!(
            (&first["name"], &first["n"], &second["n"]),
            (&"treated".into(), &900.into(), &600.into())
        );
        assert!((1..P).all(|a| edge_pairs(first).contains(&(a - 1, a))));
        let both: Vec<_> =
            edge_pairs(first).into_iter().filter(|pair| edge_pairs(second).contains(pair)).collect();
        assert!(edge_pairs(&result) == both && !both.contains(&(2, 3)), "{method}: {both:?}");
        assert_eq!(
            scratch.csv("out/group-edges.csv").len(),
            1 + edge_pairs(first).len() + edge_pairs(second).len()
        );
        scratch.run(["report", "out/result.json", "--out", "again"]).success();
    }
}

#[test]
fn files_are_matched_by_name_and_equal_the_groups_of_one_table() {
    let scratch = Scratch::new();
    let parts = [("a", chain(1, 200, true)), ("b", chain(2, 300, false))];
    let files = [
        file(&scratch, "a.csv", &parts[0].1, &ALL),
        file(&scratch, "b.csv", &parts[1].1, &[7, 6, 5, 4, 3, 2, 1, 0]),
    ];
    let flags = "--penalty fused --lambda 0.1 --lambda2 0.05";
    let apart = scratch.json(with("fit", &files, flags));
    let together = scratch.json(with("fit", &[grouped(&scratch, &parts)], &format!("{flags} --by arm")));
    assert_eq!(apart["groups"][1]["name"], "b.csv");
    assert!((apart["objective"].as_f64().unwrap() - together["objective"].as_f64().unwrap()).abs() < 1e-8);
    assert_eq!(edge_pairs(&apart["groups"][1]), edge_pairs(&together["groups"][1]));
}

#[test]
fn a_variable_that_one_subject_lacks_does_not_stop_the_study() {
    let scratch = Scratch::new();
    let files = study(&scratch);
    file(&scratch, "scans/sub-2_rest.csv", &chain(2, 150, true), &ALL[..7]);
    let mut blank = chain(3, 150, true);
    blank.col_mut(0).fill(0.0);
    file(&scratch, "scans/sub-3_rest.csv", &blank, &ALL);
    let result = scratch.json(with("fit", &files, "--design design.tsv --out out"));
    assert!(warning(&result, "absent-variables").unwrap().contains("sub-2 lacks x7, sub-3 lacks x0"));
    assert!(
        edge_pairs(&result["groups"][1]).iter().all(|&(_, b)| b != 7)
            && edge_pairs(&result).contains(&(6, 7))
    );
    let features = scratch.csv("out/features.csv");
    assert_eq!((features.len(), features[0].len()), (17, 1 + P * (P - 1) / 2));
    assert_eq!([&features[0][1], &features[1][0]], ["x0--x1", "sub-1"]);
    assert_eq!(features[1][1].parse::<f64>().ok(), result["groups"][0]["edges"][0]["weight"].as_f64());
}

#[test]
fn each_file_may_have_its_own_confounds() {
    let scratch = Scratch::new();
    let mut files = Vec::new();
    for (seed, name) in [(1, "s1"), (2, "s2")] {
        let noise = normal_matrix(&mut stream(seed, 1), 300, P + 1);
        let moved = Mat::from_fn(300, P, |row, a| noise[(row, a)] + noise[(row, P)]);
        files.push(file(&scratch, &format!("{name}_bold.csv"), &moved, &ALL));
        file(&scratch, &format!("{name}.motion.csv"), &noise, &[P]);
    }
    assert!(edge_pairs(&scratch.json(with("fit", &files, "--lambda 0.2"))).len() > 20);
    for confounds in ["--confounds {}.motion.csv", "--confounds s1.motion.csv --confounds s2.motion.csv"] {
        assert_eq!(edge_pairs(&scratch.json(with("fit", &files, &format!("--lambda 0.2 {confounds}")))), []);
    }
}

#[test]
fn a_missing_edge_is_found_and_other_means_and_variances_are_not() {
    let scratch = Scratch::new();
    let table = grouped(&scratch, &[("a", chain(1, 900, true)), ("b", chain(2, 600, false))]);
    let result = scratch.json(["differ", &table, "--by", "arm", "--permutations", "99"]);
    assert_eq!(result["overall"]["structure_p"], 0.01);
    let cut = items(&result["tests"]).iter().find(|test| test["a"] == 2 && test["b"] == 3).unwrap();
    // Within a chain whose neighbours correlate at r, the partial correlation is r / (1 + r²).
    assert!(cut["lower"].as_f64() < Some(-0.4) && Some(-0.4) < cut["upper"].as_f64(), "{cut}");
    assert!(cut["adjusted_p"].as_f64() < Some(1e-6));

    let same = chain(1, 900, true);
    let moved = Mat::from_fn(900, P, |row, a| a as f64 + (1.0 + a as f64) * same[(row, a)]);
    let table = grouped(&scratch, &[("a", same), ("b", moved)]);
    let result = scratch.json(["differ", &table, "--by", "arm", "--permutations", "99"]);
    assert!(result["overall"]["structure_p"] == 1.0 && rejected(&result).is_empty(), "{}", result["overall"]);
    assert!(scratch.run(["differ", &table, "--by", "arm"]).success().stdout.contains("Could be found"));
}

#[test]
fn pairing_finds_a_difference_that_is_small_beside_the_persons() {
    let scratch = Scratch::new();
    let (before, noise) = (chain(1, 200, true), chain(2, 200, true));
    let after = Mat::from_fn(200, P, |row, a| {
        before[(row, a)] + 0.05 * noise[(row, a)] + if a == 7 { 0.12 * before[(row, 0)] } else { 0.0 }
    });
    let body = lines(&before, &ALL, |row| format!("pre,p{row},"))
        + &lines(&after, &ALL, |row| format!("post,p{row},"));
    let table = scratch.write("paired.csv", format!("time,id,{}{body}", header(&ALL)));
    assert!(rejected(&scratch.json(["differ", &table, "--by", "time", "--subject", "id"])).contains(&(0, 7)));
    assert_eq!(rejected(&scratch.json(["differ", &table, "--by", "time"])), []);
}

#[test]
fn groups_of_files_are_compared_by_their_subjects() {
    let scratch = Scratch::new();
    let files = study(&scratch);
    let result =
        scratch.json(with("differ", &files, "--design design.tsv --by state --adjust-for age --out out"));
    assert!(rejected(&result).contains(&(2, 3)) && result["overall"]["structure_p"].as_f64() < Some(0.01));
    assert_eq!((&result["groups"][0]["name"], &result["groups"][0]["n"]), (&"well".into(), &8.into()));
    assert_eq!(scratch.csv("out/features.csv").len(), 17);
}

#[test]
fn a_wrong_study_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    let (files, table) =
        (study(&scratch), [grouped(&scratch, &[("a", chain(1, 50, true)), ("b", chain(2, 3, true))])]);
    scratch.run(with("differ", &table, "")).refused(&["--by"]);
    scratch.run(with("differ", &table, "--by arms")).refused(&["--by", "arms"]);
    scratch.run(with("fit", &table, "--by arm")).refused(&["'b' has only 3 rows"]);
    scratch.run(with("fit", &table, "--method joint-glasso")).refused(&["--by"]);
    scratch.run(with("differ", &files, "--by state")).refused(&["--design"]);
    scratch
        .run(with("differ", &files, "--design design.tsv --by state --adjust-for state"))
        .refused(&["--adjust-for"]);
    scratch.run(with("fit", &files, "--bootstrap 10")).refused(&["--bootstrap"]);
    let stray =
        [files.clone(), vec![file(&scratch, "scans/sub-17_rest.csv", &chain(1, 50, true), &ALL)]].concat();
    scratch.run(with("fit", &stray, "--design design.tsv")).refused(&["no row for sub-17_rest.csv"]);
    scratch.write("scans/sub-17_rest.csv", "x0,x1\n1,2\n");
    scratch.run(with("fit", &stray, "")).refused(&["sub-17_rest.csv"]);
    let unnamed =
        |name: &str, columns| scratch.write(name, lines(&chain(1, 50, true), columns, |_| String::new()));
    let shifted = [unnamed("a.csv", &ALL), unnamed("b.csv", &ALL[1..]), unnamed("c.csv", &ALL)];
    scratch.run(with("fit", &shifted, "")).refused(&["b.csv", "without names"]);
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs the real data sets"]
    fn forty_subjects_go_to_a_report_and_shuffled_diagnoses_find_nothing() {
        let scratch = Scratch::new();
        let participants = std::fs::read_to_string(real_data("subjects/participants.tsv")).unwrap();
        let ids: Vec<&str> =
            participants.lines().skip(1).filter_map(|line| line.split('\t').next()).collect();
        let files: Vec<String> =
            ids.iter().map(|id| real_data(&format!("subjects/{id}_aal.csv.gz"))).collect();
        let order = linalg_core::internal::permutation(&mut stream(0, 0), ids.len());
        let rows: String =
            ids.iter().zip(order).map(|(id, at)| format!("{id},{}\n", ["a", "b"][at % 2])).collect();
        scratch.write("shuffled.csv", format!("id,diagnosis\n{rows}"));
        let result = scratch.json(with(
            "differ",
            &files,
            "--variables-in rows --design shuffled.csv --by diagnosis --out out",
        ));
        assert!(rejected(&result).is_empty() && result["overall"]["structure_p"].as_f64() > Some(0.05));
        assert_eq!((scratch.csv("out/features.csv").len(), items(&result["variables"]).len()), (41, 116));
        assert!(scratch.path("out/report.html").exists());
    }
}
