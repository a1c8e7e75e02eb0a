//! The joint glasso beside GGLasso and nilearn, and `differ` beside the loop of the network comparison test.

use analysis::{Data, Differ, Run};
use anyhow::Result;
use faer::Mat;
use graph_est::{JointGlasso, JointPenalty};
use linalg_core::internal::center_columns;
use linalg_core::{CorrelationKind, correlation};
use serde_json::json;
use table_io::{Orientation, ReadOptions, read_table};

use super::{Bench, Program, Row, Timing, time};

/// How far a solution's entries may be from the exact ones.
const ACCURACY: f64 = 1e-4;

pub fn run(bench: &mut Bench) -> Result<()> {
    let subjects = subjects(bench)?;
    let few = if bench.is_quick() { 2 } else { 10 };
    for (penalty, count) in [(JointPenalty::Group, 2), (JointPenalty::Fused, 2), (JointPenalty::Group, few)] {
        beside(bench, "GGLasso", JointGlasso::new(penalty, 0.1, 0.05), &subjects[..count], 10.0)?;
    }
    let subjects = &subjects[..if bench.is_quick() { 2 } else { subjects.len() }];
    let mut joint = JointGlasso::new(JointPenalty::Group, 0.0, 0.05);
    let rows: usize = subjects.iter().map(Mat::nrows).sum();
    joint.weights = Some(subjects.iter().map(|table| table.nrows() as f64 / rows as f64).collect());
    beside(bench, "nilearn", joint, subjects, 20.0)?;
    bench.note(format!(
        "Both sides stop at the loosest of their tolerances that leaves every entry within {ACCURACY} of the solution."
    ));
    comparison_test(bench)
}

fn subjects(bench: &Bench) -> Result<Vec<Mat<f64>>> {
    let folder = bench.data_file("subjects/participants.tsv")?.with_file_name("");
    let mut paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "gz"));
    paths.sort();
    let mut options = ReadOptions::default();
    options.variables_in = Some(Orientation::Rows);
    let standardised = |path: &std::path::PathBuf| {
        let mut table = read_table(path.as_path().into(), &options)?.into_values();
        center_columns(&mut table);
        for mut column in table.col_iter_mut() {
            column /= column.norm_l2() / (column.nrows() as f64).sqrt();
        }
        Ok(table)
    };
    paths.iter().map(standardised).collect()
}

fn beside(
    bench: &mut Bench,
    peer: &str,
    mut joint: JointGlasso,
    subjects: &[Mat<f64>],
    target: f64,
) -> Result<()> {
    let matrices = subjects.iter().map(|table| correlation(table.as_ref())).collect::<Result<Vec<_>, _>>()?;
    let matrices: Vec<_> = matrices.iter().map(Mat::as_ref).collect();
    let dense = |joint: &JointGlasso| -> Result<Vec<Mat<f64>>> {
        Ok(joint.fit(&matrices)?.precisions().iter().map(|own| own.to_dense()).collect())
    };
    joint.tolerance = 1e-9;
    let exact = dense(&joint)?;
    joint.tolerance = 1e-3;
    while dense(&joint)?.iter().zip(&exact).any(|(own, exact)| (own - exact).norm_max() > ACCURACY) {
        joint.tolerance /= 10.0;
    }
    let (ours, _) = time(1, || joint.fit(&matrices))?;
    let files = |kind: &str, all: &[Mat<f64>]| {
        let each =
            all.iter().enumerate().map(|(at, own)| bench.matrix_file(&format!("{kind}{at}"), own.as_ref()));
        each.collect::<Result<Vec<_>>>()
    };
    let request = json!({
        "peer": peer, "tables": files("table", subjects)?, "exact": files("exact", &exact)?, "accuracy": ACCURACY,
        "penalty": joint.penalty, "lambda": joint.lambda, "lambda2": joint.lambda2,
    });
    let theirs = bench.run(Program::python(peer, "joint_glasso.py", request).time_limit(900))?;
    let problem =
        format!("{:?} penalty, {} subjects, p = {}", joint.penalty, subjects.len(), matrices[0].ncols());
    bench.add(Row::speedup(&problem, ours, &theirs.timing()).at_least(target));
    if let Some(error) = theirs.get::<f64>("error").ok().filter(|&error| error > ACCURACY) {
        bench.note(format!(
            "{problem}: {peer} was stopped at an error of {error:.0e}, so the ratio is a lower bound."
        ));
    }
    Ok(())
}

fn comparison_test(bench: &mut Bench) -> Result<()> {
    let path = bench.data_file("bfi-with-covariates.csv")?;
    let mut options = ReadOptions::default();
    options.exclude = ["age", "education"].map(String::from).into();
    let data = Data::from(read_table(path.as_path().into(), &options)?);
    for (name, kind, permutations) in
        [("Pearson", CorrelationKind::Pearson, 40), ("polychoric", CorrelationKind::Polychoric, 4)]
    {
        let (mut differ, mut run) = (Differ::default(), Run::default());
        (differ.by, differ.input.correlation, run.threads) = (Some("gender".to_owned()), Some(kind), Some(1));
        let (ours, _) = time(1, || differ.run(&data, &run))?;
        let request = json!({ "table": path, "correlation": name, "permutations": permutations });
        let theirs = bench.run(Program::r("NCT's loop", "comparison_test.R", request).time_limit(300))?;
        let scaled = theirs
            .timing()
            .seconds()
            .map(|seconds| Timing::new("NCT's loop", seconds * 1000.0 / f64::from(permutations)));
        let problem = format!("`differ` on bfi, {name} correlations, 1000 permutations");
        bench.add(Row::speedup(problem, ours, &scaled.unwrap_or_else(|| theirs.timing())).at_least(50.0));
    }
    bench.note("The loop in R is timed on fewer permutations, and scaled to 1000.");
    Ok(())
}
