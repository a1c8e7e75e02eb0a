//! Tables 1–3 and 7–9: K is estimated, and the penalties are cross-validated.

use anyhow::Result;
use clustering::Linkage;
use graph_est::{ClusterGlassoCv, ComgglCv};
use simulate::ComgglModel;

use super::case::{Case, Changed, Scorer};
use super::methods::{LINKAGES, NOTE, OBJECTIVES};
use super::readings;
use crate::reproduce::{Design, Setting, Size, Table, Variant};

/// π_b, its tables, and the shapes in them as the number and the size of the communities.
type Family = (f64, [&'static str; 3], &'static [(usize, usize)]);

const FAMILIES: [Family; 2] = [
    (0.1, ["1", "2", "3"], &[(1, 20), (1, 200), (3, 20), (10, 20), (10, 50)]),
    (0.2, ["7", "8", "9"], &[(1, 20), (3, 20), (10, 20)]),
];

const GRID: &str = "Three-fold cross-validation chooses λ1 among ten values from 0.03 to 0.2, and λ2 among ten from \
    0.001 to 0.2. Every method estimates K.";

pub fn add(design: &mut Design, size: Size) {
    for (between, tables, shapes) in FAMILIES {
        for (id, shows) in tables.into_iter().zip(["Frobenius norm", "F1 of the edges", "Rand index"]) {
            let title = format!("Table {id}: {shows}, cross-validated, π_b = {between}");
            design.table(Table::new(id, title).note(GRID).note(NOTE));
        }
        for (distribution, freedom) in [("gaussian", None), ("t2", Some(2.0))] {
            for &(k, members) in shapes {
                let mut model = ComgglModel::new(k, members);
                (model.between, model.degrees_of_freedom) = (between, freedom);
                let setting = Setting::new().with("distribution", distribution).with("pi_b", between);
                for n in [100, 500, 1000] {
                    let setting = setting.with("k", k).with("size", members).with("n", n);
                    add_case(design, &Case { model: model.clone(), n, k_known: false, setting, tables }, size);
                }
            }
        }
    }
}

fn add_case(design: &mut Design, case: &Case, size: Size) {
    // The replicates of the stated design and the main variant, and those of the other variants.
    let (replicates, others, seconds) = match case.model.k * case.model.size {
        ..=20 => (size.pick(2, 100, 100), size.pick(1, 100, 100), 0.03),
        21..=60 => (size.pick(1, 60, 100), size.pick(0, 30, 100), 0.15),
        61..=200 => (size.pick(0, 10, 100), size.pick(0, 0, 100), 2.0),
        _ => (size.pick(0, 1, 100), size.pick(0, 0, 100), 20.0),
    };
    for variant in [Variant::STATED, readings::MAIN] {
        design.experiment(case.experiment(variant, replicates, run).seconds(seconds));
    }
    let is_tuned = |variant: &Variant| *variant != readings::MAIN && readings::retunes(*variant, case);
    for variant in readings::VARIANTS.into_iter().filter(is_tuned).filter(|_| others > 0) {
        design.experiment(case.experiment(variant, others, run).seconds(seconds));
    }
    design.experiment(case.sbm_glasso(replicates).seconds(seconds / 4.0));
}

fn run(scorer: &mut Scorer<'_>, setting: &Setting, changed: Changed) -> Result<()> {
    let (trial, [lambda1, lambda2]) = (scorer.trial, readings::grids(scorer.trial.variant));
    let sample = trial.sample();
    for (method, objective) in OBJECTIVES {
        let mut cv = ComgglCv::new(objective);
        cv.comggl = trial.comggl(objective, 0.0, 0.0);
        (cv.lambda1, cv.lambda2) = (Some(lambda1.clone()), Some(lambda2.clone()));
        let search = cv.fit(&sample)?;
        let chosen = trial.comggl(objective, search.chosen().lambda1, search.chosen().lambda2);
        let fit = trial.recounted(chosen, search.best())?;
        scorer.score(method, setting, fit.precision(), fit.partition())?;
    }

    let mut cv = ClusterGlassoCv::default();
    (cv.cluster_glasso, cv.lambdas) = (trial.cluster_glasso(Linkage::Single, 0.0), Some(lambda1));
    // In one cluster it is the plain glasso.
    cv.cluster_glasso.k = Some(1);
    scorer.score_pipelines(setting, cv.fit(&sample)?.chosen().lambda, changed)?;

    // The paper leaves the cluster glasso out at p = 500.
    for (method, linkage) in LINKAGES.into_iter().filter(|_| trial.covariance.ncols() < 500) {
        let clusters = trial.clusters(linkage)?;
        cv.cluster_glasso = trial.cluster_glasso(linkage, 0.0);
        cv.cluster_glasso.k = Some(clusters.k());
        let search = cv.fit(&sample)?;
        scorer.score(method, setting, search.best().precision(), search.best().partition())?;
    }
    Ok(())
}
