//! Tests of `communities`.
