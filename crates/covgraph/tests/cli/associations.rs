//! Tests of `associations`.
