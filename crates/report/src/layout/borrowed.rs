//! One result in the places and colours of another.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use analysis::document::{BorrowedLayout, Document, Grouping};
use linalg_core::Graph;

use super::{Layout, MOST_NODES_DRAWN, centroid, distance};
use crate::canvas::Point;
use crate::palette::community_colours;

/// Has the figures of `document` draw each node where those of `other` do. Nodes are matched by name.
///
/// A community takes the colour of the one in `other` that it shares most members with. The groups that colour
/// `other` are taken too, unless `document` has its own.
pub fn lay_out_like(document: &mut Document, other: &Document) -> Result<(), analysis::Error> {
    let (layout, twins) = (Layout::of(other), twins(document.node_names(), other.node_names()));
    let positions = twins.iter().map(|twin| twin.map(|twin| layout.positions[twin])).collect();
    let colours = matched_colours(document, other);
    document.borrow_layout(BorrowedLayout { positions, spacing: layout.spacing, colours })?;
    if let (None, Some(Grouping { names, groups })) =
        (&document.display.node_groups, &other.display.node_groups)
    {
        let groups = twins.iter().map(|&twin| groups[twin?]).collect();
        document.display.node_groups = Some(Grouping { names: names.clone(), groups });
    }
    Ok(())
}

fn twins(names: &[String], others: &[String]) -> Vec<Option<usize>> {
    let places: HashMap<&String, usize> = others.iter().zip(0..).collect();
    names.iter().map(|name| places.get(name).copied()).collect()
}

/// The largest overlaps choose first. A community that is left over gets a colour which `other` does not use.
fn matched_colours(document: &Document, other: &Document) -> Vec<Option<usize>> {
    let (mut theirs, own) = (community_colours(other), community_colours(document));
    let mut overlaps = BTreeMap::<(usize, usize), usize>::new();
    if let (Some(labels), Some(other_labels)) = (&document.communities, &other.communities) {
        for (&label, twin) in labels.iter().zip(twins(&document.variables, &other.variables)) {
            twin.inspect(|&twin| *overlaps.entry((label, other_labels[twin])).or_default() += 1);
        }
    }
    let mut overlaps: Vec<_> = overlaps.into_iter().collect();
    overlaps.sort_by_key(|&(_, shared)| Reverse(shared));
    let used: HashSet<usize> = theirs.iter().flatten().copied().collect();
    let mut colours = vec![None; own.len()];
    for ((community, match_), _) in overlaps {
        colours[community] = colours[community].or_else(|| theirs[match_].take());
    }
    let mut unused = (0..).filter(|colour| !used.contains(colour));
    colours
        .into_iter()
        .zip(own)
        .map(|(matched, own)| matched.or_else(|| own.and_then(|_| unused.next())))
        .collect()
}

/// The borrowed places, and for each other node the free place nearest to its neighbours.
pub fn positions(borrowed: &BorrowedLayout, graph: &Graph) -> Vec<Point> {
    let known = &borrowed.positions;
    let lacking = known.iter().filter(|position| position.is_none()).count();
    if lacking == 0 {
        return known.iter().flatten().copied().collect();
    }
    let mut neighbours = vec![Vec::new(); known.len()];
    for edge in graph.edges().filter(|_| lacking <= MOST_NODES_DRAWN) {
        for (node, other) in [(edge.a, edge.b), (edge.b, edge.a)] {
            neighbours[node].extend(known[other].filter(|_| known[node].is_none()));
        }
    }
    let mut free = free_places(borrowed, lacking);
    let mut take_near = |neighbours: &[Point]| {
        if neighbours.is_empty() {
            return free.pop();
        }
        let wanted = centroid(neighbours.iter().copied());
        let nearest =
            (0..free.len()).min_by(|&a, &b| distance(free[a], wanted).total_cmp(&distance(free[b], wanted)));
        Some(free.remove(nearest?))
    };
    known
        .iter()
        .zip(&neighbours)
        .map(|(at, near)| at.or_else(|| take_near(near)).unwrap_or_default())
        .collect()
}

/// At least `wanted` points of a grid that keep their distance from every node, the most central last.
/// They lie within [−1, 1] if that has room.
fn free_places(borrowed: &BorrowedLayout, wanted: usize) -> Vec<Point> {
    let step = borrowed.spacing.max(0.002);
    let mut taken = HashSet::new();
    for &[x, y] in borrowed.positions.iter().flatten() {
        let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
        taken
            .extend(corners.map(|[dx, dy]| [(x / step + dx).floor() as i64, (y / step + dy).floor() as i64]));
    }
    let (mut free, mut ring) = (Vec::new(), 0_i64);
    while free.len() < wanted || ring as f64 * step <= 1.0 {
        let sides = (-ring..ring).flat_map(|at| [[at, -ring], [ring, at], [-at, ring], [-ring, -at]]);
        free.extend(sides.filter(|cell| !taken.contains(cell)).map(|cell| cell.map(|at| at as f64 * step)));
        ring += 1;
    }
    free.reverse();
    free
}
