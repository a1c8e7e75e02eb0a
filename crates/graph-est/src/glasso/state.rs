//! What the descent carries from sweep to sweep, and where it starts.

use linalg_core::internal::Adjacency;
use linalg_core::{Graph, Precision};

use super::inverse::SparseInverse;
use super::problem::Block;
use super::real::{Real, Square};

/// The solution of a similar problem.
pub struct Start<'a> {
    diagonal: &'a [f64],
    neighbours: Adjacency,
}

impl<'a> Start<'a> {
    pub fn new(precision: &'a Precision) -> Self {
        Self { diagonal: precision.diagonal(), neighbours: Adjacency::new(precision.off_diagonal()) }
    }

    /// The submatrix on a block's members, on the block's scale.
    fn restrict(&self, block: &Block<'_>) -> Option<Precision> {
        let mut place = vec![usize::MAX; self.diagonal.len()];
        block.members.iter().enumerate().for_each(|(j, &variable)| place[variable] = j);
        let (mut diagonal, mut edges) = (Vec::new(), Vec::new());
        for (j, (&variable, own)) in block.members.iter().zip(&block.scale).enumerate() {
            diagonal.push(self.diagonal[variable] / (own * own));
            let (neighbours, values) = self.neighbours.row(variable);
            let entries = neighbours.iter().map(|&other| place[other as usize]).zip(values);
            let later = entries.filter(|&(k, _)| j < k && k < block.size());
            edges.extend(later.map(|(k, value)| (j as u32, k as u32, value / (own * block.scale[k]))));
        }
        Precision::new(diagonal, Graph::from_packed(block.size(), edges)).ok()
    }
}

/// The iterate of the descent.
pub struct State<T> {
    /// The estimate of `Θ⁻¹`, with a unit diagonal.
    pub w: Square<T>,
    /// Each variable's regression on the others, by ascending index.
    pub coefficients: Vec<Vec<(u32, T)>>,
}

impl<T: Real> State<T> {
    /// Independent variables.
    pub fn cold(size: usize) -> Self {
        let mut w = Square::zeros(size);
        (0..size).for_each(|j| w.column_mut(j)[j] = T::of(1.0));
        Self { w, coefficients: vec![Vec::new(); size] }
    }

    /// The state at an earlier solution, unless that is not positive definite.
    pub fn warm(block: &Block<'_>, start: &Start<'_>) -> Option<Self> {
        let theta = start.restrict(block)?;
        let inverse = SparseInverse::new(&theta).ok()?;
        let unit: Vec<f64> = (0..block.size()).map(|j| inverse.entry(j, j).sqrt().recip()).collect();
        let mut state = Self::cold(block.size());
        for (j, own) in unit.iter().enumerate() {
            let entries = state.w.column_mut(j).iter_mut().zip(inverse.column(j).zip(&unit));
            entries.for_each(|(to, (value, other))| *to = T::of(value * (own * other)));
            state.w.column_mut(j)[j] = T::of(1.0);
        }
        for edge in theta.off_diagonal().edges() {
            for (j, k) in [(edge.a, edge.b), (edge.b, edge.a)] {
                let beta = -edge.weight / theta.diagonal()[j] * unit[j] / unit[k];
                state.coefficients[j].push((k as u32, T::of(beta)));
            }
        }
        Some(state)
    }

    /// The same state in double precision, with the correlations multiplied by `factor`.
    pub fn widened(self, factor: f64) -> State<f64> {
        let mut state = State::cold(self.coefficients.len());
        for (j, terms) in self.coefficients.into_iter().enumerate() {
            let column = state.w.column_mut(j);
            column.iter_mut().zip(self.w.column(j)).for_each(|(to, from)| *to = factor * from.wide());
            column[j] = 1.0;
            state.coefficients[j] = terms.into_iter().map(|(k, beta)| (k, beta.wide())).collect();
        }
        state
    }
}
