//! How soon the page of 20,000 variables opens and answers, in the Chromium on `PATH`.
//!
//! `cargo bench -p covgraph --bench page`. A path after `--` names another report to time.

#![allow(dead_code, clippy::print_stdout, clippy::unwrap_used, reason = "it borrows the tests' helpers")]

#[path = "../tests/cli/browser/chromium.rs"]
mod chromium;
#[path = "../tests/cli/harness.rs"]
mod harness;
#[path = "../tests/cli/samples.rs"]
mod samples;

use std::path::PathBuf;
use std::time::Instant;

use chromium::Chromium;

const RUNS: usize = 5;
const STEPS: [&str; 4] = ["open", "search", "choose", "zoom"];

fn main() {
    let dir = harness::Scratch::new();
    let given = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let page: PathBuf = given.map(|path| std::fs::canonicalize(path).unwrap()).unwrap_or_else(|| {
        dir.write("result.json", samples::result(&samples::numbered_names(20_000), 100, 20).to_string());
        dir.run(["report", "result.json", "--formats", "html", "--out", "out"]).success();
        dir.path("out/report.html")
    });
    println!(
        "{:.1} MB; the median and the worst of {RUNS} new browsers",
        page.metadata().unwrap().len() as f64 / 1e6
    );
    let mut runs: Vec<_> = (0..RUNS).map(|_| seconds(&page)).collect();
    for (step, name) in STEPS.iter().enumerate() {
        runs.sort_by(|a, b| a[step].total_cmp(&b[step]));
        println!("{name:8}{:6.2} s {:6.2} s", runs[RUNS / 2][step], runs[RUNS - 1][step]);
    }
}

/// Each step is timed until its outcome is on the screen.
fn seconds(page: &std::path::Path) -> [f64; STEPS.len()] {
    let mut browser = Chromium::start();
    let steps: [&dyn Fn(&mut Chromium); STEPS.len()] = [
        &|browser| browser.go_to(page),
        &|browser| browser.type_in("#search", "19"),
        &|browser| browser.press("Enter"),
        &|browser| browser.click("#scene-tools button", "Zoom out"),
    ];
    let seconds = steps.map(|step| {
        let start = Instant::now();
        step(&mut browser);
        start.elapsed().as_secs_f64()
    });
    assert!(browser.texts("#details h3").len() == 1 && browser.complaints().is_empty());
    seconds
}
