//! Variables' names stay text in every output.

use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};

use crate::harness::{Scratch, edge_pairs, strings};
use crate::samples::{self, AWKWARD_NAMES};

/// Each element of a well-formed document, with the values of its attributes.
pub fn elements(xml: &str) -> Vec<(String, Vec<String>)> {
    assert!(!xml.contains(|character: char| character.is_ascii_control() && character != '\n'));
    let (mut reader, mut elements) = (Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let values = tag.attributes().map(|attribute| {
                    attribute.unwrap().normalized_value(XmlVersion::Implicit1_0).unwrap().into_owned()
                });
                elements.push((tag.name().as_ref().to_owned(), values.collect()));
            }
            Event::Eof => return elements,
            _ => {}
        }
    }
}

fn fitted() -> (Scratch, serde_json::Value) {
    let dir = Scratch::new();
    dir.write("table.csv", samples::table(&AWKWARD_NAMES));
    let result =
        dir.json(["fit", "table.csv", "--method", "glasso", "--lambda", "0.2", "--k", "3", "--out", "out"]);
    assert_eq!(strings(&result["variables"]), AWKWARD_NAMES);
    (dir, result)
}

#[test]
fn no_cell_is_a_formula_and_covgraph_reads_its_own_names_back() {
    let (dir, _) = fitted();
    for file in ["edges", "communities", "nodes", "matrix"] {
        for cell in dir.csv(&format!("out/{file}.csv")).concat() {
            assert!(
                !cell.starts_with(['=', '+', '-', '@']) || cell.parse::<f64>().is_ok(),
                "{cell} in {file}"
            );
        }
    }
    let labels = dir.json(["compare", "out/communities.csv", "out/communities.csv"]);
    assert_eq!(strings(&labels["variables"]), AWKWARD_NAMES);
    let graph = dir.json(["communities", "out/edges.csv", "--k", "2"]);
    let (mut read, mut written) = (strings(&graph["variables"]), AWKWARD_NAMES);
    read.sort_unstable();
    written.sort_unstable();
    assert_eq!(read, written);
}

#[test]
fn the_graphml_gives_the_names_and_edges_back() {
    let (dir, result) = fitted();
    // XML has no way to write the escape and bell characters, so they are spelled out.
    let names = AWKWARD_NAMES.map(|name| name.replace('\u{1b}', r"\u{1b}").replace('\u{7}', r"\u{7}"));
    let elements = elements(&dir.read("out/graph.graphml"));
    let values_of = |kind: &str| -> Vec<Vec<String>> {
        elements.iter().filter(|(name, _)| name == kind).map(|(_, values)| values.clone()).collect()
    };
    assert_eq!(values_of("node").concat(), names);
    let edges: Vec<_> =
        edge_pairs(&result).into_iter().map(|(a, b)| [names[a].clone(), names[b].clone()]).collect();
    assert!(edges.len() >= 13);
    assert_eq!(values_of("edge"), edges);
}

#[test]
fn no_name_becomes_markup_or_acts_on_the_terminal() {
    let dir = Scratch::new();
    let mut result = samples::result(&AWKWARD_NAMES, 7, 1);
    result["community_names"] = AWKWARD_NAMES[..7].into();
    result["method"] = AWKWARD_NAMES[5].into();
    dir.write("result.json", result.to_string());
    let run = dir.run(["report", "result.json", "--out", "out"]).success();
    for shown in [&run.stdout, &run.stderr] {
        assert!(!shown.contains(|character: char| character.is_control() && character != '\n'), "{shown}");
        assert!(shown.contains(r"two\nlines") && shown.contains(r"\u{1b}[31m"), "{shown}");
    }
    assert!(run.stdout.contains("海马"));

    let drawn = ["svg", "desc", "g", "title", "text", "path", "rect", "circle", "polygon", "polyline"];
    for figure in ["network", "matrix", "tuning", "stability"] {
        let svg = dir.read(&format!("out/{figure}.svg"));
        assert!(svg.contains("&lt;/script&gt;"), "{figure}");
        assert!(elements(&svg).iter().all(|(name, _)| drawn.contains(&name.as_str())), "{figure}");
    }
    let page = dir.read("out/report.html");
    assert_eq!(
        ["<script", "</script", "<img", "\u{1b}"].map(|text| page.matches(text).count()),
        [3, 3, 0, 0]
    );
}

#[test]
fn an_error_spells_out_control_characters() {
    Scratch::new().run(["report", "\u{1b}[2Jgone.json"]).refused(&[r"\u{1b}[2Jgone.json"]);
}
