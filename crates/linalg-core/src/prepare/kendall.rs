//! Kendall's τ-b in O(n log n) a pair.

use faer::{Mat, MatRef};

use super::column::{map_columns, sorted, ties};
use crate::product::mirror_lower;

/// The level of a gap.
const GAP: u32 = 0;

/// Kendall's τ-b of each pair of columns, over the rows that have both (NaN is missing).
///
/// An entry is NaN where one of the two columns is constant on those rows.
pub fn kendall_tau(data: MatRef<'_, f64>) -> Mat<f64> {
    let columns: Vec<Ordered> = map_columns(&mut data.to_owned(), |_, values| Ordered::new(values));
    let mut tau = Mat::zeros(data.ncols(), data.ncols());
    map_columns(&mut tau, |a, out| {
        let mut counts = Counts::default();
        for b in a..out.len() {
            out[b] = counts.tau(&columns[a], &columns[b]);
        }
    });
    mirror_lower(tau.as_mut());
    tau
}

struct Ordered {
    /// The observed rows by ascending value.
    rows: Vec<u32>,
    /// Where each run of equal values ends in `rows`.
    ends: Vec<usize>,
    /// The run of each row, from 1.
    levels: Vec<u32>,
}

impl Ordered {
    fn new(values: &[f64]) -> Self {
        let mut ordered = Self { rows: Vec::new(), ends: Vec::new(), levels: vec![GAP; values.len()] };
        for (run, tied) in ties(&sorted(values)).enumerate() {
            for &(_, row) in tied {
                ordered.rows.push(row as u32);
                ordered.levels[row] = run as u32 + 1;
            }
            ordered.ends.push(ordered.rows.len());
        }
        ordered
    }
}

/// How many rows of each level have been seen, as a tree with 16 children a node. A node holds for each child
/// the count under the children before it, so that both adding and asking take one step a layer, without branches.
#[derive(Default)]
struct Counts {
    nodes: Vec<[u32; 16]>,
    /// The first node of each layer, from the leaves up.
    layers: Vec<usize>,
    at_level: Vec<u32>,
}

const AFTER: [[u32; 16]; 16] = {
    let mut masks = [[0; 16]; 16];
    let mut entry = 0;
    while entry < 256 {
        masks[entry / 16][entry % 16] = (entry % 16 > entry / 16) as u32;
        entry += 1;
    }
    masks
};

impl Counts {
    fn reset(&mut self, levels: usize) {
        self.at_level.clear();
        self.at_level.resize(levels + 1, 0);
        self.nodes.clear();
        self.layers.clear();
        let mut children = levels + 1;
        while children > 1 {
            children = children.div_ceil(16);
            self.layers.push(self.nodes.len());
            self.nodes.resize(self.nodes.len() + children, [0; 16]);
        }
    }

    fn below(&self, mut level: usize) -> u32 {
        let mut count = 0;
        for &first in &self.layers {
            count += self.nodes[first + level / 16][level % 16];
            level /= 16;
        }
        count
    }

    fn add(&mut self, mut level: usize) {
        self.at_level[level] += 1;
        for &first in &self.layers {
            let node = &mut self.nodes[first + level / 16];
            *node = std::array::from_fn(|child| node[child] + AFTER[level % 16][child]);
            level /= 16;
        }
    }

    /// Visits the rows in the order of `a`, and compares each with those of smaller `a`.
    fn tau(&mut self, a: &Ordered, b: &Ordered) -> f64 {
        self.reset(b.ends.len());
        let (mut seen, mut start) = (0_i64, 0);
        let (mut concordance, mut untied_in_a) = (0_i64, 0_i64);
        for &end in &a.ends {
            let levels = a.rows[start..end].iter().map(|&row| b.levels[row as usize]);
            let levels = levels.filter(|&level| level != GAP).map(|level| level as usize);
            for level in levels.clone() {
                concordance += 2 * i64::from(self.below(level)) + i64::from(self.at_level[level]) - seen;
                untied_in_a += seen;
            }
            for level in levels {
                self.add(level);
                seen += 1;
            }
            start = end;
        }
        let untied_in_b = (seen * seen - self.at_level.iter().map(|&n| i64::from(n).pow(2)).sum::<i64>()) / 2;
        concordance as f64 / (untied_in_a as f64 * untied_in_b as f64).sqrt()
    }
}
