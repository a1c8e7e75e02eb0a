//! Tables 1–3 and 7–9: K is estimated, and the penalties are cross-validated.

use anyhow::Result;
use clustering::Linkage;
use graph_est::{ClusterGlassoCv, ComgglCv};
use simulate::ComgglModel;

use super::case::{Case, Changed, Scorer};
use super::methods::{LINKAGES, NOTE, OBJECTIVES, Trial};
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
                    add_case(
                        design,
                        &Case { model: model.clone(), n, k_known: false, setting, tables },
                        size,
                    );
                }
            }
        }
    }
}

fn add_case(design: &mut Design, case: &Case, size: Size) {
    // The replicates of the stated design, of the main variant and of the other variants.
    let ([stated, main, others], seconds) = match case.model.k * case.model.size {
        ..=20 => (size.pick([2, 1, 1], [100, 100, 30], [100; 3]), 0.03),
        21..=60 => (size.pick([1, 0, 0], [40, 40, 30], [100; 3]), 0.15),
        61..=200 => (size.pick([0; 3], [5, 5, 0], [100; 3]), 2.0),
        _ => (size.pick([0; 3], [1, 1, 0], [100; 3]), 20.0),
    };
    design.experiment(case.experiment(Variant::STATED, stated, run).seconds(seconds));
    design.experiment(case.sbm_glasso(stated).seconds(seconds / 4.0));
    for &variant in readings::VARIANTS {
        let replicates =
            if variant == readings::MAIN || variant.has(readings::OVERFLOW) { main } else { others };
        if replicates > 0 && (variant == readings::MAIN || readings::retunes(variant, case)) {
            design.experiment(case.experiment(variant, replicates, run).seconds(seconds));
        }
    }
}

fn run(scorer: &mut Scorer<'_>, setting: &Setting, changed: Changed) -> Result<()> {
    let (trial, [mut lambda1, lambda2]) = (scorer.trial, readings::grids(scorer.trial.variant));
    let sample = trial.sample();
    let smallest = lambda1.iter().copied().fold(f64::INFINITY, f64::min);
    if trial.variant.has(readings::OVERFLOW) && overflows(trial, smallest)? {
        lambda1 = vec![smallest];
    }
    for (method, objective) in OBJECTIVES.into_iter().filter(|_| changed.comggl) {
        let mut cv = ComgglCv::new(objective);
        cv.comggl = trial.comggl(objective, 0.0, 0.0);
        (cv.lambda1, cv.lambda2) = (Some(lambda1.clone()), Some(lambda2.clone()));
        let search = cv.fit(&sample)?;
        let mut fit = search.best().clone();
        let mut again = trial.comggl(objective, search.chosen().lambda1, search.chosen().lambda2);
        again.k = trial.count(fit.precision())?;
        if again.k.is_some_and(|k| k != fit.partition().k()) {
            fit = again.fit(trial.covariance.as_ref())?;
        }
        scorer.score(method, setting, fit.precision(), fit.partition())?;
    }

    let mut cv = ClusterGlassoCv::default();
    (cv.cluster_glasso, cv.lambdas) = (trial.cluster_glasso(Linkage::Single, 0.0), Some(lambda1));
    // In one cluster it is the plain glasso.
    cv.cluster_glasso.k = Some(1);
    scorer.score_pipelines(setting, cv.fit(&sample)?.chosen().lambda, changed)?;

    // The paper leaves the cluster glasso out at p = 500.
    let is_clustered = changed.cluster_glasso && trial.covariance.ncols() < 500;
    for (method, linkage) in LINKAGES.into_iter().filter(|_| is_clustered) {
        cv.cluster_glasso = trial.cluster_glasso(linkage, 0.0);
        cv.cluster_glasso.k = Some(trial.clusters(linkage)?.k());
        let search = cv.fit(&sample)?;
        scorer.score(method, setting, search.best().precision(), search.best().partition())?;
    }
    Ok(())
}

/// Whether the determinant of the glasso on two of the three folds is too large for an `f64`.
fn overflows(trial: &Trial, lambda: f64) -> Result<bool> {
    let rows: Vec<usize> = (0..trial.drawn.data().nrows()).filter(|row| row % 3 > 0).collect();
    let fit = Trial::glasso(lambda).fit(trial.sample().dependence_of_rows(&rows)?.matrix())?;
    Ok(fit.log_det().exp().is_infinite())
}
