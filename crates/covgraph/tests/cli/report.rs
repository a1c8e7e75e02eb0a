//! `covgraph report`, the summary and the figures.

use serde_json::{Value, json};

use crate::harness::{Scratch, data};
use crate::names::elements;
use crate::samples::{numbered_names, result};

fn report(dir: &Scratch, result: &Value) -> crate::harness::Run {
    dir.write("result.json", result.to_string());
    dir.run(["report", "result.json", "--out", "out"])
}

/// The text, the figures and the data.
fn without_scripts(page: &str) -> String {
    page.split_once("<script>").unwrap().0.to_owned()
}

#[test]
fn a_saved_result_gives_the_same_report_again() {
    let dir = Scratch::new();
    let (table, groups) = (data("as-saved/clean.csv"), data("as-saved/clean.labels.csv"));
    let first =
        dir.run(["fit", &table, "--method", "glasso", "--node-groups", &groups, "--out", "out"]).success();
    let again =
        dir.run(["report", "out/result.json", "--out", "again", "--formats", "html,svg,csv,graphml,json"]);
    assert_eq!(again.success().stdout, first.stdout);
    for file in std::fs::read_dir(dir.path("out")).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        assert!(dir.read(&format!("out/{name}")) == dir.read(&format!("again/{name}")), "{name}");
    }
    assert!(dir.read("out/tuning.svg").contains(r#"class="choice""#));
    dir.run(["report", "out/result.json", "--out", "out"]).success();
    dir.run(["report", "out/result.json", "--out", "out", "--formats", "json"]).refused(&["overwrite"]);
}

#[test]
fn the_page_opens_with_the_finding_and_the_warnings() {
    let dir = Scratch::new();
    let mut saved = result(&numbered_names(12), 3, 2);
    saved["convergence"] = json!({"converged": false, "iterations": 500, "residual": null});
    report(&dir, &saved).success();
    let page = dir.read("out/report.html");
    let headings: Vec<&str> =
        page.split("<h2>").skip(1).map(|rest| rest.split_once('<').unwrap().0).collect();
    assert_eq!(headings.join("; "), "Warnings; Explore; Summary; Figures; Columns left out; Settings");
    assert!(page.contains("<li>The solver stopped short") && page.contains("covgraph 0.1.0"));
    assert!(page.contains("The 12 variables fall into 3 communities. The network has 26 edges."));
    assert!(!without_scripts(&page).contains("NaN"));
}

#[test]
fn unrelated_variables_do_not_pass_for_a_community() {
    let dir = Scratch::new();
    let mut saved = result(&numbered_names(12), 3, 2);
    saved["unrelated"] = json!([2, 5, 8, 11]);
    report(&dir, &saved).success();
    let page = dir.read("out/report.html");
    assert!(
        page.contains("8 fall into 2 communities, and the rest into none") && page.contains("2 (unrelated)")
    );
    assert_eq!(dir.read("out/network.svg").matches(r#"class="region""#).count(), 2);
}

#[test]
fn intervals_are_shown_with_the_sign_of_the_edge() {
    let dir = Scratch::new();
    let mut saved = result(&numbered_names(6), 1, 1);
    saved["tests"] = json!([{
        "a": 0, "b": 1, "weight": 0.3, "z": 6.0, "p": 1e-9, "adjusted_p": 1e-8, "rejected": true,
        "precision": -0.6, "precision_se": 0.1, "precision_lower": -0.8, "precision_upper": -0.4,
    }]);
    report(&dir, &saved).success();
    let elements = elements(&dir.read("out/intervals.svg"));
    let ends_of = |colour: &str| -> Vec<f64> {
        let (_, values) =
            elements.iter().find(|(name, values)| name == "path" && values[1] == colour).unwrap();
        values[0][1..].split(['L', ' ']).step_by(2).map(|x| x.parse().unwrap()).collect()
    };
    let (zero, interval) = (ends_of("#22272e")[0], ends_of("#2166ac"));
    assert!(((interval[1] - zero) / (interval[0] - zero) - 2.0).abs() < 0.01 && interval[0] > zero);
}

#[test]
fn node_groups_colour_the_nodes_and_gaps_in_them_are_told() {
    let dir = Scratch::new();
    dir.write("result.json", result(&numbered_names(6), 2, 1).to_string());
    dir.write("groups.csv", "variable,group\ngene00003,left\ngene00000,right\ngene00001,left\n");
    let run = dir.run(["report", "result.json", "--node-groups", "groups.csv", "--out", "out"]).success();
    assert!(run.stderr.contains("no group for gene00002, gene00004, gene00005"), "{}", run.stderr);
    let figure = dir.read("out/network.svg");
    assert!([">left (2)<", ">right (1)<", ">others (3)<"].iter().all(|entry| figure.contains(entry)));

    assert_eq!(figure.matches(r#"class="region""#).count(), 2, "the communities stay marked");

    // Capitals in a name do not hide it.
    dir.write("groups.csv", "variable,group\nGene00001 ,left\ngene00000,right\n");
    dir.run(["report", "result.json", "--node-groups", "groups.csv", "--out", "out"]).success();
    assert!(dir.read("out/network.svg").contains(">left (1)<"));

    dir.write("other.csv", "variable,group\nu,1\nv,2\n");
    let run = dir.run(["report", "result.json", "--node-groups", "other.csv"]);
    assert!(run.status == 2 && run.stderr.contains("names none of the nodes"), "{run:?}");
    dir.run(["report", "result.json", "--node-groups", "absent.csv"]).refused(&["absent.csv"]);
}

#[test]
fn a_genome_gets_a_small_report_and_a_summary_of_one_screen() {
    let dir = Scratch::new();
    let summary = report(&dir, &result(&numbered_names(17_505), 105, 1)).success().stdout;
    assert!(
        summary.lines().count() <= 22 && summary.lines().all(|line| line.chars().count() <= 100),
        "{summary}"
    );
    let page = dir.read("out/report.html");
    assert!(page.len() < 10_000_000 && page.contains("\"gene17504\""));
    assert_eq!(dir.read("out/network.svg").matches(r#"class="node""#).count(), 105);
    assert!(dir.read("out/matrix.svg").contains("mean over about 73 × 73"));
}

#[test]
fn bare_and_extreme_results_are_drawn() {
    let dir = Scratch::new();
    let bare = |p: usize, more: Value| {
        let mut saved =
            json!({"schema": 1, "version": "0.1.0", "command": "fit", "variables": numbered_names(p)});
        saved.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        saved
    };
    let edge = |weight: f64| json!([{"a": 0, "b": 1, "weight": weight, "frequency": null}]);
    for saved in [
        bare(1, json!({"edges": [], "communities": [0]})),
        bare(2, json!({"edges": edge(0.0)})),
        bare(3, json!({"edges": edge(-1e308), "communities": [0, 1, 2]})),
        bare(3, json!({"edges": edge(1e-320), "nodes": ["left", "right"], "communities": [0, 0, 1]})),
        bare(600, json!({"edges": []})),
        bare(600, json!({"edges": edge(0.5), "communities": (0..600).collect::<Vec<_>>()})),
        bare(
            2,
            json!({"tuning": [{"parameter": "k", "criterion": "H", "values": [1], "scores": [0], "chosen": 1}]}),
        ),
    ] {
        report(&dir, &saved).success();
        let page = without_scripts(&dir.read("out/report.html"));
        assert!(!page.contains("NaN") && !page.contains("inf "), "{saved}");
    }
}

#[test]
fn a_damaged_result_is_refused_by_name() {
    let dir = Scratch::new();
    let good = result(&numbered_names(6), 2, 1);
    for (place, value, cause) in [
        ("/schema", json!(2), "schema 2"),
        ("/communities", json!([0, 1]), "communities"),
        ("/communities/0", json!(u64::MAX), "communities"),
        ("/edges/8/b", json!(6), "edges"),
        ("/edges/0/a", json!(1), "a < b"),
        ("/centralities/degree", json!([1]), "centralities"),
        ("/stability/communities", json!([0.5]), "stabilities"),
        ("/tuning/0/scores", json!([1.0]), "tuning"),
        ("/nodes", json!(["one"]), "nodes"),
    ] {
        let mut damaged = good.clone();
        *damaged.pointer_mut(place).unwrap() = value;
        report(&dir, &damaged).refused(&["result.json", cause]);
    }
    dir.write("short.json", &good.to_string()[..300]);
    dir.run(["report", "short.json"]).refused(&["short.json", "not a whole covgraph result"]);
    dir.run(["report", "."]).refused(&["is a folder"]);
}

#[test]
fn fields_of_a_later_release_are_no_obstacle() {
    let dir = Scratch::new();
    let mut later = result(&numbered_names(6), 2, 1);
    later["novelty"] = json!({"a": [1, 2]});
    later["edges"][0]["novelty"] = json!([true]);
    later["display"] = json!({"matrix": "in another form"});
    let run = dir.run_with_stdin(["report", "-", "--json"], later.to_string()).success();
    assert_eq!(run.json()["novelty"], later["novelty"]);
    assert_eq!(run.json()["edges"][1], later["edges"][1]);
}

/// Whether `read` has all that `saved` has. A later release may add fields.
fn holds(read: &Value, saved: &Value) -> bool {
    match (read, saved) {
        (Value::Object(read), Value::Object(saved)) => {
            saved.iter().all(|(field, saved)| read.get(field).is_some_and(|read| holds(read, saved)))
        }
        (Value::Array(read), Value::Array(saved)) => {
            read.len() == saved.len() && read.iter().zip(saved).all(|(read, saved)| holds(read, saved))
        }
        _ => read == saved,
    }
}

/// The files are what release 0.1.0 wrote. Add to them, and never write them again.
#[test]
fn saved_results_of_schema_1_are_read_whole() {
    let mut commands = Vec::new();
    let files = std::fs::read_dir(data("results")).unwrap();
    let paths = files.map(|file| file.unwrap().path().to_string_lossy().into_owned());
    for path in paths.filter(|path| path.ends_with(".json")) {
        let dir = Scratch::new();
        let saved: Value = serde_json::from_str(&dir.read(&path)).unwrap();
        let read = dir.json(["report", &path, "--out", "out"]);
        for (field, value) in saved.as_object().unwrap().iter().filter(|(field, _)| *field != "display") {
            assert!(read.get(field).is_some_and(|read| holds(read, value)), "{field} of {path}");
        }
        assert!(dir.read("out/report.html").contains(&saved["variables"][0].to_string()));
        commands.push(saved["command"].as_str().unwrap().to_owned());
    }
    for command in ["fit", "cluster", "infer", "associations", "communities", "enrich", "compare", "simulate"]
    {
        assert!(commands.iter().any(|saved| saved == command), "no saved result of {command}");
    }
}
