//! `covgraph enrich`.

use crate::harness::{Scratch, items, warning};

/// Twenty genes: G0 to G4 are "up", and the others "rest".
fn with_labels() -> Scratch {
    let dir = Scratch::new();
    let lines = (0..20).map(|gene| format!("G{gene},{}\n", if gene < 5 { "up" } else { "rest" }));
    dir.write("labels.csv", format!("variable,group\n{}", lines.collect::<String>()));
    dir
}

#[test]
fn only_measured_variables_count_in_either_format() {
    let dir = with_labels();
    dir.write("sets.gmt", "cycle\tabout\tG0\tG1\tg2\tG3\tunmeasured\nmixed\t\tG0\tG9\nabsent\t\tX\tY\n");
    let pairs = "G0,cycle\nG1,cycle\ng2,cycle\nG3,cycle\nunmeasured,cycle\nG0,mixed\nG9,mixed\nX,absent\n";
    dir.write("sets.csv", format!("variable,group\n{pairs}"));
    for sets in ["sets.gmt", "sets.csv"] {
        let result = dir.json(["enrich", "labels.csv", sets, "--out", "out"]);
        let tests = items(&result["enrichment"]);
        // Of the 4845 sets of four genes, five lie within "up". Two communities meet two sets.
        assert!((tests[0]["p"].as_f64().unwrap() - 5.0 / 4845.0).abs() < 1e-14);
        assert!((tests[0]["adjusted_p"].as_f64().unwrap() - 4.0 * 5.0 / 4845.0).abs() < 1e-14);
        assert_eq!(tests.iter().filter(|test| test["rejected"] == true).count(), 1);
        assert_eq!(dir.csv("out/enrichment.csv")[1][..6], ["up", "cycle", "5", "4", "4", "1.0"]);
        assert_eq!(result["tested"], 4);
    }
    assert_eq!(
        dir.json(["enrich", "labels.csv", "sets.gmt", "--fdr=0.001"])["enrichment"][0]["rejected"],
        false
    );
}

#[test]
fn other_names_a_wrong_rate_and_a_missing_background_are_pointed_out() {
    let dir = with_labels();
    dir.write("entrez.gmt", "cycle\tabout\t1017\t1019\n");
    dir.run(["enrich", "labels.csv", "entrez.gmt"]).refused(&["1017", "G0", "same kind of name"]);
    dir.write("sets.gmt", "cycle\tabout\tG0\tG1\n");
    dir.run(["enrich", "labels.csv", "sets.gmt", "--fdr=5"]).refused(&["--fdr"]);
    dir.write("hits.csv", "variable,group\nG0,up\nG1,up\nG2,up\n");
    assert!(warning(&dir.json(["enrich", "hits.csv", "sets.gmt"]), "one-community").is_some());
}
