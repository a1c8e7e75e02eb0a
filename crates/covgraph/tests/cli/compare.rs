//! `covgraph compare`.

use crate::harness::{Scratch, strings, warning};

const FIRST: &str = "variable,group\na,x\nb,x\nc,x\nd,y\ne,y\nf,y\n";

#[test]
fn the_indices_are_those_worked_out_by_hand() {
    let dir = Scratch::new();
    dir.write("first.csv", FIRST);
    dir.write("second.csv", "variable,group\nf,3\ne,3\nd,2\nc,2\nb,1\na,1\n");
    let result = dir.json(["compare", "first.csv", "second.csv"]);
    // Of 15 pairs, 6 are together in the first, 3 in the second and 2 in both.
    let nmi = (2.0 / 3.0) * 2f64.ln() / (0.5 * 6f64.ln());
    for (index, expected) in
        [("rand", 10.0 / 15.0), ("adjusted_rand", 0.8 / 3.3), ("pair_f1", 4.0 / 9.0), ("nmi", nmi)]
    {
        assert!((result["comparison"][index].as_f64().unwrap() - expected).abs() < 1e-12, "{index}");
    }
    let summary = dir.run(["compare", "first.csv", "second.csv"]).success().stdout;
    assert!(summary.contains("adjusted Rand 0.242") && summary.contains("3 (2), 2 (1)"), "{summary}");
}

#[test]
fn variables_of_one_file_only_are_named_and_left_out() {
    let dir = Scratch::new();
    dir.write("first.csv", FIRST);
    dir.write("second.csv", "variable,group\na,1\nb,1\nd,2\ne,2\nf,2\nstray,1\n");
    let result = dir.json(["compare", "first.csv", "second.csv"]);
    assert_eq!(strings(&result["variables"]), ["a", "b", "d", "e", "f"]);
    assert_eq!(result["comparison"]["adjusted_rand"], 1.0);
    assert!(warning(&result, "unmatched-variables").unwrap().contains("first file has c"));
    assert_eq!(result["dropped"][1]["name"], "stray");
}

#[test]
fn files_about_different_variables_are_refused() {
    let dir = Scratch::new();
    dir.write("first.csv", FIRST);
    dir.write("second.csv", "variable,group\nu,1\nv,1\nw,2\n");
    dir.run(["compare", "first.csv", "second.csv"]).refused(&["share 0 variables", "u, v, w"]);
    dir.run(["compare", "first.csv", "absent.csv"]).refused(&["absent.csv"]);
}

#[test]
fn a_label_file_in_the_output_folder_stays_as_it_is() {
    let dir = Scratch::new();
    dir.write("out/communities.csv", FIRST);
    dir.run(["compare", "out/communities.csv", "out/communities.csv", "--out", "out"]).success();
    assert_eq!(dir.read("out/communities.csv"), FIRST);
    assert!(dir.read("out/report.html").contains("adjusted Rand 1.000"));
}

#[test]
fn commands_that_read_lists_time_their_reading() {
    let (labels, edges) =
        (crate::harness::data("as-saved/clean.labels.csv"), crate::harness::data("results/edges.csv"));
    for call in [&["compare", &labels, &labels][..], &["enrich", &labels, &labels], &["communities", &edges]]
    {
        assert!(Scratch::new().json([call, &["--timings"]].concat())["seconds"]["read"].is_f64(), "{call:?}");
    }
}
