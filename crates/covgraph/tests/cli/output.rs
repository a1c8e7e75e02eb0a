//! What `--out` writes, and what happens when writing goes wrong.

use std::collections::BTreeMap;
use std::process::Stdio;

use serde_json::Value;

use crate::harness::{Scratch, data, indices, items, strings};
use crate::samples;

fn fit(extra: &[&str]) -> Vec<String> {
    let call = ["fit", &data("as-saved/clean.csv"), "--method", "glasso", "--lambda", "0.1", "--k", "2"];
    call.iter().chain(extra).map(|word| word.to_string()).collect()
}

/// Every file of a folder, hidden ones too.
fn contents(dir: &Scratch, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let files = std::fs::read_dir(dir.path(folder)).unwrap().map(Result::unwrap);
    files.map(|file| (file.file_name().into_string().unwrap(), std::fs::read(file.path()).unwrap())).collect()
}

fn names(dir: &Scratch, folder: &str) -> String {
    contents(dir, folder).into_keys().collect::<Vec<_>>().join(" ")
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn the_files_hold_the_printed_result() {
    let dir = Scratch::new();
    let result = dir.json(fit(&["--out", "new/out"]));
    assert_eq!(
        names(&dir, "new/out"),
        "centrality.svg communities.csv edges.csv graph.graphml hubs.csv matrix.csv matrix.svg network.svg nodes.csv report.html result.json scores.csv"
    );
    assert_eq!(serde_json::from_str::<Value>(&dir.read("new/out/result.json")).unwrap(), result);

    let (nodes, communities) = (strings(&result["nodes"]), indices(&result["communities"]));
    let (edges, matrix) = (dir.csv("new/out/edges.csv"), dir.csv("new/out/matrix.csv"));
    assert_eq!(edges[0], ["source", "target", "weight", "precision"]);
    assert_eq!(edges.len(), 1 + items(&result["edges"]).len());
    for (row, edge) in edges[1..].iter().zip(items(&result["edges"])) {
        let [a, b] = ["a", "b"].map(|end| edge[end].as_u64().unwrap() as usize);
        assert_eq!(row[..2], [nodes[a], nodes[b]]);
        assert_eq!(edge["precision"], number(&row[3]));
        for weight in [&row[2], &matrix[a + 1][b + 1], &matrix[b + 1][a + 1]] {
            assert_eq!(edge["weight"], number(weight));
        }
    }
    let labels = dir.csv("new/out/communities.csv");
    assert_eq!(labels[0], ["variable", "group"]);
    for (node, name) in nodes.iter().enumerate() {
        assert_eq!(labels[node + 1], [name.to_string(), communities[node].to_string()]);
    }
}

#[test]
fn centralities_follow_from_the_written_matrix() {
    let dir = Scratch::new();
    let communities = indices(&dir.json(fit(&["--out", "out"]))["communities"]);
    let (nodes, matrix) = (dir.csv("out/nodes.csv"), dir.csv("out/matrix.csv"));
    assert_eq!(nodes[0][..7], ["node", "community", "degree", "strength", "participation", "x", "y"]);
    assert_eq!(nodes[0][7..10], ["expected_influence", "closeness", "betweenness"]);
    for (node, row) in nodes[1..].iter().zip(&matrix[1..]) {
        let sizes: Vec<f64> = row[1..].iter().map(|cell| number(cell).abs()).collect();
        let strength: f64 = sizes.iter().sum();
        let first: f64 = sizes.iter().zip(&communities).filter(|(_, c)| **c == 0).map(|(size, _)| size).sum();
        assert_eq!(node[2], sizes.iter().filter(|&&size| size > 0.0).count().to_string());
        assert!((number(&node[3]) - strength).abs() < 1e-12);
        assert!((number(&node[4]) - 2.0 * first * (strength - first) / strength.powi(2)).abs() < 1e-12);
    }
}

#[test]
fn formats_pick_the_files_and_older_ones_are_pointed_out() {
    let dir = Scratch::new();
    dir.run(fit(&["--out", "out", "--formats", "json,graphml"])).success();
    assert_eq!(names(&dir, "out"), "graph.graphml result.json");
    let run = dir.run(fit(&["--out", "out", "--formats", "json"])).success();
    assert!(run.stderr.contains("not from this run: graph.graphml"), "{}", run.stderr);
    dir.run(fit(&["--out", "out", "--formats", "docx"])).refused(&["docx", "svg"]);
    dir.run(fit(&["--formats", "csv"])).refused(&["--out"]);
}

#[test]
fn the_same_call_writes_the_same_files_at_any_number_of_threads() {
    let dir = Scratch::new();
    dir.run(fit(&["--out", "one", "--threads", "1"])).success();
    let run = dir.run(fit(&["--out", "three", "--threads", "3", "--quiet"])).success();
    assert!(contents(&dir, "one") == contents(&dir, "three"));
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("", ""));
    assert!(!dir.read("one/result.json").contains("clean.csv"));
}

#[test]
fn seconds_appear_only_when_asked_for() {
    let dir = Scratch::new();
    assert!(dir.json(fit(&[])).get("seconds").is_none());
    let timed = dir.json(fit(&["--timings"]));
    let is_timed = |stage: &str| timed["seconds"][stage].as_f64().is_some_and(|seconds| seconds >= 0.0);
    assert!(["read", "prepare", "solve"].into_iter().all(is_timed), "{}", timed["seconds"]);
}

#[test]
fn an_input_is_never_overwritten() {
    let dir = Scratch::new();
    let table = std::fs::read(data("as-saved/clean.csv")).unwrap();
    let glasso = |input: &str, out: &str| {
        dir.run(["fit", input, "--method", "glasso", "--lambda", "0.1", "--out", out])
    };
    dir.write("out/edges.csv", &table);
    for out in ["out", "./out/../out", "unmade/../out"] {
        glasso("out/edges.csv", out).refused(&["overwrite", "edges.csv"]);
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("out/edges.csv", dir.path("link.csv")).unwrap();
        glasso("link.csv", "out").refused(&["overwrite"]);
    }
    dir.write("out/communities.csv", std::fs::read(data("as-saved/clean.labels.csv")).unwrap());
    dir.run(fit(&["--node-groups", "out/communities.csv", "--out", "out"])).refused(&["communities.csv"]);
    assert_eq!(names(&dir, "out"), "communities.csv edges.csv");
    assert_eq!(contents(&dir, "out")["edges.csv"], table);

    // Whether this name is written is known only at the end.
    dir.write("late/matrix.csv", &table);
    assert_eq!(glasso("late/matrix.csv", "late").status, 2);
    assert_eq!(contents(&dir, "late"), BTreeMap::from([("matrix.csv".to_owned(), table.clone())]));

    dir.write("data.csv", &table);
    glasso("data.csv", ".").success();
}

#[test]
fn a_wrong_folder_is_refused_before_the_work_and_a_failed_run_leaves_none() {
    let dir = Scratch::new();
    dir.write("taken", "notes");
    dir.run(fit(&["--out", "taken/results"])).refused(&["taken", "is a file"]);
    dir.run(["fit", "absent.csv", "--out", "results"]).refused(&["absent.csv"]);
    assert_eq!(names(&dir, "."), "taken");
}

#[test]
#[cfg(unix)]
fn a_full_disk_changes_no_file_and_loses_no_result() {
    let dir = Scratch::new();
    dir.write("small.json", samples::result(&samples::numbered_names(9), 3, 1).to_string());
    dir.write("large.json", samples::result(&samples::numbered_names(400), 2, 3).to_string());
    let call = |result| ["report", result, "--formats", "csv", "--out", "out"];
    dir.run(call("small.json")).success();
    let before = contents(&dir, "out");

    // A limit on the size of files lets the first three through and fails the matrix.
    let limited = "trap '' XFSZ; ulimit -f 400; exec \"$0\" \"$@\"";
    let mut shell = std::process::Command::new("sh");
    shell
        .current_dir(dir.path(""))
        .args(["-c", limited, env!("CARGO_BIN_EXE_covgraph")])
        .args(call("large.json"));
    let run = shell.output().unwrap();
    let message = String::from_utf8_lossy(&run.stderr);
    assert_eq!(run.status.code(), Some(1), "{message}");
    assert!(message.contains("matrix.csv") && message.contains("no file was changed"), "{message}");
    assert!(String::from_utf8_lossy(&run.stdout).contains("400 variables"));
    assert!(contents(&dir, "out") == before);
}

#[test]
fn an_interrupted_run_leaves_every_file_whole() {
    let dir = Scratch::new();
    dir.write("small.json", samples::result(&samples::numbered_names(9), 3, 1).to_string());
    dir.write("large.json", samples::result(&samples::numbered_names(1500), 3, 2).to_string());
    let call = |result, out| ["report", result, "--formats", "csv", "--out", out, "--quiet"];
    dir.run(call("small.json", "out")).success();
    let before = contents(&dir, "out");

    let mut child = dir.command(call("large.json", "out")).spawn().unwrap();
    let has_staged_two = || std::fs::read_dir(dir.path("out")).unwrap().count() >= before.len() + 2;
    while !has_staged_two() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let after = contents(&dir, "out");
    if before.iter().any(|(name, old)| after[name] != *old) {
        // The run was quicker than the interruption.
        dir.run(call("large.json", "whole")).success();
        assert!(
            contents(&dir, "whole")
                .iter()
                .all(|(name, new)| after[name] == *new || after[name] == before[name])
        );
    }
}

#[test]
fn files_that_an_interrupted_run_abandoned_are_cleared_later() {
    let dir = Scratch::new();
    for (name, hours) in [(".covgraph-old.part", 2), (".covgraph-new.part", 0), ("notes.part", 2)] {
        let file = std::fs::File::options().write(true).open(dir.write(&format!("out/{name}"), "")).unwrap();
        file.set_modified(std::time::SystemTime::now() - std::time::Duration::from_secs(3600 * hours))
            .unwrap();
    }
    dir.run(fit(&["--out", "out", "--formats", "json"])).success();
    assert_eq!(names(&dir, "out"), ".covgraph-new.part notes.part result.json");
}

#[test]
fn a_closed_pipe_is_no_failure_and_the_files_are_still_written() {
    let dir = Scratch::new();
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    let words = |words: &[&str]| words.iter().map(|word| word.to_string()).collect();
    for call in [fit(&["--json", "--out", "out"]), fit(&[]), words(&["completions", "zsh"]), words(&["man"])]
    {
        let run = dir.command(&call).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(run.code(), Some(0), "{call:?}");
    }
    assert!(dir.path("out/report.html").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_a_failure_of_the_system() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let run = Scratch::new().command(fit(&["--json"])).stdout(full).output().unwrap();
    assert_eq!(run.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&run.stderr).contains("cannot write to standard output"));
}

#[test]
fn completions_and_manual_pages_know_the_commands_and_flags() {
    let dir = Scratch::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = dir.run(["completions", shell]).success().stdout;
        assert!(script.contains("associations") && script.contains("node-groups"), "{shell}");
    }
    assert!(dir.run(["man"]).success().stdout.contains(".TH covgraph 1"));
    dir.run(["man", "--out", "man"]).success();
    assert!(dir.read("man/covgraph-fit.1").contains(r"\-\-lambda"));
    assert!(dir.read("man/covgraph-simulate-g-block.1").contains(r"\-\-seed"));
}

#[test]
fn simulated_data_go_to_a_pipe_or_beside_their_truth() {
    let dir = Scratch::new();
    let truth = dir.json(["simulate", "comggl", "--seed", "5", "--out", "truth"]);
    let table = dir.csv("truth/data.csv");
    assert_eq!(table[0], strings(&truth["variables"]));
    assert_eq!(truth["n"], table.len() - 1);
    assert_eq!(dir.csv("truth/edges.csv").len() - 1, items(&truth["edges"]).len());
    assert_eq!(dir.run(["simulate", "comggl", "--seed", "5"]).success().stdout, dir.read("truth/data.csv"));
    assert_ne!(dir.run(["simulate", "comggl", "--seed", "6"]).success().stdout, dir.read("truth/data.csv"));
}
