//! A sparse precision matrix.

use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

use crate::check::check_size;
use crate::{Error, Graph};

/// A symmetric precision (inverse covariance) matrix with a positive diagonal, stored sparse.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredPrecision")]
pub struct Precision {
    diagonal: Vec<f64>,
    off_diagonal: Graph,
}

#[derive(Deserialize)]
struct StoredPrecision {
    diagonal: Vec<f64>,
    off_diagonal: Graph,
}

impl TryFrom<StoredPrecision> for Precision {
    type Error = Error;

    fn try_from(stored: StoredPrecision) -> Result<Self, Error> {
        Self::new(stored.diagonal, stored.off_diagonal)
    }
}

impl Precision {
    /// A matrix from its diagonal and the graph of its other non-zero entries.
    pub fn new(diagonal: Vec<f64>, off_diagonal: Graph) -> Result<Self, Error> {
        check_size("diagonal entries", off_diagonal.node_count(), diagonal.len())?;
        if let Some(at) = diagonal.iter().position(|x| !(x.is_finite() && *x > 0.0)) {
            let expected = "finite and positive";
            return Err(Error::InvalidEntry { row: at, column: at, expected, value: diagonal[at] });
        }
        Ok(Self { diagonal, off_diagonal })
    }

    /// The non-zero entries of a symmetric matrix.
    pub fn from_dense(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        let off_diagonal = Graph::from_dense(matrix)?;
        Self::new((0..matrix.nrows()).map(|a| matrix[(a, a)]).collect(), off_diagonal)
    }

    /// The diagonal, with one entry for each variable.
    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// The non-zero entries off the diagonal, as the weights of a graph.
    pub fn off_diagonal(&self) -> &Graph {
        &self.off_diagonal
    }

    /// The same graph weighted by partial correlations, `−Θ_ab / sqrt(Θ_aa Θ_bb)`.
    pub fn partial_correlations(&self) -> Graph {
        let root: Vec<f64> = self.diagonal.iter().map(|x| x.sqrt()).collect();
        self.off_diagonal.map_weights(|edge| -edge.weight / (root[edge.a] * root[edge.b]))
    }

    /// The whole matrix.
    pub fn to_dense(&self) -> Mat<f64> {
        let mut dense = self.off_diagonal.to_dense();
        for (a, &value) in self.diagonal.iter().enumerate() {
            dense[(a, a)] = value;
        }
        dense
    }

    /// `tr(SΘ)` for a symmetric `S` of the same size.
    #[doc(hidden)]
    pub fn trace_with(&self, s: MatRef<'_, f64>) -> f64 {
        let on: f64 = self.diagonal.iter().enumerate().map(|(a, x)| x * s[(a, a)]).sum();
        on + 2.0 * self.off_diagonal.edges().map(|edge| edge.weight * s[(edge.b, edge.a)]).sum::<f64>()
    }
}
