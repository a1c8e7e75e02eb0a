//! What each command prints, and its exit status, against the files in `tests/data/snapshots`.
//!
//! `COVGRAPH_UPDATE=1` writes the files anew, for a change that is intended.

use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{Scratch, data};

/// Processors round differently, and solvers stop within a tolerance.
const CLOSE: f64 = 1e-4;

fn outcome(call: &str) -> Value {
    let dir = Scratch::new();
    let run = |more: &[&str]| {
        let mut command = dir.command(call.split(' ').chain(more.iter().copied()));
        command.current_dir(data("")).output().unwrap()
    };
    let (plain, as_json) = (run(&[]), run(&["--json"]));
    let lines = |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().map(str::to_owned).collect::<Vec<_>>();
    let mut summary = lines(&plain.stdout);
    let mut result = serde_json::from_slice(&as_json.stdout).unwrap_or(Value::Null);
    // How a solver got there depends on the processor.
    summary.retain(|line| !line.contains(", residual "));
    for pointer in ["/convergence/iterations", "/convergence/residual", "/trace", "/version"] {
        result.pointer_mut(pointer).map(Value::take);
    }
    if call.starts_with("simulate") {
        summary.truncate(1);
    }
    json!({ "status": plain.status.code(), "summary": summary, "messages": lines(&plain.stderr), "json": result })
}

/// The path to the first place where two values differ.
fn difference(was: &Value, is: &Value) -> Option<String> {
    let within = |step: &dyn std::fmt::Display, was, is| Some(format!("/{step}{}", difference(was, is)?));
    match (was, is) {
        (Value::Array(was), Value::Array(is)) if was.len() == is.len() => {
            was.iter().zip(is).enumerate().find_map(|(at, (was, is))| within(&at, was, is))
        }
        (Value::Object(was), Value::Object(is)) => was.keys().chain(is.keys()).find_map(|key| {
            within(key, was.get(key).unwrap_or(&Value::Null), is.get(key).unwrap_or(&Value::Null))
        }),
        _ => {
            let numbers = was.as_f64().zip(is.as_f64());
            let is_close = numbers.is_some_and(|(x, y)| (x - y).abs() <= CLOSE * x.abs().max(1.0));
            (!is_close && was != is).then(|| format!(" was {was}, and is {is}"))
        }
    }
}

#[test]
fn every_command_answers_as_in_its_snapshot() {
    let folder = data("snapshots");
    let calls = std::fs::read_to_string(Path::new(&folder).join("calls.txt")).unwrap();
    let mut changes = Vec::new();
    for (name, call) in calls.lines().map(|line| line.split_once(": ").unwrap()) {
        let (path, is) = (Path::new(&folder).join(format!("{name}.json")), outcome(call));
        let was = std::fs::read(&path).map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap());
        match difference(&was, &is) {
            Some(_) if std::env::var_os("COVGRAPH_UPDATE").is_some() => {
                let fields = is.as_object().unwrap().iter().map(|(key, value)| match key.as_str() {
                    "json" => format!("{key:?}: {value}"),
                    _ => format!("{key:?}: {value:#}"),
                });
                std::fs::write(path, format!("{{\n{}\n}}\n", fields.collect::<Vec<_>>().join(",\n")))
                    .unwrap();
            }
            change => changes.extend(change.map(|change| format!("{name}: {change}"))),
        }
    }
    assert!(changes.is_empty(), "{}", changes.join("\n"));
}
