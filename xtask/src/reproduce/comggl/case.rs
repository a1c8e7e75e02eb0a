//! One setting of the generator: its experiments, and how their estimates are scored.

use anyhow::Result;
use clustering::{Agreement, Partition};
use graph_est::{EdgeRecovery, SbmGlasso, SecondStep, frobenius_error};
use linalg_core::{CorrelationKind, Diagnostics, Precision, Preparation, Sample, Silent};
use simulate::ComgglModel;

use super::methods::{GRAPH_TOLERANCE, PIPELINES, Trial};
use super::readings;
use crate::reproduce::{Experiment, Reading, Replicate, Setting, Variant};

#[derive(Clone)]
pub struct Case {
    pub model: ComgglModel,
    pub n: usize,
    pub k_known: bool,
    pub setting: Setting,
    /// The tables of the Frobenius norm, of F1 and of the communities.
    pub tables: [&'static str; 3],
}

/// The methods that a variant has to run again.
#[derive(Clone, Copy)]
pub struct Changed {
    pub comggl: bool,
    pub sdps: bool,
    pub cord: bool,
    pub cluster_glasso: bool,
}

impl Changed {
    pub fn by(variant: Variant, case: &Case) -> Self {
        let retunes = readings::retunes(variant, case);
        // The other variants are judged on the glasso's pipelines, which cost a tenth as much.
        let is_whole = variant == Variant::STATED || variant == readings::MAIN;
        let all = variant == Variant::STATED || is_whole && retunes;
        let estimated = |readings: &[Reading]| !case.k_known && variant.has_any(readings);
        let counts = all || estimated(&readings::COUNTS);
        Self {
            comggl: is_whole && counts || case.k_known && variant.has_any(&readings::SOLVERS),
            sdps: counts || retunes,
            // CORD cannot be told K.
            cord: !case.k_known && (all || variant.has(readings::CORD_P)),
            cluster_glasso: all
                || estimated(&readings::CLUSTER_COUNTS)
                || case.k_known && variant.has_any(&readings::DISTANCES),
        }
    }

    pub fn is_any(self) -> bool {
        self.comggl || self.sdps || self.cord || self.cluster_glasso
    }
}

type Run = fn(&mut Scorer<'_>, &Setting, Changed) -> Result<()>;

impl Case {
    /// Every variant sees the same data sets.
    pub fn experiment(&self, variant: Variant, replicates: usize, run: Run) -> Experiment {
        let part = if variant == Variant::STATED { "stated".to_owned() } else { variant.name() };
        self.scored(variant, replicates, run).apart(&part)
    }

    pub fn sbm_glasso(&self, replicates: usize) -> Experiment {
        self.scored(Variant::STATED, replicates, |scorer, setting, _| scorer.score_sbm_glasso(setting))
            .apart("sbm-glasso")
    }

    fn scored(&self, variant: Variant, replicates: usize, run: Run) -> Experiment {
        let case = self.clone();
        Experiment::new(self.setting.to_string(), &self.tables, replicates, move |replicate| {
            let trial =
                Trial::draw(&case.model, case.n, case.k_known, replicate)?.under(variant, replicate)?;
            run(
                &mut Scorer { trial: &trial, replicate, tables: case.tables },
                &case.setting,
                Changed::by(variant, &case),
            )
        })
    }
}

/// Records estimates against one trial's truth.
pub struct Scorer<'a> {
    pub trial: &'a Trial,
    replicate: &'a mut Replicate,
    tables: [&'a str; 3],
}

impl Scorer<'_> {
    /// The glasso at `lambda`, and each second step.
    pub fn score_pipelines(&mut self, setting: &Setting, lambda: f64, changed: Changed) -> Result<()> {
        let is_changed = |second| if second == SecondStep::Cord { changed.cord } else { changed.sdps };
        if changed.cord || changed.sdps {
            let glasso = Trial::glasso(lambda).fit(self.trial.covariance.as_ref())?;
            for (method, second) in PIPELINES.into_iter().filter(|each| is_changed(each.1)) {
                self.score(method, setting, glasso.precision(), &self.trial.second_step(second, &glasso)?)?;
            }
        }
        Ok(())
    }

    fn score_sbm_glasso(&mut self, setting: &Setting) -> Result<()> {
        let mut options = SbmGlasso::default();
        (options.k, options.seed, options.tolerance) = (self.trial.k, self.trial.seed, GRAPH_TOLERANCE);
        let mut sample = Sample::new(self.trial.drawn.data());
        if Diagnostics::of(&sample)?.has_heavy_tails() {
            sample = sample.prepared_by(Preparation::new(CorrelationKind::NormalScores));
        }
        let fit = options.fit_dependence(&sample.dependence()?, &Silent)?;
        self.score("sbm-glasso", setting, fit.precision(), fit.partition())
    }

    pub fn score(
        &mut self,
        method: &str,
        setting: &Setting,
        theta: &Precision,
        found: &Partition,
    ) -> Result<()> {
        let (truth, [norms, edges, communities]) = (self.trial.drawn.precision(), self.tables);
        let mut record = |table, metric, value| self.replicate.record(table, metric, method, setting, value);
        record(norms, "frobenius", frobenius_error(truth, theta)?);
        record(edges, "f1", EdgeRecovery::new(truth.off_diagonal(), theta.off_diagonal())?.f1());
        let agreement = Agreement::new(&self.trial.communities, found)?;
        record(communities, "rand", agreement.rand());
        if self.trial.communities.k() > 1 {
            record(communities, "adjusted_rand", agreement.adjusted_rand());
        }
        if self.trial.k.is_none() {
            record(communities, "k", found.k() as f64);
        }
        Ok(())
    }
}
