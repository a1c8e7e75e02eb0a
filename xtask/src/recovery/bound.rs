//! What an oracle recovers from the same rows. No estimator can expect to do better.

use anyhow::Result;
use faer::Mat;
use graph_est::{Agreement, Partition};
use linalg_core::internal::{Cholesky, gram};
use simulate::{ComgglData, EdgeSigns};

/// The generator's densities, between and within communities.
const DENSITIES: [f64; 2] = [0.19, 0.75];

/// The adjusted Rand index and the edge F1 of an oracle. It judges each pair knowing every other entry of Θ, the
/// size of an edge and the communities, at the threshold that proves best. It places each variable knowing the
/// others' communities, and takes the evidence of its pairs for independent.
pub fn of(truth: &ComgglData, signs: EdgeSigns) -> Result<[f64; 2]> {
    let (labels, n) = (truth.labels(), truth.data().nrows() as f64);
    let theta = truth.precision().to_dense();
    let (sigma, s) = (Cholesky::new(theta.as_ref())?.inverse(), gram(truth.data(), 1.0 / n));
    let partial = truth.graph().edges().next().map_or(0.0, |edge| edge.weight.abs());
    let likelihood = |a: usize, b: usize, entry: f64| {
        let change = entry - theta[(a, b)];
        let determinant =
            (1.0 + change * sigma[(a, b)]).powi(2) - change * change * sigma[(a, a)] * sigma[(b, b)];
        (n * (0.5 * determinant.max(0.0).ln() - change * s[(a, b)])).clamp(-200.0, 200.0).exp()
    };
    let positive = match signs {
        EdgeSigns::Positive => 1.0,
        EdgeSigns::Negative => 0.0,
        _ => 0.5,
    };
    let p = labels.len();
    let ratios = Mat::from_fn(p, p, |a, b| {
        let edge = partial * (theta[(a, a)] * theta[(b, b)]).sqrt();
        let with_edge = positive * likelihood(a, b, edge) + (1.0 - positive) * likelihood(a, b, -edge);
        with_edge / likelihood(a, b, 0.0)
    });

    let mut pairs: Vec<(f64, bool)> = (0..p)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .map(|(a, b)| {
            let density = DENSITIES[usize::from(labels[a] == labels[b])];
            (ratios[(a, b)] * density / (1.0 - density), theta[(a, b)] != 0.0)
        })
        .collect();
    pairs.sort_by(|x, y| y.0.total_cmp(&x.0));
    let (mut hits, mut best_f1) = (0.0, 0.0_f64);
    for (rank, &(_, is_edge)) in pairs.iter().enumerate() {
        hits += f64::from(is_edge);
        best_f1 = best_f1.max(2.0 * hits / (rank + 1 + truth.precision().off_diagonal().edge_count()) as f64);
    }

    let planted = Partition::from_labels(labels);
    let groups = planted.groups();
    let placed = (0..p).filter_map(|a| {
        let for_within = |&b: &usize| {
            let [between, within] = DENSITIES.map(|density| 1.0 - density + density * ratios[(a, b)]);
            (within / between).ln()
        };
        let support = |group: usize| groups[group].iter().filter(|&&b| b != a).map(for_within).sum::<f64>();
        (0..groups.len()).max_by(|&x, &y| support(x).total_cmp(&support(y)))
    });
    Ok([Agreement::new(&planted, &Partition::from_labels(placed))?.adjusted_rand(), best_f1])
}
