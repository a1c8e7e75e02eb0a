//! The simulations of Bartlett: 20 communities of 150 nodes, seen through noisy pairwise correlations.

mod statements;
mod unbounded;

use anyhow::Result;
use clustering::{Agreement, Hierarchical, Linkage, Partition, Spectral};
use inference::{Associations, AssociationsFit, Graph, Measure, Remedy};
use simulate::{LogisticLinearData, LogisticLinearModel};

use super::{Design, Experiment, Plot, Reading, Replicate, Setting, Size, Table, Variant};

const COMMUNITIES: usize = 20;
const COMMUNITY_SIZE: usize = 150;
const FREEDOMS: [usize; 3] = [50, 100, 200];
const DENSITIES: [f64; 4] = [0.81, 0.34, 0.15, 0.039];

const NETWORK: &str = "figure-1";
const DIRECT: &str = "figure-2";
const SIZES: &str = "sizes";
const RATES: &str = "rates";

const UNBOUNDED: Reading = Reading {
    name: "no-weight-bound",
    says: "Each row's weight maximises equation 7 over [0, 1], without the lower bound of R's EbayesThresh",
};
const RAW_SCALE: Reading = Reading {
    name: "raw-scale",
    says: "The Laplace prior's a = 0.5 is on the scale of Fisher's z, as in Definition 2, and not of its standard error",
};
const NO_BOUND: Variant = Variant(&[UNBOUNDED]);
const LITERAL: Variant = Variant(&[UNBOUNDED, RAW_SCALE]);

/// One cell of the design. The correlation is in hundredths.
#[derive(Clone, Copy)]
struct Scenario {
    freedom: usize,
    within: f64,
    hundredths: usize,
}

pub fn design(size: Size) -> Design {
    let mut design = Design::default();
    design.variants(&[NO_BOUND, LITERAL]);
    tables().into_iter().for_each(|table| design.table(table));
    for freedom in FREEDOMS {
        for within in DENSITIES {
            for hundredths in (5..=100).step_by(5) {
                let scenario = Scenario { freedom, within, hundredths };
                let replicates = scenario.replicates(size);
                // The paper prints curves and no cells, so a coarser grid leaves none out.
                if replicates == 0 {
                    continue;
                }
                let name = scenario.setting().to_string();
                let tables = [NETWORK, DIRECT, SIZES, RATES];
                let experiment = Experiment::new(name, &tables, replicates, move |each| scenario.run(each));
                design.experiment(experiment.seconds(1.3));
                let run = move |each: &mut Replicate| scenario.run_unbounded(each);
                let unbounded = Experiment::new(
                    scenario.setting().to_string(),
                    &[NETWORK, RATES],
                    size.pick(1, 1, 50),
                    run,
                );
                if size != Size::Quick || within < 0.1 && hundredths == 10 {
                    design.experiment(unbounded.apart(&NO_BOUND.name()).seconds(0.5));
                }
            }
        }
    }
    statements::add(&mut design);
    design
}

fn tables() -> [Table; 4] {
    let plot =
        |metric, label| Plot::new(metric, "r").lines_by("within").labels("generating correlation", label);
    let generator = "There are 20 communities of 150 nodes, with an edge density of `within` inside them and 0.0013 \
                     between them, and `nu` degrees of freedom. The paper does not give its Pareto distribution; \
                     ours has index 2 on [1, 30]. The default size has 8 of the full design's 20 values of `r`.";
    [
        Table::new(NETWORK, "Communities of the inferred network")
            .note(generator)
            .note("`eb` is the paper's method, without any remedy, and with K = 20. `eb-le-levina` estimates K, and \
                 `true-network` clusters the planted edges.")
            .plot(plot("nmi", "NMI")),
        Table::new(DIRECT, "Clustering without a network")
            .note("Spectral clustering of |r|, and hierarchical clustering of 1 − |r|, on the data of Figure 1 with K = 20.")
            .plot(plot("nmi", "NMI")),
        Table::new(SIZES, "Sizes of the communities found")
            .note("With K estimated, over the nodes that the network places. Every true community has 150.")
            .plot(plot("median-size", "median size"))
            .plot(plot("largest-size", "largest size")),
        Table::new(RATES, "True- and false-positive rates")
            .note("`vector` judges each row by its own threshold, and `matrix` needs both rows to agree.")
            .plot(plot("tpr", "true-positive rate"))
            .plot(plot("fpr", "false-positive rate")),
    ]
}

impl Scenario {
    fn setting(self) -> Setting {
        let r = self.hundredths as f64 / 100.0;
        Setting::new().with("nu", self.freedom).with("within", self.within).with("r", r)
    }

    fn replicates(self, size: Size) -> usize {
        let is_quick = self.freedom == 100 && self.within < 0.5 && [10, 40, 80].contains(&self.hundredths);
        let is_default = [10, 20, 25, 30, 35, 45, 60, 80].contains(&self.hundredths);
        size.pick(usize::from(is_quick), 2 * usize::from(is_default), 50)
    }

    fn draw(self, replicate: &mut Replicate) -> Result<LogisticLinearData> {
        let mut model = LogisticLinearModel::new(COMMUNITIES, COMMUNITY_SIZE);
        (model.within, model.correlation) = (self.within, self.hundredths as f64 / 100.0);
        model.seed = replicate.seed();
        Ok(model.sample(self.freedom)?)
    }

    fn run_unbounded(self, replicate: &mut Replicate) -> Result<()> {
        let drawn = self.draw(replicate)?;
        let mut spectral = Spectral::new(COMMUNITIES);
        (spectral.weighted, spectral.seed) = (false, replicate.seed());
        let (truth, freedom) = (Partition::from_labels(drawn.labels()), self.freedom as f64);
        for (variant, scale) in [(NO_BOUND, 0.5), (LITERAL, 0.5 / (freedom - 3.0).sqrt())] {
            let network = unbounded::network(drawn.correlation(), freedom, scale)?;
            let nmi = if network.edge_count() == 0 {
                0.0
            } else {
                Agreement::new(&truth, spectral.fit(&network)?.partition())?.nmi()
            };
            replicate.read_as(variant);
            replicate.record(NETWORK, "nmi", "eb", &self.setting(), nmi);
            replicate.record(RATES, "edges", "matrix", &self.setting(), network.edge_count() as f64);
        }
        Ok(())
    }

    fn run(self, replicate: &mut Replicate) -> Result<()> {
        let drawn = self.draw(replicate)?;
        let mut plain = Associations::default();
        plain.remedy = Remedy::None;
        let fit = plain.fit(Measure::Correlation(drawn.correlation(), self.freedom as f64))?;

        let mut spectral = Spectral::default();
        (spectral.weighted, spectral.seed) = (false, replicate.seed());
        let estimated = fit.communities(&spectral)?;
        spectral.k = Some(COMMUNITIES);
        let given = fit.communities(&spectral)?;
        let oracle = spectral.fit(drawn.graph())?;
        spectral.weighted = true;
        let direct = spectral.fit(&Graph::from_dense(drawn.correlation())?)?;
        let [single, complete] = hierarchical(&drawn)?;

        let (setting, truth) = (self.setting(), Partition::from_labels(drawn.labels()));
        let mut record =
            |table, metric, method, value| replicate.record(table, metric, method, &setting, value);
        for (table, method, found) in [
            (NETWORK, "eb", given.partition()),
            (NETWORK, "eb-le-levina", estimated.partition()),
            (NETWORK, "true-network", oracle.partition()),
            (DIRECT, "spectral", direct.partition()),
            (DIRECT, "single-linkage", &single),
            (DIRECT, "complete-linkage", &complete),
        ] {
            record(table, "nmi", method, Agreement::new(&truth, found)?.nmi());
        }

        let mut groups = estimated.partition().groups();
        groups.retain(|members| estimated.unplaced().binary_search(&members[0]).is_err());
        let mut sizes: Vec<f64> = groups.iter().map(|members| members.len() as f64).collect();
        sizes.sort_by(f64::total_cmp);
        record(SIZES, "communities", "eb-le-levina", sizes.len() as f64);
        record(SIZES, "median-size", "eb-le-levina", sizes.get(sizes.len() / 2).copied().unwrap_or(0.0));
        record(SIZES, "largest-size", "eb-le-levina", sizes.last().copied().unwrap_or(0.0));

        for (method, counts) in [("vector", self.by_rows(&drawn, &fit)), ("matrix", by_pairs(&drawn, &fit))] {
            let (nodes, edges) = (truth.len() as f64, drawn.graph().edge_count() as f64);
            record(RATES, "tpr", method, counts.correct / edges);
            record(
                RATES,
                "fpr",
                method,
                (counts.found - counts.correct) / (nodes * (nodes - 1.0) / 2.0 - edges),
            );
        }
        Ok(())
    }

    /// Each row on its own, where a pair counts for half in each of its two rows.
    fn by_rows(self, drawn: &LogisticLinearData, fit: &AssociationsFit) -> Counts {
        let gain = (self.freedom as f64 - 3.0).sqrt();
        let cutoffs: Vec<f64> = fit.priors().iter().map(|prior| (prior.threshold() / gain).tanh()).collect();
        let r = drawn.correlation();
        let passing = |a: usize| r.col(a).iter().filter(|value| value.abs() > cutoffs[a]).count() - 1;
        let ends = drawn.graph().edges().flat_map(|edge| [(edge.a, edge.b), (edge.b, edge.a)]);
        let correct = ends.filter(|&(a, b)| r[(b, a)].abs() > cutoffs[a]).count();
        Counts {
            found: (0..cutoffs.len()).map(passing).sum::<usize>() as f64 / 2.0,
            correct: correct as f64 / 2.0,
        }
    }
}

/// The edges that were found, and the true ones among them.
struct Counts {
    found: f64,
    correct: f64,
}

fn by_pairs(drawn: &LogisticLinearData, fit: &AssociationsFit) -> Counts {
    let correct = fit.graph().edges().filter(|edge| drawn.graph().weight(edge.a, edge.b).is_some()).count();
    Counts { found: fit.graph().edge_count() as f64, correct: correct as f64 }
}

/// The paper names no linkage. These are the defaults of MATLAB and of R.
fn hierarchical(drawn: &LogisticLinearData) -> Result<[Partition; 2]> {
    let mut distances = drawn.correlation().to_owned();
    for column in 0..distances.ncols() {
        distances.col_as_slice_mut(column).iter_mut().for_each(|r| *r = 1.0 - r.abs());
    }
    let cut = |linkage| Hierarchical::new(linkage).fit(distances.as_ref())?.cut(COMMUNITIES);
    Ok([cut(Linkage::Single)?, cut(Linkage::Complete)?])
}
