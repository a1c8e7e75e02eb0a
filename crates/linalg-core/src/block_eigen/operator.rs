//! Symmetric operators: a dense matrix, or a scaled and shifted graph.

use faer::{Mat, MatMut, MatRef};
use pulp::{Simd, WithSimd};

use super::subspace::add_combination;
use crate::graph::Adjacency;
use crate::product::for_each_panel;
use crate::simd::arch;

/// A symmetric matrix that is known through its products.
pub trait Operator {
    /// Its number of rows and of columns.
    fn size(&self) -> usize;

    /// `out = A · x`.
    fn apply(&self, x: MatRef<'_, f64>, out: MatMut<'_, f64>);

    /// The whole matrix.
    fn to_dense(&self) -> Mat<f64> {
        let mut dense = Mat::zeros(self.size(), self.size());
        self.apply(Mat::identity(self.size(), self.size()).as_ref(), dense.as_mut());
        dense
    }
}

/// Reads both triangles.
impl Operator for MatRef<'_, f64> {
    fn size(&self) -> usize {
        self.nrows()
    }

    fn apply(&self, x: MatRef<'_, f64>, mut out: MatMut<'_, f64>) {
        out.fill(0.0);
        add_combination(out, *self, x, 1.0);
    }

    fn to_dense(&self) -> Mat<f64> {
        MatRef::to_owned(self)
    }
}

/// What an edge counts for in a [`GraphOperator`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EdgeWeights {
    /// Every edge is 1.
    Unit,
    /// An edge is the size of its weight.
    Absolute,
}

impl EdgeWeights {
    #[inline(always)]
    fn of(self, weight: f64) -> f64 {
        match self {
            Self::Unit => 1.0,
            Self::Absolute => weight.abs(),
        }
    }
}

/// `diag(diagonal) + factor · diag(scale) A diag(scale)`, on some of a graph's connected components.
pub struct GraphOperator<'a> {
    adjacency: &'a Adjacency,
    nodes: &'a [usize],
    weights: EdgeWeights,
    /// One number for each chosen node.
    pub scale: Vec<f64>,
    /// One number for each chosen node.
    pub diagonal: Vec<f64>,
    /// Multiplies the scaled adjacency.
    pub factor: f64,
}

/// Vectors multiplied in one pass over the edges. A node's share of them fills two cache lines.
const LANES: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(128))]
struct Lanes([f64; LANES]);

impl<'a> GraphOperator<'a> {
    /// The adjacency matrix of `nodes`, which ascend and include all of their neighbours.
    pub fn new(adjacency: &'a Adjacency, nodes: &'a [usize], weights: EdgeWeights) -> Self {
        let (scale, diagonal) = (vec![1.0; nodes.len()], vec![0.0; nodes.len()]);
        Self { adjacency, nodes, weights, scale, diagonal, factor: 1.0 }
    }

    /// The row sums of the unscaled adjacency.
    pub fn degrees(&self) -> Vec<f64> {
        let degree = |&node| self.adjacency.row(node).1.iter().map(|&weight| self.weights.of(weight)).sum();
        self.nodes.iter().map(degree).collect()
    }
}

impl Operator for GraphOperator<'_> {
    fn size(&self) -> usize {
        self.nodes.len()
    }

    fn apply(&self, x: MatRef<'_, f64>, mut out: MatMut<'_, f64>) {
        let mut packed = vec![Lanes([0.0; LANES]); self.adjacency.node_count()];
        for left in (0..x.ncols()).step_by(LANES) {
            let width = LANES.min(x.ncols() - left);
            for (i, &node) in self.nodes.iter().enumerate() {
                (0..width).for_each(|j| packed[node].0[j] = self.scale[i] * x[(i, left + j)]);
            }
            for_each_panel(out.as_mut().subcols_mut(left, width).transpose_mut(), &|first, mut panel| {
                for i in first..first + panel.ncols() {
                    let row = self.adjacency.row(self.nodes[i]);
                    let sums = arch().dispatch(NeighbourSum { packed: &packed, row, weights: self.weights });
                    let factor = self.factor * self.scale[i];
                    for j in 0..width {
                        panel[(j, i - first)] = factor * sums[j] + self.diagonal[i] * x[(i, left + j)];
                    }
                }
            });
        }
    }

    fn to_dense(&self) -> Mat<f64> {
        let mut dense = Mat::zeros(self.size(), self.size());
        for (i, &node) in self.nodes.iter().enumerate() {
            let (neighbours, weights) = self.adjacency.row(node);
            for (&other, &weight) in neighbours.iter().zip(weights) {
                let j = self.nodes.partition_point(|&node| node < other as usize);
                dense[(j, i)] = self.factor * self.scale[i] * self.weights.of(weight) * self.scale[j];
            }
            dense[(i, i)] = self.diagonal[i];
        }
        dense
    }
}

struct NeighbourSum<'a> {
    packed: &'a [Lanes],
    row: (&'a [u32], &'a [f64]),
    weights: EdgeWeights,
}

impl WithSimd for NeighbourSum<'_> {
    type Output = [f64; LANES];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; LANES] {
        let mut sums = [0.0; LANES];
        let (vectors, _) = S::as_mut_simd_f64s(&mut sums);
        for (&other, &weight) in self.row.0.iter().zip(self.row.1) {
            let weight = simd.splat_f64s(self.weights.of(weight));
            for (sum, x) in vectors.iter_mut().zip(S::as_simd_f64s(&self.packed[other as usize].0).0) {
                *sum = simd.mul_add_e_f64s(weight, *x, *sum);
            }
        }
        sums
    }
}
