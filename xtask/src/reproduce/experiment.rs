//! Experiments, and the random streams of their replicates.

use anyhow::Result;
use rand::Rng;

use super::cell::{Place, Setting};
use super::variant::Variant;

type Simulation = dyn Fn(&mut Replicate) -> Result<()> + Send + Sync;

/// One simulation setting. A replicate draws one data set, and records a value for any number of cells.
pub struct Experiment {
    pub(super) name: String,
    /// What seeds the replicates.
    stream: String,
    pub(super) tables: Vec<String>,
    pub(super) replicates: usize,
    pub(super) seconds: f64,
    simulation: Box<Simulation>,
}

impl Experiment {
    /// The name is unique within its paper, and seeds the replicates. `tables` are those it records into.
    /// With no `replicates`, the summary lists it as left out.
    pub fn new(
        name: impl Into<String>,
        tables: &[&str],
        replicates: usize,
        simulation: impl Fn(&mut Replicate) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let tables = tables.iter().map(|&table| table.to_owned()).collect();
        let name = name.into();
        Self {
            stream: name.clone(),
            name,
            tables,
            replicates,
            seconds: 1.0,
            simulation: Box::new(simulation),
        }
    }

    /// A rough cost of one replicate on one thread. It orders the work, and starts the estimate of time left.
    #[must_use]
    pub fn seconds(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }

    /// Runs and resumes apart from the experiment of the same name, but on the same random numbers.
    #[must_use]
    pub fn apart(self, part: &str) -> Self {
        Self { name: format!("{} [{part}]", self.name), ..self }
    }

    pub(super) fn run(&self, paper: &str, index: usize) -> Result<Vec<(Place, f64)>> {
        // FNV-1a: unlike the standard library's hasher, it is the same in every release.
        let seed =
            format!("{paper}/{}", self.stream).bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
                (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
            });
        let stream = Box::new(linalg_core::internal::stream(seed, index as u64));
        let mut replicate = Replicate { index, stream, variant: String::new(), values: Vec::new() };
        (self.simulation)(&mut replicate)?;
        Ok(replicate.values)
    }
}

/// One replicate in progress. It has a thread to itself, so the libraries run on one thread inside it.
pub struct Replicate {
    index: usize,
    stream: Box<dyn Rng>,
    variant: String,
    values: Vec<(Place, f64)>,
}

impl Replicate {
    /// Its number within the experiment, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The next seed of this replicate's own stream, for a generator or an estimator.
    pub fn seed(&mut self) -> u64 {
        self.stream.next_u64()
    }

    /// The values recorded from here on are this variant's.
    pub fn read_as(&mut self, variant: Variant) {
        self.variant = variant.name();
    }

    /// Records this replicate's value for a cell, in the paper's units. NaN means that it has none.
    pub fn record(&mut self, table: &str, metric: &str, method: &str, setting: &Setting, value: f64) {
        if !value.is_nan() {
            let (table, metric, method) = (table.to_owned(), metric.to_owned(), method.to_owned());
            let (setting, variant) = (setting.clone(), self.variant.clone());
            self.values.push((Place { table, metric, method, setting, variant }, value));
        }
    }
}
