//! The network of equations 7 to 9 when a row's weight may fall to 0.

use anyhow::Result;
use faer::MatRef;
use inference::internal::laplace_log_ratio;
use inference::{Graph, LaplacePrior};

/// A row's |r| are counted in this many bins, which are at most 0.015 wide in z near any threshold.
const BINS: usize = 1000;

/// `scale` is the Laplace prior's, for z-scores of unit variance.
pub fn network(correlation: MatRef<'_, f64>, freedom: f64, scale: f64) -> Result<Graph> {
    let (m, gain) = (correlation.ncols(), (freedom - 3.0).sqrt());
    let z = |bin: usize| gain * ((bin as f64 + 0.5) / BINS as f64).atanh();
    let inverse_betas: Vec<f64> =
        (0..BINS).map(|bin| laplace_log_ratio(z(bin), scale).exp_m1().recip()).collect();
    let mut cutoffs = Vec::new();
    for b in 0..m {
        let mut counts = [0.0; BINS];
        for (_, r) in correlation.col(b).iter().enumerate().filter(|&(a, _)| a != b) {
            counts[((r.abs() * BINS as f64) as usize).min(BINS - 1)] += 1.0;
        }
        let weight = best_weight(&counts, &inverse_betas);
        cutoffs.push(if weight > 0.0 {
            (LaplacePrior::new(weight, scale)?.threshold() / gain).tanh()
        } else {
            1.0
        });
    }
    let pairs = (0..m).filter(|&b| cutoffs[b] < 1.0).flat_map(|b| (0..b).map(move |a| (a, b, 1.0)));
    Ok(Graph::new(m, pairs.filter(|&(a, b, _)| correlation[(a, b)].abs() > cutoffs[a].max(cutoffs[b])))?)
}

/// Where the slope of the concave log-likelihood, `Σ 1 / (w + 1 / β)`, changes sign.
fn best_weight(counts: &[f64], inverse_betas: &[f64]) -> f64 {
    let terms: Vec<_> = counts.iter().zip(inverse_betas).filter(|(count, _)| **count > 0.0).collect();
    let rises =
        |weight: f64| terms.iter().map(|&(count, inverse)| count / (weight + inverse)).sum::<f64>() > 0.0;
    let (mut low, mut high) = (1e-9_f64, 1.0_f64);
    if !rises(low) {
        return 0.0;
    }
    for _ in 0..14 {
        let middle = (low * high).sqrt();
        if rises(middle) { low = middle } else { high = middle }
    }
    high
}

#[cfg(test)]
mod tests {
    use inference::{Associations, Measure, Remedy};
    use simulate::LogisticLinearModel;

    use super::*;

    /// The edges with the bound, without it, and in both.
    fn edges(correlation: f64) -> [usize; 3] {
        let mut model = LogisticLinearModel::new(4, 100);
        (model.within, model.correlation) = (0.8, correlation);
        let (drawn, mut plain) = (model.sample(100).unwrap(), Associations::default());
        plain.remedy = Remedy::None;
        let fit = plain.fit(Measure::Correlation(drawn.correlation(), 100.0)).unwrap();
        let free = network(drawn.correlation(), 100.0, 0.5).unwrap();
        let both = free.edges().filter(|edge| fit.graph().weight(edge.a, edge.b).is_some()).count();
        [fit.graph().edge_count(), free.edge_count(), both]
    }

    #[test]
    fn the_bound_matters_only_where_there_is_little_to_find() {
        let [bounded, free, both] = edges(0.5);
        assert!(both > 10_000 && 100 * both >= 99 * bounded.max(free), "{bounded}, {free}, {both}");
        let [bounded, free, _] = edges(0.01);
        assert!(free < bounded, "{bounded}, {free}");
    }
}
