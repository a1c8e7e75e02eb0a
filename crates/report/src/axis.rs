//! The scale of a chart, and round numbers to mark on it.

use crate::text::number;

pub struct Axis {
    low: f64,
    high: f64,
    logarithmic: bool,
    /// Where `low` and `high` are drawn.
    span: [f64; 2],
}

impl Axis {
    /// An axis a little longer than the range of the finite `values`.
    pub fn linear(values: impl IntoIterator<Item = f64>, span: [f64; 2]) -> Self {
        let finite = values.into_iter().filter(|value| value.abs() < 1e300);
        let range = finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = range.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin =
            if high - low > 1e-12 * size.max(1e-200) { 0.04 * (high - low) } else { 0.1 * size.max(1.0) };
        Self { low: low - margin, high: high + margin, logarithmic: false, span }
    }

    pub fn logarithmic(values: impl IntoIterator<Item = f64>, span: [f64; 2]) -> Self {
        Self { logarithmic: true, ..Self::linear(values.into_iter().map(f64::log10), span) }
    }

    /// Values beyond the axis are drawn at its ends.
    pub fn place(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.log10() } else { value };
        let share = (value - self.low) / (self.high - self.low);
        self.span[0]
            + (self.span[1] - self.span[0]) * if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    /// Each mark's place and label. `whole` keeps to whole numbers.
    pub fn ticks(&self, whole: bool) -> Vec<(f64, String)> {
        if self.logarithmic {
            return self.logarithmic_ticks();
        }
        let step = round_up((self.high - self.low) / 8.0).max(if whole { 1.0 } else { 0.0 });
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let label = |value: f64| {
            if decimals > 6 || step > 1e8 { number(value) } else { format!("{value:.decimals$}") }
        };
        let multiples = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
        multiples
            .map(|multiple| multiple as f64 * step)
            .map(|value| (self.place(value), label(value)))
            .collect()
    }

    fn logarithmic_ticks(&self) -> Vec<(f64, String)> {
        let decades = self.high - self.low;
        let leading: &[f64] = if decades < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = (self.low.floor() as i32..=self.high.ceil() as i32).step_by(1 + decades as usize / 10);
        let values = powers.flat_map(|power| leading.iter().map(move |digit| digit * 10f64.powi(power)));
        let inside = values.filter(|value| (self.low..=self.high).contains(&value.log10()));
        inside.map(|value| (self.place(value), number(value))).collect()
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `value`.
pub fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&round| round >= value)
        .unwrap_or(10.0 * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, whole: bool) -> Vec<String> {
        axis.ticks(whole).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn marks_are_round_and_tell_close_values_apart() {
        assert_eq!(labels(&Axis::linear([-0.3, 0.41], [0.0, 1.0]), false)[2..5], ["-0.1", "0.0", "0.1"]);
        assert_eq!(
            labels(&Axis::linear([50_000.0, 50_001.0], [0.0, 1.0]), false)[..2],
            ["50000.0", "50000.2"]
        );
        assert_eq!(labels(&Axis::linear([1.0, 3.0], [0.0, 1.0]), true), ["1", "2", "3"]);
        assert_eq!(
            labels(&Axis::logarithmic([0.01, 0.2], [0.0, 1.0]), false),
            ["0.01", "0.02", "0.05", "0.1", "0.2"]
        );
    }

    #[test]
    fn degenerate_ranges_still_give_an_axis() {
        for values in
            [&[][..], &[0.0], &[7.0, 7.0], &[f64::NAN, f64::INFINITY], &[1e-320, 2e-320], &[-1e299, 1e299]]
        {
            let axis = Axis::linear(values.iter().copied(), [10.0, 20.0]);
            assert!((1..=10).contains(&axis.ticks(false).len()), "{values:?}");
            assert!(values.iter().all(|&value| (10.0..=20.0).contains(&axis.place(value))), "{values:?}");
        }
    }
}
