//! The `genome` topic: the sparse glasso and the default fit of very many variables, beside NumPy's time for all
//! the correlations and beside WGCNA.

use std::ffi::OsStr;
use std::path::Path;

use anyhow::Result;
use clustering::{Agreement, Partition};
use faer::{Mat, MatRef};
use linalg_core::internal::{normal_matrix, stream};
use serde_json::{Value, json};

use super::{Bench, Program, Row, Run, Timing};
use crate::markdown::number;

const MODULES: usize = 60;
/// NumPy is timed on this many variables.
const TIMED_VARIABLES: usize = 5000;

pub fn run(bench: &mut Bench) -> Result<()> {
    let side = if bench.is_quick() { 80 } else { 317 };
    for (name, shape, correlation) in [("chain", (side * side, 1), 0.7), ("grid", (side, side), 0.6)] {
        let table = lattice(shape, correlation);
        let (file, problem) =
            (bench.matrix_file(name, table.as_ref())?, format!("{name}, p = {}", table.ncols()));
        let (ours, floor) = (fit(bench, &file, &["--lambda=0.4"])?, floor(bench, table.as_ref())?);
        let cost = Row::cost(&problem, ours.wall_seconds()?, &floor);
        bench.add(if name == "chain" { cost.at_most(2.0) } else { cost });
        bench.add(Row::memory(problem, ours.peak_bytes()?).at_most(2.0));
    }
    let file = bench.matrix_file("chain", lattice((2000, 1), 0.7).as_ref())?;
    let given = Timing::new("`--k 2`", fit(bench, &file, &["--lambda=0.4", "--k=2"])?.wall_seconds()?);
    let found = fit(bench, &file, &["--lambda=0.4"])?.wall_seconds()?;
    bench.add(Row::cost("chain, p = 2000: finding K", found, &given).at_most(2.0));
    modules(bench, if bench.is_quick() { 5400 } else { 20_000 })?;
    bench.note(format!(
        "Whole runs of the command on one thread, from an npy file to the JSON. The chain and the grid have 300 rows, \
         neighbours that correlate at 0.7 and 0.6, and `--lambda 0.4`. The {MODULES} modules have 400 rows and \
         loadings from 0.4 to 0.8. NumPy is timed on {TIMED_VARIABLES} variables, and scaled by the number of pairs."
    ));
    Ok(())
}

fn modules(bench: &mut Bench, p: usize) -> Result<()> {
    let mut rng = stream(1, 0);
    let (noise, factors) = (normal_matrix(&mut rng, 400, p), normal_matrix(&mut rng, 400, MODULES));
    let table = Mat::from_fn(400, p, |row, a| {
        let loading = 0.4 + 0.4 * a as f64 / p as f64;
        loading * factors[(row, a % MODULES)] + (1.0 - loading * loading).sqrt() * noise[(row, a)]
    });
    let planted = Partition::from_labels((0..p).map(|a| a % MODULES));
    let recovery = |run: &Run| -> Result<f64> {
        Ok(Agreement::new(&planted, &Partition::from(run.get::<Vec<usize>>("communities")?))?.adjusted_rand())
    };
    let (file, problem) = (bench.matrix_file("modules", table.as_ref())?, format!("modules, p = {p}"));
    let (ours, floor) = (fit(bench, &file, &[])?, floor(bench, table.as_ref())?);
    let peer = bench.run(Program::r("WGCNA", "wgcna.R", json!({ "matrix": file })).time_limit(3600))?;
    bench.add(Row::cost(&problem, ours.wall_seconds()?, &floor).at_most(30.0));
    bench.add(Row::speedup(&problem, ours.wall_seconds()?, &peer.timing()).at_least(1.0));
    bench.add(Row::memory(&problem, ours.peak_bytes()?).at_most(2.0));
    let theirs = recovery(&peer).unwrap_or(f64::NAN);
    let row =
        Row::value(problem, recovery(&ours)?, "adjusted Rand").from("", format!("WGCNA, {}", number(theirs)));
    bench.add(row.at_least(theirs.max(0.9)));

    let file = bench.matrix_file("noise", noise.as_ref())?;
    let edges = fit(bench, &file, &[])?.get::<Vec<Value>>("edges")?.len();
    bench.add(Row::value(format!("noise, p = {p}"), edges as f64, "edges").at_most(0.0));
    Ok(())
}

fn fit(bench: &mut Bench, file: &Path, options: &[&str]) -> Result<Run> {
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"fit", &file, &"--json"];
    arguments.extend(options.iter().map(|option| option as &dyn AsRef<OsStr>));
    bench.run(Program::covgraph(&arguments).time_limit(1800))
}

fn floor(bench: &mut Bench, table: MatRef<'_, f64>) -> Result<Timing> {
    let file = bench.matrix_file("floor", table.subcols(0, TIMED_VARIABLES))?;
    let request = json!({ "matrix": file, "variables": table.ncols() });
    Ok(bench.run(Program::python("NumPy's products", "all_pairs.py", request))?.timing())
}

/// 300 rows of a field that is autoregressive along both sides.
fn lattice((width, height): (usize, usize), correlation: f64) -> Mat<f64> {
    let mut table = normal_matrix(&mut stream(1, 1), 300, width * height);
    let own = (1.0 - correlation * correlation).sqrt();
    for (step, length) in [(1, width), (width, height)] {
        for a in (0..width * height).filter(|a| a / step % length > 0) {
            (0..300).for_each(|row| {
                table[(row, a)] = correlation * table[(row, a - step)] + own * table[(row, a)]
            });
        }
    }
    table
}
