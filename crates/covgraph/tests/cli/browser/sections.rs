//! The parts that only some results have.

use serde_json::{Value, json};

use super::Page;
use crate::harness::data;
use crate::samples::{numbered_names, result};

fn two_groups(differs: bool) -> Value {
    let mut saved = result(&numbered_names(6), 2, 1);
    let group = |name: &str, weight: f64| json!({"name": name, "n": 50, "edges": [{"a": 0, "b": 2, "weight": weight}]});
    let p = if differs { 0.001 } else { 0.4 };
    saved["command"] = "differ".into();
    saved["groups"] = json!([group("young", 0.1), group("old", -0.3)]);
    saved["groups"][1]["lacks"] = json!([5]);
    saved["overall"] =
        json!({"structure_p": p, "strength_p": 0.6, "strengths": [0.1, 0.3], "detectable": 0.52});
    saved["tests"] = json!([{
        "a": 0, "b": 2, "weight": -0.4, "z": -3.3, "p": p, "adjusted_p": p, "rejected": differs,
        "precision": null, "precision_se": null, "precision_lower": null, "precision_upper": null,
    }]);
    saved
}

#[test]
#[ignore = "needs Chromium"]
fn groups_share_a_layout_and_their_differences_are_marked() {
    let mut page = Page::of(&two_groups(true));
    assert!(page.text("#finding").contains("1 differs: gene00000 – gene00002"));
    assert_eq!(page.column("#groups", "Global strength"), ["0.1", "0.3"]);
    let places = "[...document.querySelectorAll('#scene .node')].map(node => node.getAttribute('d'))";
    let common = page.evaluate(places);
    for (group, colour) in [("young", "#2166ac"), ("old", "#c8401f")] {
        page.next_in_menu("network");
        assert!(page.text("#scene .key").contains(group));
        assert_eq!(
            [page.count(&format!("#scene .edges [stroke='{colour}']")), page.count("#scene .bands path")],
            [1, 1]
        );
        assert_eq!(page.evaluate(places), common);
    }
    page.click("#tests button", "Pair");
    assert_eq!([page.detail("Difference, old less young"), page.detail("Differs")], ["-0.4", "yes"]);
    assert_eq!(page.column("#details", "Partial correlation"), ["0.4", "0.1", "-0.3"]);
    page.look_up("gene00003 gene00005");
    assert_eq!(page.column("#details", "Note"), ["", "No edge.", "No values of gene00005."]);

    let mut page = Page::of(&two_groups(false));
    assert!(page.text("#finding").contains("A difference of 0.52 in a typical edge"));
    assert_eq!(page.count("#scene .bands path"), 0);
}

#[test]
#[ignore = "needs Chromium"]
fn centralities_traits_factors_and_methods_are_shown_where_they_belong() {
    let mut saved = result(&numbered_names(6), 2, 1);
    let test = |community: usize, p: f64| json!({"community": community, "trait": "age", "n": 90, "correlation": 0.41, "p": p, "adjusted_p": p, "rejected": p < 0.05});
    saved["stability"]["centralities"] = json!({"strength": {"lower": vec![0.2; 6], "upper": vec![0.9; 6]}});
    saved["stability"]["case_dropping"] = json!({"strength": 0.13});
    saved["traits"] = json!([test(0, 0.7), test(1, 0.002)]);
    saved["hubs"] = json!([[2, 0], [5]]);
    saved["hidden"] = json!({"rank": 1, "loadings": [[0.31], [0.0], [0.0], [0.0], [0.0], [0.0]]});
    saved["redundant"] = json!([{"a": 0, "b": 2, "overlap": 0.37}]);
    saved["methods"] = json!({"paragraph": "A network was estimated.", "references": ["A reference."]});
    let mut page = Page::of(&saved);
    assert!(page.text("#finding").contains("community 1 with age (correlation 0.41)"));
    assert!(page.text("#nodes").contains("Too unstable to rank by, when cases are dropped: strength."));

    page.look_up("gene00000");
    assert_eq!(page.detail("Strength"), "0.45 (0.2 to 0.9) CS 0.13: too unstable to interpret");
    assert_eq!(page.column("#details [aria-label^=Redundant]", "Overlap"), ["0.37"]);
    assert_eq!(page.column("#details [aria-label^=Hidden]", "Factor 1"), ["0.31"]);
    page.look_up("community 1");
    assert_eq!(page.detail("Hubs"), "gene00005");
    assert_eq!(page.column("#details [aria-label=Traits]", "Adjusted p"), ["0.002"]);
    assert!(page.texts("[data-name=traits] text").contains(&"0.002".to_owned()));
    page.click("#methods button", "");
    assert_eq!(page.clipboard(), "A network was estimated.\nA reference.\n");
}

#[test]
#[ignore = "needs Chromium"]
fn every_result_that_the_release_saved_can_be_explored() {
    let mut page = Page::of(&result(&numbered_names(6), 1, 1));
    let paths =
        std::fs::read_dir(data("results")).unwrap().map(|file| file.unwrap().path().display().to_string());
    for path in paths.filter(|path| path.ends_with(".json")) {
        let saved = page.dir.json(["report", &path, "--formats", "html", "--out", "out"]);
        let file = page.dir.path("out/report.html");
        page.go_to(&file);
        let name = saved["variables"][1].as_str().unwrap();
        page.look_up(name);
        assert!(page.text("#details").contains(name) && page.count("#scene .halo") == 1, "{path}");
        page.click("#scene [data-node='0']", "");
        let text = page.text("main");
        assert!(
            !["undefined", "NaN", "[object", "null"].iter().any(|word| text.contains(word)),
            "{path}: {text}"
        );
    }
}
