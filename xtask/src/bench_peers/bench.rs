//! What a topic works with: data, scratch files, timers, programs and the report.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use faer::{Mat, MatRef};

use super::program::{Launcher, Program, Run};
use super::report::Report;
use super::{Args, Row};
use crate::data::DataFolder;

pub struct Bench {
    pub(super) report: Report,
    data: DataFolder,
    launcher: Launcher,
    quick: bool,
    patient: bool,
}

impl Bench {
    pub(super) fn new(args: &Args) -> Result<Self> {
        Ok(Self {
            report: Report::new(args.quick),
            data: DataFolder::new(args.data.as_deref()),
            launcher: Launcher::new(args.time_limit)?,
            quick: args.quick,
            patient: args.patient,
        })
    }

    /// For a task that only needs the real data sets and the peers.
    pub fn with_data(data: Option<PathBuf>) -> Result<Self> {
        Self::new(&Args { data, ..Args::default() })
    }

    /// Whether `--quick` asks for small problems, whose figures meet or miss no target.
    pub fn is_quick(&self) -> bool {
        self.quick
    }

    /// Whether `--patient` asks for the times of peers that are clearly not the fastest.
    pub fn is_patient(&self) -> bool {
        self.patient
    }

    /// The path of a file of the real data sets, such as `stocks.csv`.
    pub fn data_file(&self, name: &str) -> Result<PathBuf> {
        self.data.file(name)
    }

    /// A real data set, such as `stocks`, with NaN where a value is missing.
    pub fn data_set(&self, name: &str) -> Result<Mat<f64>> {
        self.data.table(name)
    }

    /// The known group of each variable of a real data set, numbered from 0.
    pub fn data_labels(&self, name: &str) -> Result<Vec<usize>> {
        Ok(self.data.groups(name)?.labels)
    }

    /// A path in a folder that is removed when the run ends.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.launcher.scratch(name)
    }

    /// Saves a matrix as `NAME.npy`, for `read_matrix` of either harness and for the `covgraph` command.
    pub fn matrix_file(&self, name: &str, matrix: MatRef<'_, f64>) -> Result<PathBuf> {
        let (rows, columns) = matrix.shape();
        let header = format!("{{'descr': '<f8', 'fortran_order': True, 'shape': ({rows}, {columns}), }}");
        let path = self.scratch(&format!("{name}.npy"));
        let mut file = BufWriter::new(File::create(&path)?);
        // Version 1.0, and a header of 118 bytes, so that the numbers start at byte 128.
        file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
        writeln!(file, "{header:<117}")?;
        for value in matrix.col_iter().flat_map(|column| column.iter()) {
            file.write_all(&value.to_le_bytes())?;
        }
        file.flush()?;
        Ok(path)
    }

    /// Runs a program. Its own failure is no error here: it is part of the [`Run`], and rows show it.
    pub fn run(&mut self, program: Program) -> Result<Run> {
        let run = self.launcher.run(&program)?;
        self.report.note_versions(&run);
        Ok(run)
    }

    pub fn add(&mut self, row: Row) {
        self.report.add(row);
    }

    /// Adds a paragraph of Markdown under the topic's table.
    pub fn note(&mut self, note: impl Into<String>) {
        self.report.note(note.into());
    }
}

/// Runs `work` on `threads` threads, and returns its best time in seconds with its result. As in the peers'
/// harnesses, it is repeated until it has run five times and for 0.2 s, or for a second in all.
pub fn time<T: Send, E>(threads: usize, mut work: impl FnMut() -> Result<T, E> + Send) -> Result<(f64, T)>
where
    anyhow::Error: From<E>,
{
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| {
        let (mut best, mut spent, mut runs) = (f64::INFINITY, 0.0, 0);
        loop {
            let start = Instant::now();
            let result = std::hint::black_box(work()?);
            let seconds = start.elapsed().as_secs_f64();
            (best, spent, runs) = (best.min(seconds), spent + seconds, runs + 1);
            if spent >= if runs >= 5 { 0.2 } else { 1.0 } {
                return Ok((best, result));
            }
        }
    })
}
