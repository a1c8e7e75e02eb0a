//! Bartlett's degree-corrected block model, observed through noisy pairwise correlations.

use faer::{Mat, MatRef};
use linalg_core::internal::{
    DEFAULT_SEED, check_at_least, check_fraction, check_positive, mirror_lower, permutation, require, stream,
};
use linalg_core::{Error, Graph};
use rand::RngExt;
use rand_distr::{ChiSquared, StandardNormal};
use serde::{Deserialize, Serialize};

/// A network with `logit P(edge) = α_a + α_b + θ`, where `exp(α)` is bounded Pareto and `θ` has one value
/// within communities and another between them. Both are solved for, to give the expected densities.
///
/// Each pair's correlation is drawn on its own from a 2 × 2 Wishart distribution, so the matrix is not that
/// of any table, and is usually indefinite.
///
/// ```
/// let drawn = simulate::LogisticLinearModel::new(3, 20).sample(100)?;
/// assert_eq!((drawn.correlation().nrows(), drawn.labels().len()), (60, 60));
/// # Ok::<(), simulate::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LogisticLinearModel {
    /// The number of communities, whose members are chosen at random.
    pub k: usize,
    /// The number of nodes in each.
    pub size: usize,
    /// The expected edge density within a community; 0.34 by default.
    pub within: f64,
    /// The expected edge density between communities; 0.0013 by default.
    pub between: f64,
    /// The true correlation along an edge; 0.6 by default. Other pairs have none.
    pub correlation: f64,
    /// The Pareto distribution's index; 2 by default. A smaller one makes degrees less even.
    pub pareto_shape: f64,
    /// Its upper bound over its lower one; 30 by default.
    pub pareto_range: f64,
    /// The seed. The network does not depend on `correlation` or the degrees of freedom.
    pub seed: u64,
}

/// A draw from [`LogisticLinearModel`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LogisticLinearData {
    #[serde(with = "linalg_core::internal::matrix_rows")]
    correlation: Mat<f64>,
    graph: Graph,
    labels: Vec<usize>,
}

impl LogisticLinearData {
    /// The observed correlations, with a unit diagonal.
    pub fn correlation(&self) -> MatRef<'_, f64> {
        self.correlation.as_ref()
    }

    /// The true network, weighted by the true correlation.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Each node's community.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }
}

impl LogisticLinearModel {
    /// `k` communities of `size` nodes. The paper has 20 of 150.
    pub fn new(k: usize, size: usize) -> Self {
        let (pareto_shape, pareto_range, seed) = (2.0, 30.0, DEFAULT_SEED);
        Self { k, size, within: 0.34, between: 0.0013, correlation: 0.6, pareto_shape, pareto_range, seed }
    }

    /// Draws a network, and correlations with these degrees of freedom.
    pub fn sample(&self, degrees_of_freedom: usize) -> Result<LogisticLinearData, Error> {
        self.validate()?;
        let nu = degrees_of_freedom as f64;
        let chi_squared = |freedom: f64| {
            let expected = "at least 2".to_owned();
            ChiSquared::new(freedom).map_err(|_| Error::InvalidOption { name: "n", expected, value: nu })
        };
        let (first, second) = (chi_squared(nu)?, chi_squared(nu - 1.0)?);
        let (graph, labels) = self.network();

        let (p, rho) = (labels.len(), self.correlation);
        let mut rng = stream(self.seed, 1);
        let mut correlation = Mat::identity(p, p);
        let mut edges = graph.edges().peekable();
        for a in 0..p {
            for (b, r) in correlation.col_as_slice_mut(a).iter_mut().enumerate().skip(a + 1) {
                // Bartlett's decomposition: the second variable's parts along and across the first.
                let mut along: f64 = rng.sample(StandardNormal);
                let mut across_squared = rng.sample(second);
                if edges.next_if(|edge| (edge.a, edge.b) == (a, b)).is_some() {
                    along = rho * rng.sample(first).sqrt() + (1.0 - rho * rho).sqrt() * along;
                    across_squared *= 1.0 - rho * rho;
                }
                *r = along / (along * along + across_squared).sqrt();
            }
        }
        drop(edges);
        mirror_lower(correlation.as_mut());
        Ok(LogisticLinearData { correlation, graph, labels })
    }

    fn validate(&self) -> Result<(), Error> {
        require(self.k >= 1, "k", "at least 1", self.k as f64)?;
        require(self.size >= 1, "size", "at least 1", self.size as f64)?;
        let nodes = self.k.saturating_mul(self.size);
        check_at_least("nodes", 2, nodes)?;
        require(nodes <= 100_000, "k times size", "at most 100000", nodes as f64)?;
        check_fraction("within", self.within)?;
        require((0.0..1.0).contains(&self.between), "between", "at least 0 and below 1", self.between)?;
        require(self.correlation.abs() <= 1.0, "correlation", "from -1 to 1", self.correlation)?;
        check_positive("pareto_shape", self.pareto_shape)?;
        require(self.pareto_shape <= 100.0, "pareto_shape", "at most 100", self.pareto_shape)?;
        let range = self.pareto_range;
        require(range > 1.0 && range <= 1e6, "pareto_range", "above 1 and at most 1000000", range)
    }

    fn network(&self) -> (Graph, Vec<usize>) {
        let p = self.k * self.size;
        let mut rng = stream(self.seed, 0);
        let labels: Vec<usize> =
            permutation(&mut rng, p).into_iter().map(|place| place / self.size).collect();
        let mass = 1.0 - self.pareto_range.powf(-self.pareto_shape);
        let pareto = |_| (1.0 - mass * rng.random::<f64>()).powf(-self.pareto_shape.recip());
        let propensities: Vec<f64> = (0..p).map(pareto).collect();
        let (within, between) = (self.base_odds(self.within), self.base_odds(self.between));
        let mut edges = Vec::new();
        for a in 0..p {
            for b in a + 1..p {
                let odds =
                    propensities[a] * propensities[b] * if labels[a] == labels[b] { within } else { between };
                if rng.random::<f64>() * (1.0 + odds) < odds {
                    edges.push((a as u32, b as u32, self.correlation));
                }
            }
        }
        (Graph::from_packed(p, edges), labels)
    }

    /// The `exp(θ)` that gives this expected density, by quadrature over `α_a + α_b`.
    fn base_odds(&self, density: f64) -> f64 {
        const POINTS: u32 = 2000;
        let span = 2.0 * self.pareto_range.ln();
        let sums = (0..POINTS).map(|i| span * (f64::from(i) + 0.5) / f64::from(POINTS));
        let points: Vec<(f64, f64)> =
            sums.map(|sum| (sum.exp(), (-self.pareto_shape * sum).exp() * sum.min(span - sum))).collect();
        let total: f64 = points.iter().map(|point| point.1).sum();
        // The odds at the two ends of the range bracket the answer.
        let mut high = density / (1.0 - density);
        let mut low = high * (-span).exp();
        for _ in 0..40 {
            let middle = (low * high).sqrt();
            let mean: f64 =
                points.iter().map(|(factor, mass)| mass / (1.0 + (middle * factor).recip())).sum();
            if mean < density * total { low = middle } else { high = middle }
        }
        high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn densities_are_those_asked_for_and_degrees_are_uneven() {
        for within in [0.81, 0.15] {
            let model = LogisticLinearModel { within, between: 0.01, ..LogisticLinearModel::new(4, 500) };
            let (graph, labels) = model.network();
            let inside = graph.edges().filter(|e| labels[e.a] == labels[e.b]).count() as f64;
            assert!((inside / (2.0 * 500.0 * 499.0) / within - 1.0).abs() < 0.1);
            assert!(((graph.edge_count() as f64 - inside) / 1.5e6 / 0.01 - 1.0).abs() < 0.15);
            let (largest, mean) = (graph.degrees().into_iter().max().unwrap(), graph.edge_count() / 1000);
            assert!(largest as f64 > mean as f64 + 8.0 * (mean as f64).sqrt());
        }
    }

    #[test]
    fn correlations_have_the_moments_of_a_wishart_draw() {
        let drawn = LogisticLinearModel::new(2, 200).sample(50).unwrap();
        let r = drawn.correlation();
        let pairs = (0..400).flat_map(|a| (0..a).map(move |b| (a, b)));
        let (edges, others): (Vec<_>, Vec<_>) =
            pairs.partition(|&(a, b)| drawn.graph().weight(a, b).is_some());
        let mean = |pairs: &[(usize, usize)], f: &dyn Fn(f64) -> f64| {
            pairs.iter().map(|&at| f(r[at])).sum::<f64>() / pairs.len() as f64
        };
        assert!((50.0 * mean(&others, &|r| r * r) - 1.0).abs() < 0.02);
        let centre = 0.6_f64.atanh() + 0.6 / 100.0;
        assert!((mean(&edges, &f64::atanh) - centre).abs() < 0.005);
        assert!((48.0 * mean(&edges, &|r| (r.atanh() - centre).powi(2)) - 1.0).abs() < 0.05);
    }

    #[test]
    fn the_ends_of_each_range_work_and_what_lies_beyond_is_refused() {
        let model = LogisticLinearModel { correlation: 1.0, between: 0.0, ..LogisticLinearModel::new(2, 10) };
        let drawn = model.sample(2).unwrap();
        assert!(drawn.graph().edge_count() > 0);
        assert!(drawn.graph().edges().all(|e| drawn.correlation()[(e.a, e.b)] > 1.0 - 1e-12));
        assert!(drawn.graph().edges().all(|e| drawn.labels()[e.a] == drawn.labels()[e.b]));
        assert!(model.sample(1).is_err());
        assert!(LogisticLinearModel { within: f64::NAN, ..model.clone() }.sample(10).is_err());
        assert!(LogisticLinearModel { k: usize::MAX, ..model }.sample(10).is_err());
    }
}
