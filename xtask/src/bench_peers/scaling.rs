//! The `scaling` topic: how time and memory grow with p and with n, against the table in `docs/limits.md`.

use std::ffi::OsStr;

use anyhow::{Result, ensure};
use simulate::GBlockModel;

use super::{Bench, Program, Row};
use crate::markdown::number;

/// What an exponent may gain from logarithms and from outgrowing the caches.
const ALLOWANCE: f64 = 0.2;
const GROUP: usize = 20;
const ROWS: usize = 400;

struct Case {
    call: &'static str,
    /// The smaller number of variables, and the number that is held while the rows grow.
    variables: usize,
    held: usize,
    /// The documented powers of p in the time and in the memory. Those of n are all 1.
    powers: [f64; 2],
}

const CASES: [Case; 5] = [
    Case { call: "fit", variables: 100, held: 200, powers: [3.0, 2.0] },
    Case { call: "fit --method glasso --lambda 0.2", variables: 300, held: 500, powers: [3.0, 2.0] },
    Case { call: "cluster", variables: 200, held: 500, powers: [3.0, 2.0] },
    Case { call: "infer", variables: 60, held: 100, powers: [3.0, 2.0] },
    Case { call: "associations --k 10", variables: 1500, held: 1500, powers: [2.0, 1.0] },
];

pub fn run(bench: &mut Bench) -> Result<()> {
    let start = measure(bench, "fit --method glasso --lambda 0.9", (50, GROUP))?;
    let mut failures = Vec::new();
    for Case { call, variables, held, powers } in CASES {
        let (variables, held) = if bench.is_quick() { (GROUP, 2 * GROUP) } else { (variables, held) };
        let by_p = (format!("p = {variables} to {}, n = {ROWS}", 10 * variables), powers);
        let by_n = (format!("n = {ROWS} to {}, p = {held}", 10 * ROWS), [1.0; 2]);
        for ((range, powers), shapes) in
            [(by_p, [(ROWS, variables), (ROWS, 10 * variables)]), (by_n, [(ROWS, held), (10 * ROWS, held)])]
        {
            let [small, large] = shapes.map(|shape| {
                measure(bench, call, shape).unwrap_or_else(|error| {
                    failures.push(format!("`{call}` on {} × {}: {error}", shape.0, shape.1));
                    [f64::NAN; 2]
                })
            });
            for (at, (quantity, unit)) in [("time", "s"), ("memory", "MB")].into_iter().enumerate() {
                let exponent = ((large[at] - start[at]) / (small[at] - start[at])).log10();
                let [large, small] = [large, small].map(|cost| format!("{} {unit}", number(cost[at])));
                let row = Row::value(format!("`{call}`, {quantity}, {range}"), exponent, "as the exponent");
                bench.add(row.from(large, small).at_most(powers[at] + ALLOWANCE));
            }
        }
    }
    bench.note(format!(
        "Whole runs on one thread, from an npy file of groups of {GROUP} variables. An exponent is log₁₀ of the ratio \
         of the two, after taking off the {} s and {} MB of a trivial run. Its target is the documented power, plus \
         {ALLOWANCE} for logarithms and caches.",
        number(start[0]),
        number(start[1])
    ));
    ensure!(failures.is_empty(), "{}", failures.join("; "));
    Ok(())
}

/// The seconds and megabytes of a call on n rows by p variables: the best of three runs, or of a second's worth.
fn measure(bench: &mut Bench, call: &str, (n, p): (usize, usize)) -> Result<[f64; 2]> {
    let file = bench.matrix_file("scaling", GBlockModel::new(vec![GROUP; p / GROUP]).sample(n)?.data())?;
    let words: Vec<&str> = call.split(' ').collect();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = words.iter().map(|word| word as _).collect();
    arguments.push(&file);
    let (mut best, mut spent) = ([f64::INFINITY; 2], 0.0);
    for _ in 0..3 {
        let run = bench.run(Program::covgraph(&arguments))?;
        best = [best[0].min(run.wall_seconds()?), best[1].min(run.peak_bytes()? / 1e6)];
        spent += run.wall_seconds()?;
        if spent >= 1.0 {
            break;
        }
    }
    Ok(best)
}
