//! The `infer` topic: CLIME and the cross-validated tests, beside SciPy's HiGHS.

use anyhow::{Result, ensure};
use graph_est::Clime;
use inference::{ClusterMoments, Nodes, OneStep, Partition, Variance};
use linalg_core::{Preparation, Sample, covariance};
use serde_json::json;
use simulate::{LatentGraphModel, LatentShape};

use super::{Bench, Program, Row, Timing, time};

/// How far the two solvers' objectives may differ, relative to their size. It is HiGHS's own accuracy.
const AGREEMENT: f64 = 1e-6;

pub fn run(bench: &mut Bench) -> Result<()> {
    let (k, n) = (if bench.is_quick() { 20 } else { 80 }, 800);
    // The rate of the theory, near which cross-validation lands.
    let lambda = ((k as f64).ln() / n as f64).sqrt();
    for (name, shape) in
        [("band", LatentShape::Band), ("hub", LatentShape::Hub), ("scale-free", LatentShape::ScaleFree)]
    {
        let drawn = LatentGraphModel::new(shape, 5 * k, k).sample(n)?;
        let partition = Partition::from_labels(drawn.labels());
        let latent =
            ClusterMoments::new(covariance(drawn.data())?.as_ref(), &partition, false)?.latent_covariance();

        let (seconds, columns) = time(1, || Clime::new(lambda).columns(latent.as_ref()))?;
        let request = json!({ "matrix": bench.matrix_file("latent", latent.as_ref())?, "lambda": lambda });
        let peer = bench.run(Program::python("HiGHS", "clime_highs.py", request).time_limit(60))?;
        let highs = peer.timing();
        if highs.seconds().is_some() {
            let theirs: Vec<f64> = peer.get("objectives")?;
            let agree = |(ours, theirs): (&graph_est::LpSolution, &f64)| {
                (ours.objective() / theirs - 1.0).abs() <= AGREEMENT
            };
            ensure!(
                theirs.len() == k && columns.iter().zip(&theirs).all(agree),
                "the {name} graph's objectives differ"
            );
        }
        let problem = format!("{name}, K = {k}");
        bench.add(
            Row::speedup(format!("{problem}: all CLIME columns at λ = {lambda:.3}"), seconds, &highs)
                .at_least(50.0),
        );

        let five_times =
            highs.seconds().map_or(highs, |once| Timing::new("HiGHS at that λ, five times", 5.0 * once));
        let sample = Sample::new(drawn.data()).prepared_by(Preparation::covariance());
        let mut exhaustive = OneStep::default();
        (exhaustive.variance, exhaustive.patience) = (Variance::Paper, usize::MAX);
        let analyse = |options: &OneStep| time(1, || options.fit(&sample, Nodes::Latent(&partition)));
        let whole = format!("{problem}: the whole analysis, both programs, 5 folds, 25 penalties");
        bench.add(Row::speedup(whole, analyse(&exhaustive)?.0, &five_times).at_least(1.0));
        bench.add(Row::speedup(
            format!("{problem}: the default analysis"),
            analyse(&OneStep::default())?.0,
            &five_times,
        ));
    }
    bench.note(format!(
        "The matrix is Ĉ of {n} rows in clusters of 5. HiGHS runs its dual simplex without presolve, and every \
         objective agrees with ours to {AGREEMENT:e}. The analyses run from the rows to the adjusted p-values. The \
         default one needs only the Dantzig rows, and leaves a path once its held-out loss has stopped falling."
    ));
    Ok(())
}
