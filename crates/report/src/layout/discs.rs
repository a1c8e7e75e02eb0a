//! The discs of the communities, packed so that closely tied ones touch.

use std::f64::consts::TAU;

use super::distance;
use crate::canvas::Point;

/// Figures are a little wider than they are high.
pub const ASPECT: f64 = 1.1;
const ANGLES_TRIED: usize = 24;

pub struct Disc {
    /// None for the disc of all that remains.
    pub community: Option<usize>,
    pub members: Vec<usize>,
    pub centre: Point,
    pub radius: f64,
}

impl Disc {
    /// With room for the members at a distance of 1, and as much again to show their structure.
    pub fn new(community: Option<usize>, members: Vec<usize>) -> Self {
        let radius = 0.75 * (members.len() as f64).sqrt() - 0.5;
        Self { community, members, centre: [0.0; 2], radius }
    }
}

/// The edges between each two discs, summed.
pub struct Ties {
    discs: usize,
    /// Of the absolute weights, and of the weights.
    sums: Vec<[f64; 2]>,
}

impl Ties {
    pub fn new(discs: usize, edges: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut sums = vec![[0.0; 2]; discs * discs];
        for (a, b, weight) in edges {
            let sum = &mut sums[a.min(b) * discs + a.max(b)];
            *sum = [sum[0] + weight.abs(), sum[1] + weight];
        }
        Self { discs, sums }
    }

    /// The mean absolute weight over all pairs of members, with the sign that prevails.
    pub fn between(&self, discs: &[Disc], a: usize, b: usize) -> f64 {
        let [absolute, signed] = self.sums[a.min(b) * self.discs + a.max(b)];
        (absolute.min(1e300) / (discs[a].members.len() * discs[b].members.len()) as f64).copysign(signed)
    }
}

/// Sets each disc against one of those before it, where it is near both the middle and its ties.
pub fn pack(discs: &mut [Disc], ties: &Ties) {
    let mean_radius = discs.iter().map(|disc| disc.radius).sum::<f64>() / discs.len() as f64;
    let gap = 1.3 + 0.12 * mean_radius;
    for next in 1..discs.len() {
        let (placed, radius) = (&discs[..next], discs[next].radius);
        let mut weights: Vec<f64> = (0..next).map(|other| ties.between(discs, other, next).abs()).collect();
        let strongest = weights.iter().fold(f64::MIN_POSITIVE, |most, &weight| most.max(weight));
        weights.iter_mut().for_each(|weight| *weight = (*weight / strongest).powi(2));
        let total = weights.iter().sum::<f64>().max(1.0);
        let middle = middle(placed);
        let cost = |at: Point| {
            let from_ties: f64 =
                placed.iter().zip(&weights).map(|(disc, w)| w * distance(at, disc.centre)).sum();
            0.4 * from_ties / total + ((at[0] - middle[0]) / ASPECT).hypot(at[1] - middle[1])
        };
        let touching = placed.iter().flat_map(|disc| {
            let reach = disc.radius + radius + gap;
            let angles = (0..ANGLES_TRIED).map(|step| TAU * step as f64 / ANGLES_TRIED as f64);
            angles.map(move |angle| {
                [disc.centre[0] + reach * angle.cos(), disc.centre[1] + reach * angle.sin()]
            })
        });
        let is_free = |at: &Point| {
            placed.iter().all(|disc| distance(*at, disc.centre) > disc.radius + radius + 0.99 * gap)
        };
        // The place to the right of the disc that reaches furthest right is always free.
        let best = touching.filter(is_free).map(|at| (cost(at), at)).min_by(|a, b| a.0.total_cmp(&b.0));
        discs[next].centre = best.map_or(middle, |(_, at)| at);
    }
    let [x, y] = middle(discs);
    discs.iter_mut().for_each(|disc| disc.centre = [disc.centre[0] - x, disc.centre[1] - y]);
}

/// The centre of the box around the discs.
fn middle(discs: &[Disc]) -> Point {
    [0, 1].map(|axis| {
        let low = discs.iter().map(|disc| disc.centre[axis] - disc.radius).fold(f64::INFINITY, f64::min);
        let high = discs.iter().map(|disc| disc.centre[axis] + disc.radius).fold(f64::NEG_INFINITY, f64::max);
        0.5 * (low + high)
    })
}
