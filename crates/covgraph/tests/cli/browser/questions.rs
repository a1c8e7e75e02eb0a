//! What a reader asks of a network.

use serde_json::json;

use super::Page;
use crate::harness::{Scratch, items, strings};
use crate::samples::{numbered_names, result};

#[test]
#[ignore = "needs Chromium"]
fn a_variable_has_its_neighbours_with_their_weights_and_certainty() {
    let mut page = Page::of(&result(&numbered_names(12), 3, 2));
    page.look_up("gene00003");
    assert_eq!(
        page.column("#details", "With"),
        ["gene00000", "gene00006", "gene00009", "gene00002", "gene00004"]
    );
    assert_eq!(page.column("#details", "Weight"), ["0.4", "0.175", "0.175", "-0.05", "-0.05"]);
    assert_eq!(page.column("#details", "Frequency"), ["0.8"; 5]);
    assert_eq!(page.column("#details", "Lower")[0], "0.33");
    assert_eq!([page.detail("Community"), page.detail("Strength")], ["0 (4 variables)", "0.85"]);

    // The choice is marked in the other views, and any of them can make another.
    assert_eq!(page.texts("#nodes .marked .link"), ["gene00003", "0"]);
    assert_eq!(page.texts("#communities .marked .link"), ["0"]);
    assert_eq!([page.count("#edges .marked"), page.count("#scene .halo")], [5, 1]);
    assert_eq!(page.texts("[data-name=network] text.marked"), ["gene00003"]);
    page.click("#scene [data-node='7']", "");
    assert_eq!(page.texts("#details h3, #nodes .marked .node"), ["gene00007"; 2]);
    page.click("#nodes .link", "gene00010");
    assert_eq!(page.text("#details h3"), "gene00010");
    page.evaluate("new Promise(done => { addEventListener('popstate', () => done()); history.back(); })");
    assert_ne!(page.text("#details h3"), "gene00010");
}

#[test]
#[ignore = "needs Chromium"]
fn any_pair_has_its_test_and_interval() {
    let dir = Scratch::new();
    dir.run("simulate comggl --k 2 --size 4 --n 1000 --formats json --out drawn".split(' ')).success();
    let saved = dir.json(["infer", "drawn/data.csv"]);
    let (names, mut page) = (strings(&saved["variables"]), Page::of(&saved));
    for (is_edge, verdict) in [(true, "yes"), (false, "no")] {
        let test = items(&saved["tests"]).iter().rfind(|test| test["rejected"] == is_edge).unwrap();
        let [a, b] = ["a", "b"].map(|end| names[test[end].as_u64().unwrap() as usize]);
        page.look_up(&format!("{b}, {a}"));
        assert_eq!(
            [page.text("#details h3"), page.detail("Is an edge")],
            [format!("{b} and {a}"), verdict.into()]
        );
        for (term, field) in [
            ("Partial correlation", "weight"),
            ("Lower", "lower"),
            ("Upper", "upper"),
            ("Adjusted p", "adjusted_p"),
        ] {
            let (shown, exact) = (page.detail(term).parse::<f64>().unwrap(), test[field].as_f64().unwrap());
            assert!((shown / exact - 1.0).abs() <= 0.005, "{term}: {shown} for {exact}");
        }
        assert_eq!(page.count("#tests .marked"), 1);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_crowded_network_can_be_zoomed_moved_and_thinned() {
    let mut saved = result(&numbered_names(300), 4, 5);
    for edge in saved["edges"].as_array_mut().unwrap() {
        edge["probability"] = json!(if edge["a"].as_u64() < Some(50) { 0.95 } else { 0.6 });
    }
    let passing = |weight: f64, probability: f64| {
        let passes = |edge: &&serde_json::Value| {
            edge["weight"].as_f64().unwrap().abs() >= weight
                && edge["probability"].as_f64() >= Some(probability)
        };
        items(&saved["edges"]).iter().filter(passes).count()
    };
    let mut page = Page::of(&saved);
    assert_eq!(page.count("#scene .edges path"), passing(0.0, 0.0));
    page.type_in("[name=weight]", "0.22");
    assert_eq!(page.count("#scene .edges path"), passing(0.22, 0.0));
    page.type_in("[name=probability]", "0.9");
    assert_eq!(
        page.text("#drawn"),
        format!("Showing {} of {} edges.", passing(0.22, 0.9), passing(0.0, 0.0))
    );
    assert!(page.text("#edges").contains(&format!("1 to 15 of {}", passing(0.22, 0.9))));

    page.click("#scene [data-node='0']", "");
    page.press("Escape");
    page.turn_wheel("#scene [data-node='0']", -1500.0);
    let named = page.texts("#scene .names text");
    assert!(page.count("#scene .node") < 60 && named.contains(&"gene00000".to_owned()), "{named:?}");
    assert!(named.len() >= page.count("#scene .node"), "every node in sight has its name");
    let before = page.point_at("#scene [data-node='0']", "");
    let towards_the_rest = if before[0] < 380.0 { -30.0 } else { 30.0 };
    page.drag("#scene [data-node='0']", "", [towards_the_rest, 0.0]);
    assert!((page.point_at("#scene [data-node='0']", "")[0] - before[0] - towards_the_rest).abs() < 1.0);
    page.click("#scene-tools button", "Show all");
    assert_eq!(page.count("#scene .node"), 300);
}

#[test]
#[ignore = "needs Chromium"]
fn communities_stand_against_known_groups_at_each_level_and_stay_marked() {
    let (dir, names) = (Scratch::new(), numbered_names(12));
    let lines = names
        .iter()
        .enumerate()
        .map(|(a, name)| format!("{name},{}\n", if a < 4 { "early" } else { "late" }));
    dir.write("groups.csv", format!("variable,group\n{}", lines.collect::<String>()));
    let mut saved = result(&names, 3, 2);
    let fine: Vec<usize> = (0..12).map(|a| a % 6).collect();
    saved["levels"] = json!([{"k": 3, "communities": saved["communities"]}, {"k": 6, "communities": fine}]);
    let mut page = Page::after(dir, &saved, &["--node-groups", "groups.csv"]);
    assert_eq!(
        [page.column("#known", "early"), page.column("#known", "late")],
        [["2", "1", "1"], ["2", "3", "3"]]
    );
    assert_eq!([page.count("#scene .region"), page.count("[data-name=network] .region")], [3, 3]);
    assert!(page.text("#scene .key").contains("early"));
    page.click("#known .link", "0");
    assert_eq!(page.detail("By your groups"), "early (2), late (2)");

    page.next_in_menu("level");
    assert_eq!(
        page.column("#known", "early"),
        ["1", "1", "1", "1", "0", "0"].map(|cell| cell.replace('0', "·"))
    );
    assert_eq!(page.count("#scene .region"), 6);
    page.next_in_menu("usesOwnGroups");
    assert!(!page.text("#scene .key").contains("early"));
}

#[test]
#[ignore = "needs Chromium"]
fn among_20_000_a_variable_is_found_and_its_community_copied_in_one_step() {
    let names = numbered_names(20_000);
    let mut page = Page::of(&result(&names, 40, 1));
    page.type_in("#search", "gene1999");
    assert_eq!(page.count("#suggestions li"), 10);
    page.look_up("GENE19999");
    assert_eq!(page.detail("Community"), "39 (500 variables)");
    assert_eq!(page.column("#details", "With"), ["gene19959", "gene19998"]);
    assert!(page.texts("#scene .names text").contains(&"gene19999".to_owned()));

    page.click("#communities .marked button", "Copy members");
    let mut copied: Vec<String> = page.clipboard().lines().map(str::to_owned).collect();
    copied.sort();
    assert_eq!(copied, Vec::from_iter(names.into_iter().skip(39).step_by(40)));
    page.look_up("gene00001 - gene00500");
    assert!(page.text("#details").contains("No edge."));
}

#[test]
#[ignore = "needs Chromium"]
fn a_table_is_sorted_filtered_and_copied_whole() {
    let mut page = Page::of(&result(&numbered_names(100), 1, 1));
    page.click("#edges th button", "Weight");
    page.click("#edges th button", "Weight");
    assert_eq!(page.column("#edges", "Weight")[13..], ["0.143", "0.15"]);
    page.click("#edges button", "Next");
    assert_eq!(page.column("#edges", "Weight")[12..], ["0.15", "0.16", "0.16"]);
    page.click("#edges button", "Copy table");
    assert_eq!(page.clipboard().lines().count(), 100);
    page.type_in("#edges input", "00014");
    page.click("#edges button", "Copy table");
    assert_eq!(
        page.clipboard(),
        "Between\tAnd\tWeight\tFrequency\tLower\tUpper\n\
         gene00013\tgene00014\t0.143\t0.8\t0.0729\t0.213\n\
         gene00014\tgene00015\t0.4\t0.8\t0.33\t0.47\n"
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_that_lacks_some_edges_never_denies_one() {
    // Each of the 200 networks gets a share of the page that 100 variables, all joined, exceed.
    let mut saved = result(&numbered_names(100), 1, 100);
    saved["edges"][98]["weight"] = json!(0.001);
    saved["groups"] = (0..199).map(|group| json!({"name": group.to_string(), "n": 9, "edges": []})).collect();
    let mut page = Page::of(&saved);
    page.look_up("gene00000");
    assert!(
        page.text("#details h4").starts_with("99 neighbours")
            && page.text("#details").contains("edges.csv has all")
    );
    page.look_up("gene00000 gene00099");
    assert_eq!(
        page.column("#details", "Note")[..2],
        ["The page holds only the strongest pairs, and not this one. See edges.csv.", "No edge."]
    );
}
