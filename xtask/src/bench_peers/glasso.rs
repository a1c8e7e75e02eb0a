//! The `glasso` topic: one fit beside six peers, paths, two threads, memory, and the kernels' share of the peak.

mod data;
mod paths;
mod peers;

use anyhow::{Result, ensure};
use graph_est::internal::GlassoWorkload;
use graph_est::{
    Bootstrap, Criterion, Dependence, Error, Glasso, GlassoSelection, Partition, Sample, correlation,
};
use linalg_core::internal::{UnionFind, gram, invert_in_place, normal_matrix, peak_workload, stream};
use serde_json::Value;

use super::{Bench, Program, Row, Timing, time};
use crate::markdown::number;

/// The KKT residual that every solver is held to.
const RESIDUAL: f64 = 1e-4;

pub fn run(bench: &mut Bench) -> Result<()> {
    peers::compare(bench)?;
    paths::compare(bench)?;
    two_threads(bench)?;
    memory(bench)?;
    kernels(bench)
}

fn glasso(lambda: f64) -> Glasso {
    let mut glasso = Glasso::new(lambda);
    glasso.tolerance = RESIDUAL;
    glasso
}

fn two_threads(bench: &mut Bench) -> Result<()> {
    let (genes, stocks) = (data::real(bench, "genes")?, data::real(bench, "stocks")?);
    let size = if bench.is_quick() { 300 } else { 4000 };
    let (genes, random) = (correlation(genes.as_ref())?, correlation(data::random_graph(size)?.as_ref())?);
    let sample = Sample::new(stocks.as_ref());
    let estimate = |dependence: &Dependence| {
        let graph = glasso(0.1).fit(dependence.matrix())?.graph();
        let components = Partition::from(graph.components());
        Ok((graph, components))
    };
    let (graph, partition) = estimate(&sample.dependence()?)?;
    let select = |criterion| GlassoSelection::new(criterion).fit(&sample).map(drop);
    let mut compare = |what: &str, target: f64, work: &(dyn Fn() -> Result<(), Error> + Sync)| {
        let (one, two) = (time(1, work)?.0, time(2, work)?.0);
        let row = Row::speedup(format!("Two threads: {what}"), two, &Timing::new("one thread", one));
        bench.add(row.at_least(target));
        anyhow::Ok(())
    };
    compare("genes, λ = 0.4", 1.4, &|| glasso(0.4).fit(genes.as_ref()).map(drop))?;
    let what = format!("random graph, p = {size}");
    compare(&what, 1.4, &|| glasso(data::penalty(size)).fit(random.as_ref()).map(drop))?;
    compare("cross-validation on stocks", 1.7, &|| select(Criterion::CrossValidation))?;
    compare("StARS on stocks", 1.7, &|| select(Criterion::Stars))?;
    let resample = || Bootstrap::new(40).fit(&sample, &graph, &partition, estimate).map(drop);
    compare("40 bootstrap resamples of stocks", 1.7, &resample)
}

/// The whole command, from the data's file to the communities, at its default tolerance.
fn memory(bench: &mut Bench) -> Result<()> {
    let scale = if bench.is_quick() { 10 } else { 1 };
    let (p, length) = (20_000 / scale, 2000 / scale);
    let (bytes, largest) = peak_of_fit(bench, p, length, 0.3)?;
    ensure!(largest <= length, "the wide problem has a component of {largest}");
    let what = format!("p = {p}, n = {}, largest component {largest}", data::ROWS);
    bench.add(Row::memory(what, bytes).at_most(1.0));

    // At this penalty chance edges are many, so that little of the inverse is sparse.
    let p = 5000 / scale;
    let (bytes, largest) = peak_of_fit(bench, p, p, 0.13)?;
    ensure!(largest == p, "the connected problem is not connected");
    let size = 8.0 * (p * p) as f64;
    let row = Row::value(format!("Peak memory, connected, p = {p}"), bytes / size, "× the size of S");
    bench.add(
        row.from(format!("{} MB", number(bytes / 1e6)), format!("S, {} MB", number(size / 1e6))).at_most(4.0),
    );
    Ok(())
}

/// The peak in bytes and the largest component of the result, for `p` variables in chains of `length`.
fn peak_of_fit(bench: &mut Bench, p: usize, length: usize, lambda: f64) -> Result<(f64, usize)> {
    let (file, lambda) = (bench.matrix_file("chains", data::chains(p, length).as_ref())?, lambda.to_string());
    let run = bench.run(Program::covgraph(&[
        &"fit",
        &file,
        &"--method=glasso",
        &"--lambda",
        &lambda,
        &"--k=10",
        &"--json",
    ]))?;
    let mut sets = UnionFind::new(p);
    for edge in run.get::<Vec<Value>>("edges")? {
        let end = |name: &str| serde_json::from_value(edge[name].clone());
        sets.join(end("a")?, end("b")?);
    }
    Ok((run.peak_bytes()?, sets.groups().iter().map(Vec::len).max().unwrap_or(0)))
}

fn kernels(bench: &mut Bench) -> Result<()> {
    fn rate(mut work: impl FnMut() -> Result<f64, Error> + Send) -> Result<f64> {
        time(1, &mut work).map(|(seconds, operations)| operations / seconds)
    }
    // An interruption can only lower the peak, and would flatter every share.
    let mut peak = 0.0_f64;
    for _ in 0..20 {
        peak = peak.max(rate(|| Ok(peak_workload(500_000)))?);
    }
    let p = if bench.is_quick() { 200 } else { 1000 };
    let table = normal_matrix(&mut stream(1, 0), 2 * p, p);
    let (mut matrix, cube) = (gram(table.as_ref(), 1.0), (p as f64).powi(3));
    let (mut small, mut large) = (GlassoWorkload::new(500), GlassoWorkload::new(2000));
    let symmetric_product = || {
        std::hint::black_box(gram(table.as_ref(), 1.0));
        Ok(2.0 * cube)
    };
    let rates = [
        ("Covariance, double".to_owned(), rate(symmetric_product)?, peak),
        (format!("Inverse, p = {p}, double"), rate(|| invert_in_place(matrix.as_mut()).map(|_| cube))?, peak),
        (
            "Lasso's Gram product, 64 variables, single".to_owned(),
            rate(|| Ok(small.multiply_gram(20_000)))?,
            2.0 * peak,
        ),
        ("Column update, p = 500, single".to_owned(), rate(|| Ok(small.combine_columns(2000)))?, 2.0 * peak),
        ("Column update, p = 2000, single".to_owned(), rate(|| Ok(large.combine_columns(500)))?, 2.0 * peak),
    ];
    for (what, rate, peak) in rates {
        let [ours, beside] = [rate, peak].map(|rate| format!("{} GFLOP/s", number(rate / 1e9)));
        bench.add(Row::value(what, 100.0 * rate / peak, "% of the peak").from(ours, beside));
    }
    bench.note(
        "The peak is one core's measured rate of multiply-adds in registers, doubled for single precision. A column \
         update reads a number for each multiply-add, so the cache bounds it; here its columns are already in the cache.",
    );
    Ok(())
}
