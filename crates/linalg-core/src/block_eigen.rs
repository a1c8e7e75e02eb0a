//! A few eigenpairs from one end of a symmetric operator's spectrum.
//!
//! The method is a restarted block Krylov iteration. Its block is wider than the number of pairs wanted, so
//! it finds every copy of a repeated eigenvalue, which a single Lanczos vector cannot.

mod operator;
mod subspace;

use faer::{Mat, MatRef};

pub use self::operator::{EdgeWeights, GraphOperator, Operator};
use self::subspace::{Subspace, combine, orthonormalize};
use crate::check::{check_k, check_positive, check_size};
use crate::eigen::SymmetricEigen;
use crate::observer::report;
use crate::random::{DEFAULT_SEED, normal_matrix, stream};
use crate::{Convergence, Error, Observer, Progress, Silent, Stop};

/// An end of the spectrum, by signed value and not by magnitude.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SpectrumEnd {
    /// The largest eigenvalues.
    Leading,
    /// The smallest eigenvalues.
    Trailing,
}

/// Finds `k` eigenpairs. The residual is the largest `‖Av − λv‖` over the largest `|λ|` seen.
#[derive(Debug, Clone)]
pub struct BlockEigen {
    /// The number of pairs.
    pub k: usize,
    /// The end that they come from.
    pub end: SpectrumEnd,
    /// The residual at which to stop.
    pub tolerance: f64,
    /// The most products of the operator with a block.
    pub max_iterations: usize,
    /// Operators up to this size go to the dense solver, as do those that the search space would fill.
    pub dense_up_to: usize,
    /// The seed of the starting block.
    pub seed: u64,
}

/// The result of [`BlockEigen`].
#[derive(Debug, Clone)]
pub struct Eigenpairs {
    /// The eigenvalues, from the chosen end inwards.
    pub values: Vec<f64>,
    /// Their orthonormal vectors, one in each column.
    pub vectors: Mat<f64>,
    /// How the iteration ended.
    pub convergence: Convergence,
}

impl BlockEigen {
    /// The `k` largest eigenvalues.
    pub fn leading(k: usize) -> Self {
        let end = SpectrumEnd::Leading;
        Self { k, end, tolerance: 1e-8, max_iterations: 500, dense_up_to: 200, seed: DEFAULT_SEED }
    }

    /// The `k` smallest eigenvalues.
    pub fn trailing(k: usize) -> Self {
        Self { end: SpectrumEnd::Trailing, ..Self::leading(k) }
    }

    /// Solves from a random start.
    pub fn solve(&self, operator: &dyn Operator) -> Result<Eigenpairs, Error> {
        self.solve_from(operator, None, &Silent)
    }

    /// Solves from any number of unit vectors that are near some of the answer.
    pub fn solve_from(
        &self,
        operator: &dyn Operator,
        start: Option<MatRef<'_, f64>>,
        observer: &dyn Observer,
    ) -> Result<Eigenpairs, Error> {
        let size = operator.size();
        check_k(self.k, size)?;
        check_positive("tolerance", self.tolerance)?;
        let width = self.k + (self.k / 16).max(3);
        let capacity = (4 * width).max(32);
        if size <= self.dense_up_to.max(capacity) {
            return self.solve_densely(operator);
        }
        let mut space = Subspace::new(size, capacity);
        let mut block = self.first_block(size, width, start)?;
        let mut iterations = 0;
        loop {
            space.extend(operator, block.as_ref());
            iterations += 1;
            let (mut values, mut rotation) = self.ordered(&SymmetricEigen::of(space.projection())?);
            let norm = values.iter().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
            if values.len() + width > capacity {
                values.truncate(capacity / 2);
                space.restart(rotation.subcols(0, values.len()), &values);
                rotation = Mat::identity(values.len(), values.len());
            }
            let tracked = width.min(values.len());
            let (residuals, lengths) = space.residuals(rotation.subcols(0, tracked), &values, norm);
            let residual = lengths[..self.k].iter().fold(0.0_f64, |most, &length| most.max(length));
            report(observer, Progress::iteration("eigenvectors", iterations, residual))?;
            let stop = if residual <= self.tolerance {
                Stop::Converged
            } else if iterations >= self.max_iterations {
                Stop::IterationLimit
            } else {
                let open: Vec<usize> = (0..tracked).filter(|&j| lengths[j] > self.tolerance).collect();
                let directions = Mat::from_fn(size, open.len(), |i, j| residuals[(i, open[j])]);
                block = orthonormalize(directions, space.basis())?;
                if block.ncols() > 0 {
                    continue;
                }
                Stop::Stalled
            };
            values.truncate(self.k);
            let vectors = combine(space.basis(), rotation.subcols(0, self.k));
            return Ok(Eigenpairs {
                values,
                vectors,
                convergence: Convergence::new(stop, iterations, residual),
            });
        }
    }

    fn first_block(
        &self,
        size: usize,
        width: usize,
        start: Option<MatRef<'_, f64>>,
    ) -> Result<Mat<f64>, Error> {
        let mut block = normal_matrix(&mut stream(self.seed, 0), size, width);
        let start = start.unwrap_or(MatRef::from_column_major_slice(&[], size, 0));
        check_size("rows in the starting vectors", size, start.nrows())?;
        // Some noise stays in a warm start: exact eigenvectors from the wrong end would pass as converged.
        let noise = (100.0 * self.tolerance).clamp(1e-3, 0.3);
        let unit = (size as f64).sqrt().recip();
        for j in 0..width {
            for (i, entry) in block.col_as_slice_mut(j).iter_mut().enumerate() {
                *entry =
                    if j < start.ncols() { start[(i, j)] + noise * unit * *entry } else { unit * *entry };
            }
        }
        let block = orthonormalize(block, start.subcols(0, 0))?;
        if block.ncols() >= self.k {
            Ok(block)
        } else {
            Err(Error::Numerical { what: "the block eigensolver" })
        }
    }

    fn solve_densely(&self, operator: &dyn Operator) -> Result<Eigenpairs, Error> {
        let (mut values, vectors) = self.ordered(&SymmetricEigen::of(operator.to_dense().as_ref())?);
        values.truncate(self.k);
        let vectors = vectors.subcols(0, self.k).to_owned();
        Ok(Eigenpairs { values, vectors, convergence: Convergence::new(Stop::Converged, 0, 0.0) })
    }

    fn ordered(&self, eigen: &SymmetricEigen) -> (Vec<f64>, Mat<f64>) {
        match self.end {
            SpectrumEnd::Trailing => (eigen.values().to_vec(), eigen.vectors().to_owned()),
            SpectrumEnd::Leading => {
                (eigen.values().iter().rev().copied().collect(), eigen.vectors().reverse_cols().to_owned())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Graph;
    use crate::eigen::eigenvalues;
    use crate::graph::Adjacency;
    use crate::product::{gram, multiply};

    /// Checks the values against the dense solver's, and the vectors against their definition.
    fn check(operator: &dyn Operator, dense: MatRef<'_, f64>, k: usize, start: Option<MatRef<'_, f64>>) {
        let ascending = eigenvalues(dense).unwrap();
        let descending: Vec<f64> = ascending.iter().rev().copied().collect();
        let slack = 2e-8 * ascending[0].abs().max(descending[0].abs());
        for (solver, expected) in [(BlockEigen::leading(k), descending), (BlockEigen::trailing(k), ascending)]
        {
            let found = BlockEigen { dense_up_to: 0, ..solver }.solve_from(operator, start, &Silent).unwrap();
            assert!(found.convergence.converged(), "{:?}", found.convergence);
            let image = multiply(dense, found.vectors.as_ref());
            let inner = gram(found.vectors.as_ref(), 1.0);
            for j in 0..k {
                assert!((found.values[j] - expected[j]).abs() <= slack, "{:?} {expected:?}", found.values);
                let error = |i| (image[(i, j)] - found.values[j] * found.vectors[(i, j)]).abs();
                assert!((0..dense.nrows()).all(|i| error(i) <= slack));
                assert!((0..k).all(|i| (inner[(i, j)] - f64::from(i == j)).abs() < 1e-10));
            }
        }
    }

    fn with_spectrum(size: usize, value: impl Fn(usize) -> f64) -> Mat<f64> {
        let random = gram(normal_matrix(&mut stream(3, 0), size, size).as_ref(), 1.0);
        let eigen = SymmetricEigen::of(random.as_ref()).unwrap();
        let scaled = Mat::from_fn(size, size, |i, j| eigen.vectors()[(i, j)] * value(j));
        multiply(scaled.as_ref(), eigen.vectors().transpose())
    }

    #[test]
    fn every_copy_of_a_repeated_eigenvalue_is_found_at_any_scale() {
        for scale in [1e-12, 1.0, 1e12] {
            let value = |j| match j {
                0..3 => 5.0,
                3..15 => 4.0,
                15..19 => -9.0,
                _ => (j as f64).sin(),
            };
            let matrix = with_spectrum(120, |j| scale * value(j));
            for k in [1, 2, 3, 5, 16, 120] {
                check(&matrix.as_ref(), matrix.as_ref(), k, None);
            }
        }
    }

    #[test]
    fn matrices_on_which_lanczos_breaks_down_are_solved() {
        let blocks = Mat::from_fn(100, 100, |i, j| f64::from(i % 4 == j % 4));
        for matrix in [Mat::zeros(100, 100), Mat::identity(100, 100), blocks] {
            for k in [1, 4, 6] {
                check(&matrix.as_ref(), matrix.as_ref(), k, None);
            }
        }
    }

    #[test]
    fn a_start_on_the_wrong_eigenvectors_is_left() {
        let matrix = Mat::from_fn(90, 90, |i, j| if i == j { i as f64 } else { 0.0 });
        let identity = Mat::<f64>::identity(90, 90);
        check(&matrix.as_ref(), matrix.as_ref(), 3, Some(identity.subcols(70, 6)));
    }

    #[test]
    fn a_graph_operator_acts_as_its_matrix() {
        // Three equal rings with chords, and isolated nodes; the operator leaves out the second ring.
        let ring = |first: usize| {
            (0..50).flat_map(move |a| {
                [(1, 1.0), (7, -0.5)].map(|(hop, w)| (first + a, first + (a + hop) % 50, w))
            })
        };
        let graph = Graph::new(160, [0, 50, 100].into_iter().flat_map(ring)).unwrap();
        let adjacency = Adjacency::new(&graph);
        let nodes: Vec<usize> = (0..50).chain(100..160).collect();
        for weights in [EdgeWeights::Unit, EdgeWeights::Absolute] {
            let weigh = |w: f64| if weights == EdgeWeights::Unit { 1.0 } else { w.abs() };
            let mut operator = GraphOperator::new(&adjacency, &nodes, weights);
            operator.scale = nodes.iter().map(|node| 1.0 + (node % 5) as f64).collect();
            operator.diagonal = nodes.iter().map(|node| (node % 2) as f64).collect();
            operator.factor = -2.0;
            let dense = Mat::from_fn(110, 110, |i, j| {
                let edge = graph.weight(nodes[i], nodes[j]).map_or(0.0, weigh);
                f64::from(i == j) * operator.diagonal[i] - 2.0 * operator.scale[i] * edge * operator.scale[j]
            });
            assert_eq!(operator.to_dense(), dense);
            check(&operator, dense.as_ref(), 18, None);
        }
    }

    #[test]
    fn faults_and_limits_are_reported() {
        let mut matrix = with_spectrum(80, |j| j as f64);
        let hurried = BlockEigen { max_iterations: 2, dense_up_to: 0, ..BlockEigen::leading(2) };
        assert_eq!(hurried.solve(&matrix.as_ref()).unwrap().convergence.stop(), Stop::IterationLimit);
        assert!(BlockEigen::leading(81).solve(&matrix.as_ref()).is_err());
        matrix[(3, 3)] = f64::NAN;
        assert!(hurried.solve(&matrix.as_ref()).is_err());
    }
}
