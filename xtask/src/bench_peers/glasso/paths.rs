//! Whole paths of penalties on small problems, and cross-validation on a large one.

use std::time::Instant;

use anyhow::Result;
use graph_est::{Criterion, GlassoSelection, Sample, lambda_max};
use serde_json::json;

use super::{RESIDUAL, data, glasso};
use crate::bench_peers::program::conda_rscript;
use crate::bench_peers::{Bench, Program, Row, time};

const PENALTIES: i32 = 100;

pub fn compare(bench: &mut Bench) -> Result<()> {
    for name in data::questionnaires(bench) {
        let s = data::labelled(bench, name)?;
        if s.ncols() >= data::SMALL {
            continue;
        }
        let (top, step) = (lambda_max(s.as_ref()), 0.01_f64.powf(1.0 / f64::from(PENALTIES - 1)));
        let lambdas: Vec<f64> = (0..PENALTIES).map(|at| top * step.powi(at)).collect();
        let (ours, _) = time(1, || glasso(top).path(s.as_ref(), &lambdas))?;
        let request = json!({ "matrix": bench.matrix_file(name, s.as_ref())?, "lambdas": lambdas, "residual": RESIDUAL });
        let peer = bench
            .run(Program::r_at(conda_rscript(), "glassoFast", "glasso_path.R", request).time_limit(60))?;
        let problem = format!("{name}, p = {}: a path of {PENALTIES} penalties", s.ncols());
        bench.add(Row::speedup(problem, ours, &peer.timing()).at_least(20.0));
    }
    let (genes, start) = (data::real(bench, "genes")?, Instant::now());
    drop(GlassoSelection::new(Criterion::CrossValidation).fit(&Sample::new(genes.as_ref()))?);
    bench.add(Row::value("Cross-validation on genes, all threads", start.elapsed().as_secs_f64(), "s"));
    Ok(())
}
