//! One row of the calibration: a generator, what spoils its data, and the rates of one replicate.

use anyhow::Result;
use inference::internal::fit_both_variances;
use inference::{Nodes, OneStep, OneStepFit, Partition};
use linalg_core::internal::stream;
use linalg_core::{Graph, Preparation, Sample};
use simulate::{Discoveries, LatentGraphModel};

use super::flaws::Flaw;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphKind {
    Latent,
    Average,
    Variables,
}

pub struct Scenario {
    pub label: String,
    pub generator: LatentGraphModel,
    pub n: usize,
    pub graph: GraphKind,
    pub flaw: Option<Flaw>,
    pub preparation: Preparation,
    /// What the default variance's mean rates must meet.
    pub target: Option<fn(&Rates) -> bool>,
}

/// Shares. One that has no pairs to count is NaN.
pub struct Rates {
    pub size: f64,
    pub coverage: f64,
    pub fdr: f64,
    pub power: f64,
}

impl Scenario {
    /// The rates of the paper's variance and of the default, with the true clusters.
    pub fn run(&self, seed: u64) -> Result<[Rates; 2]> {
        let mut generator = self.generator.clone();
        generator.seed = seed;
        let truth = generator.sample(self.n)?;
        let mut data = truth.data().to_owned();
        if let Some(flaw) = self.flaw {
            flaw.apply(&mut data, &mut stream(seed, 1));
        }
        let partition = Partition::from_labels(truth.labels());
        let (nodes, precision) = match self.graph {
            GraphKind::Latent => (Nodes::Latent(&partition), truth.latent_precision()),
            GraphKind::Average => (Nodes::Averages(&partition), truth.average_precision()),
            GraphKind::Variables => (Nodes::Variables, truth.latent_precision()),
        };
        let sample = Sample::new(data.as_ref()).prepared_by(self.preparation);
        let [paper, default] = fit_both_variances(&OneStep::default(), &sample, nodes)?;
        Ok([Rates::of(&paper, precision.off_diagonal())?, Rates::of(&default, precision.off_diagonal())?])
    }
}

impl Rates {
    fn of(fit: &OneStepFit, truth: &Graph) -> Result<Self> {
        let (mut nulls, mut rejected, mut covered) = (0_u32, 0_u32, 0_u32);
        for test in fit.tests() {
            match truth.weight(test.a, test.b) {
                None => (nulls, rejected) = (nulls + 1, rejected + u32::from(test.p <= 0.05)),
                Some(entry) => {
                    covered += u32::from((test.precision_lower..=test.precision_upper).contains(&entry));
                }
            }
        }
        let identity: Vec<usize> = (0..truth.node_count()).collect();
        let found = Discoveries::new(&fit.graph(), truth, &identity)?;
        Ok(Self {
            size: f64::from(rejected) / f64::from(nulls),
            coverage: f64::from(covered) / truth.edge_count() as f64,
            fdr: found.false_discovery_proportion(),
            power: found.power(),
        })
    }
}
