//! The `cluster` topic: COD beside SciPy, and PECOK beside SCS.

use anyhow::{Result, ensure};
use clustering::{Cod, CodDistances, Partition, Pecok, Silent, correlation, covariance};
use faer::Mat;
use linalg_core::internal::SymmetricEigen;
use serde_json::json;
use simulate::{GBlockData, GBlockModel};

use super::{Bench, Program, Row, Timing, time};

/// The most by which SCS's objective may differ from the proved optimum, relatively: ten times its own tolerance.
const SAME_OBJECTIVE: f64 = 1e-3;

pub fn run(bench: &mut Bench) -> Result<()> {
    cod_beside_scipy(bench)?;
    scod_on_two_threads(bench)?;
    pecok_beside_scs(bench)?;
    pecok_beside_an_eigendecomposition(bench)?;
    cod_memory(bench)?;
    bench.note(
        "The data follow the G-latent model with equal clusters and noise variances from 1 to 2. COD's time runs \
         from the correlation to the partition, while SciPy computes the distances alone. At one threshold \
         most pairs need only a bound. PECOK's includes Γ̂ and \
         the proof of optimality, while SCS is handed S − Γ̂ and stops at its default tolerance of 1e-4.",
    );
    Ok(())
}

fn draw(p: usize, k: usize, n: usize) -> Result<GBlockData> {
    let mut model = GBlockModel::new(vec![p / k; k]);
    model.noise_ratio = 2.0;
    Ok(model.sample(n)?)
}

fn cod_beside_scipy(bench: &mut Bench) -> Result<()> {
    let (p, n) = (if bench.is_quick() { 200 } else { 1600 }, 1000);
    let r = correlation(draw(p, 20, n)?.data())?;
    let (ours, _) = time(1, || Cod::for_sample_size(n as f64, p).fit(r.as_ref()))?;
    let request = json!({ "matrix": bench.matrix_file("correlation", r.as_ref())? });
    let peer = bench.run(Program::python("SciPy's pdist", "cluster_pdist.py", request).time_limit(60))?;
    bench.add(Row::speedup(format!("COD at one threshold, p = {p}"), ours, &peer.timing()).at_least(6.0));
    let (ours, _) = time(1, || CodDistances::scod(r.as_ref(), &Silent))?;
    bench.add(Row::speedup(format!("All of COD's distances, p = {p}"), ours, &peer.timing()));
    Ok(())
}

fn scod_on_two_threads(bench: &mut Bench) -> Result<()> {
    let p = if bench.is_quick() { 400 } else { 3200 };
    let r = correlation(draw(p, 20, 200)?.data())?;
    let on = |threads| time(threads, || CodDistances::scod(r.as_ref(), &Silent)).map(|(seconds, _)| seconds);
    let one = Timing::new("one thread", on(1)?);
    bench.add(Row::speedup(format!("sCOD on two threads, p = {p}"), on(2)?, &one).at_least(1.7));
    Ok(())
}

/// PECOK's seconds and fit. A time counts only if it bought the true clusters and their proof.
fn certify(s: &Mat<f64>, drawn: &GBlockData) -> Result<(f64, clustering::PecokFit)> {
    let truth = Partition::from_labels(drawn.labels());
    let (seconds, fit) = time(1, || Pecok::new(truth.k()).fit(s.as_ref()))?;
    ensure!(
        fit.certified() && fit.partition() == &truth,
        "PECOK did not prove the truth at p = {}",
        truth.len()
    );
    Ok((seconds, fit))
}

fn pecok_beside_scs(bench: &mut Bench) -> Result<()> {
    let (p, k) = (if bench.is_quick() { 60 } else { 200 }, 10);
    let drawn = draw(p, k, 500)?;
    let mut s = covariance(drawn.data())?;
    let (ours, fit) = certify(&s, &drawn)?;
    (0..p).for_each(|a| s[(a, a)] -= fit.gamma()[a]);
    let request = json!({ "matrix": bench.matrix_file("corrected", s.as_ref())?, "k": k });
    let peer = bench.run(Program::python("SCS", "cluster_scs.py", request).time_limit(60))?;
    let timing = match peer.get::<f64>("objective") {
        Ok(objective) if (objective / fit.objective() - 1.0).abs() > SAME_OBJECTIVE => {
            Timing::failed("SCS", "reached another objective")
        }
        _ => peer.timing(),
    };
    bench.add(Row::speedup(format!("PECOK, p = {p}, K = {k}"), ours, &timing).at_least(100.0));
    Ok(())
}

fn pecok_beside_an_eigendecomposition(bench: &mut Bench) -> Result<()> {
    let (p, k, n) = (if bench.is_quick() { 200 } else { 2000 }, 20, 1000);
    let drawn = draw(p, k, n)?;
    let s = covariance(drawn.data())?;
    let (ours, _) = certify(&s, &drawn)?;
    let dense = Timing::new("a dense eigendecomposition", time(1, || SymmetricEigen::of(s.as_ref()))?.0);
    bench.add(Row::cost(format!("PECOK certified, p = {p}, K = {k}, n = {n}"), ours, &dense).at_most(20.0));
    Ok(())
}

/// Choosing the threshold holds more at once than a given threshold does, so it is the case to measure.
fn cod_memory(bench: &mut Bench) -> Result<()> {
    let p = if bench.is_quick() { 500 } else { 10_000 };
    let file = bench.matrix_file("wide", draw(p, 50, 300)?.data())?;
    let command =
        Program::covgraph(&[&"cluster", &file, &"--variables-in=columns", &"--method=cod", &"--json"]);
    let run = bench.run(command.threads(2).time_limit(300))?;
    let problem = format!("`cluster --method cod`, threshold by data splitting, p = {p}");
    let seconds = format!("{:.1} s on two threads", run.wall_seconds()?);
    bench.add(Row::memory(problem, run.peak_bytes()?).from(seconds, "").at_most(3.0));
    Ok(())
}
