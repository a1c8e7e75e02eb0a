//! Tables 10–13: fixed penalties, with K known or estimated.

use anyhow::Result;
use clustering::Partition;
use graph_est::SecondStep;
use linalg_core::Silent;
use simulate::ComgglModel;

use super::methods::{LINKAGES, NOTE, PIPELINES, Scorer, Trial, VARIANTS};
use crate::reproduce::{Design, Experiment, Setting, Size, Table};

/// The table, the number and size of its communities, and whether the methods know their number.
const TABLES: [(&str, usize, usize, bool); 4] =
    [("10", 3, 20, true), ("11", 10, 10, true), ("12", 3, 20, false), ("13", 10, 10, false)];
const LAMBDA1: [f64; 5] = [0.03, 0.05, 0.1, 0.15, 0.2];
const LAMBDA2: [f64; 3] = [0.001, 0.1, 0.2];

pub fn add(design: &mut Design, size: Size) {
    for (id, k, members, k_known) in TABLES {
        let knowledge = if k_known { "known" } else { "estimated" };
        let title = format!("Table {id}: fixed penalties, {k} communities of {members}, K {knowledge}");
        design.table(Table::new(id, title).note(NOTE));
        for (between, n) in [(0.1, 100), (0.1, 1000), (0.2, 100), (0.2, 1000)] {
            let mut model = ComgglModel::new(k, members);
            model.between = between;
            let setting = Setting::new().with("k", k).with("size", members).with("k_known", k_known);
            let setting = setting.with("pi_b", between).with("n", n);
            let replicates = size.pick(1, if k * members <= 60 { 100 } else { 50 }, 100);
            let experiment = Experiment::new(setting.to_string(), &[id], replicates, move |replicate| {
                let trial = Trial::draw(&model, n, k_known, replicate)?;
                run(&mut Scorer { trial: &trial, replicate, tables: [id; 3] }, &setting, k_known)
            });
            design.experiment(
                experiment.seconds((k * members).pow(2) as f64 * if k_known { 1.2e-4 } else { 3e-5 }),
            );
        }
    }
}

fn run(scorer: &mut Scorer<'_>, setting: &Setting, k_known: bool) -> Result<()> {
    let (trial, s) = (scorer.trial, scorer.trial.covariance.as_ref());
    let clusters = |&(_, linkage)| trial.cluster_glasso(linkage, 0.0).clusters(s, &Silent);
    let clusters: Vec<Partition> = LINKAGES.iter().map(clusters).collect::<Result<_, _>>()?;
    for lambda1 in LAMBDA1 {
        let setting = setting.with("lambda1", lambda1);
        for (method, variant) in VARIANTS {
            let fits = trial.comggl(variant, 0.0, 0.0).path(s, &LAMBDA2.map(|lambda2| (lambda1, lambda2)))?;
            for (fit, lambda2) in fits.iter().zip(LAMBDA2) {
                scorer.score(method, &setting.with("lambda2", lambda2), fit.precision(), fit.partition())?;
            }
        }
        let glasso = Trial::glasso(lambda1).fit(s)?;
        // CORD cannot be told K.
        for (method, second) in PIPELINES.into_iter().filter(|each| !k_known || each.1 != SecondStep::Cord) {
            let fit = trial.pipeline(second, lambda1).fit_after(&glasso, trial.n)?;
            scorer.score(method, &setting, fit.precision(), fit.partition())?;
        }
        for ((method, linkage), clusters) in LINKAGES.into_iter().zip(&clusters) {
            let fit = trial.cluster_glasso(linkage, lambda1).fit_within(s, clusters, &Silent)?;
            scorer.score(method, &setting, fit.precision(), fit.partition())?;
        }
    }
    scorer.score_sbm_glasso(setting)
}
