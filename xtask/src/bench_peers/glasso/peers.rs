//! One fit on one thread, beside each peer at the loosest setting that is as accurate.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use faer::Mat;
use graph_est::correlation;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{RESIDUAL, data, glasso};
use crate::bench_peers::program::conda_rscript;
use crate::bench_peers::{Bench, Program, Row, Timing, time};
use crate::markdown::{self, number};

const SCRIPT: &str = "glasso_peers.py";
const REAL: [(&str, &[f64]); 3] =
    [("stocks", &[0.3, 0.1, 0.03]), ("fmri", &[0.1, 0.02]), ("genes", &[0.6, 0.4])];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Large,
    Questionnaire,
    Simulated,
}

struct Problem {
    name: String,
    kind: Kind,
    target: f64,
    matrix: PathBuf,
    lambda: f64,
    edges: usize,
    seconds: f64,
    precision: PathBuf,
    peers: Vec<Timing>,
    /// Each peer's cell in the table of times.
    cells: Vec<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Answer {
    Timed { seconds: f64, setting: f64 },
    Untimed { outcome: String },
}

pub fn compare(bench: &mut Bench) -> Result<()> {
    let mut problems = Vec::new();
    for (name, lambdas) in REAL {
        let table = data::real(bench, name)?;
        let lambdas = if bench.is_quick() { &lambdas[..1] } else { lambdas };
        problems.extend(solve(bench, name, correlation(table.as_ref())?, lambdas, Kind::Large)?);
    }
    for name in data::questionnaires(bench) {
        let s = data::labelled(bench, name)?;
        problems.extend(solve(
            bench,
            &format!("{name}, p = {}", s.ncols()),
            s,
            &[0.2, 0.02],
            Kind::Questionnaire,
        )?);
    }
    for &p in if bench.is_quick() { &[100][..] } else { &[1000, 4000] } {
        for (name, table) in [("chain", data::chains(p, p)), ("random graph", data::random_graph(p)?)] {
            problems.extend(solve(
                bench,
                &format!("{name}, p = {p}"),
                correlation(table.as_ref())?,
                &[data::penalty(p)],
                Kind::Simulated,
            )?);
        }
    }
    let precisions: Vec<_> = problems.iter().map(|problem| &problem.precision).collect();
    let request = json!({ "package": "covgraph", "problems": requests(bench, problems.iter()), "precisions": precisions });
    let residuals: Vec<f64> = bench.run(Program::python("SciPy", SCRIPT, request))?.get("residuals")?;
    ensure!(residuals.iter().all(|&residual| residual <= RESIDUAL), "covgraph's residuals are {residuals:?}");

    // The usual winner goes first, since the fastest so far sets the others' limit.
    let system_r = || Some(PathBuf::from("Rscript"));
    let peers = [
        ("glassoFast", "glassoFast", Some(conda_rscript())),
        ("R glasso", "glasso", system_r()),
        ("huge", "huge", system_r()),
        ("scikit-learn", "scikit-learn", None),
        ("GGLasso", "gglasso", None),
        ("skglm", "skglm", None),
    ];
    for (name, package, rscript) in &peers {
        eprintln!("timing {name}");
        // Starting a slow peer on so many small problems takes minutes.
        let is_timed =
            |own: &Problem| own.kind != Kind::Questionnaire || own.peers.is_empty() || bench.is_patient();
        let asked = requests(bench, problems.iter().filter(|own| is_timed(own)));
        let (mut timed, passed): (Vec<_>, Vec<_>) = problems.iter_mut().partition(|own| is_timed(own));
        passed.into_iter().for_each(|own| own.cells.push("–".to_owned()));
        let request =
            json!({ "package": package, "rscript": rscript, "residual": RESIDUAL, "problems": asked });
        let limit = if bench.is_patient() { 36_000 } else { 600 };
        let answers = bench
            .run(Program::python(name, SCRIPT, request).time_limit(limit))?
            .get::<Vec<Answer>>("results");
        for (at, problem) in timed.iter_mut().enumerate() {
            problem.cells.push(match answers.as_ref().map(|answers| &answers[at]) {
                Ok(&Answer::Timed { seconds, setting }) => {
                    problem.peers.push(Timing::new(name, seconds));
                    format!("{} ({setting:.0e})", number(seconds))
                }
                Ok(Answer::Untimed { outcome }) => outcome.clone(),
                Err(failure) => failure.to_string(),
            });
        }
    }
    report(bench, &problems, &peers.map(|peer| peer.0));
    Ok(())
}

fn solve(bench: &Bench, name: &str, s: Mat<f64>, lambdas: &[f64], kind: Kind) -> Result<Vec<Problem>> {
    let target = match kind {
        Kind::Simulated => 6.0,
        _ if s.ncols() < data::SMALL => 5.0,
        _ => 10.0,
    };
    let matrix = bench.matrix_file(name, s.as_ref())?;
    let at = |&lambda: &f64| {
        let (seconds, fit) = time(1, || glasso(lambda).fit(s.as_ref()))?;
        let precision =
            bench.matrix_file(&format!("{name} {lambda}"), fit.precision().to_dense().as_ref())?;
        let (name, edges) = (format!("{name}, λ = {}", number(lambda)), fit.graph().edge_count());
        let (matrix, peers, cells) = (matrix.clone(), Vec::new(), Vec::new());
        Ok(Problem { name, kind, target, matrix, lambda, edges, seconds, precision, peers, cells })
    };
    lambdas.iter().map(at).collect()
}

fn requests<'a>(bench: &Bench, problems: impl Iterator<Item = &'a Problem>) -> Vec<Value> {
    let request = |problem: &Problem| {
        let fastest = Timing::fastest(&problem.peers).seconds();
        let limit = if bench.is_patient() { 600.0 } else { fastest.map_or(60.0, |seconds| seconds.max(1.0)) };
        json!({ "matrix": problem.matrix, "lambda": problem.lambda, "limit": limit })
    };
    problems.map(request).collect()
}

fn report(bench: &mut Bench, problems: &[Problem], peers: &[&str]) {
    for problem in problems {
        bench.add(
            Row::speedup(&problem.name, problem.seconds, &Timing::fastest(&problem.peers))
                .at_least(problem.target),
        );
    }
    let ratio = |own: &Problem| Timing::fastest(&own.peers).seconds().unwrap_or(f64::NAN) / own.seconds;
    let logs: Vec<f64> =
        problems.iter().filter(|own| own.kind == Kind::Large).map(|own| ratio(own).ln()).collect();
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    bench.add(Row::value("Geometric mean on stocks, fmri and genes", mean, "× as fast").at_least(40.0));
    bench.note(format!(
        "Seconds on one thread to a KKT residual of {RESIDUAL:.0e}, which SciPy recomputes from every result, on \
         Pearson's correlation with the diagonal unpenalised. In brackets is the loosest setting that reaches it, \
         in steps of √10; huge has none. A peer is stopped once it is slower than the fastest before it and has \
         run for a second, and the sets with known groups are timed on the first peer alone, unless `--patient` is given."
    ));
    let header = [&["Problem", "Edges", "covgraph"], peers].concat();
    let row = |own: &Problem| {
        [vec![own.name.clone(), own.edges.to_string(), number(own.seconds)], own.cells.clone()].concat()
    };
    bench.note(markdown::table(&header, problems.iter().map(row)).trim_end());
}
