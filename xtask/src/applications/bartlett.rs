//! Bartlett's analyses: a network, its communities, and their enrichment beside that of random groups.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use clustering::{Agreement, HistogramBandwidth, Partition, Spectral};
use inference::{
    Associations, AssociationsFit, CorrelationKind, Diagnostics, Enrichment, Measure, Preparation, Remedy,
    Sample,
};
use linalg_core::internal::{DEFAULT_SEED, permutation, stream};

use crate::data::DataFolder;
use crate::markdown::{self, number, share};

const RANDOM_GROUPS: usize = 1000;

/// The stand-ins for the paper's genes and film ratings come first. The others only inform the choice of K.
const DATA_SETS: [(&str, Kind); 4] = [
    ("stocks", Kind::Correlation),
    ("senate", Kind::Overlap),
    ("fmri", Kind::Correlation),
    ("bfi", Kind::Correlation),
];

#[derive(Clone, Copy)]
enum Kind {
    Correlation,
    Overlap,
}

pub fn run(data: &DataFolder, _out: &Path) -> Result<String> {
    let (mut networks, mut groupings) = (Vec::new(), Vec::new());
    for (name, kind) in DATA_SETS {
        let (table, known) = (data.table(name)?, Partition::from(data.groups(name)?.labels));
        let sample = Sample::new(table.as_ref());
        let (measure, measure_name) = match kind {
            Kind::Correlation if Diagnostics::of(&sample)?.has_heavy_tails() => {
                let scores = sample.prepared_by(Preparation::new(CorrelationKind::NormalScores));
                (Measure::Sample(scores), "correlation of normal scores")
            }
            Kind::Correlation => (Measure::Sample(sample), "correlation"),
            Kind::Overlap => (Measure::Overlap(table.as_ref()), "overlap"),
        };
        let mut plain = Associations::default();
        plain.remedy = Remedy::None;
        let (plain, remedied) = (plain.fit(measure)?, Associations::default().fit(measure)?);
        let densities = [&plain, &remedied].map(|fit| number(fit.graph().density()));
        networks.push([&[name.into(), measure_name.into()], &densities[..], &[remedy(&remedied)]].concat());

        for (method, fit) in [("plain", &plain), ("default", &remedied)] {
            let blocks = HistogramBandwidth::of(fit.graph())?.blocks();
            for (rule, k) in [("histogram", Some(blocks)), ("Le–Levina", None), ("as known", Some(known.k()))]
            {
                let mut spectral = Spectral::default();
                // The paper clusters the bare adjacency matrix.
                (spectral.k, spectral.weighted) = (k, method != "plain");
                let labels = [name, method, rule].map(str::to_owned);
                groupings
                    .push([&labels[..], &judge(fit.communities(&spectral)?.partition(), &known)?].concat());
            }
        }
    }
    Ok(format!(
        "# Bartlett: networks and the enrichment of their communities\n\n\
         Stocks with their sectors stand in for the paper's genes and gene sets, and senators with their parties for \
         its film raters. `plain` is the paper's method, and `default` that of `covgraph associations`.\n\n{}\
         A community is enriched if it overlaps a known group by Fisher's exact test at a false discovery rate of \
         0.05. The {RANDOM_GROUPS} random groups have the communities' sizes, and are tested in the same way. In the \
         paper, 66% to 97% of the communities are enriched, and 2% of the random groups.\n\n{}",
        markdown::table(&["Data", "Measure", "Density, plain", "Density, default", "Remedy"], networks),
        markdown::table(
            &[
                "Data",
                "Network",
                "Rule for K",
                "K",
                "Adjusted Rand",
                "Communities enriched",
                "Random groups enriched"
            ],
            groupings
        ),
    ))
}

fn remedy(fit: &AssociationsFit) -> String {
    fit.adjustment().map_or("none".to_owned(), |adjustment| {
        let removed =
            adjustment.removed_share.map(|share| format!("removed {:.0}% of the variance; ", 100.0 * share));
        format!("{}null scale {}", removed.unwrap_or_default(), number(adjustment.null_scale))
    })
}

fn judge(found: &Partition, known: &Partition) -> Result<[String; 4]> {
    let sets = known.groups();
    // Shuffled labels are random groups of the same sizes, under the same correction for multiple tests.
    let mut by_chance = 0;
    for (round, first) in (0..RANDOM_GROUPS).step_by(found.k()).enumerate() {
        let order = permutation(&mut stream(DEFAULT_SEED, round as u64), found.len());
        let shuffled = Partition::from_labels(order.into_iter().map(|variable| found.labels()[variable]));
        by_chance +=
            enriched(&shuffled, &sets)?.into_iter().filter(|group| first + group < RANDOM_GROUPS).count();
    }
    Ok([
        found.k().to_string(),
        format!("{:.2}", Agreement::new(known, found)?.adjusted_rand()),
        share(enriched(found, &sets)?.len(), found.k()),
        share(by_chance, RANDOM_GROUPS),
    ])
}

fn enriched(communities: &Partition, sets: &[Vec<usize>]) -> Result<HashSet<usize>> {
    let fit = Enrichment::default().fit(communities, sets)?;
    Ok(fit.tests().iter().filter(|test| test.rejected).map(|test| test.community).collect())
}
