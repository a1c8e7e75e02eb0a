//! Splits a problem into independent blocks, and orders each block's variables.

use std::collections::BinaryHeap;

use linalg_core::internal::{UnionFind, arch};

use super::problem::Problem;
use super::real::set_bits;
use super::small::{ANY_GRAPH_UP_TO, MOST_VARIABLES};

/// A smaller block fits in the cache in any order.
const ORDERED_FROM: usize = MOST_VARIABLES + 1;

/// A variable's strongest links, as the bits of a correlation's size and the other end, the weakest first.
type Links = [(u32, u32); 4];

/// The connected components of `|S_ab| > λ_ab`, which are exactly those of the solution. A small problem stays whole.
pub fn components(problem: &Problem<'_>) -> Vec<Vec<usize>> {
    let unit = problem.units();
    if unit.len() <= ANY_GRAPH_UP_TO {
        return vec![(0..unit.len()).collect()];
    }
    let (mut sets, mut links) = (UnionFind::new(unit.len()), vec![Links::default(); unit.len()]);
    let (mut penalties, mut strong) = (Vec::new(), Vec::new());
    for b in 0..unit.len() {
        problem.penalties(b, &mut penalties);
        let column = problem.column(b);
        arch().dispatch(
            #[inline(always)]
            || mark_strong(&column[b + 1..], &penalties[b + 1..], &mut strong),
        );
        for (word, &bits) in strong.iter().enumerate() {
            for a in set_bits(bits).map(|bit| b + 1 + 64 * word + bit) {
                sets.join(a, b);
                let strength = ((column[a].abs() * unit[a] * unit[b]) as f32).to_bits();
                keep_if_strong(&mut links[a], (strength, b as u32));
                keep_if_strong(&mut links[b], (strength, a as u32));
            }
        }
    }
    let mut components = sets.groups();
    if components.iter().any(|members| members.len() >= ORDERED_FROM) {
        put_neighbours_together(&mut components, &links);
    }
    components
}

#[inline(always)]
fn mark_strong(covariances: &[f64], penalties: &[f64], strong: &mut Vec<u64>) {
    strong.clear();
    for (covariances, penalties) in covariances.chunks(64).zip(penalties.chunks(64)) {
        let mut bits = 0;
        for (bit, (s, &penalty)) in covariances.iter().zip(penalties).enumerate() {
            bits |= u64::from(s.abs() > penalty) << bit;
        }
        strong.push(bits);
    }
}

#[inline(always)]
fn keep_if_strong(links: &mut Links, link: (u32, u32)) {
    if link.0 > links[0].0 {
        links[0] = link;
        links.sort_unstable();
    }
}

/// Orders the members as a maximum spanning tree grows, so that successive columns read the same memory.
fn put_neighbours_together(components: &mut [Vec<usize>], links: &[Links]) {
    let mut around = vec![Vec::new(); links.len()];
    for (a, own) in links.iter().enumerate() {
        for &(strength, b) in own.iter().filter(|link| link.0 > 0) {
            around[a].push((strength, b));
            around[b as usize].push((strength, a as u32));
        }
    }
    let (mut is_placed, mut frontier) = (vec![false; links.len()], BinaryHeap::new());
    for members in components.iter_mut().filter(|members| members.len() >= ORDERED_FROM) {
        for root in std::mem::take(members) {
            frontier.push((0, root as u32));
            while let Some(next) = frontier.pop().map(|link| link.1 as usize) {
                if !std::mem::replace(&mut is_placed[next], true) {
                    members.push(next);
                    frontier.extend(around[next].iter().filter(|link| !is_placed[link.1 as usize]));
                }
            }
        }
    }
}
