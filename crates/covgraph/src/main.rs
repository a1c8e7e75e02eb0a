//! Which variables depend on which, which belong together, and how sure that is.

fn main() {}
