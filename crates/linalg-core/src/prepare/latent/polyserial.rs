//! The correlation of a continuous variable with the one behind an ordinal variable.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc;

use super::margin::{Margin, density};
use super::{LEAST_CHANCE, most_likely};

/// `values` are standardised, and `pearson` is their correlation with the margin's scores.
pub(super) fn correlation(margin: &Margin, values: &[f64], pearson: f64) -> f64 {
    if pearson.is_nan() {
        return f64::NAN;
    }
    let shared = margin.answers().zip(values).filter(|(_, x)| !x.is_nan());
    let rows: Vec<(usize, f64)> = shared.filter_map(|(answer, &x)| Some((answer?, x))).collect();
    most_likely(pearson * margin.spread().sqrt(), |angle| {
        let (sine, secant) = (angle.sin(), angle.cos().recip());
        let (mut slope, mut curvature) = (0.0, 0.0);
        for &(answer, x) in &rows {
            // Tails are taken on the side where they are small, so that their difference keeps its digits.
            let side = if margin.means[answer] > sine * x { 1.0 } else { -1.0 };
            let at = |place: usize, beyond: f64| {
                margin.thresholds.get(place).map_or(
                    [f64::from(beyond * side < 0.0), 0.0, 0.0],
                    |&threshold| {
                        let z = (threshold - sine * x) * secant;
                        let (speed, height) = ((threshold * sine - x) * secant * secant, density(z));
                        let acceleration = (threshold + 2.0 * sine * speed) * secant;
                        [
                            0.5 * erfc(side * z / SQRT_2),
                            height * speed,
                            height * (acceleration - z * speed * speed),
                        ]
                    },
                )
            };
            let (lower, upper) = (at(answer.wrapping_sub(1), -1.0), at(answer, 1.0));
            let inverse = ((lower[0] - upper[0]).abs() + LEAST_CHANCE).recip();
            let rate = (upper[1] - lower[1]) * inverse;
            slope += rate;
            curvature += (upper[2] - lower[2]) * inverse - rate * rate;
        }
        [slope, curvature]
    })
}
