//! Simulations of the claims of Bunea et al. The paper prints none, so no cell has a published value.

mod methods;
mod thresholds;

use anyhow::Result;
use simulate::{GBlockData, GBlockModel, IsingBlockModel};

use self::methods::{ADJUSTED_RAND, EXACT, Method, score};
use super::{Cells, Design, Experiment, Finding, Plot, Setting, Size, Table};

/// The share of replicates from which a method counts as recovering the partition. At one less it, it fails.
const RELIABLE: f64 = 0.9;
const CLUSTERS: usize = 10;
const CLUSTER_SIZE: usize = 10;

const COMPARED: [Method; 8] = [
    Method::Cod,
    Method::CodCc,
    Method::Pecok,
    Method::Csc,
    Method::Sc,
    Method::KMeans,
    Method::Hierarchical,
    Method::Loadings,
];
const METHODS_NOTE: &str = "All methods see the covariance. COD and COD-CC choose their threshold by data \
    splitting, and `loadings`, the default of `covgraph cluster`, finds K itself. The others are given the true K. \
    Hierarchical clustering has Ward's linkage. Exact recovery is the share of replicates with no variable misplaced.";

pub fn design(size: Size) -> Design {
    let mut design = Design::default();
    against_n(&mut design, size);
    against_separation(&mut design, size);
    thresholds::cod(&mut design, size);
    thresholds::pecok(&mut design, size);
    against_noise(&mut design, size);
    design
}

fn replicates(size: Size) -> usize {
    size.pick(1, 40, 100)
}

/// Adds an experiment in which `methods` cluster what `draw` makes of a seed.
fn compare(
    design: &mut Design,
    size: Size,
    (table, setting): (&'static str, Setting),
    methods: &'static [Method],
    draw: impl Fn(u64) -> Result<GBlockData> + Send + Sync + 'static,
) {
    let experiment =
        Experiment::new(format!("{table}/{setting}"), &[table], replicates(size), move |replicate| {
            score(methods, &draw(replicate.seed())?, table, &setting, replicate)
        });
    design.experiment(experiment.seconds(0.1));
}

fn sample(model: &GBlockModel, n: usize, seed: u64) -> Result<GBlockData> {
    let mut model = model.clone();
    model.seed = seed;
    Ok(model.sample(n)?)
}

/// The Gaussian models, by name.
fn models() -> [(&'static str, GBlockModel); 4] {
    let equal = GBlockModel::new(vec![CLUSTER_SIZE; CLUSTERS]);
    let (mut noisy, mut approximate) = (equal.clone(), equal.clone());
    (noisy.noise, noisy.noise_ratio) = (0.5, 16.0);
    approximate.loading_spread = 0.2;
    let uneven = GBlockModel::new(vec![30, 20, 15, 10, 8, 6, 4, 3, 1, 1, 1, 1]);
    [("equal", equal), ("unequal noise", noisy), ("singletons", uneven), ("approximate", approximate)]
}

fn against_n(design: &mut Design, size: Size) {
    const TABLE: &str = "sample-size";
    let table = Table::new(TABLE, "Recovery against the sample size")
        .note(
            "There are 100 variables. `equal` has 10 clusters of 10, with latent and noise variances of 1 and a \
             latent correlation of 0.3^|j − k|. `unequal noise` draws each noise variance between 0.5 and 8. \
             `singletons` has clusters of 30, 20, 15, 10, 8, 6, 4, 3 and four of 1. `approximate` has loadings \
             between 0.8 and 1.2. `Ising` has 10 independent blocks of 10 votes, with β = 12.5.",
        )
        .note(METHODS_NOTE)
        .plot(Plot::new(ADJUSTED_RAND, "n").log_x())
        .plot(Plot::new(EXACT, "n").log_x());
    design.table(table);
    let all: &[usize] = &[25, 50, 100, 200, 400, 800, 1600, 3200];
    for &n in size.pick(&[100, 1600][..], all, all) {
        let place = |name: &str| (TABLE, Setting::new().with("model", name).with("n", n));
        for (name, model) in models() {
            compare(design, size, place(name), &COMPARED, move |seed| sample(&model, n, seed));
        }
        compare(design, size, place("Ising"), &COMPARED, move |seed| {
            let mut model = IsingBlockModel::new(vec![CLUSTER_SIZE; CLUSTERS]);
            model.seed = seed;
            Ok(model.sample(n)?)
        });
    }
    design.statement(TABLE, "PECOK recovers equal clusters from fewer rows than COD does", |cells| {
        let from = |method| reliable_from(cells, TABLE, method, &Setting::new().with("model", "equal"), "n");
        let (pecok, cod) = (from(Method::Pecok)?, from(Method::Cod)?);
        Some(Finding::new(pecok < cod, format!("PECOK from n = {pecok}, COD from n = {cod}")))
    });
}

fn against_separation(design: &mut Design, size: Size) {
    const TABLE: &str = "separation";
    const ROWS: usize = 800;
    let table = Table::new(TABLE, "Recovery against the separation of the clusters")
        .note(format!(
            "The first two models of the table against n, at n = {ROWS}, with the latent variance scaled. \
             `gap` is Δ, the least variance of the difference of two latent variables; MCOD is half of it."
        ))
        .note(METHODS_NOTE)
        .plot(Plot::new(ADJUSTED_RAND, "gap").log_x())
        .plot(Plot::new(EXACT, "gap").log_x());
    design.table(table);
    let all: &[f64] = &[0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2];
    for &gap in size.pick(&[0.2, 3.2][..], all, all) {
        for (name, model) in models().into_iter().take(2) {
            let (model, setting) =
                (with_gap(model, gap), Setting::new().with("model", name).with("gap", gap));
            compare(design, size, (TABLE, setting), &COMPARED, move |seed| sample(&model, ROWS, seed));
        }
    }
}

/// The model with the latent variance at which Δ is `gap`.
fn with_gap(mut model: GBlockModel, gap: f64) -> GBlockModel {
    model.signal = gap / (2.0 - 2.0 * model.correlation);
    model
}

fn against_noise(design: &mut Design, size: Size) {
    use Method::{ConvexKMeans, Csc, Hierarchical, KMeans, Pecok, Sc};
    const TABLE: &str = "noise";
    const ROWS: usize = 20_000;
    const MOST: f64 = 8.0;
    let table = Table::new(TABLE, "Recovery against the inequality of the noise")
        .note(format!(
            "Six clusters of five variables, with Δ = 0.7. The noise variance rises from 1 in the first cluster to \
             `ratio` in the last. With n = {ROWS}, what fails here does so from bias, which no more rows would cure. \
             Convex k-means is PECOK without its correction."
        ))
        .plot(Plot::new(ADJUSTED_RAND, "ratio").log_x())
        .plot(Plot::new(EXACT, "ratio").log_x());
    design.table(table);
    let at = |ratio: f64| Setting::new().with("ratio", ratio);
    let all: &[f64] = &[1.0, 1.5, 2.0, 3.0, 4.0, 6.0, MOST];
    for &ratio in size.pick(&[1.0, MOST][..], all, all) {
        let mut model = with_gap(GBlockModel::new(vec![5; 6]), 0.7);
        (model.noise_ratio, model.noise_by_cluster) = (ratio, true);
        let methods = &[Pecok, ConvexKMeans, Csc, Sc, KMeans, Hierarchical];
        compare(design, size, (TABLE, at(ratio)), methods, move |seed| sample(&model, ROWS, seed));
    }
    for (plain, corrected) in [(Sc, Csc), (KMeans, Pecok), (ConvexKMeans, Pecok)] {
        let (plain, corrected) = (plain.name(), corrected.name());
        let claim = format!("Under unequal noise {plain} fails where {corrected} does not");
        design.statement(TABLE, claim, move |cells| {
            let exact = |method, ratio| cells.get(TABLE, EXACT, method, &at(ratio)).map(|cell| cell.mean);
            let (equal, unequal, rescued) = (exact(plain, 1.0)?, exact(plain, MOST)?, exact(corrected, MOST)?);
            Some(Finding::new(
                equal >= RELIABLE && 1.0 - unequal >= RELIABLE && rescued >= RELIABLE,
                format!(
                    "exact recovery: {plain} {equal:.2} with equal noise and {unequal:.2} at a ratio of {MOST}, \
                     where {corrected} has {rescued:.2}"
                ),
            ))
        });
    }
}

/// The least `x` from which on a method's exact recovery is reliable, along the cells that share `line`.
/// It is infinite if there is no such `x`, and `None` if there are no such cells.
fn reliable_from(cells: &Cells, table: &str, method: Method, line: &Setting, x: &str) -> Option<f64> {
    let on_line = cells
        .of(table, EXACT, method.name())
        .filter(|cell| line.names().all(|name| cell.setting.text(name) == line.text(name)));
    let mut points: Vec<_> = on_line.filter_map(|cell| Some((cell.setting.number(x)?, cell.mean))).collect();
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    let reliable = points.iter().take_while(|point| point.1 >= RELIABLE);
    (!points.is_empty()).then(|| reliable.last().map_or(f64::INFINITY, |point| point.0))
}
