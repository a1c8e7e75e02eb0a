//! Figure 1b of Bunea et al.: how well clusters from one session predict the correlations of another.

use std::path::Path;

use anyhow::Result;
use clustering::{
    CodDistances, CodRule, CodSplit, Hierarchical, Linkage, Partition, Pecok, Sample, Silent, VariableKMeans,
    VariableLoadings, VariableSpectral, correlation, prediction_loss,
};
use faer::MatRef;
use rayon::prelude::*;

use crate::data::DataFolder;
use crate::markdown::{self, number};
use crate::workspace;
use report::internal::chart::{self, Panel, Point, Scale, Series};

const FIGURE: &str = "bunea-prediction-loss.svg";
/// COD is steered towards these numbers of clusters, and the other methods get the numbers that it reaches.
const AIMS: [usize; 7] = [3, 6, 12, 25, 50, 100, 200];
const METHODS: [&str; 8] = ["COD", "COD-CC", "PECOK", "k-means", "HC, average", "HC, Ward", "SC", "loadings"];
/// Looser than the default, since only the rounding is used.
const PECOK_TOLERANCE: f64 = 1e-3;

/// Each method's number of clusters and its loss, in the order of [`METHODS`].
type Losses = Vec<(usize, f64)>;

pub fn run(data: &DataFolder, out: &Path) -> Result<String> {
    let mut page = format!(
        "# Bunea et al.: the prediction loss of Figure 1b\n\n\
         The first and second halves of the rows stand in for the paper's two scans. Each method clusters the first \
         half's correlations, and the loss (equation 7.1) is the Frobenius distance from their block averages to the \
         second half's. As in the paper, the other methods are given the K that COD finds; where COD-CC cannot reach \
         it, its own K is in brackets. PECOK's program is solved to {PECOK_TOLERANCE}. `loadings` is the default of \
         `covgraph cluster`. The least loss of each row is in bold.\n\n![Prediction loss against K]({FIGURE})\n\n"
    );
    let mut panels = Vec::new();
    for name in ["fmri", "stocks"] {
        let table = data.table(name)?;
        let (first, second) = table.as_ref().split_at_row(table.nrows() / 2);
        let (train, test) = (correlation(first)?, correlation(second)?);
        let (train, test) = (train.as_ref(), test.as_ref());
        let distances = CodDistances::scod(train, &Silent)?;
        let rows: Vec<Losses> =
            AIMS.par_iter().map(|&aim| losses(train, test, &distances, aim)).collect::<Result<_>>()?;

        let chosen = CodSplit::default().fit(&Sample::new(first))?;
        let unclustered = Partition::from_labels(0..train.ncols());
        let cod_wins = rows.iter().filter(|row| row[0].1 <= least(row)).count();
        page += &format!(
            "## {name}\n\n{}COD has the least loss at {cod_wins} of the {} values of K. Data splitting within the \
             first half chooses K = {} for it, with a loss of {}. Without clustering the loss is {}.\n\n",
            markdown::table(&[&["K"], &METHODS[..]].concat(), rows.iter().map(cells)),
            rows.len(),
            chosen.partition().k(),
            number(prediction_loss(train, test, chosen.partition())?),
            number(prediction_loss(train, test, &unclustered)?),
        );
        panels.push(panel(name, &rows));
    }
    workspace::write(
        &out.join(FIGURE),
        chart::svg("Prediction loss against the number of clusters", &panels),
    )?;
    Ok(page)
}

fn losses(
    train: MatRef<'_, f64>,
    test: MatRef<'_, f64>,
    distances: &CodDistances,
    aim: usize,
) -> Result<Losses> {
    let cod = distances.fit_near(aim, CodRule::Or)?.partition().clone();
    let k = cod.k();
    let (mut pecok, mut spectral) = (Pecok::new(k), VariableSpectral::new(k));
    (pecok.tolerance, spectral.corrected) = (PECOK_TOLERANCE, false);
    let partitions: [Partition; METHODS.len()] = [
        cod,
        distances.fit_near(k, CodRule::Connected)?.partition().clone(),
        pecok.fit(train)?.partition().clone(),
        VariableKMeans::new(k).fit(train)?.partition().clone(),
        Hierarchical::new(Linkage::Average).fit_covariance(train)?.cut(k)?,
        Hierarchical::new(Linkage::Ward).fit_covariance(train)?.cut(k)?,
        spectral.fit(train)?.partition().clone(),
        signed_loadings(k).fit(train)?.partition().clone(),
    ];
    partitions.iter().map(|found| Ok((found.k(), prediction_loss(train, test, found)?))).collect()
}

/// Block averages would cancel over reversed variables.
fn signed_loadings(k: usize) -> VariableLoadings {
    let mut loadings = VariableLoadings::new(k);
    loadings.signs = clustering::Signs::Keep;
    loadings
}

fn least(row: &Losses) -> f64 {
    row.iter().fold(f64::INFINITY, |least, found| least.min(found.1))
}

fn cells(row: &Losses) -> Vec<String> {
    let cell = |&(k, loss): &(usize, f64)| {
        let text = if loss <= least(row) { format!("**{loss:.2}**") } else { format!("{loss:.2}") };
        if k == row[0].0 { text } else { format!("{text} ({k})") }
    };
    std::iter::once(row[0].0.to_string()).chain(row.iter().map(cell)).collect()
}

fn panel(name: &str, rows: &[Losses]) -> Panel {
    let series = |(method, name): (usize, &&str)| {
        let point = |row: &Losses| Point { x: row[method].0 as f64, y: row[method].1, error: 0.0 };
        Series { name: (*name).to_owned(), points: rows.iter().map(point).collect() }
    };
    Panel {
        title: name.to_owned(),
        x_label: "K".to_owned(),
        y_label: "Prediction loss".to_owned(),
        x_scale: Scale::Log,
        y_scale: Scale::Linear,
        series: METHODS.iter().enumerate().map(series).collect(),
    }
}
