//! Where each node is drawn. Every community starts in a disc, near those that it is most tied to, and its
//! members settle inside by their edges. A graph that is drawn whole is then made compact. Every run gives the same.

mod borrowed;
mod discs;
mod forces;
mod outline;
mod squeeze;
mod untangle;

use std::cmp::Reverse;

use clustering::Partition;
use linalg_core::Graph;
use rand::seq::SliceRandom;

pub use borrowed::lay_out_like;
pub use discs::{Disc, Ties};
pub use outline::outline;

use crate::canvas::Point;
use analysis::document::Document;

/// Larger graphs are drawn as their communities, and their nodes placed by a cheaper rule.
pub const MOST_NODES_DRAWN: usize = 500;
/// Smaller communities than these share one disc with the communities of one.
const MOST_DISCS: usize = 120;
const ORDERS_TRIED: usize = 12;

pub struct Layout {
    positions: Vec<Point>,
    /// The least distance between two nodes that was aimed at.
    pub spacing: f64,
    pub discs: Vec<Disc>,
    pub ties: Ties,
}

impl Layout {
    pub fn of(document: &Document) -> Self {
        let no_edges = Graph::default();
        let graph = document.edges.as_ref().map_or(&no_edges, |edges| edges.graph());
        let (nodes, communities) = (document.node_names().len(), document.node_communities());
        let Some(borrowed) = &document.display.layout else { return Self::new(nodes, graph, communities) };
        let discs = gather(nodes, communities);
        let ties = ties(graph, &discs, &seats(nodes, &discs));
        Self { positions: borrowed::positions(borrowed, graph), spacing: borrowed.spacing, discs, ties }
            .finished()
    }

    /// A small graph's communities are packed in several orders, and that with the shortest strong edges is kept.
    pub fn new(nodes: usize, graph: &Graph, communities: Option<&[usize]>) -> Self {
        let (discs, is_small) = (gather(nodes, communities), nodes <= untangle::MOST_NODES);
        let (count, mut random) = (discs.len(), linalg_core::internal::stream(0, 0));
        let mut best = Self::packed(nodes, graph, discs);
        for _ in (1..ORDERS_TRIED).filter(|_| is_small && count > 3) {
            let mut discs = gather(nodes, communities);
            discs.shuffle(&mut random);
            let other = Self::packed(nodes, graph, discs);
            if other.length(graph) < best.length(graph) {
                best = other;
            }
        }
        if is_small {
            untangle::untangle(&mut best.positions, graph, &best.discs);
        }
        best.finished()
    }

    fn packed(nodes: usize, graph: &Graph, mut discs: Vec<Disc>) -> Self {
        let seats = seats(nodes, &discs);
        let ties = ties(graph, &discs, &seats);
        discs::pack(&mut discs, &ties);

        let mut positions = vec![[0.0; 2]; nodes];
        for (number, disc) in discs.iter().enumerate() {
            let places = if nodes <= MOST_NODES_DRAWN {
                forces::settle(&pulls(graph, &discs, &seats, number), disc.members.len(), disc.radius)
            } else {
                forces::sunflower(disc.members.len(), disc.radius)
            };
            for (&node, [x, y]) in disc.members.iter().zip(places) {
                positions[node] = [disc.centre[0] + x, disc.centre[1] + y];
            }
        }
        if nodes <= MOST_NODES_DRAWN && discs.len() > 1 {
            centre(&mut positions);
            squeeze::squeeze(&mut positions, &discs);
        }
        centre(&mut positions);
        Self { positions, spacing: 1.0, discs, ties }
    }

    /// The sum of the edges' squared lengths, each times its squared weight.
    fn length(&self, graph: &Graph) -> f64 {
        graph
            .edges()
            .map(|edge| (edge.weight * distance(self.positions[edge.a], self.positions[edge.b])).powi(2))
            .sum()
    }

    /// Within [−1, 1] on both axes, with y upwards.
    pub fn positions(&self) -> &[Point] {
        &self.positions
    }

    /// Whether the outline of no community takes in a node of another.
    pub fn keeps_communities_apart(&self) -> bool {
        let groups = squeeze::by_disc(&self.positions, &self.discs);
        self.discs.iter().enumerate().filter(|(_, disc)| disc.community.is_some()).all(|(number, disc)| {
            let corners: Vec<Point> =
                outline(&disc.members, &self.positions).iter().map(|&node| self.positions[node]).collect();
            let is_inside = |&[x, y]: &Point| {
                let mut sides = corners.iter().zip(corners.iter().cycle().skip(1));
                sides.all(|(from, to)| (to[0] - from[0]) * (y - from[1]) > (to[1] - from[1]) * (x - from[0]))
            };
            !groups.iter().enumerate().any(|(other, places)| other != number && places.iter().any(is_inside))
        })
    }

    /// Shrunk into the unit square, with each disc centred on its members.
    fn finished(mut self) -> Self {
        let extent = extents(&self.positions).into_iter().fold(1.0, f64::max);
        self.positions.iter_mut().flatten().for_each(|x| *x /= extent);
        self.spacing /= extent;
        for disc in &mut self.discs {
            disc.centre = centroid(disc.members.iter().map(|&node| self.positions[node]));
        }
        self
    }
}

/// Each node's disc, and its place among the members.
fn seats(nodes: usize, discs: &[Disc]) -> Vec<(usize, usize)> {
    let mut seats = vec![(0, 0); nodes];
    for (number, disc) in discs.iter().enumerate() {
        disc.members.iter().enumerate().for_each(|(seat, &node)| seats[node] = (number, seat));
    }
    seats
}

fn ties(graph: &Graph, discs: &[Disc], seats: &[(usize, usize)]) -> Ties {
    Ties::new(discs.len(), graph.edges().map(|edge| (seats[edge.a].0, seats[edge.b].0, edge.weight)))
}

/// How far the positions reach from the origin, on each axis.
fn extents(positions: &[Point]) -> Point {
    [0, 1].map(|axis| positions.iter().fold(0.0, |most: f64, at| most.max(at[axis].abs())))
}

/// Moves the middle of the box around the positions to the origin.
fn centre(positions: &mut [Point]) {
    for axis in [0, 1] {
        let (low, high) = positions
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), at| (at[axis].min(low), at[axis].max(high)));
        positions.iter_mut().for_each(|at| at[axis] -= 0.5 * (low + high));
    }
}

pub fn centroid(points: impl ExactSizeIterator<Item = Point>) -> Point {
    let count = points.len() as f64;
    points.fold([0.0; 2], |sum, [x, y]| [sum[0] + x / count, sum[1] + y / count])
}

/// The larger communities, and last whatever remains.
fn gather(nodes: usize, communities: Option<&[usize]>) -> Vec<Disc> {
    let Some(labels) = communities else { return vec![Disc::new(None, (0..nodes).collect())] };
    let mut groups = Partition::from_labels(labels).groups();
    groups.sort_by_key(|members| Reverse(members.len()));
    let own = groups.iter().take(MOST_DISCS).take_while(|members| members.len() > 1).count();
    let rest = groups.split_off(own).concat();
    let discs = groups.into_iter().map(|members| Disc::new(Some(labels[members[0]]), members));
    discs.chain((!rest.is_empty()).then(|| Disc::new(None, rest))).collect()
}

/// What acts on the members of one disc: springs among them, and a pull towards each other disc.
fn pulls(graph: &Graph, discs: &[Disc], seats: &[(usize, usize)], disc: usize) -> forces::Pulls {
    let mut pulls = forces::Pulls::default();
    for edge in graph.edges() {
        let (first, second, strength) = (seats[edge.a], seats[edge.b], edge.weight.abs());
        match (first.0 == disc, second.0 == disc) {
            (true, true) => pulls.springs.push((first.1, second.1, strength)),
            (false, false) => {}
            (first_is_inside, _) => {
                let (inside, outside) = if first_is_inside { (first, second) } else { (second, first) };
                let ([x, y], [other_x, other_y]) = (discs[disc].centre, discs[outside.0].centre);
                let scale = strength / (other_x - x).hypot(other_y - y);
                pulls.outward.push((inside.1, [scale * (other_x - x), scale * (other_y - y)]));
            }
        }
    }
    pulls
}

pub fn distance([x1, y1]: Point, [x2, y2]: Point) -> f64 {
    ((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closest_pair(layout: &Layout) -> f64 {
        let points = layout.positions();
        let pairs = (0..points.len()).flat_map(|a| (0..a).map(move |b| distance(points[a], points[b])));
        pairs.fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn nodes_keep_apart_and_communities_together() {
        let labels: Vec<usize> = (0..60).map(|node| if node < 54 { node % 4 } else { node }).collect();
        let pairs = (0..60).flat_map(|b| (0..b).map(move |a| (a, b)));
        let edges =
            pairs.filter(|&(a, b)| labels[a] == labels[b] || (a + b) % 17 == 0).map(|(a, b)| (a, b, 0.3));
        let layout = Layout::new(60, &Graph::new(60, edges).unwrap(), Some(&labels));
        assert!(closest_pair(&layout) > 0.95 * layout.spacing);
        assert!(layout.positions().iter().flatten().all(|x| x.abs() <= 1.0));
        assert!(layout.keeps_communities_apart());

        let mingled: Vec<usize> = (0..60).map(|node| node % 3).collect();
        assert!(!Layout { discs: gather(60, Some(&mingled)), ..layout }.keeps_communities_apart());
    }

    #[test]
    fn neighbours_on_a_scrambled_ring_end_up_near_each_other() {
        let edges = (0..40).map(|step| (step * 17 % 40, (step + 1) * 17 % 40, 1.0));
        let graph = Graph::new(40, edges).unwrap();
        let layout = Layout::new(40, &graph, None);
        let length = |a: usize, b: usize| distance(layout.positions()[a], layout.positions()[b]);
        let along_edges = graph.edges().map(|edge| length(edge.a, edge.b)).sum::<f64>() / 40.0;
        let overall = (0..1600).map(|pair| length(pair / 40, pair % 40)).sum::<f64>() / 1560.0;
        assert!(along_edges < 0.4 * overall, "{along_edges} against {overall}");
    }

    #[test]
    fn extreme_weights_and_tiny_graphs_give_finite_places() {
        for (nodes, weight) in [(1, 1.0), (2, 0.0), (3, 1e308), (5, 1e-320)] {
            let graph = Graph::new(nodes, (1..nodes).map(|node| (0, node, weight))).unwrap();
            let layout = Layout::new(nodes, &graph, Some(&[0, 0, 1, 1, 1][..nodes]));
            assert!(layout.positions().iter().flatten().all(|x| x.is_finite()));
            assert!(closest_pair(&layout) > 0.95 * layout.spacing);
        }
    }
}
