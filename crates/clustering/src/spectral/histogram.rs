//! The bandwidth of the network histogram.

use linalg_core::internal::check_at_least;
use linalg_core::{Error, Graph};
use serde::{Deserialize, Serialize};

/// The group size at which a block model approximates a graph best, from the slope of its sorted degrees.
/// It is a resolution, not a count of true communities: it also cuts up a graph that has none.
///
/// Olhede and Wolfe (2014), PNAS 111(41), 14722–14727.
///
/// ```
/// use clustering::{Graph, HistogramBandwidth};
///
/// let ring = Graph::new(20, (0..20).map(|a| (a, (a + 1) % 20, 1.0)))?;
/// assert_eq!(HistogramBandwidth::of(&ring)?.blocks(), 1);
/// # Ok::<(), clustering::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct HistogramBandwidth {
    bandwidth: Option<f64>,
    group_size: usize,
    blocks: usize,
}

impl HistogramBandwidth {
    /// The plug-in bandwidth of a graph. Weights are ignored.
    pub fn of(graph: &Graph) -> Result<Self, Error> {
        let nodes = graph.node_count();
        check_at_least("nodes", 1, nodes)?;
        let mut degrees: Vec<f64> = graph.degrees().into_iter().map(|d| d as f64).collect();
        let squares: f64 = degrees.iter().map(|d| d * d).sum();
        let mu = 2.0 * graph.edges().map(|e| degrees[e.a] * degrees[e.b]).sum::<f64>() / (squares * squares);
        degrees.sort_by(f64::total_cmp);

        let n = nodes as f64;
        let reach = (n.sqrt() / 8.0).min(4.0) * n.sqrt();
        let rank = |at: f64| (at.round_ties_even() as usize).clamp(1, nodes);
        let window = &degrees[rank(n / 2.0 - reach) - 1..rank(n / 2.0 + reach)];
        let length = window.len() as f64;
        let offset = |i: usize| i as f64 - (length - 1.0) / 2.0;
        let slope = window.iter().enumerate().map(|(i, d)| offset(i) * d).sum::<f64>()
            / (length * (length * length - 1.0) / 12.0);
        let level = window.iter().sum::<f64>() / length - slope / 2.0;

        let bandwidth = (4.0 * (mu * slope * level).powi(2) / graph.density()).powf(-0.25);
        let bandwidth = bandwidth.is_finite().then_some(bandwidth);
        let mut group_size = bandwidth.map_or(nodes, |h| (h.round_ties_even() as usize).max(2).min(nodes));
        // A last group of one node has no density of its own.
        while group_size > 2 && nodes % group_size == 1 {
            group_size -= 1;
        }
        Ok(Self { bandwidth, group_size, blocks: nodes.div_ceil(group_size) })
    }

    /// The unrounded bandwidth. There is none when the middle degrees are all equal.
    pub fn bandwidth(&self) -> Option<f64> {
        self.bandwidth
    }

    /// The number of nodes in each block but the last.
    pub fn group_size(&self) -> usize {
        self.group_size
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.blocks
    }
}
