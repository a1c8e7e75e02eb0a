//! The readers, through their public interface.

#![allow(clippy::unwrap_used, clippy::float_cmp)]

mod damage;
mod formats;
mod frames;
mod lists;
mod matrices;
mod misread;
mod round_trip;
mod tables;

use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use proptest::test_runner::{Config, RngSeed};
use table_io::faer::MatRef;
use table_io::{Error, Note, ReadOptions, Source, Table, read_table};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn table(file: impl AsRef<[u8]>) -> Result<Table, Error> {
    read_table(Source::Bytes(file.as_ref()), &ReadOptions::default())
}

/// Rows as text, such as `1 2; 3 NaN`, which compares exactly and holds gaps.
fn shown(values: MatRef<'_, f64>) -> String {
    let row = |i: usize| values.row(i).iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    (0..values.nrows()).map(row).collect::<Vec<_>>().join("; ")
}

fn warnings(notes: &[Note]) -> Vec<&'static str> {
    notes.iter().filter(|note| note.is_warning()).map(Note::code).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, words: &[&str]) {
    let error = outcome.unwrap_err();
    assert!(!error.is_system() && words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn npy(element: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{element}', 'fortran_order': False, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:<117}\n").as_bytes(), data].concat()
}

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data").join(path)
}

#[track_caller]
fn saved_table(path: &str, options: &ReadOptions) -> Table {
    read_table(Source::Path(&data(path)), options).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_noted(notes: &[Note], words: &[&str]) {
    assert!(notes.iter().any(|note| words.iter().all(|word| note.message().contains(word))), "{notes:?}");
}
