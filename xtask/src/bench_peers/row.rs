//! One measured figure of the report, with its target.

use crate::markdown::{self, number};

/// How long a peer or a baseline took, or why it has no time.
#[derive(Clone, Debug)]
pub struct Timing {
    name: String,
    seconds: Result<f64, String>,
}

impl Timing {
    pub fn new(name: &str, seconds: f64) -> Self {
        Self { name: name.to_owned(), seconds: Ok(seconds) }
    }

    /// `reason` follows the name in a sentence: "did not reach the tolerance".
    pub fn failed(name: &str, reason: &str) -> Self {
        Self { name: name.to_owned(), seconds: Err(reason.to_owned()) }
    }

    pub fn seconds(&self) -> Option<f64> {
        self.seconds.as_ref().ok().copied()
    }

    /// The fastest of those that finished.
    pub fn fastest(timings: &[Self]) -> Self {
        let finished = timings.iter().filter_map(|timing| Some((timing, timing.seconds()?)));
        let fastest = finished.min_by(|a, b| a.1.total_cmp(&b.1));
        fastest.map_or_else(|| Self::failed("every peer", "failed"), |(timing, _)| timing.clone())
    }

    fn text(&self) -> String {
        match &self.seconds {
            Ok(seconds) => format!("{}, {} s", self.name, number(*seconds)),
            Err(reason) => format!("{} {reason}", self.name),
        }
    }
}

enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub struct Row {
    problem: String,
    ours: String,
    beside: String,
    figure: Option<f64>,
    unit: String,
    target: Option<Target>,
}

impl Row {
    pub(super) const HEADER: [&str; 6] = ["Problem", "covgraph", "Beside", "Result", "Target", "Met"];

    /// Any figure, followed by its unit: `Row::value("geometric mean", 9.1, "× as fast")`.
    pub fn value(problem: impl Into<String>, figure: f64, unit: &str) -> Self {
        let figure = figure.is_finite().then_some(figure);
        let (ours, beside) = (String::new(), String::new());
        Self { problem: problem.into(), ours, beside, figure, unit: unit.to_owned(), target: None }
    }

    /// The other's time over ours.
    pub fn speedup(problem: impl Into<String>, our_seconds: f64, other: &Timing) -> Self {
        let ratio = other.seconds().map_or(f64::NAN, |seconds| seconds / our_seconds);
        Self::value(problem, ratio, "× as fast").from(format!("{} s", number(our_seconds)), other.text())
    }

    /// Our time over the other's.
    pub fn cost(problem: impl Into<String>, our_seconds: f64, other: &Timing) -> Self {
        let speedup = Self::speedup(problem, our_seconds, other);
        Self { figure: speedup.figure.map(f64::recip), unit: "× as long".to_owned(), ..speedup }
    }

    /// Peak memory, whose target is in GiB.
    pub fn memory(problem: impl Into<String>, bytes: f64) -> Self {
        Self::value(problem, bytes / f64::from(1 << 30), "GiB at the peak")
    }

    /// Shows the two measurements that a figure was made from.
    #[must_use]
    pub fn from(self, ours: impl Into<String>, beside: impl Into<String>) -> Self {
        Self { ours: ours.into(), beside: beside.into(), ..self }
    }

    #[must_use]
    pub fn at_least(self, bound: f64) -> Self {
        Self { target: Some(Target::AtLeast(bound)), ..self }
    }

    #[must_use]
    pub fn at_most(self, bound: f64) -> Self {
        Self { target: Some(Target::AtMost(bound)), ..self }
    }

    pub(super) fn without_target(self) -> Self {
        Self { target: None, ..self }
    }

    /// `None` without a target. A figure that could not be measured does not meet its target.
    pub(super) fn is_met(&self) -> Option<bool> {
        self.target.as_ref().map(|target| match *target {
            Target::AtLeast(bound) => self.figure.is_some_and(|figure| figure >= bound),
            Target::AtMost(bound) => self.figure.is_some_and(|figure| figure <= bound),
        })
    }

    pub(super) fn cells(&self) -> Vec<String> {
        let result =
            self.figure.map_or("–".to_owned(), |figure| format!("{} {}", number(figure), self.unit));
        let target = match self.target {
            Some(Target::AtLeast(bound)) => format!("≥ {}", number(bound)),
            Some(Target::AtMost(bound)) => format!("≤ {}", number(bound)),
            None => String::new(),
        };
        let met = match (self.is_met(), self.figure) {
            (None, _) => String::new(),
            (Some(_), None) => "**not measured**".to_owned(),
            (Some(met), Some(_)) => markdown::verdict(met),
        };
        vec![self.problem.clone(), self.ours.clone(), self.beside.clone(), result, target, met]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_point_the_right_way() {
        let peer = Timing::fastest(&[
            Timing::new("slow", 9.0),
            Timing::failed("broken", "failed"),
            Timing::new("R", 8.0),
        ]);
        assert_eq!(
            Row::speedup("p", 2.0, &peer).at_least(3.0).cells(),
            ["p", "2 s", "R, 8 s", "4 × as fast", "≥ 3", "yes"]
        );
        assert_eq!(Row::cost("p", 16.0, &peer).at_most(1.0).cells()[3..], ["2 × as long", "≤ 1", "**no**"]);
    }

    #[test]
    fn a_failed_peer_is_listed_and_meets_no_target() {
        let row = Row::speedup("p", 2.0, &Timing::failed("R", "passed the time limit")).at_least(3.0);
        assert_eq!(row.is_met(), Some(false));
        assert_eq!(row.cells()[2..], ["R passed the time limit", "–", "≥ 3", "**not measured**"]);
    }
}
