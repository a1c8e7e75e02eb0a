//! Work that does not fit is refused, and two runs never mix their files.

use std::process::Stdio;

use crate::harness::{Scratch, data, items};

fn ring(nodes: usize) -> String {
    (0..nodes).map(|node| format!("n{node},n{}\n", (node + 1) % nodes)).collect()
}

#[test]
fn too_many_communities_are_refused_and_fewer_fit() {
    let dir = Scratch::new();
    dir.write("ring.csv", ring(50_000));
    dir.run(["communities", "ring.csv", "--k=2000", "--max-memory=1G"]).refused(&["GB", "smaller --k"]);
    dir.write("ring.csv", ring(2000));
    dir.run(["communities", "ring.csv", "--k=1000", "--max-memory=100M"]).refused(&["MB", "smaller --k"]);
    assert_eq!(dir.run(["communities", "ring.csv", "--k=20", "--max-memory=100M", "--json"]).json()["k"], 20);
}

#[test]
fn enrichment_takes_no_memory_for_pairs_without_overlap() {
    let dir = Scratch::new();
    dir.write("groups.csv", (0..50_000).map(|gene| format!("g{gene},c{}\n", gene / 2)).collect::<String>());
    let result = dir.json(["enrich", "groups.csv", "groups.csv", "--max-memory=200M"]);
    // Each group is one of all pairs of genes; 25,000 of the 25,000² tests share that p-value.
    let expected = 25_000.0 * 2.0 / (50_000.0 * 49_999.0);
    let found = items(&result["enrichment"])[0]["adjusted_p"].as_f64().unwrap();
    assert!((found / expected - 1.0).abs() < 1e-6, "{found} against {expected}");
}

/// A saved result is read without an estimate, so only the allocator's guard stands in its way.
#[cfg(target_os = "linux")]
#[test]
fn memory_that_no_estimate_foresaw_ends_in_a_refusal() {
    let dir = Scratch::new();
    dir.write("vast.json", format!("{{\"schema\":1,\"variables\":[{}\"a\"]}}", "\"a\",".repeat(10_000_000)));
    dir.run(["report", "vast.json", "--max-memory=80M"]).refused(&["at least", "MB", "--max-memory"]);
    let capped = std::process::Command::new("sh")
        .args([
            "-c",
            "ulimit -v 400000 && exec \"$0\" report \"$1\" --threads 1",
            env!("CARGO_BIN_EXE_covgraph"),
        ])
        .arg(dir.path("vast.json"))
        .output()
        .unwrap();
    assert_eq!(capped.status.code(), Some(2), "{capped:?}");
    assert!(String::from_utf8_lossy(&capped.stderr).contains("more than the system gives"), "{capped:?}");
}

#[test]
fn of_two_runs_into_one_folder_one_wins_whole() {
    let (dir, file) = (Scratch::new(), data("as-saved/clean.csv"));
    let start = |lambda: &str, out: &str| {
        dir.command(["fit", &file, "--method=glasso", "--quiet", "--lambda", lambda, "--out", out])
            .spawn()
            .unwrap()
    };
    let files = |out: &str| {
        let mut paths: Vec<_> =
            dir.path(out).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths.iter().map(|path| std::fs::read(path).unwrap()).collect::<Vec<_>>()
    };
    let alone = ["0.1", "0.2"].map(|lambda| start(lambda, lambda).wait().map(|_| files(lambda)).unwrap());
    for attempt in 0..100 {
        let out = format!("both-{attempt}");
        let runs = ["0.1", "0.2"].map(|lambda| start(lambda, &out));
        assert!(runs.map(|mut run| run.wait().unwrap().success()).contains(&true));
        assert!(alone.contains(&files(&out)), "attempt {attempt}");
    }
}

#[test]
fn a_run_that_would_leave_some_files_of_another_is_refused() {
    use std::io::Write;

    let (dir, file) = (Scratch::new(), data("as-saved/clean.csv"));
    let mut slow = dir.command(["fit", "-", "--formats=json", "--out=both"]);
    let mut slow = slow.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so that the run has begun to read once this is written.
    let mut input = slow.stdin.take().unwrap();
    input.write_all(&[std::fs::read(&file).unwrap(), vec![b'\n'; 1 << 21]].concat()).unwrap();
    dir.run(["cluster", &file, "--out=both"]).success();
    let result = dir.read("both/result.json");
    drop(input);
    let ended = slow.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&ended.stderr).contains("another run"), "{ended:?}");
    assert_eq!((ended.status.code(), dir.read("both/result.json")), (Some(2), result));
}
