//! The places of nodes within one disc, whose centre is the origin.

use super::{centroid, distance};
use crate::canvas::Point;

const ROUNDS: usize = 200;
const SPREADING_ROUNDS: usize = 60;
/// The pull of a node's edges, on average, in units of the pull of the centre.
const STIFFNESS: f64 = 12.0;

#[derive(Default)]
pub struct Pulls {
    /// Two nodes and the strength of their edge.
    pub springs: Vec<(usize, usize, f64)>,
    /// A node and the pull of one of its edges to another disc.
    pub outward: Vec<(usize, Point)>,
}

/// An even spiral, from the centre out.
pub fn sunflower(nodes: usize, radius: f64) -> Vec<Point> {
    let golden_angle = std::f64::consts::PI * (3.0 - 5f64.sqrt());
    let place = |seat: usize| {
        let (reach, angle) =
            (radius * ((seat as f64 + 0.5) / nodes as f64).sqrt(), golden_angle * seat as f64);
        [reach * angle.cos(), reach * angle.sin()]
    };
    (0..nodes).map(place).collect()
}

/// Nodes repel as 1/distance and are drawn to the centre, which alone would fill a disc evenly;
/// edges then bend that. The moves are capped, ever lower.
pub fn settle(pulls: &Pulls, nodes: usize, radius: f64) -> Vec<Point> {
    let mut places = sunflower(nodes, 1.0);
    let outward = pulls.outward.iter().map(|(_, pull)| distance(*pull, [0.0; 2]));
    let total: f64 = pulls.springs.iter().map(|spring| 2.0 * spring.2).chain(outward).sum();
    let unit = total / (STIFFNESS * nodes as f64);
    for round in (0..ROUNDS).filter(|_| unit.is_normal()) {
        let mut forces = repulsion(&places);
        let mut inertia = vec![2.0; nodes];
        for &(a, b, strength) in &pulls.springs {
            for (from, to) in [(a, b), (b, a)] {
                push(&mut forces[from], places[from], places[to], strength / unit);
                inertia[from] += strength / unit;
            }
        }
        for &(node, pull) in &pulls.outward {
            push(&mut forces[node], [0.0; 2], pull, 0.15 / unit);
        }
        let cap = 0.6 * (1.0 - round as f64 / ROUNDS as f64).powi(2);
        for ((place, mut force), inertia) in places.iter_mut().zip(forces).zip(inertia) {
            push(&mut force, *place, [0.0; 2], 1.0);
            push(place, [0.0; 2], force, (1.0 / inertia).min(cap / distance(force, [0.0; 2])));
        }
    }
    fill_disc(&mut places, radius);
    spread(&mut places, radius);
    places
}

/// Adds `scale` times the way from `from` to `to`.
fn push(sum: &mut Point, from: Point, to: Point, scale: f64) {
    sum[0] += scale * (to[0] - from[0]);
    sum[1] += scale * (to[1] - from[1]);
}

fn repulsion(places: &[Point]) -> Vec<Point> {
    let share = 1.0 / places.len() as f64;
    let on = |&[x, y]: &Point| {
        let mut force = [0.0; 2];
        for &[other_x, other_y] in places {
            let (dx, dy) = (x - other_x, y - other_y);
            let scale = share / (dx * dx + dy * dy + 1e-6);
            force = [force[0] + scale * dx, force[1] + scale * dy];
        }
        force
    };
    places.iter().map(on).collect()
}

/// Scales by the median distance from the middle, so that a few loose nodes do not crowd the rest.
fn fill_disc(places: &mut [Point], radius: f64) {
    let middle = centroid(places.iter().copied());
    let mut reaches: Vec<f64> = places.iter().map(|&place| distance(place, middle)).collect();
    reaches.sort_by(f64::total_cmp);
    let typical = reaches.get(reaches.len() / 2).map_or(1.0, |median| median.max(1e-9));
    let scale = radius * if places.len() < 7 { 1.0 } else { 0.68 } / typical;
    for place in places {
        *place = [scale * (place[0] - middle[0]), scale * (place[1] - middle[1])];
    }
}

/// Moves nodes a distance of 1 apart, within the disc as far as it has room.
fn spread(places: &mut [Point], radius: f64) {
    for round in 0..SPREADING_ROUNDS {
        for place in places.iter_mut().filter(|_| round < SPREADING_ROUNDS * 2 / 3) {
            let shrink = (radius / distance(*place, [0.0; 2])).min(1.0);
            *place = place.map(|x| x * shrink);
        }
        keep_apart(places);
    }
}

/// One round of moving each two nodes that are too near to a distance of 1.
pub fn keep_apart(places: &mut [Point]) {
    for a in 0..places.len() {
        for b in 0..a {
            let (first, second) = (places[a], places[b]);
            let apart = distance(first, second);
            if apart < 1e-9 {
                places[a][1] += 0.1;
            } else if apart < 1.0 {
                push(&mut places[a], second, first, 0.5 * (1.0 - apart) / apart);
                push(&mut places[b], first, second, 0.5 * (1.0 - apart) / apart);
            }
        }
    }
}
