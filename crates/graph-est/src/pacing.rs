//! The order and the length of coordinate steps, for the solvers that pass over all regressions at once.

/// Gives each pass a new order of the variables, since in a fixed one the steps crawl along a common factor.
/// The sequence of orders is always the same.
pub struct Pacing {
    variables: Vec<usize>,
    state: u64,
    change: f64,
    /// By how much a pass shrinks the change.
    rate: f64,
}

#[derive(Clone, Copy)]
pub struct Pace<'a> {
    pub order: &'a [usize],
    /// How far a coefficient goes, as a multiple of its step.
    pub relaxation: f64,
}

impl Pacing {
    pub fn new(size: usize) -> Self {
        Self { variables: (0..size).collect(), state: 1, change: 0.0, rate: 0.5 }
    }

    /// Runs a pass, which returns the size of its change, and returns that.
    pub fn run(&mut self, pass: impl FnOnce(Pace<'_>) -> f64) -> f64 {
        for last in 1..self.variables.len() {
            // Knuth's linear congruence: a pass can be shorter than one block of the usual generator takes.
            self.state =
                self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            self.variables.swap(last, (((self.state >> 32) * (last as u64 + 1)) >> 32) as usize);
        }
        // The more slowly the steps shrink, the further they should go.
        let change = pass(Pace { order: &self.variables, relaxation: 1.0 + 0.6 * self.rate * self.rate });
        if change < self.change {
            self.rate = 0.5 * (self.rate + change / self.change);
        }
        self.change = change;
        change
    }
}
