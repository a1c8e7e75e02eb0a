//! The `associations` topic: networks at the size of Bartlett's examples, beside `numpy.corrcoef` alone.

use std::path::Path;

use anyhow::Result;
use clustering::{Agreement, Partition, Spectral};
use faer::Mat;
use inference::{Associations, Measure, Sample};
use linalg_core::internal::{axpy, normal_matrix, stream};
use serde_json::json;

use super::{Bench, Program, Row, Timing, time};
use crate::markdown::number;

const THREADS: usize = 2;
const ROWS: usize = 500;
const COMMUNITIES: usize = 105;
/// With this many equal groups of correlated variables, the edge density is near the paper's 0.06.
const FAMILIES: usize = 19;

pub fn run(bench: &mut Bench) -> Result<()> {
    let shrink = if bench.is_quick() { 10 } else { 1 };
    let edge_seconds = at_the_papers_size(bench, 17_505 / shrink)?;
    overlaps(bench, (3952 / shrink, 6040 / shrink), &edge_seconds)?;
    wide(bench, 50_000 / shrink)?;
    bench.note(format!(
        "Every table of correlations has {ROWS} rows, and both sides have {THREADS} threads. The variables fall into \
         {FAMILIES} families, and in the nested table each family into modules, {COMMUNITIES} in all. In the flat \
         table they do not, so most of the eigenvectors asked for lie in the noise, where they converge slowly. \
         The overlap table has uneven row and column counts, like a table of who rated which film."
    ));
    Ok(())
}

/// Variable `j` is in module `j % modules`, and that module in one of `families`.
fn factor_table(p: usize, (modules, own): (usize, f64), (families, shared): (usize, f64)) -> Mat<f64> {
    let mut rng = stream(1, 0);
    let (mut table, factors) =
        (normal_matrix(&mut rng, ROWS, p), normal_matrix(&mut rng, ROWS, modules + families));
    for j in 0..p {
        axpy(own, factors.col_as_slice(j % modules), table.col_as_slice_mut(j));
        axpy(shared, factors.col_as_slice(modules + j % modules % families), table.col_as_slice_mut(j));
    }
    table
}

/// Returns the time that the edges took.
fn at_the_papers_size(bench: &mut Bench, p: usize) -> Result<Timing> {
    let nested = factor_table(p, (COMMUNITIES, 0.6), (FAMILIES, 0.7));
    let file = bench.matrix_file("nested", nested.as_ref())?;
    let peer = Program::python("numpy.corrcoef", "corrcoef.py", json!({ "matrix": file }));
    let peer = bench.run(peer.threads(THREADS))?;

    let flat = factor_table(p, (COMMUNITIES, 0.0), (FAMILIES, 0.7));
    let mut slowest = 0.0_f64;
    for (name, table) in [("nested", nested), ("flat", flat)] {
        let sample = Measure::Sample(Sample::new(table.as_ref()));
        let (edges, fit) = time(THREADS, || Associations::default().fit(sample))?;
        let (grouping, found) = time(THREADS, || fit.communities(&Spectral::new(COMMUNITIES)))?;
        let problem = format!("p = {p}, {name}, density {}", number(fit.graph().density()));
        bench.add(Row::cost(format!("{problem}: edges"), edges, &peer.timing()).at_most(2.0));
        let whole = format!("{problem}: edges and {} communities", found.partition().k());
        bench.add(Row::cost(whole, edges + grouping, &peer.timing()).at_most(5.0));
        if name == "nested" {
            let planted = Partition::from_labels((0..p).map(|j| j % COMMUNITIES));
            let agreement = Agreement::new(&planted, found.partition())?.adjusted_rand();
            bench.add(Row::value(format!("{problem}: recovery of the modules"), agreement, "adjusted Rand"));
        }
        slowest = slowest.max(edges);
    }

    let out = bench.scratch("network");
    let k = COMMUNITIES.to_string();
    let command = Program::covgraph(&[&"associations", &file, &"--k", &k, &"--quiet", &"--out", &out]);
    let command = bench.run(command.threads(THREADS).time_limit(300))?;
    let whole = format!("{} s", number(command.wall_seconds()?));
    let beside = peer.peak_bytes().map_or_else(
        |failure| failure.to_string(),
        |bytes| format!("numpy.corrcoef, {} GiB", number(bytes / f64::from(1 << 30))),
    );
    let problem = format!(
        "p = {p}, nested: the command, writing {} GB with `--out`",
        number(folder_bytes(&out)? / 1e9)
    );
    bench.add(Row::memory(problem, command.peak_bytes()?).from(whole, beside).at_most(1.2));
    let report = std::fs::metadata(out.join("report.html"))?.len() as f64;
    bench.add(Row::value(format!("p = {p}, nested: report.html"), report / 1e6, "MB").at_most(10.0));
    std::fs::remove_dir_all(out)?;
    Ok(Timing::new(&format!("the edges at p = {p}"), slowest))
}

fn folder_bytes(folder: &Path) -> Result<f64> {
    std::fs::read_dir(folder)?.map(|entry| Ok(entry?.metadata()?.len() as f64)).sum()
}

fn overlaps(bench: &mut Bench, (rows, columns): (usize, usize), edges: &Timing) -> Result<()> {
    const TASTES: usize = 15;
    let mut rng = stream(1, 1);
    let mut table = normal_matrix(&mut rng, rows, columns);
    let (tastes, activity) = (normal_matrix(&mut rng, rows, TASTES + 1), normal_matrix(&mut rng, columns, 1));
    for j in 0..columns {
        let column = table.col_as_slice_mut(j);
        axpy(0.5, tastes.col_as_slice(j % TASTES), column);
        axpy(0.6, tastes.col_as_slice(TASTES), column);
        let bar = 2.4 - 0.55 * activity[(j, 0)];
        column.iter_mut().for_each(|x| *x = f64::from(*x > bar));
    }
    let (seconds, fit) = time(THREADS, || Associations::default().fit(Measure::Overlap(table.as_ref())))?;
    let problem =
        format!("overlaps of {columns} columns of {rows} rows, density {}", number(fit.graph().density()));
    bench.add(Row::cost(problem, seconds, edges).at_most(1.0));
    Ok(())
}

fn wide(bench: &mut Bench, p: usize) -> Result<()> {
    let file = bench.matrix_file("wide", factor_table(p, (COMMUNITIES, 0.7), (1, 0.0)).as_ref())?;
    let out = bench.scratch("wide-network");
    let command = Program::covgraph(&[&"associations", &file, &"--quiet", &"--formats=csv", &"--out", &out]);
    let command = bench.run(command.threads(THREADS).time_limit(600))?;
    let whole = format!("{} s", number(command.wall_seconds()?));
    let mut nodes = csv::Reader::from_path(out.join("nodes.csv"))?;
    let degrees = nodes.deserialize().map(|node| node.map(|Node { degree }| degree));
    let density = degrees.sum::<Result<f64, _>>()? / (p * (p - 1)) as f64;
    let problem =
        format!("p = {p}, density {}: the command, finding K and writing the tables", number(density));
    bench.add(Row::memory(problem, command.peak_bytes()?).from(whole, "").at_most(3.0));
    Ok(std::fs::remove_dir_all(out)?)
}

#[derive(serde::Deserialize)]
struct Node {
    degree: f64,
}
