//! `covgraph communities`.

use crate::harness::{Scratch, indices, strings, warning};

const METHODS: [&str; 3] = ["spectral", "sdp", "cai-li"];

/// Three cliques of eight in a chain.
fn cliques() -> String {
    let pairs = (0..24).flat_map(|b| (0..b).map(move |a| (a, b)));
    let edges = pairs.filter(|&(a, b)| a / 8 == b / 8 || a + 1 == b);
    edges.fold("source,target\n".to_owned(), |text, (a, b)| text + &format!("n{a},n{b}\n"))
}

#[test]
fn every_method_finds_the_cliques_and_their_number() {
    let dir = Scratch::new();
    let file = dir.write("edges.csv", cliques());
    for method in METHODS {
        let result = dir.json(["communities", &file, "--method", method, "--out", method]);
        assert_eq!(
            indices(&result["communities"]),
            (0..24).map(|node| node / 8).collect::<Vec<_>>(),
            "{method}"
        );
        assert_eq!(strings(&result["variables"])[23], "n23");
        assert_eq!(dir.csv(&format!("{method}/communities.csv"))[24], ["n23", "2"]);
    }
}

#[test]
fn isolated_nodes_and_separate_components_are_ordinary_input() {
    let dir = Scratch::new();
    let file = dir.write("edges.csv", cliques() + "x,y\nalone,alone\n");
    for method in METHODS {
        let labels = indices(&dir.json(["communities", &file, "--method", method, "--k=3"])["communities"]);
        assert_eq!(labels.len(), 27);
        assert!((0..24).all(|node| labels[node] == node / 8), "{method}: {labels:?}");
    }
    assert!(warning(&dir.json(["communities", &file]), "unplaced-nodes").unwrap().contains("alone"));
}

#[test]
fn weights_divide_a_complete_graph_and_the_count_admits_that_it_cannot() {
    let pairs = (0..10).flat_map(|b| (0..b).map(move |a| (a, b)));
    let line = |(a, b): (i32, i32)| format!("n{a},n{b},{}\n", if a / 5 == b / 5 { -0.9 } else { 0.1 });
    let dir = Scratch::new();
    let file = dir.write("edges.csv", pairs.map(line).collect::<String>());
    let result = dir.json(["communities", &file, "--k=2"]);
    assert_eq!(indices(&result["communities"]), [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]);
    assert!(warning(&result, "negative-weights").is_some() && warning(&result, "dense-graph").is_none());
    assert!(warning(&dir.json(["communities", &file]), "dense-graph").is_some());
}

#[test]
fn a_program_cut_short_gives_its_gap_and_status_3() {
    let dir = Scratch::new();
    let file = dir.write("edges.csv", cliques());
    for method in ["sdp", "cai-li"] {
        let run =
            dir.run(["communities", &file, "--method", method, "--k=4", "--max-iterations=2", "--json"]);
        assert!(run.status == 3 && run.json()["gap"].as_f64().unwrap() > 0.0, "{run:?}");
    }
}

#[test]
fn wrong_calls_are_refused() {
    let dir = Scratch::new();
    let file = dir.write("edges.csv", cliques());
    dir.run(["communities", &file, "--k=25"]).refused(&["--k", "nodes (24)"]);
    dir.run(["communities", &file, "--method=sdp", "--regularization=1"]).refused(&["--regularization"]);
    dir.run(["communities", &file, "--tolerance=0"]).refused(&["--tolerance"]);
}
