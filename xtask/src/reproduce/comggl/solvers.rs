//! Figures 4 and 6: the methods' run times, and the course of the printed ADMM.

use std::time::Instant;

use anyhow::Result;
use graph_est::{Comggl, ComgglVariant};
use linalg_core::Error;
use simulate::{ComgglModel, EdgeSigns};

use super::methods::{LINKAGES, OBJECTIVES, PIPELINES, Trial};
use crate::reproduce::{Cells, Design, Experiment, Finding, Plot, Replicate, Setting, Size, Table};

const TIMES: &str = "figure-4";
const TRACES: &str = "figure-6";
/// λ1 and λ2 of both figures.
const PENALTIES: (f64, f64) = (0.1, 0.2);
/// The iterations that Figure 6 shows.
const ITERATIONS: usize = 300;

pub fn add(design: &mut Design, size: Size) {
    add_times(design, size);
    add_traces(design);
}

fn printed(trial: &Trial, variant: ComgglVariant) -> Comggl {
    trial.printed(variant, PENALTIES.0, PENALTIES.1)
}

fn add_times(design: &mut Design, size: Size) {
    let note = "Seconds on one thread at λ1 = 0.1 and λ2 = 0.2, for n = 500 Gaussian rows and π_b = 0.1. ComGGL and the \
        two SDPs are told K, since they would otherwise find one community and solve no semidefinite program. The \
        cluster glasso searches for K, as in the paper. `_admm` is the printed ADMM with the paper's stopping rule.";
    let plot = Plot::new("seconds", "p").labels("Variables", "Seconds").log_x().log_y();
    design.table(Table::new(TIMES, "Figure 4: run times").note(note).plot(plot));
    let shapes = [(2, 10, [1, 10]), (3, 20, [1, 10]), (10, 10, [0, 5]), (10, 20, [0, 3]), (10, 50, [0, 1])];
    for (k, members, [quick, default]) in shapes {
        let (model, setting) = (ComgglModel::new(k, members), Setting::new().with("p", k * members));
        let name = format!("{TIMES};{setting}");
        let experiment = Experiment::new(name, &[TIMES], size.pick(quick, default, 100), move |replicate| {
            time_methods(&Trial::draw(&model, 500, true, replicate)?, &setting, replicate)
        });
        design.experiment(experiment.seconds((k * members).pow(2) as f64 * 2e-4));
    }
    for (slower, faster, claim) in [
        ("comggl1_admm", "comggl2_admm", "The printed ComGGL2 is faster than the printed ComGGL1"),
        ("comggl1_admm", "gl_sbmsdp", "The printed ComGGL1 takes longer than the glasso and sbmSDP"),
        ("comggl2_admm", "gl_sbmsdp", "The printed ComGGL2 takes longer than the glasso and sbmSDP"),
        ("clustergl_average", "comggl2_admm", "The printed ComGGL2 is no slower than the cluster glasso"),
    ] {
        design.statement(TIMES, claim, move |cells| is_slower(cells, slower, faster));
    }
}

fn time_methods(trial: &Trial, setting: &Setting, replicate: &mut Replicate) -> Result<()> {
    let (s, (lambda1, lambda2)) = (trial.covariance.as_ref(), PENALTIES);
    let mut time = |method: &str, fit: &dyn Fn() -> Result<(), Error>| {
        let start = Instant::now();
        fit().map(|()| replicate.record(TIMES, "seconds", method, setting, start.elapsed().as_secs_f64()))
    };
    for (method, variant) in OBJECTIVES {
        time(method, &|| trial.comggl(variant, lambda1, lambda2).fit(s).map(drop))?;
        time(&format!("{method}_admm"), &|| printed(trial, variant).fit(s).map(drop))?;
    }
    for (method, second) in PIPELINES {
        time(method, &|| trial.pipeline(second, lambda1).fit(s, trial.n).map(drop))?;
    }
    for (method, linkage) in LINKAGES {
        let mut options = trial.cluster_glasso(linkage, lambda1);
        options.k = None;
        time(method, &|| options.fit(s).map(drop))?;
    }
    Ok(())
}

/// At the largest size that was run.
fn is_slower(cells: &Cells, slower: &str, faster: &str) -> Option<Finding> {
    let slow = cells.of(TIMES, "seconds", slower).last()?;
    let ratio = slow.mean / cells.get(TIMES, "seconds", faster, &slow.setting)?.mean;
    Some(Finding::new(ratio >= 1.0, format!("{slower} takes {ratio:.2} times as long at {}", slow.setting)))
}

fn add_traces(design: &mut Design) {
    let note = "The paper's brain scan is not public. This is one data set of its shape (240 rows, six communities of \
        19), with positive partial correlations, at λ1 = 0.1 and λ2 = 0.2 with K estimated. \
        `cargo xtask applications` draws the same traces for a real scan.";
    let plot = |metric, label| Plot::new(metric, "iteration").labels("Iteration", label);
    let table = Table::new(TRACES, "Figure 6: convergence of the printed ADMM").note(note).figure_only();
    design.table(
        table
            .plot(plot("objective", "Objective"))
            .plot(plot("precision_gap", "‖Θ − Θ̃‖").log_y())
            .plot(plot("membership_gap", "‖X − X̃‖").log_y())
            .plot(plot("k", "Communities")),
    );
    design.experiment(Experiment::new(TRACES, &[TRACES], 1, trace));
    for (method, _) in OBJECTIVES {
        let claim = format!(
            "In {method} both gaps fall a hundredfold, and K is constant over the last half of the run"
        );
        design.statement(TRACES, claim, move |cells| settles(cells, method));
    }
}

fn trace(replicate: &mut Replicate) -> Result<()> {
    let mut model = ComgglModel::new(6, 19);
    (model.signs, model.between) = (EdgeSigns::Negative, 0.005);
    let trial = Trial::draw(&model, 240, false, replicate)?;
    for (method, variant) in OBJECTIVES {
        let mut options = printed(&trial, variant);
        // K is held only in the second half of the allowed iterations, which is not shown.
        options.max_iterations = 2 * ITERATIONS;
        let fit = options.fit(trial.covariance.as_ref())?;
        for (iteration, step) in (1..=ITERATIONS).zip(fit.trace()) {
            let setting = Setting::new().with("iteration", iteration);
            for (metric, value) in [
                ("objective", step.objective),
                ("precision_gap", step.precision_gap),
                ("membership_gap", step.membership_gap),
                ("k", step.k as f64),
            ] {
                replicate.record(TRACES, metric, method, &setting, value);
            }
        }
    }
    Ok(())
}

fn settles(cells: &Cells, method: &str) -> Option<Finding> {
    let series = |metric| cells.of(TRACES, metric, method).map(|cell| cell.mean).collect::<Vec<_>>();
    let fall = |gaps: Vec<f64>| Some(gaps.last()? / gaps.iter().copied().fold(0.0, f64::max));
    let (theta, x, counts) = (fall(series("precision_gap"))?, fall(series("membership_gap"))?, series("k"));
    let last = *counts.last()?;
    let since = 1 + counts.iter().rposition(|k| (k - last).abs() > 0.5).map_or(0, |at| at + 1);
    let evidence = format!(
        "after {} iterations the gaps are {theta:.0e} and {x:.0e} of their largest, and K is {last} from iteration {since}",
        counts.len()
    );
    Some(Finding::new(theta.max(x) <= 0.01 && 2 * since <= counts.len(), evidence))
}
