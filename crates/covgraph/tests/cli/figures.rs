//! The options of the figures, and their formats.

use crate::harness::{Run, Scratch};
use crate::names::elements;
use crate::samples::{AWKWARD_NAMES, numbered_names, result};

fn report(dir: &Scratch, flags: &[&str]) -> Run {
    dir.run(["report", "result.json", "--out", "out"].iter().chain(flags))
}

fn with_result(variables: usize) -> Scratch {
    let dir = Scratch::new();
    dir.write("result.json", result(&numbered_names(variables), 3, 2).to_string());
    dir
}

#[test]
fn weak_edges_leave_the_figure_and_the_graphml_but_not_the_tables() {
    let dir = with_result(12);
    report(&dir, &["--min-weight", "0.3", "--formats", "svg,graphml,csv"]).success();
    assert_eq!(
        [dir.read("out/graph.graphml").matches("<edge ").count(), dir.csv("out/edges.csv").len() - 1],
        [3, 26]
    );
    let figure = dir.read("out/network.svg");
    assert!(figure.contains("The strongest 3 of 26 edges") && !figure.contains("stroke-dasharray"));
    report(&dir, &["--min-weight=-1"]).refused(&["--min-weight", "at least 0"]);
}

#[test]
fn short_labels_replace_the_names_and_wording_goes_into_a_legend() {
    let dir = with_result(6);
    dir.write("symbols.csv", "variable,label\ngene00000,TP53\n");
    let run = report(&dir, &["--node-labels", "symbols.csv"]).success();
    assert!(run.stderr.contains("no label for gene00001"), "{}", run.stderr);
    for figure in ["network", "centrality", "matrix"].map(|name| dir.read(&format!("out/{name}.svg"))) {
        assert!(figure.contains(">TP53</text>") && !figure.contains(">gene00000</text>"));
    }
    dir.write("wording.csv", "variable,label\ngene00000,\"Often feel blue, or sad.\"\n");
    report(&dir, &["--node-labels", "wording.csv"]).success();
    let figure = dir.read("out/network.svg");
    assert!(figure.contains(">Often feel blue, or sad.</text>") && figure.contains(">gene00000</text>"));

    dir.write("other.csv", "variable,label\nu,one\nv,two\n");
    assert!(report(&dir, &["--node-labels", "other.csv"]).stderr.contains("names none of the variables"));
}

#[test]
fn another_result_lends_its_places_and_colours_by_name() {
    let dir = with_result(12);
    let mut names = numbered_names(13);
    names.reverse();
    dir.write("second.json", result(&names, 3, 1).to_string());
    report(&dir, &["--formats", "csv,svg"]).success();
    let run = dir.run([
        "report",
        "second.json",
        "--layout-from",
        "result.json",
        "--formats",
        "csv,svg",
        "--out",
        "second",
    ]);
    assert!(run.success().stderr.contains("lacks gene00012"));

    let places = |folder: &str| {
        let rows = dir.csv(&format!("{folder}/nodes.csv"));
        let x = rows[0].iter().position(|heading| heading == "x").unwrap();
        let mut places: Vec<_> =
            rows[1..].iter().map(|row| [0, x, x + 1].map(|at| row[at].clone())).collect();
        places.sort();
        places
    };
    let colours = |folder: &str| -> Vec<String> {
        let nodes =
            elements(&dir.read(&format!("{folder}/network.svg"))).into_iter().map(|(_, values)| values);
        let nodes = nodes.filter(|values| values.last().is_some_and(|class| class == "node"));
        nodes.flat_map(|values| values.into_iter().find(|value| value.starts_with('#'))).collect()
    };
    assert_eq!(places("out"), places("second")[..12]);
    assert_eq!(colours("out"), Vec::from_iter(colours("second").into_iter().rev().take(12)));

    dir.write("other.json", result(&["u", "v", "w", "x", "y", "z"], 1, 1).to_string());
    assert!(report(&dir, &["--layout-from", "other.json"]).stderr.contains("has none of these nodes"));
}

#[test]
fn pdf_and_png_are_written_on_request_at_the_width_of_a_page() {
    let dir = Scratch::new();
    let mut saved = result(&AWKWARD_NAMES, 3, 2);
    saved.as_object_mut().unwrap().retain(|field, _| !["tuning", "centralities"].contains(&field.as_str()));
    dir.write("result.json", saved.to_string());
    report(&dir, &[]).success();
    assert!(!dir.path("out/network.pdf").exists());
    report(&dir, &["--formats", "pdf,png"]).success();
    let [pdf, png] =
        ["pdf", "png"].map(|ending| std::fs::read(dir.path(&format!("out/network.{ending}"))).unwrap());
    let pdf = String::from_utf8_lossy(&pdf);
    // 18 cm are 510.2 points, and 2126 dots at 300 an inch.
    assert!(pdf.starts_with("%PDF") && pdf.contains("/MediaBox [0 0 510.2") && pdf.contains("/FontFile2"));
    assert!(png.starts_with(b"\x89PNG") && png[16..20] == 2126_u32.to_be_bytes());
}
