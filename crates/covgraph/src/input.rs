//! Reading the input.
