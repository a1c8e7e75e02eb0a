//! Fisher's exact test of a 2 × 2 table, in log space.

use serde::{Deserialize, Serialize};
use statrs::function::factorial::ln_factorial;

use crate::associations::normal::upper_quantile;

/// Both one-sided exact tests of a table's top-left count, given its margins. Nothing underflows.
///
/// ```
/// let test = inference::ExactTest::of([[5, 0], [0, 5]]);
/// assert!((test.log_p_greater().exp() - 1.0 / 252.0).abs() < 1e-15);
/// ```
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ExactTest {
    log_p_greater: f64,
    log_p_less: f64,
    z: Option<f64>,
}

impl ExactTest {
    /// Tests a table of two rows.
    pub fn of(table: [[u32; 2]; 2]) -> Self {
        let [[a, b], [c, d]] = table.map(|row| row.map(u64::from));
        let tail = |count, second| {
            Margins { first: a + b, second, total: a + b + c + d }.at_least(count, ln_factorial)
        };
        let greater = tail(a, a + c);
        Self { log_p_greater: greater.log_p(), log_p_less: tail(b, b + d).log_p(), z: greater.z() }
    }

    /// The logarithm of the chance of so large a count or a larger one.
    pub fn log_p_greater(&self) -> f64 {
        self.log_p_greater
    }

    /// The logarithm of the chance of so small a count or a smaller one.
    pub fn log_p_less(&self) -> f64 {
        self.log_p_less
    }

    /// The normal score with the same upper tail. There is none if the count is the least possible.
    pub fn z(&self) -> Option<f64> {
        self.z
    }
}

/// The sizes of two sets, and of the whole that they are drawn from.
#[derive(Clone, Copy)]
pub(crate) struct Margins {
    pub first: u64,
    pub second: u64,
    pub total: u64,
}

/// An upper tail, held through whichever side of it lies away from the mean.
#[derive(Clone, Copy)]
pub(crate) enum Tail {
    Certain,
    LogP(f64),
    LogComplement(f64),
}

impl Tail {
    pub(crate) fn log_p(self) -> f64 {
        match self {
            Self::Certain => 0.0,
            Self::LogP(log_p) => log_p,
            Self::LogComplement(log_q) => (-log_q.exp()).ln_1p(),
        }
    }

    pub(crate) fn z(self) -> Option<f64> {
        match self {
            Self::Certain => None,
            Self::LogP(log_p) => Some(upper_quantile(log_p)),
            Self::LogComplement(log_q) => Some(-upper_quantile(log_q)),
        }
    }
}

impl Margins {
    /// The chance that the sets share at least `overlap` items.
    pub(crate) fn at_least(self, overlap: u64, log_factorial: impl Fn(u64) -> f64) -> Tail {
        let Self { first, second, total } = self;
        if overlap <= (first + second).saturating_sub(total) {
            Tail::Certain
        } else if overlap as f64 * total as f64 > first as f64 * second as f64 {
            Tail::LogP(self.log_far_tail(overlap, log_factorial))
        } else {
            // A smaller overlap with the second set is a larger one with the rest.
            let rest = Self { second: total - second, ..self };
            Tail::LogComplement(rest.log_far_tail(first - overlap + 1, log_factorial))
        }
    }

    /// Sums from an `overlap` above the mean, until the terms no longer count.
    fn log_far_tail(self, overlap: u64, log_factorial: impl Fn(u64) -> f64) -> f64 {
        let Self { first, second, total } = self;
        let cells = [overlap, first - overlap, second - overlap, total + overlap - first - second];
        let log_choose = |n: u64, k: u64| log_factorial(n) - log_factorial(k) - log_factorial(n - k);
        let log_first =
            log_choose(first, overlap) + log_choose(total - first, cells[2]) - log_choose(total, second);
        let [mut both, mut only_first, mut only_second, mut neither] = cells.map(|count| count as f64);
        let (mut term, mut sum) = (1.0, 1.0);
        while term > 1e-14 * sum {
            (both, neither) = (both + 1.0, neither + 1.0);
            term *= only_first * only_second / (both * neither);
            (only_first, only_second) = (only_first - 1.0, only_second - 1.0);
            sum += term;
        }
        (log_first + f64::ln(sum)).min(-f64::EPSILON)
    }
}
