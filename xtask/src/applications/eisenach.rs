//! Eisenach et al.'s analysis of a resting-state scan (their section 5.2), on the `fmri` data.

use std::path::Path;

use anyhow::Result;
use clustering::{Agreement, Cod, Partition, Pecok};
use inference::{Nodes, OneStep, OneStepFit, Variance};
use linalg_core::{EffectiveN, Preparation, Sample};

use crate::data::{DataFolder, Groups};
use crate::markdown::{self, number};

const FDR: f64 = 0.01;
/// Only the partition is needed, and that settles long before the semidefinite program does.
const PECOK_ITERATIONS: usize = 400;
/// The paper draws this many of the largest clusters.
const SHOWN: usize = 10;

pub fn run(data: &DataFolder, _out: &Path) -> Result<String> {
    let (table, networks) = (data.table("fmri")?, data.groups("fmri")?);
    let sample = Sample::new(table.as_ref());
    let mut preparation = Preparation::default();
    preparation.effective_n = EffectiveN::Auto;
    let discounted = sample.prepared_by(preparation);

    let (dependence, worth) = (sample.dependence()?, discounted.n()?);
    let cod = Cod::for_sample_size(worth, table.ncols()).fit(dependence.matrix())?;
    let (k, threshold) = (cod.partition().k(), cod.threshold());
    let mut options = Pecok::new(k);
    options.max_iterations = PECOK_ITERATIONS;
    let pecok = options.fit(dependence.matrix())?;
    let partition = pecok.partition();
    let sizes = partition.sizes();
    let mut page = format!(
        "# Eisenach et al.: graphs between clusters of brain parcels\n\n\
         The data are {} standardised parcels over {} volumes, which are worth about {worth:.0} independent ones. COD, \
         at the threshold 2 √(log p / n) = {threshold:.2} for that n, finds \
         K = {k}. PECOK's {k} clusters have {} to {} parcels, and are {} optimal. Their adjusted Rand index with \
         the seven known networks is {:.2}.\n\n\
         ## Edges at an FDR of {FDR}\n\n\
         The paper takes the volumes as independent. These are not, so only the rows with the smaller n are \
         tests.\n\n",
        table.ncols(),
        table.nrows(),
        sizes.iter().min().unwrap_or(&0),
        sizes.iter().max().unwrap_or(&0),
        if pecok.certified() { "proved" } else { "not proved" },
        Agreement::new(&Partition::from_labels(&networks.labels), partition)?.adjusted_rand(),
    );

    let (mut rows, mut graphs) = (Vec::new(), Vec::new());
    for (sample, (name, variance)) in [&sample, &discounted].into_iter().flat_map(|sample| {
        [("paper's", Variance::Paper), ("corrected", Variance::Corrected)].map(|v| (sample, v))
    }) {
        let mut options = OneStep::default();
        (options.variance, options.fdr) = (variance, FDR);
        let latent = options.fit(sample, Nodes::Latent(partition))?;
        let average = options.fit(sample, Nodes::Averages(partition))?;
        let shared =
            latent.tests().iter().zip(average.tests()).filter(|(a, b)| a.rejected && b.rejected).count();
        let repair =
            latent.repaired_eigenvalue().map_or("no".to_owned(), |least| format!("yes ({})", number(least)));
        rows.push(vec![
            format!("{:.0}", sample.n()?),
            name.to_owned(),
            latent.graph().edge_count().to_string(),
            average.graph().edge_count().to_string(),
            shared.to_string(),
            repair,
        ]);
        graphs.push([latent, average]);
    }
    page += &markdown::table(
        &["n", "Variance", "Latent edges", "Average edges", "In both", "Ĉ indefinite"],
        rows,
    );
    page += &format!(
        "## The {SHOWN} largest clusters\n\nEach with the network of most of its parcels, and its neighbours among \
         these clusters as the paper would find them: by the table's first row.\n\n"
    );
    Ok(page + &largest_clusters(partition, &networks, &graphs[0]))
}

/// The network of most of the members, and how many they are.
fn majority(members: &[usize], networks: &Groups) -> (usize, usize) {
    let count = |network| members.iter().filter(|&&parcel| networks.labels[parcel] == network).count();
    (0..networks.names.len())
        .map(|network| (network, count(network)))
        .max_by_key(|&(_, count)| count)
        .unwrap_or_default()
}

fn largest_clusters(partition: &Partition, networks: &Groups, fits: &[OneStepFit; 2]) -> String {
    let mut clusters: Vec<(usize, Vec<usize>)> = partition.groups().into_iter().enumerate().collect();
    clusters.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
    clusters.truncate(SHOWN);
    let graphs = fits.each_ref().map(OneStepFit::graph);
    let row = |(cluster, members): &(usize, Vec<usize>)| {
        let (network, count) = majority(members, networks);
        let mut cells =
            vec![cluster.to_string(), format!("{} ({count} of {})", networks.names[network], members.len())];
        cells.extend(graphs.iter().map(|graph| {
            let neighbours = clusters.iter().filter_map(|(other, _)| {
                Some(format!("{other}{}", if graph.weight(*cluster, *other)? < 0.0 { " (−)" } else { "" }))
            });
            neighbours.collect::<Vec<_>>().join(", ")
        }));
        cells
    };
    markdown::table(&["Cluster", "Network", "Latent graph", "Average graph"], clusters.iter().map(row))
}
