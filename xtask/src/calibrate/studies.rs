//! The settings of the calibration, with their targets.

use linalg_core::{CorrelationKind, EffectiveN, Preparation};
use simulate::{LatentGraphModel, LatentShape};

use super::flaws::Flaw;
use super::scenario::{GraphKind, Rates, Scenario};

#[derive(Clone, Copy)]
pub struct Study {
    pub name: &'static str,
    pub title: &'static str,
    pub description: &'static str,
    pub replicates: u32,
    pub scenarios: fn() -> Vec<Scenario>,
}

pub const ALL: [Study; 4] = [
    Study {
        name: "noise",
        title: "The latent graph, by cluster size and noise",
        description: "Band graph, K = 20, n = 1600. Unequal noise variances are uniform from 0.1 to 1.9 times the \
            stated one. Target: a size of at most 6.5%; where noise variance over cluster size is at most 0.25, \
            also a size of at least 4% and a coverage of at least 92%.",
        replicates: 400,
        scenarios: noise,
    },
    Study {
        name: "shapes",
        title: "Both cluster graphs, by shape",
        description: "K = 40 clusters of 5, n = 800, noise variances from 0.25 to 0.5. Each graph is scored against \
            its own truth, and that of the averages has few zeros. Target: an FDR of at most 5%.",
        replicates: 200,
        scenarios: shapes,
    },
    Study {
        name: "variables",
        title: "The graph of the variables",
        description: "The latent variables are observed themselves. Target: an FDR of at most 5%.",
        replicates: 15,
        scenarios: variables,
    },
    Study {
        name: "limits",
        title: "Outside the assumptions",
        description: "The graph of the variables; band graph, p = 40 and n = 400 unless a row says otherwise.",
        replicates: 40,
        scenarios: limits,
    },
];

const SHAPES: [(&str, LatentShape); 3] =
    [("scale-free", LatentShape::ScaleFree), ("hub", LatentShape::Hub), ("band", LatentShape::Band)];

fn keeps_fdr(rates: &Rates) -> bool {
    rates.fdr <= 0.05
}

fn keeps_level(rates: &Rates) -> bool {
    rates.size <= 0.065
}

fn is_calibrated(rates: &Rates) -> bool {
    keeps_level(rates) && rates.size >= 0.04 && rates.coverage >= 0.92
}

fn noise() -> Vec<Scenario> {
    let mut scenarios = Vec::new();
    for (size, noise) in [2, 5, 20].into_iter().flat_map(|size| [(size, 0.5), (size, 4.0)]) {
        for (kind, spread) in [("equal", 0.0), ("unequal", 0.9)] {
            let mut generator = LatentGraphModel::new(LatentShape::Band, 20 * size, 20);
            (generator.min_noise, generator.max_noise) = (noise * (1.0 - spread), noise * (1.0 + spread));
            scenarios.push(Scenario {
                label: format!("size {size}, noise {noise}, {kind}"),
                generator,
                n: 1600,
                graph: GraphKind::Latent,
                flaw: None,
                preparation: Preparation::covariance(),
                target: Some(if noise / size as f64 <= 0.25 { is_calibrated } else { keeps_level }),
            });
        }
    }
    scenarios
}

fn shapes() -> Vec<Scenario> {
    let of_graph = |(kind, graph)| {
        SHAPES.map(|(name, shape)| Scenario {
            label: format!("{kind}, {name}"),
            generator: LatentGraphModel::new(shape, 200, 40),
            n: 800,
            graph,
            flaw: None,
            preparation: Preparation::covariance(),
            target: Some(keeps_fdr),
        })
    };
    [("latent", GraphKind::Latent), ("average", GraphKind::Average)].into_iter().flat_map(of_graph).collect()
}

fn observed(label: String, shape: LatentShape, n: usize, p: usize) -> Scenario {
    let mut generator = LatentGraphModel::new(shape, p, p);
    (generator.min_noise, generator.max_noise) = (0.0, 0.0);
    Scenario {
        label,
        generator,
        n,
        graph: GraphKind::Variables,
        flaw: None,
        preparation: Preparation::covariance(),
        target: None,
    }
}

fn variables() -> Vec<Scenario> {
    let of_size = |(n, p)| {
        SHAPES.map(|(name, shape)| Scenario {
            target: Some(keeps_fdr),
            ..observed(format!("{name}, p = {p}, n = {n}"), shape, n, p)
        })
    };
    [(400, 40), (100, 150), (200, 300)].into_iter().flat_map(of_size).collect()
}

fn limits() -> Vec<Scenario> {
    let flaws = [
        ("10% of all values missing", Flaw::Gaps(0.1, 1)),
        ("80% missing in every tenth variable", Flaw::Gaps(0.8, 10)),
        ("t with 10 degrees of freedom", Flaw::HeavyTails(10)),
        ("t with 5 degrees of freedom", Flaw::HeavyTails(5)),
        ("AR(1) rows, 0.7, taken as independent", Flaw::Autocorrelation(0.7)),
    ];
    let band = |label: &str, n, p| observed(label.to_owned(), LatentShape::Band, n, p);
    let mut scenarios: Vec<Scenario> =
        flaws.map(|(label, flaw)| Scenario { flaw: Some(flaw), ..band(label, 400, 40) }).into();
    let mut series =
        Scenario { flaw: Some(Flaw::Autocorrelation(0.7)), ..band("the same as a series", 400, 40) };
    series.preparation.effective_n = EffectiveN::Auto;
    scenarios.push(series);
    let ranks = [
        ("normal scores", CorrelationKind::NormalScores),
        ("Spearman's ρ", CorrelationKind::Spearman),
        ("Kendall's τ", CorrelationKind::Kendall),
    ];
    scenarios.extend(
        ranks.map(|(label, kind)| Scenario { preparation: Preparation::new(kind), ..band(label, 400, 40) }),
    );
    scenarios.push(band("n = 20", 20, 40));
    let mut wide = band("30 neighbours each, p = 100, n = 80", 80, 100);
    wide.generator.bandwidth = 15;
    let mut stars = observed("stars of 50, p = 100, n = 80".to_owned(), LatentShape::Hub, 80, 100);
    stars.generator.hub_size = 50;
    scenarios.extend([wide, stars]);
    scenarios
}
