//! What the commands find with no option given: in noise, in planted graphs, and in series.

use analysis::document::EdgeField;
use analysis::{Associations, Cluster, Data, Document, Fit, Infer, Run};
use anyhow::{Context, Result};
use faer::Mat;
use graph_est::EdgeRecovery;
use linalg_core::CorrelationKind;
use linalg_core::internal::{Cholesky, multiply, normal_matrix, stream, to_correlation};
use simulate::{ComgglModel, EdgeSigns, LatentGraphModel, LatentShape};

use super::flaws::{Flaw, remember};
use super::groups;
use crate::markdown::{self, verdict};

/// A title, the usual number of replicates, and what makes the table from the seeds of one row.
pub struct Study {
    pub name: &'static str,
    pub title: &'static str,
    pub replicates: u32,
    pub table: fn(Seeds) -> Result<String>,
}

pub const ALL: [Study; 7] = [
    Study { name: "quiet", title: "Noise", replicates: 100, table: quiet },
    Study { name: "probabilities", title: "Edge probabilities", replicates: 20, table: probabilities },
    Study { name: "series", title: "Serial rows", replicates: 60, table: series },
    Study { name: "ordinal", title: "Skewed five-point items", replicates: 20, table: ordinal },
    Study { name: "group-errors", title: "Errors of `differ`", replicates: 400, table: groups::errors },
    Study { name: "group-power", title: "Power of `differ`", replicates: 50, table: groups::power },
    Study { name: "joint", title: "Edge F1 of the joint fit", replicates: 20, table: groups::joint },
];

#[derive(Clone, Copy)]
pub struct Seeds {
    pub first: u32,
    pub count: u32,
}

impl Seeds {
    /// The sum of each figure over the replicates of the row at `place`, which has seeds of its own.
    pub fn sums<const N: usize>(
        self,
        place: usize,
        replicate: impl Fn(u64) -> Result<[f64; N]>,
    ) -> Result<[f64; N]> {
        let first = u64::from(self.first) + ((place as u64) << 33);
        let all: Vec<[f64; N]> =
            (first..first + u64::from(self.count)).map(replicate).collect::<Result<_>>()?;
        Ok(std::array::from_fn(|at| all.iter().map(|figures| figures[at]).sum()))
    }
}

fn named(values: Mat<f64>) -> Result<Data> {
    Ok(Data::new((0..values.ncols()).map(|a| format!("v{a}")), values)?)
}

fn edge_count(document: &Document) -> usize {
    document.edges.as_ref().map_or(0, |edges| edges.graph().edge_count())
}

fn edge_probabilities(document: &Document) -> &[f64] {
    document.edges.as_ref().and_then(|edges| edges.column(EdgeField::Probability)).unwrap_or_default()
}

fn quiet(seeds: Seeds) -> Result<String> {
    // No rows stands for 5 to 10 of them.
    let kinds: [(&str, usize, usize, &[Flaw]); 14] = [
        ("Gaussian", 200, 50, &[]),
        ("80% gaps in every fifth variable", 500, 50, &[Flaw::Gaps(0.8, 5)]),
        ("The same, log-normal", 200, 50, &[Flaw::Skew(1.0), Flaw::Gaps(0.8, 5)]),
        ("Binary, 2% ones", 1000, 100, &[Flaw::Threshold(2.054)]),
        ("Few Gaussian rows", 0, 100, &[]),
        ("Few log-normal rows", 0, 100, &[Flaw::Skew(1.5)]),
        ("Few binary rows", 0, 100, &[Flaw::Threshold(0.0)]),
        ("Rows from t₅", 500, 50, &[Flaw::HeavyTails(5)]),
        ("Rows from t₃", 100, 50, &[Flaw::HeavyTails(3)]),
        ("Counts of unequal depth", 120, 40, &[Flaw::Counts(4.0)]),
        ("The same, a third zeros", 200, 60, &[Flaw::Counts(0.7)]),
        ("AR(1) rows, 0.8", 300, 40, &[Flaw::Autocorrelation(0.8)]),
        ("Skewed five-point items", 100, 20, &[Flaw::Answers]),
        ("The same, many rows", 1000, 20, &[Flaw::Answers]),
    ];
    let mut rows = Vec::new();
    for (place, (name, n, p, flaws)) in kinds.into_iter().enumerate() {
        let sums = seeds.sums(place, |seed| {
            let mut rng = stream(seed, 0);
            let mut values = normal_matrix(&mut rng, if n > 0 { n } else { 5 + seed as usize % 6 }, p);
            flaws.iter().for_each(|flaw| flaw.apply(&mut values, &mut rng));
            let (data, run) = (named(values)?, Run::default());
            let (fit, tested) = (Fit::default().run(&data, &run)?, Infer::default().run(&data, &run)?);
            let associations = Associations::default().run(&data, &run)?;
            let sure = edge_probabilities(&fit).iter().filter(|&&probability| probability >= 0.9).count();
            let tests = tested.tests.as_deref().unwrap_or_default();
            Ok([
                f64::from(fit.k == Some(1) && edge_count(&fit) <= 10 && sure <= 1),
                tests.iter().filter(|test| test.p <= 0.05).count() as f64 / tests.len() as f64,
                f64::from(edge_count(&tested) > 0),
                f64::from(Cluster::default().run(&data, &run)?.k == Some(1)),
                edge_count(&associations) as f64,
                associations.further["chance_edges"].as_f64().unwrap_or(f64::NAN),
            ])
        })?;
        let [quiet, size, any, undivided, found, chance] = sums.map(|sum| sum / f64::from(seeds.count));
        let shape = if n > 0 { format!("{n} × {p}") } else { format!("5 to 10 × {p}") };
        let shares = [quiet, size, any, undivided].map(|share| format!("{:.1}", 100.0 * share));
        let last = [format!("{found:.1} ({chance:.1})"), verdict(quiet >= 0.95 && any <= 0.05)];
        rows.push([name.to_owned(), shape].into_iter().chain(shares).chain(last).collect());
    }
    let header = [
        "Noise",
        "n × p",
        "`fit` is quiet",
        "`infer`: p ≤ 0.05",
        "`infer`: any edge",
        "`cluster`: K = 1",
        "`associations`: edges (stated)",
        "Target met",
    ];
    Ok(markdown::table(&header, rows))
}

/// Groups of variables that share a factor with these loadings. The factors are unrelated.
fn factors(groups: usize, loadings: &[f64]) -> Result<Mat<f64>> {
    let size = loadings.len();
    let entry = |a: usize, b: usize| match (a == b, a / size == b / size) {
        (true, _) => 1.0,
        (_, true) => loadings[a % size] * loadings[b % size],
        _ => 0.0,
    };
    Ok(Cholesky::from_owned(Mat::from_fn(groups * size, groups * size, entry))?.inverse())
}

fn planted(signs: EdgeSigns, seed: u64) -> Result<Mat<f64>> {
    let mut model = ComgglModel::new(3, 20);
    (model.signs, model.seed) = (signs, seed);
    Ok(model.sample(10)?.precision().to_dense())
}

fn band(seed: u64) -> Result<Mat<f64>> {
    let mut model = LatentGraphModel::new(LatentShape::Band, 40, 40);
    model.seed = seed;
    Ok(model.sample(10)?.latent_precision().to_dense())
}

fn drawn(precision: &Mat<f64>, n: usize, flaw: Option<Flaw>, seed: u64) -> Result<Data> {
    let (mut covariance, mut rng) = (Cholesky::new(precision.as_ref())?.inverse(), stream(seed, 7));
    to_correlation(&mut covariance)?;
    let noise = normal_matrix(&mut rng, n, covariance.ncols());
    let mut values = multiply(noise.as_ref(), Cholesky::from_owned(covariance)?.lower().transpose());
    flaw.iter().for_each(|flaw| flaw.apply(&mut values, &mut rng));
    named(values)
}

/// The lower ends of the bands of probability.
const BANDS: [f64; 4] = [0.0, 0.5, 0.7, 0.9];
/// A band with fewer edges in all replicates says too little.
const FEWEST_IN_A_BAND: f64 = 30.0;

fn probabilities(seeds: Seeds) -> Result<String> {
    type Model = fn(u64) -> Result<Mat<f64>>;
    let models: [(&str, Model); 6] = [
        ("Planted, positive", |seed| planted(EdgeSigns::Positive, seed)),
        ("Planted, negative", |seed| planted(EdgeSigns::Negative, seed)),
        ("Planted, random", |seed| planted(EdgeSigns::Random, seed)),
        ("Band", band),
        ("Blocks at 0.9", |_| factors(4, &[0.9_f64.sqrt(); 6])),
        ("Factors", |_| factors(5, &[0.5, 0.6, 0.65, 0.7, 0.8])),
    ];
    let flaws = [
        ("none", 100, None),
        ("none", 500, None),
        ("gaps", 500, Some(Flaw::Gaps(0.8, 10))),
        ("t₅", 500, Some(Flaw::HeavyTails(5))),
        ("AR(1), 0.7", 1000, Some(Flaw::Autocorrelation(0.7))),
    ];
    let mut rows = Vec::new();
    for ((name, model), (flaw_name, n, flaw)) in
        models.into_iter().flat_map(|model| flaws.map(|flaw| (model, flaw)))
    {
        let sums = seeds.sums(rows.len(), |seed| {
            let precision = model(seed)?;
            let fit = Fit::default().run(&drawn(&precision, n, flaw, seed)?, &Run::default())?;
            // For each band its edges, their probabilities and the true ones; then whether the fit has doubts.
            let mut sums = [0.0; 3 * BANDS.len() + 1];
            let edges = fit.edges.iter().flat_map(|edges| edges.graph().edges());
            for (edge, &probability) in edges.zip(edge_probabilities(&fit)) {
                let is_true = -precision[(edge.a, edge.b)] * edge.weight.signum() > 1e-9;
                let at = 3 * (BANDS.partition_point(|&least| least <= probability) - 1);
                sums[at..]
                    .iter_mut()
                    .zip([1.0, probability, f64::from(is_true)])
                    .for_each(|(sum, x)| *sum += x);
            }
            sums[3 * BANDS.len()] =
                f64::from(fit.further.get("rough_probabilities").is_some_and(|rough| rough == true));
            Ok(sums)
        })?;
        let cell = |band: &[f64]| {
            let (stated, found) = (band[1] / band[0], band[2] / band[0]);
            let mark = if (stated - found).abs() > 0.1 { "**" } else { "" };
            let each = band[0] / f64::from(seeds.count);
            if band[0] < FEWEST_IN_A_BAND {
                "–".to_owned()
            } else {
                format!("{mark}{stated:.2} / {found:.2}{mark} ({each:.0})")
            }
        };
        let mut row = vec![name.to_owned(), n.to_string(), flaw_name.to_owned()];
        row.extend(sums.chunks_exact(3).map(cell));
        row.push(format!("{:.0}%", 100.0 * sums[3 * BANDS.len()] / f64::from(seeds.count)));
        rows.push(row);
    }
    let header =
        ["Model", "n", "Flaw", "Under 0.5", "0.5 to 0.7", "0.7 to 0.9", "0.9 or more", "Called rough"];
    Ok(markdown::table(&header, rows))
}

fn series(seeds: Seeds) -> Result<String> {
    const VARIABLES: usize = 30;
    /// The thirds of the variables, from the fastest, whose pairs each column counts.
    const KINDS: [[usize; 2]; 4] = [[0, 0], [1, 1], [2, 2], [0, 2]];
    let spread: fn(usize) -> f64 = |a| 0.9 * a as f64 / (VARIABLES - 1) as f64;
    let steps: fn(usize) -> f64 = |a| [0.0, 0.5, 0.9][3 * a / VARIABLES];
    let mut rows = Vec::new();
    for (name, memory) in [("Evenly from 0 to 0.9", spread), ("0, 0.5 and 0.9", steps)] {
        for n in [200, 500, 2000] {
            let sums = seeds.sums(rows.len(), |seed| {
                let mut values = normal_matrix(&mut stream(seed, 0), n, VARIABLES);
                (0..VARIABLES).for_each(|a| remember(values.col_as_slice_mut(a), memory(a)));
                let tests = Infer::default().run(&named(values)?, &Run::default())?.tests.unwrap_or_default();
                Ok(KINDS.map(|kind| {
                    let own =
                        || tests.iter().filter(|test| [test.a, test.b].map(|a| 3 * a / VARIABLES) == kind);
                    own().filter(|test| test.p <= 0.05).count() as f64 / own().count() as f64
                }))
            })?;
            let sizes = sums.map(|sum| 100.0 * sum / f64::from(seeds.count));
            let mut row = vec![name.to_owned(), n.to_string()];
            row.extend(sizes.map(|size| format!("{size:.1}")));
            row.push(verdict(sizes.iter().all(|size| (3.0..=8.0).contains(size))));
            rows.push(row);
        }
    }
    Ok(markdown::table(
        &["Coefficients", "n", "Fast", "Middle", "Slow", "Fast with slow", "Target met"],
        rows,
    ))
}

fn ordinal(seeds: Seeds) -> Result<String> {
    let mut rows = Vec::new();
    for n in [300, 1000, 2500, 10_000] {
        // Every row has the same graphs.
        let sums = seeds.sums(0, |seed| {
            let mut model = ComgglModel::new(1, 20);
            (model.within, model.signs, model.seed) = (0.07, EdgeSigns::Random, seed);
            let truth = model.sample(10)?;
            let data = drawn(&truth.precision().to_dense(), n, Some(Flaw::Answers), seed)?;
            let score = |correlation| -> Result<[f64; 2]> {
                let mut fit = Fit::default();
                fit.input.correlation = correlation;
                let edges = fit.run(&data, &Run::default())?.edges.context("the fit has no edges")?;
                let (found, truth) = (edges.graph(), truth.graph());
                let ratios =
                    truth.edges().map(|edge| found.weight(edge.a, edge.b).unwrap_or(0.0) / edge.weight);
                Ok([EdgeRecovery::new(&truth, found)?.f1(), ratios.sum::<f64>() / truth.edge_count() as f64])
            };
            let (default, pearson) = (score(None)?, score(Some(CorrelationKind::Pearson))?);
            Ok([default[0], pearson[0], default[1], pearson[1]])
        })?;
        let cells = sums.map(|sum| format!("{:.2}", sum / f64::from(seeds.count)));
        rows.push([n.to_string()].into_iter().chain(cells).collect());
    }
    Ok(markdown::table(
        &["n", "Edge F1", "With Pearson's", "Weight over the true one", "With Pearson's"],
        rows,
    ))
}
