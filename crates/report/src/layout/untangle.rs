//! The finish of a small graph: strong edges are made short, and kept from running behind other nodes.

use linalg_core::{Edge, Graph};

use super::discs::Disc;
use super::squeeze::{Fence, by_disc, fences};
use super::{distance, extents};
use crate::canvas::Point;
use crate::ranking::leading_edges;

/// In larger graphs the eye does not follow single edges.
pub const MOST_NODES: usize = 60;
const ROUNDS: usize = 14;
/// An edge that passes this near to a node's centre seems to end there.
const CLEARANCE: f64 = 0.48;
/// What that costs, and what a unit of length and a crossing do, beside two nodes at the least distance.
const HIDING: f64 = 5.0;
const LENGTH: f64 = 0.7;
const CROSSING: f64 = 1.5;
const STEPS: [Point; 6] = [[1.0, 0.0], [0.5, 0.87], [-0.5, 0.87], [-1.0, 0.0], [-0.5, -0.87], [0.5, -0.87]];

struct Picture<'a> {
    positions: &'a mut [Point],
    /// The strongest, with weights from 0 to 1.
    edges: Vec<Edge>,
}

/// Tries small moves of each node and swaps within a community, and keeps those that lower the cost.
pub fn untangle(positions: &mut [Point], graph: &Graph, discs: &[Disc]) {
    let leading = leading_edges(graph.edges(), 3 * positions.len());
    let mut edges: Vec<Edge> = leading.into_iter().map(|(_, edge)| edge).collect();
    let Some(strong) = edges.get(edges.len() / 8).map(|edge| edge.weight.abs()).filter(|w| w.is_normal())
    else {
        return;
    };
    edges.iter_mut().for_each(|edge| edge.weight = (edge.weight.abs() / strong).min(1.0));
    let (mut fences, walls) = (fences(&by_disc(positions, discs)), extents(positions));
    fences.iter_mut().for_each(|fences| fences.extend(Fence::around(walls.map(|half| half.max(0.6)))));

    let mut picture = Picture { positions, edges };
    for round in 0..ROUNDS {
        let stride = 0.6 * 0.85_f64.powi(round as i32);
        for (disc, fences) in discs.iter().zip(&fences) {
            for (seat, &node) in disc.members.iter().enumerate() {
                if round % 3 == 0 {
                    disc.members[..seat].iter().for_each(|&other| picture.try_swap(node, other));
                }
                picture.try_steps(node, stride, fences);
            }
        }
    }
}

impl Picture<'_> {
    fn try_swap(&mut self, a: usize, b: usize) {
        if distance(self.positions[a], self.positions[b]) < 3.0 {
            let before = self.cost(&[a, b]);
            self.positions.swap(a, b);
            if self.cost(&[a, b]) >= before {
                self.positions.swap(a, b);
            }
        }
    }

    fn try_steps(&mut self, node: usize, stride: f64, fences: &[Fence]) {
        let mut least = self.cost(&[node]);
        for [dx, dy] in STEPS {
            let from = self.positions[node];
            let to = [from[0] + stride * dx, from[1] + stride * dy];
            let has_room = |other: usize| other == node || distance(to, self.positions[other]) >= 1.0;
            if fences.iter().all(|fence| fence.excess(to) <= 0.0) && (0..self.positions.len()).all(has_room) {
                self.positions[node] = to;
                match self.cost(&[node]) {
                    cost if cost < least => least = cost,
                    _ => self.positions[node] = from,
                }
            }
        }
    }

    /// The part of the cost that depends on where these nodes are.
    fn cost(&self, nodes: &[usize]) -> f64 {
        let mut cost = 0.0;
        for &node in nodes {
            let others = self.positions.iter().enumerate().filter(|&(other, _)| other != node);
            cost += others.map(|(_, &at)| distance(at, self.positions[node]).powi(-4)).sum::<f64>();
        }
        for edge in &self.edges {
            let ends = [self.positions[edge.a], self.positions[edge.b]];
            let hidden = |node: usize| match node == edge.a || node == edge.b {
                true => 0.0,
                false => (1.0 - from_segment(self.positions[node], ends) / CLEARANCE).max(0.0),
            };
            let own = if nodes.contains(&edge.a) || nodes.contains(&edge.b) {
                LENGTH * distance(ends[0], ends[1])
                    + HIDING * (0..self.positions.len()).map(hidden).sum::<f64>()
            } else {
                HIDING * nodes.iter().map(|&node| hidden(node)).sum::<f64>()
            };
            cost += edge.weight * edge.weight * own;
        }
        cost + CROSSING * self.crossings(nodes)
    }

    /// Of the strong edges of these nodes with other strong edges, each by the product of their squared weights.
    fn crossings(&self, nodes: &[usize]) -> f64 {
        let strong = &self.edges[..self.edges.len().min(self.positions.len())];
        let ends = |edge: &Edge| [self.positions[edge.a], self.positions[edge.b]];
        let mut sum = 0.0;
        for edge in strong.iter().filter(|edge| nodes.contains(&edge.a) || nodes.contains(&edge.b)) {
            let crossed = strong
                .iter()
                .filter(|other| parts(ends(edge), ends(other)) && parts(ends(other), ends(edge)));
            sum += crossed.map(|other| (edge.weight * other.weight).powi(2)).sum::<f64>();
        }
        sum
    }
}

/// Whether the line through two points has the other two on opposite sides.
fn parts([from, to]: [Point; 2], others: [Point; 2]) -> bool {
    let side = |[x, y]: Point| (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]);
    side(others[0]) * side(others[1]) < 0.0
}

fn from_segment(at: Point, [from, to]: [Point; 2]) -> f64 {
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    let share = (((at[0] - from[0]) * dx + (at[1] - from[1]) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    distance(at, [from[0] + share * dx, from[1] + share * dy])
}
