//! CLIME, the one-step tests and the corrections for many tests, against independent programs and the truth.

#![allow(clippy::unwrap_used)]

mod calibration;
mod clime;
mod multiplicity;
mod one_step;
mod own_variance;
