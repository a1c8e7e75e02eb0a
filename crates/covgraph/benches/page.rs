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
use std::time::{Duration, Instant};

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
    println!("{:.1} MB; medians of {RUNS} new browsers", page.metadata().unwrap().len() as f64 / 1e6);
    let runs: Vec<_> = (0..RUNS).map(|_| seconds(&page)).collect();
    for (step, name) in STEPS.iter().enumerate() {
        let [clock, processor] = [0, 1].map(|kind| {
            let mut all: Vec<f64> = runs.iter().map(|run| run[step][kind]).collect();
            *all.select_nth_unstable_by(RUNS / 2, f64::total_cmp).1
        });
        println!("{name:8}{clock:6.2} s by the clock {processor:6.2} s of processor time");
    }
}

/// Each step is timed until its outcome is on the screen.
fn seconds(page: &std::path::Path) -> [[f64; 2]; STEPS.len()] {
    let mut browser = Chromium::start();
    // Chromium goes on starting for a while after it first answers.
    std::thread::sleep(Duration::from_secs(5));
    let steps: [&dyn Fn(&mut Chromium); STEPS.len()] = [
        &|browser| browser.go_to(page),
        &|browser| browser.type_in("#search", "19"),
        &|browser| browser.press("Enter"),
        &|browser| browser.click("#scene-tools button", "Zoom out"),
    ];
    let seconds = steps.map(|step| {
        let (used, start) = (browser.processor_seconds(), Instant::now());
        step(&mut browser);
        [start.elapsed().as_secs_f64(), browser.processor_seconds() - used]
    });
    assert!(browser.texts("#details h3").len() == 1 && browser.complaints().is_empty());
    seconds
}
