//! How an iterative solver ended.

use serde::{Deserialize, Serialize};

/// Why a solver stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// The residual reached the tolerance.
    Converged,
    /// The iterations ran out first.
    IterationLimit,
    /// Further iterations no longer lowered the residual.
    Stalled,
}

/// How an iterative solver ended. Each estimator documents what its residual measures.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Convergence {
    stop: Stop,
    iterations: usize,
    residual: f64,
}

impl Convergence {
    #[doc(hidden)]
    pub fn new(stop: Stop, iterations: usize, residual: f64) -> Self {
        Self { stop, iterations, residual }
    }

    /// The report of two independent parts of one problem: the worse of each field.
    #[doc(hidden)]
    pub fn and(self, other: Self) -> Self {
        Self {
            stop: if self.converged() { other.stop } else { self.stop },
            iterations: self.iterations.max(other.iterations),
            residual: self.residual.max(other.residual),
        }
    }

    /// Whether the residual reached the tolerance.
    pub fn converged(&self) -> bool {
        self.stop == Stop::Converged
    }

    /// Why the solver stopped.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The number of iterations run.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The measure of optimality at the result.
    pub fn residual(&self) -> f64 {
        self.residual
    }
}
