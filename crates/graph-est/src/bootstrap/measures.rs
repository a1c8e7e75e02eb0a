//! What resamples say about any measure of the nodes or the edges.

use linalg_core::Graph;
use rayon::prelude::*;

/// One measure's values: for each item, those in all the resamples.
pub struct Draws(Vec<Vec<f32>>);

impl Draws {
    /// From each resample's values, which must be for `items` items.
    pub fn new<'a>(items: usize, resamples: impl Iterator<Item = &'a [f32]> + Clone) -> Self {
        Self((0..items).map(|at| resamples.clone().map(|values| values[at]).collect()).collect())
    }

    /// The ends of each item's percentile interval.
    pub fn intervals(&self, level: f64) -> (Vec<f64>, Vec<f64>) {
        self.0.par_iter().map(|values| interval(values.clone(), level)).unzip()
    }

    /// The pairs of items whose difference has a percentile interval without 0.
    pub fn differing(&self, level: f64) -> Vec<[usize; 2]> {
        let differ = |first: &[f32], second: &[f32]| {
            let [above, below] = [(first, second), (second, first)]
                .map(|(x, y)| x.iter().zip(y).map(|(x, y)| u32::from(x > y)).sum::<u32>() as usize);
            // As for a p-value, the sample itself counts against, so that a few resamples can show nothing.
            (first.len() - above.max(below) + 1) as f64 <= 0.5 * (1.0 - level) * (first.len() + 1) as f64
        };
        let later = |a: usize| (a + 1..self.0.len()).map(move |b| [a, b]);
        let pairs = (0..self.0.len()).into_par_iter().flat_map_iter(later);
        pairs.filter(|&[a, b]| differ(&self.0[a], &self.0[b])).collect()
    }
}

/// The middle of at least one value. It interpolates between order statistics, as R and NumPy do by default.
pub fn interval(mut values: Vec<f32>, level: f64) -> (f64, f64) {
    values.sort_unstable_by(f32::total_cmp);
    let quantile = |share: f64| {
        let place = share * (values.len() - 1) as f64;
        let (below, above) = (f64::from(values[place as usize]), f64::from(values[place.ceil() as usize]));
        below + place.fract() * (above - below)
    };
    (quantile(0.5 - 0.5 * level), quantile(0.5 + 0.5 * level))
}

/// Pearson's correlation of two lists, and 0 if one is constant.
pub fn agreement(first: &[f64], second: &[f64]) -> f64 {
    let products = first.iter().zip(second).map(|(x, y)| x * y).sum();
    from_sums(first.len() as f64, products, [first, second].map(|values| sums(values.iter().copied())))
}

/// The same for the weights of all pairs of nodes, which are 0 without an edge.
pub fn agreement_of_edges(first: &Graph, second: &Graph) -> f64 {
    let products = first.edges().map(|edge| edge.weight * second.weight(edge.a, edge.b).unwrap_or(0.0)).sum();
    let p = first.node_count() as f64;
    from_sums(
        p * (p - 1.0) / 2.0,
        products,
        [first, second].map(|graph| sums(graph.edges().map(|edge| edge.weight))),
    )
}

fn sums(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + x * x))
}

fn from_sums(count: f64, products: f64, sums: [(f64, f64); 2]) -> f64 {
    let scatters =
        sums.map(|(sum, squares)| Some(squares - sum * sum / count).filter(|&x| x > 1e-12 * squares));
    let [Some(first), Some(second)] = scatters else { return 0.0 };
    ((products - sums[0].0 * sums[1].0 / count) / (first * second).sqrt()).clamp(-1.0, 1.0)
}
