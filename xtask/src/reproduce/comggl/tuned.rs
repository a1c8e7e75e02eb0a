//! Tables 1–3 and 7–9: K is estimated, and the penalties are cross-validated.

use anyhow::Result;
use clustering::Linkage;
use graph_est::internal::comggl_papers_grid;
use graph_est::{ClusterGlassoCv, ComgglCv};
use simulate::ComgglModel;

use super::methods::{LINKAGES, NOTE, PIPELINES, Scorer, Trial, VARIANTS};
use crate::reproduce::{Design, Experiment, Setting, Size, Table};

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
                    design.experiment(experiment(model.clone(), n, setting, tables, size));
                }
            }
        }
    }
}

fn experiment(
    model: ComgglModel,
    n: usize,
    setting: Setting,
    tables: [&'static str; 3],
    size: Size,
) -> Experiment {
    let (replicates, seconds) = match model.k * model.size {
        ..=20 => (size.pick(2, 100, 100), 0.03),
        21..=60 => (size.pick(1, 40, 100), 0.15),
        61..=200 => (size.pick(0, 5, 100), 2.0),
        _ => (size.pick(0, 1, 100), 20.0),
    };
    let experiment = Experiment::new(setting.to_string(), &tables, replicates, move |replicate| {
        let trial = Trial::draw(&model, n, false, replicate)?;
        run(&mut Scorer { trial: &trial, replicate, tables }, &setting)
    });
    experiment.seconds(seconds)
}

fn run(scorer: &mut Scorer<'_>, setting: &Setting) -> Result<()> {
    let (trial, [lambda1, lambda2]) = (scorer.trial, comggl_papers_grid());
    let sample = trial.sample();
    for (method, variant) in VARIANTS {
        let mut cv = ComgglCv::new(variant);
        cv.comggl = trial.comggl(variant, 0.0, 0.0);
        (cv.lambda1, cv.lambda2) = (Some(lambda1.clone()), Some(lambda2.clone()));
        let search = cv.fit(&sample)?;
        scorer.score(method, setting, search.best().precision(), search.best().partition())?;
    }

    let mut cv = ClusterGlassoCv::default();
    (cv.cluster_glasso, cv.lambdas) = (trial.cluster_glasso(Linkage::Single, 0.0), Some(lambda1));
    // In one cluster it is the plain glasso.
    cv.cluster_glasso.k = Some(1);
    let lambda = cv.fit(&sample)?.chosen().lambda;
    let glasso = Trial::glasso(lambda).fit(trial.covariance.as_ref())?;
    for (method, second) in PIPELINES {
        let fit = trial.pipeline(second, lambda).fit_after(&glasso, trial.n)?;
        scorer.score(method, setting, fit.precision(), fit.partition())?;
    }

    for (method, linkage) in LINKAGES {
        cv.cluster_glasso = trial.cluster_glasso(linkage, 0.0);
        let search = cv.fit(&sample)?;
        scorer.score(method, setting, search.best().precision(), search.best().partition())?;
    }
    scorer.score_sbm_glasso(setting)
}
