//! One module for each command: its flags, and the steps from them to a result.

pub mod associations;
pub mod cluster;
pub mod communities;
pub mod compare;
pub mod demo;
pub mod enrich;
pub mod fit;
pub mod infer;
pub mod report;
pub mod simulate;
