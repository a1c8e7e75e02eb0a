//! The simulations of Eisenach, Bunea, Ning and Dinicu.

mod authors;

use anyhow::{Context, Result};
use clustering::{Partition, Pecok};
use faer::Mat;
use inference::internal::fit_both_variances;
use inference::{ClusterMoments, Nodes, OneStep, Procedure};
use linalg_core::{Graph, Preparation, Sample, covariance};
use simulate::{Discoveries, LatentGraphData, LatentGraphModel, LatentShape};

use super::{Design, Experiment, Reading, Replicate, Setting, Size, Table, Variant};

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

const TUNING: &str = "tuning";

const AUTHORS: Reading = Reading {
    name: "authors-program",
    says: "The tests are those of the authors' R package, with SCIO in place of CLIME, at the lowest penalties of its grid",
};
const AVERAGES_TWICE: Reading = Reading {
    name: "averages-twice",
    says: "Both blocks of rows in Tables 1–4 test the graph of the averages",
};
const EXACT: Reading = Reading {
    name: "true-clusters",
    says: "The clustering is exact, and so is not run. The [tuning table](eisenach-tuning.md) checks ours on the designs of Tables 1–4",
};
const TEN: Reading = Reading { name: "k-10", says: "Tables 5 and 6 have 10 clusters of 40" };
const ALL_PAIRS: Reading = Reading {
    name: "all-pairs",
    says: "Table 5 divides the false rejections by all pairs, and not by the nulls",
};
const BH: Reading = Reading { name: "bh", says: "Table 6 has Benjamini and Hochberg's cut-off" };
const TWENTY: Reading = Reading {
    name: "20-replicates",
    says: "Tables 5 and 6 have 20 replicates. Our larger standard error then stands in for theirs",
};
const MISCLUSTERED: Reading = Reading {
    name: "two-wrong-clusters",
    says: "On the hub graph with clusters of 5, the clustering joins the two most alike and splits another",
};

const MAIN: Variant = Variant(&[AUTHORS, EXACT, AVERAGES_TWICE, TEN, ALL_PAIRS, BH]);
const PROGRAM: Variant = Variant(&[AUTHORS, EXACT]);
const WRONG_CLUSTERS: Variant = Variant(&[AUTHORS, AVERAGES_TWICE, MISCLUSTERED]);
const TEN_ALONE: Variant = Variant(&[EXACT, TEN]);
const TWENTY_REPLICATES: Variant = Variant(&[AUTHORS, EXACT, TEN, ALL_PAIRS, BH, TWENTY]);

pub fn design(size: Size) -> Design {
    let mut design = Design::default();
    design.variants(&[MAIN, PROGRAM, WRONG_CLUSTERS, TEN_ALONE, TWENTY_REPLICATES]);
    for study in &STUDIES {
        add_fdr_and_power(&mut design, study, size);
    }
    add_latent_against_average(&mut design, size);
    add_tuning(&mut design, size);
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
        let is_fragile = shape == LatentShape::Hub && d / k == 5;
        for (part, is_stated) in [("stated", true), (AUTHORS.name, false)] {
            let (generator, setting) = (generator.clone(), setting.clone());
            let replicates = size.pick(usize::from(is_stated || d == 400), 100, 100);
            let experiment = Experiment::new(setting.to_string(), &tables, replicates, move |replicate| {
                let mut run =
                    Run::new(&generator, n, if is_stated { Variant::STATED } else { MAIN }, replicate)?;
                let index = replicate.index();
                let mut record = |run: &Run, variant, fits: &[Tests]| {
                    replicate.read_as(variant);
                    fits.iter()
                        .try_for_each(|tests| record_fdr_and_power(run, tests, tables, &setting, replicate))
                };
                if is_stated {
                    return record(&run, Variant::STATED, &run.stated()?);
                }
                let twice = |averages: Tests| [averages.clone(), Tests { graph: 1, ..averages }];
                let [averages, latent] = [run.authors(0)?, run.authors(1)?];
                record(&run, MAIN, &twice(averages.clone()))?;
                record(&run, PROGRAM, &[averages, latent])?;
                if is_fragile && index < 20 {
                    run.miscluster()?;
                    record(&run, WRONG_CLUSTERS, &twice(run.authors(0)?))?;
                }
                Ok(())
            });
            if replicates > 0 {
                design.experiment(
                    experiment.apart(part).seconds(2e-7 * (d * d) as f64 + 3e-5 * (k * k) as f64),
                );
            }
        }
    }
}

fn record_fdr_and_power(
    run: &Run,
    tests: &Tests,
    tables: [&str; 2],
    setting: &Setting,
    replicate: &mut Replicate,
) -> Result<()> {
    for (name, procedure) in PROCEDURES {
        let (method, adjusted) = (format!("{name}{}", tests.suffix), tests.adjusted(procedure)?);
        for level in [0.05, 0.1, 0.2] {
            let found = run.discoveries(&adjusted, level)?;
            let setting = setting.with("row_block", tests.graph + 1).with("alpha", level);
            replicate.record(tables[0], "fdr", &method, &setting, 100.0 * found.false_discovery_proportion());
            replicate.record(tables[1], "power", &method, &setting, 100.0 * found.power());
        }
    }
    Ok(())
}

fn add_latent_against_average(design: &mut Design, size: Size) {
    let setup = "The band graph with (d, K, m) = (400, 20, 20) and noise variance γ. The tests of either graph are \
                 scored against the latent graph.";
    let type_one = Table::new("5", "Type I error in percent, by the latent and the average graph's tests");
    design.table(type_one.note(setup).note(METHODS).note("A cell is the share of true nulls with p ≤ α."));
    let fdr = Table::new("6", "FDR in percent, by the latent and the average graph's tests");
    design.table(fdr.note(setup).note(METHODS).note(
        "The cut-off is Benjamini–Yekutieli's, as in the paper's protocol; `-bh` has Benjamini–Hochberg's.",
    ));
    for (n, gamma) in [1600, 3200].into_iter().flat_map(|n| (1..=8).map(move |i| (n, 0.5 * f64::from(i)))) {
        for (k, variants) in [(20, &[Variant::STATED][..]), (10, &[MAIN, TEN_ALONE, TWENTY_REPLICATES])] {
            let setting = Setting::new().with("n", n).with("gamma", gamma);
            let mut generator = LatentGraphModel::new(LatentShape::Band, 400, k);
            (generator.min_noise, generator.max_noise) = (gamma, gamma);
            let experiment =
                Experiment::new(setting.to_string(), &["5", "6"], size.pick(1, 100, 100), move |replicate| {
                    let run = Run::new(&generator, n, variants[0], replicate)?;
                    for &variant in variants {
                        if [Variant::STATED, MAIN].contains(&variant) || replicate.index() < 20 {
                            replicate.read_as(variant);
                            let fits = if variant.has(AUTHORS) {
                                vec![run.authors(0)?, run.authors(1)?]
                            } else {
                                run.stated()?
                            };
                            fits.iter().try_for_each(|tests| {
                                record_errors(&run, tests, variant, &setting, replicate)
                            })?;
                        }
                    }
                    Ok(())
                });
            let experiment = experiment.seconds(0.04 + 2e-5 * n as f64);
            design.experiment(experiment.apart(if k == 10 { TEN.name } else { "stated" }));
        }
    }
}

fn record_errors(
    run: &Run,
    tests: &Tests,
    variant: Variant,
    setting: &Setting,
    replicate: &mut Replicate,
) -> Result<()> {
    let method = format!("{}{}", ["average", "latent"][tests.graph], tests.suffix);
    let [by, bh] = PROCEDURES.map(|(_, procedure)| procedure);
    let procedures = if variant.has(BH) { vec![("", bh)] } else { vec![("", by), ("-bh", bh)] };
    let nulls = 1.0 - run.truth.density();
    for level in [0.01, 0.05, 0.1, 0.2] {
        let setting = setting.with("alpha", level);
        let rate = run.discoveries(tests, level)?.false_positive_rate();
        replicate.record(
            "5",
            "type1",
            &method,
            &setting,
            100.0 * rate * if variant.has(ALL_PAIRS) { nulls } else { 1.0 },
        );
        for &(ending, procedure) in &procedures {
            let share = run.discoveries(&tests.adjusted(procedure)?, level)?.false_discovery_proportion();
            replicate.record("6", "fdr", &format!("{method}{ending}"), &setting, 100.0 * share);
        }
    }
    Ok(())
}

fn add_tuning(design: &mut Design, size: Size) {
    design.table(Table::new(TUNING, "How often PECOK is exact, and the penalties that the authors' cross-validation chooses").note(
        "The penalties are for one random node in each replicate, on the graph of the true clusters' averages. `power` is log₂ λ, on a \
         grid from 0 to −8, and `lowest` is the share of choices at −8. Their Dantzig program leaves negative \
         coefficients out of its objective, so that its solution depends on their solver; ours is the true one.",
    ));
    for (study, k, (name, shape)) in
        STUDIES.iter().flat_map(|study| [20, 80].map(|k| SHAPES.map(|shape| (study, k, shape)))).flatten()
    {
        let setting = Setting::new().with("d", study.d).with("k", k).with("graph", name);
        let replicates = size.pick(usize::from(study.d == 400 && k == 20), 10, 100);
        let experiment =
            Experiment::new(format!("{TUNING};{setting}"), &[TUNING], replicates, move |replicate| {
                let mut generator = LatentGraphModel::new(shape, study.d, k);
                generator.strength = study.strength;
                let Run { drawn, partition, .. } = Run::new(&generator, study.n, Variant::STATED, replicate)?;
                let (truth, node) = (Partition::from_labels(drawn.labels()), replicate.seed() as usize % k);
                replicate.record(TUNING, "exact", "pecok", &setting, f64::from(partition == truth));
                let powers = authors::chosen_powers(drawn.data(), &truth, node, replicate.seed())?;
                for (method, power) in ["scio", "dantzig"].into_iter().zip(powers) {
                    replicate.record(TUNING, "power", method, &setting, power);
                    replicate.record(
                        TUNING,
                        "lowest",
                        method,
                        &setting,
                        f64::from(power <= authors::LOWEST_POWER),
                    );
                }
                Ok(())
            });
        design.experiment(experiment.seconds(0.3));
    }
}

/// A p-value for each pair of clusters.
#[derive(Clone)]
struct Tests {
    /// 0 for the averages, and 1 for the latent variables.
    graph: usize,
    /// The variance's suffix.
    suffix: &'static str,
    pairs: Vec<(usize, usize, f64)>,
}

impl Tests {
    fn adjusted(&self, procedure: Procedure) -> Result<Self> {
        let adjusted = procedure.adjust(&self.pairs.iter().map(|pair| pair.2).collect::<Vec<_>>())?;
        Ok(Self {
            pairs: self.pairs.iter().zip(adjusted).map(|(&(a, b, _), p)| (a, b, p)).collect(),
            ..*self
        })
    }
}

/// One data set, clustered.
struct Run {
    drawn: LatentGraphData,
    covariance: Mat<f64>,
    partition: Partition,
    truth: Graph,
    alignment: Vec<usize>,
}

impl Run {
    fn new(
        generator: &LatentGraphModel,
        n: usize,
        variant: Variant,
        replicate: &mut Replicate,
    ) -> Result<Self> {
        let mut generator = generator.clone();
        generator.seed = replicate.seed();
        let drawn = generator.sample(n)?;
        let covariance = covariance(drawn.data())?;
        let partition = if variant.has(EXACT) {
            Partition::from_labels(drawn.labels())
        } else {
            Pecok::new(generator.k).fit(covariance.as_ref())?.partition().clone()
        };
        let (truth, alignment) =
            (drawn.latent_precision().off_diagonal().clone(), drawn.align(partition.labels())?);
        Ok(Self { drawn, covariance, partition, truth, alignment })
    }

    /// Joins the two clusters whose averages covary most, and splits the first of the others.
    fn miscluster(&mut self) -> Result<()> {
        let moments = ClusterMoments::new(self.covariance.as_ref(), &self.partition, false)?;
        let (averages, groups) = (moments.average_covariance(), self.partition.groups());
        let pairs = (0..groups.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let (a, b) = pairs.max_by(|&x, &y| averages[x].total_cmp(&averages[y])).context("one cluster")?;
        let split = (0..groups.len()).find(|c| ![a, b].contains(c)).context("two clusters")?;
        let mut labels = self.partition.labels().to_vec();
        groups[b].iter().for_each(|&variable| labels[variable] = a);
        groups[split].iter().step_by(2).for_each(|&variable| labels[variable] = b);
        self.partition = Partition::from_labels(labels);
        self.alignment = self.drawn.align(self.partition.labels())?;
        Ok(())
    }

    /// The library's tests of both graphs, under both variances.
    fn stated(&self) -> Result<Vec<Tests>> {
        let sample = Sample::new(self.drawn.data()).prepared_by(Preparation::covariance());
        let mut all = Vec::new();
        for (graph, nodes) in
            [Nodes::Averages(&self.partition), Nodes::Latent(&self.partition)].into_iter().enumerate()
        {
            for (suffix, fit) in
                ["", "-corrected"].into_iter().zip(fit_both_variances(&OneStep::default(), &sample, nodes)?)
            {
                all.push(Tests {
                    graph,
                    suffix,
                    pairs: fit.tests().iter().map(|test| (test.a, test.b, test.p)).collect(),
                });
            }
        }
        Ok(all)
    }

    /// The authors' tests of one graph.
    fn authors(&self, graph: usize) -> Result<Tests> {
        let moments = ClusterMoments::new(self.covariance.as_ref(), &self.partition, false)?;
        let matrix =
            if graph == 0 { moments.average_covariance().to_owned() } else { moments.latent_covariance() };
        Ok(Tests { graph, suffix: "", pairs: authors::p_values(matrix, self.drawn.data().nrows() as f64)? })
    }

    fn discoveries(&self, tests: &Tests, level: f64) -> Result<Discoveries> {
        let rejected = tests.pairs.iter().filter(|pair| pair.2 <= level).map(|&(a, b, _)| (a, b, 1.0));
        Ok(Discoveries::new(&Graph::new(self.alignment.len(), rejected)?, &self.truth, &self.alignment)?)
    }
}
