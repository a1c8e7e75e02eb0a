//! One row of the calibration: a generator, what spoils its data, and the rates of one replicate.

use anyhow::Result;
use faer::Mat;
use inference::internal::fit_both_variances;
use inference::{Nodes, OneStep, OneStepFit, Partition};
use linalg_core::internal::{normal_matrix, stream};
use linalg_core::{EffectiveN, Graph, Preparation, Sample};
use rand::RngExt;
use simulate::{Discoveries, LatentGraphModel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphKind {
    Latent,
    Average,
    Variables,
}

/// A departure from independent, complete, Gaussian rows. Each keeps the covariance.
#[derive(Clone, Copy)]
pub enum Flaw {
    /// Multivariate t with this many degrees of freedom.
    HeavyTails(usize),
    /// AR(1) rows with this coefficient, and whether the effective n is estimated.
    Autocorrelation(f64, bool),
    /// This share of the values is missing, in every so many columns.
    Gaps(f64, usize),
}

pub struct Scenario {
    pub label: String,
    pub generator: LatentGraphModel,
    pub n: usize,
    pub graph: GraphKind,
    pub flaw: Option<Flaw>,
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
        let (mut data, mut preparation) = (truth.data().to_owned(), Preparation::covariance());
        if let Some(flaw) = self.flaw {
            flaw.apply(&mut data, &mut preparation, seed);
        }
        let partition = Partition::from_labels(truth.labels());
        let (nodes, precision) = match self.graph {
            GraphKind::Latent => (Nodes::Latent(&partition), truth.latent_precision()),
            GraphKind::Average => (Nodes::Averages(&partition), truth.average_precision()),
            GraphKind::Variables => (Nodes::Variables, truth.latent_precision()),
        };
        let sample = Sample::new(data.as_ref()).prepared_by(preparation);
        let [paper, default] = fit_both_variances(&OneStep::default(), &sample, nodes)?;
        Ok([Rates::of(&paper, precision.off_diagonal())?, Rates::of(&default, precision.off_diagonal())?])
    }
}

impl Flaw {
    fn apply(self, data: &mut Mat<f64>, preparation: &mut Preparation, seed: u64) {
        let (mut rng, (rows, columns)) = (stream(seed, 1), data.shape());
        match self {
            Self::HeavyTails(freedom) => {
                let draws = normal_matrix(&mut rng, freedom, rows);
                for row in 0..rows {
                    let chi_squared: f64 = draws.col_as_slice(row).iter().map(|x| x * x).sum();
                    let scale = ((freedom - 2) as f64 / chi_squared).sqrt();
                    (0..columns).for_each(|column| data[(row, column)] *= scale);
                }
            }
            Self::Autocorrelation(memory, is_corrected) => {
                for column in 0..columns {
                    let values = data.col_as_slice_mut(column);
                    for row in 1..rows {
                        values[row] = memory * values[row - 1] + (1.0 - memory * memory).sqrt() * values[row];
                    }
                }
                if is_corrected {
                    preparation.effective_n = EffectiveN::Auto;
                }
            }
            Self::Gaps(share, every) => {
                for column in (0..columns).step_by(every) {
                    let values = data.col_as_slice_mut(column).iter_mut();
                    values.filter(|_| rng.random_bool(share)).for_each(|value| *value = f64::NAN);
                }
            }
        }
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
