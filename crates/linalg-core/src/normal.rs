//! Facts about the standard normal distribution.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc;

/// The median of its square.
pub const MEDIAN_SQUARE: f64 = 0.455;

/// The chance that it exceeds `z` in size.
pub fn two_sided_p(z: f64) -> f64 {
    erfc(z.abs() / SQRT_2)
}
