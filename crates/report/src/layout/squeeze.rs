//! Presses the communities together until they fill a page. Each keeps a convex region of its own.

use super::discs::{ASPECT, Disc};
use super::forces::keep_apart;
use super::{centroid, distance, extents};
use crate::canvas::Point;

const PRESSING_ROUNDS: usize = 100;
const RELAXING_ROUNDS: usize = 50;
/// Between the nodes of two communities, where those of one are 1 apart.
const GAP: f64 = 1.35;
/// The room for one node, of which the densest packing needs 0.87.
const ROOM: f64 = 1.3;

/// A line that a community's nodes stay behind.
pub struct Fence {
    outward: Point,
    limit: f64,
}

impl Fence {
    /// How far a point is on the wrong side.
    pub fn excess(&self, [x, y]: Point) -> f64 {
        x * self.outward[0] + y * self.outward[1] - self.limit
    }

    /// Those of a box around the origin.
    pub fn around([across, up]: Point) -> [Self; 4] {
        [([1.0, 0.0], across), ([-1.0, 0.0], across), ([0.0, 1.0], up), ([0.0, -1.0], up)]
            .map(|(outward, limit)| Self { outward, limit })
    }

    fn herd(&self, places: &mut [Point]) {
        for place in places {
            let excess = self.excess(*place).max(0.0);
            *place = [place[0] - excess * self.outward[0], place[1] - excess * self.outward[1]];
        }
    }
}

/// The places of each disc's members.
pub fn by_disc(positions: &[Point], discs: &[Disc]) -> Vec<Vec<Point>> {
    discs.iter().map(|disc| disc.members.iter().map(|&node| positions[node]).collect()).collect()
}

/// For each group of places, a fence towards every other, halfway between them less half the gap.
pub fn fences(groups: &[Vec<Point>]) -> Vec<Vec<Fence>> {
    let centres: Vec<Point> = groups.iter().map(|places| centroid(places.iter().copied())).collect();
    let mut fences: Vec<Vec<Fence>> = groups.iter().map(|_| Vec::new()).collect();
    for a in 0..groups.len() {
        for b in 0..a {
            let apart = distance(centres[a], centres[b]).max(1e-9);
            let [x, y] = [0, 1].map(|axis| (centres[b][axis] - centres[a][axis]) / apart);
            let reach = |group: usize, sign: f64| {
                groups[group].iter().fold(f64::MIN, |most, at| most.max(sign * (at[0] * x + at[1] * y)))
            };
            let middle = 0.5 * (reach(a, 1.0) - reach(b, -1.0));
            fences[a].push(Fence { outward: [x, y], limit: middle - 0.5 * GAP });
            fences[b].push(Fence { outward: [-x, -y], limit: -middle - 0.5 * GAP });
        }
    }
    fences
}

/// Shrinks the picture step by step, while the nodes push back.
pub fn squeeze(positions: &mut [Point], discs: &[Disc]) {
    let side = |disc: &Disc| (ROOM * disc.members.len() as f64).sqrt() + GAP - 0.8;
    let area: f64 = discs.iter().map(|disc| side(disc).powi(2)).sum();
    let target = [area * ASPECT, area / ASPECT].map(|square| 0.5 * (square.sqrt() - 1.0));
    let mut walls = extents(positions).map(|half| half.max(0.5));
    let rates = [0, 1].map(|axis| (target[axis] / walls[axis]).min(1.0).powf(1.0 / PRESSING_ROUNDS as f64));

    let mut groups = by_disc(positions, discs);
    for round in 0..PRESSING_ROUNDS + RELAXING_ROUNDS {
        if round < PRESSING_ROUNDS {
            for place in groups.iter_mut().flatten().chain([&mut walls]) {
                *place = [place[0] * rates[0], place[1] * rates[1]];
            }
            for wall in Fence::around(walls) {
                groups.iter_mut().for_each(|places| wall.herd(places));
            }
        }
        for (fences, places) in fences(&groups).into_iter().zip(&mut groups) {
            fences.iter().for_each(|fence| fence.herd(places));
            keep_apart(places);
            keep_apart(places);
        }
    }
    for (disc, places) in discs.iter().zip(groups) {
        disc.members.iter().zip(places).for_each(|(&node, place)| positions[node] = place);
    }
}
