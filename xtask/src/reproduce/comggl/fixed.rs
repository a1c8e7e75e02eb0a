//! Tables 10–13: fixed penalties, with K known or estimated.

use anyhow::Result;
use clustering::Partition;
use linalg_core::Silent;
use simulate::ComgglModel;

use super::case::{Case, Changed, Scorer};
use super::methods::{LINKAGES, NOTE, OBJECTIVES, Trial};
use super::readings;
use crate::reproduce::{Design, Setting, Size, Table, Variant};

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
            let seconds = (k * members).pow(2) as f64 * if k_known { 1.2e-4 } else { 3e-5 };
            let case = Case { model, n, k_known, setting, tables: [id; 3] };
            for variant in [Variant::STATED].into_iter().chain(readings::VARIANTS.iter().copied()) {
                let is_quick = n == 100 && k == 3 && between < 0.15;
                let (replicates, seconds) = if variant == Variant::STATED {
                    (replicates, seconds)
                } else if variant == readings::MAIN {
                    (size.pick(usize::from(k == 3), replicates, 100), 2.0 * seconds)
                } else if variant.has_any(&readings::SOLVERS) {
                    // These take many times as long, so only the full size has them in Table 11.
                    (size.pick(0, if k == 3 { 5 } else { 0 }, 100), 5.0 * seconds)
                } else {
                    (size.pick(usize::from(is_quick), 10, 100), seconds / 2.0)
                };
                if replicates > 0 && Changed::by(variant, &case).is_any() {
                    design.experiment(case.experiment(variant, replicates, run).seconds(seconds));
                }
            }
            design.experiment(case.sbm_glasso(replicates).seconds(seconds / 4.0));
        }
    }
}

fn run(scorer: &mut Scorer<'_>, setting: &Setting, changed: Changed) -> Result<()> {
    let (trial, s) = (scorer.trial, scorer.trial.covariance.as_ref());
    let linkages = LINKAGES.iter().filter(|_| changed.cluster_glasso);
    let clusters: Vec<Partition> =
        linkages.map(|&(_, linkage)| trial.clusters(linkage)).collect::<Result<_>>()?;
    for lambda1 in LAMBDA1 {
        let setting = setting.with("lambda1", lambda1);
        let recounts = changed.comggl && trial.k.is_none() && trial.variant.has_any(&readings::COUNTS);
        let k = if recounts { trial.count(Trial::glasso(lambda1).fit(s)?.precision())? } else { trial.k };
        for (method, objective) in OBJECTIVES.into_iter().filter(|_| changed.comggl) {
            let mut options = if trial.variant.has(readings::PRINTED_ADMM) {
                trial.printed(objective, 0.0, 0.0)
            } else {
                trial.comggl(objective, 0.0, 0.0)
            };
            options.k = k;
            let fits = options.path(s, &LAMBDA2.map(|lambda2| (lambda1, lambda2)))?;
            for (fit, lambda2) in fits.iter().zip(LAMBDA2) {
                scorer.score(
                    method,
                    &setting.with("lambda2", lambda2),
                    fit.precision(),
                    &trial.labels(fit)?,
                )?;
            }
        }
        scorer.score_pipelines(&setting, lambda1, changed)?;
        for ((method, linkage), clusters) in LINKAGES.into_iter().zip(&clusters) {
            let fit = trial.cluster_glasso(linkage, lambda1).fit_within(s, clusters, &Silent)?;
            scorer.score(method, &setting, fit.precision(), fit.partition())?;
        }
    }
    Ok(())
}
