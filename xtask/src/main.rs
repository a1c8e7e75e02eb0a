//! Reproduces the papers, runs the benchmarks and builds the archive.

fn main() {}
