//! Tests that drive the binary, one module for each command or concern.

#![allow(clippy::unwrap_used, dead_code)]

mod associations;
mod cluster;
mod comggl;
mod communities;
mod demo;
mod enrich;
mod fit;
mod harness;
mod infer;
mod input;
mod sbm_glasso;
