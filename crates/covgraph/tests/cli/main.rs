//! Tests that drive the binary, one module for each command or concern.

#![allow(clippy::unwrap_used)]

mod advice;
mod associations;
mod browser;
mod cluster;
mod comggl;
mod communities;
mod compare;
mod demo;
mod enrich;
mod figures;
mod fit;
mod groups;
mod harness;
mod hidden;
mod infer;
mod input;
mod limits;
mod misleading;
mod modules;
mod names;
mod output;
mod planted;
mod report;
mod samples;
mod sbm_glasso;
mod snapshots;
mod study;
mod wide;
