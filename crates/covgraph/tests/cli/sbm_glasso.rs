//! Tests of the default `fit`.
