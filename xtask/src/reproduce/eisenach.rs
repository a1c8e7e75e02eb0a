//! The simulations of Eisenach, Bunea, Ning and Dinicu.

use anyhow::Result;
use clustering::{Partition, Pecok};
use inference::internal::fit_both_variances;
use inference::{Nodes, OneStep, OneStepFit, Procedure};
use linalg_core::{Graph, Preparation, Sample, covariance};
use simulate::{Discoveries, LatentGraphModel, LatentShape};

use super::{Design, Experiment, Replicate, Setting, Size, Table};

const SHAPES: [(&str, LatentShape); 3] =
    [("scale_free", LatentShape::ScaleFree), ("band3", LatentShape::Band), ("hub", LatentShape::Hub)];
const PROCEDURES: [(&str, Procedure); 2] =
    [("by", Procedure::BenjaminiYekutieli), ("bh", Procedure::BenjaminiHochberg)];

/// A pair of tables, of FDR and of power, with its design.
struct Study {
    tables: [&'static str; 2],
    d: usize,
    n: usize,
    strength: f64,
}

const STUDIES: [Study; 2] = [
    Study { tables: ["1", "2"], d: 400, n: 800, strength: 0.3 },
    Study { tables: ["3", "4"], d: 1000, n: 500, strength: 0.5 },
];

const METHODS: &str = "Clusters come from PECOK with K known, and both penalties from 5-fold cross-validation. A \
    method without a suffix has the paper's variance, and `-corrected` has the default one.";

pub fn design(size: Size) -> Design {
    let mut design = Design::default();
    for study in &STUDIES {
        add_fdr_and_power(&mut design, study, size);
    }
    add_latent_against_average(&mut design, size);
    design
}

fn add_fdr_and_power(design: &mut Design, study: &'static Study, size: Size) {
    let &Study { tables, d, n, strength } = study;
    for (table, what) in tables.into_iter().zip(["FDR", "Power"]) {
        design.table(Table::new(table, format!("{what} in percent, d = {d}, n = {n}")).note(METHODS).note(
            "Row block 1 tests the graph of the cluster averages, and 2 the latent graph. Both are scored \
             against the latent graph's edges, after the alignment of Remark 6.",
        ));
    }
    for (k, (name, shape)) in [80, 66, 50, 20].into_iter().flat_map(|k| SHAPES.map(|shape| (k, shape))) {
        let setting = Setting::new().with("d", d).with("n", n).with("k", k).with("m", d / k);
        let setting = setting.with("graph", name);
        let mut generator = LatentGraphModel::new(shape, d, k);
        generator.strength = strength;
        let experiment =
            Experiment::new(setting.to_string(), &tables, size.pick(1, 100, 100), move |replicate| {
                let mut run = Run::new(&generator, n, replicate)?;
                for (procedure, level) in
                    PROCEDURES.into_iter().flat_map(|p| [0.05, 0.1, 0.2].map(|q| (p, q)))
                {
                    for (graph, suffix, found) in run.discoveries(procedure.1, level)? {
                        let method = format!("{}{suffix}", procedure.0);
                        let setting = setting.with("row_block", graph + 1).with("alpha", level);
                        let fdp = found.false_discovery_proportion();
                        replicate.record(tables[0], "fdr", &method, &setting, 100.0 * fdp);
                        replicate.record(tables[1], "power", &method, &setting, 100.0 * found.power());
                    }
                }
                Ok(())
            });
        design.experiment(experiment.seconds(2e-7 * (d * d) as f64 + 3e-5 * (k * k) as f64));
    }
}

fn add_latent_against_average(design: &mut Design, size: Size) {
    const GRAPHS: [&str; 2] = ["average", "latent"];
    let setup = "The band graph with (d, K, m) = (400, 20, 20) and noise variance γ. The tests of either graph are \
                 scored against the latent graph.";
    let type_one = Table::new("5", "Type I error in percent, by the latent and the average graph's tests");
    design.table(type_one.note(setup).note(METHODS).note("A cell is the share of true nulls with p ≤ α."));
    let fdr = Table::new("6", "FDR in percent, by the latent and the average graph's tests");
    design.table(fdr.note(setup).note(METHODS).note(
        "The cut-off is Benjamini–Yekutieli's, as in the paper's protocol; `-bh` has Benjamini–Hochberg's.",
    ));
    for (n, gamma) in [1600, 3200].into_iter().flat_map(|n| (1..=8).map(move |i| (n, 0.5 * f64::from(i)))) {
        let setting = Setting::new().with("n", n).with("gamma", gamma);
        let mut generator = LatentGraphModel::new(LatentShape::Band, 400, 20);
        (generator.min_noise, generator.max_noise) = (gamma, gamma);
        let experiment =
            Experiment::new(setting.to_string(), &["5", "6"], size.pick(1, 100, 100), move |replicate| {
                let mut run = Run::new(&generator, n, replicate)?;
                for level in [0.01, 0.05, 0.1, 0.2] {
                    let mut record = |table, metric, (graph, suffix): (usize, String), share: f64| {
                        let method = format!("{}{suffix}", GRAPHS[graph]);
                        replicate.record(
                            table,
                            metric,
                            &method,
                            &setting.with("alpha", level),
                            100.0 * share,
                        );
                    };
                    for (graph, suffix, found) in run.unadjusted_discoveries(level)? {
                        record("5", "type1", (graph, suffix.into()), found.false_positive_rate());
                    }
                    for (ending, (_, procedure)) in ["", "-bh"].into_iter().zip(PROCEDURES) {
                        for (graph, suffix, found) in run.discoveries(procedure, level)? {
                            record(
                                "6",
                                "fdr",
                                (graph, format!("{suffix}{ending}")),
                                found.false_discovery_proportion(),
                            );
                        }
                    }
                }
                Ok(())
            });
        design.experiment(experiment.seconds(0.04 + 2e-5 * n as f64));
    }
}

/// One data set, clustered and tested.
struct Run {
    /// The graph (0 for the averages, 1 for the latent variables), the variance's suffix, and the fit.
    fits: Vec<(usize, &'static str, OneStepFit)>,
    truth: Graph,
    alignment: Vec<usize>,
}

type Scores = Vec<(usize, &'static str, Discoveries)>;

impl Run {
    fn new(generator: &LatentGraphModel, n: usize, replicate: &mut Replicate) -> Result<Self> {
        let mut generator = generator.clone();
        generator.seed = replicate.seed();
        let drawn = generator.sample(n)?;
        let partition: Partition =
            Pecok::new(generator.k).fit(covariance(drawn.data())?.as_ref())?.partition().clone();
        let sample = Sample::new(drawn.data()).prepared_by(Preparation::covariance());
        let mut fits = Vec::new();
        for (graph, nodes) in [Nodes::Averages(&partition), Nodes::Latent(&partition)].into_iter().enumerate()
        {
            let [paper, corrected] = fit_both_variances(&OneStep::default(), &sample, nodes)?;
            fits.extend([(graph, "", paper), (graph, "-corrected", corrected)]);
        }
        let truth = drawn.latent_precision().off_diagonal().clone();
        Ok(Self { fits, truth, alignment: drawn.align(partition.labels())? })
    }

    fn discoveries(&mut self, procedure: Procedure, level: f64) -> Result<Scores> {
        self.fits.iter_mut().try_for_each(|(_, _, fit)| fit.readjust(procedure, level))?;
        self.score(|fit| Ok(fit.graph()))
    }

    fn unadjusted_discoveries(&self, level: f64) -> Result<Scores> {
        self.score(|fit| {
            let rejected = fit.tests().iter().filter(|test| test.p <= level);
            Ok(Graph::new(self.alignment.len(), rejected.map(|test| (test.a, test.b, test.weight)))?)
        })
    }

    fn score(&self, edges: impl Fn(&OneStepFit) -> Result<Graph>) -> Result<Scores> {
        let score = |(graph, suffix, fit): &(usize, &'static str, OneStepFit)| {
            Ok((*graph, *suffix, Discoveries::new(&edges(fit)?, &self.truth, &self.alignment)?))
        };
        self.fits.iter().map(score).collect()
    }
}
