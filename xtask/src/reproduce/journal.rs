//! Finished replicates on disk, one line of JSON each, from which a run resumes.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::cell::Place;
use super::design::{Paper, Size};
use super::experiment::Experiment;
use crate::workspace;

#[derive(Serialize, Deserialize)]
pub struct Finished {
    pub paper: String,
    pub experiment: String,
    pub index: usize,
    pub size: Size,
    pub code: String,
    pub seconds: f64,
    pub values: Vec<(Place, f64)>,
}

pub struct Journal {
    path: PathBuf,
    /// Held while the journal may be written, to keep a second run out of the folder.
    lock: Option<File>,
    finished: BTreeMap<(String, String), BTreeMap<usize, Finished>>,
}

impl Journal {
    /// Reads the journal of a folder, in which another run may be at work.
    pub fn read(out: &Path) -> Result<Self> {
        let path = out.join("replicates/finished.jsonl");
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            other => other.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let mut journal = Self { path, lock: None, finished: BTreeMap::new() };
        // A last line without its end was being written when the run stopped.
        let whole = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"));
        for (index, line) in whole.enumerate() {
            let damaged =
                || format!("line {} of {} is damaged: delete that line", index + 1, journal.path.display());
            journal.remember(serde_json::from_slice(line).with_context(damaged)?);
        }
        Ok(journal)
    }

    /// Opens the journal for more replicates, without those that `discard` picks.
    pub fn open(out: &Path, discard: impl Fn(&Finished) -> bool) -> Result<Self> {
        let folder = out.join("replicates");
        workspace::write(&folder.join(".gitignore"), "*\n")?;
        let lock = File::create(folder.join("lock"))?;
        lock.try_lock().map_err(|_| anyhow!("another run is at work in {}", out.display()))?;
        let mut journal = Self { lock: Some(lock), ..Self::read(out)? };
        for replicates in journal.finished.values_mut() {
            replicates.retain(|_, replicate| !discard(replicate));
        }
        workspace::write(&journal.path, journal.all().map(line).collect::<Result<String>>()?)?;
        Ok(journal)
    }

    pub fn append(&mut self, replicate: Finished) -> Result<()> {
        ensure!(self.lock.is_some(), "the journal was opened for reading");
        let line = line(&replicate)?;
        let appended = File::options()
            .append(true)
            .open(&self.path)
            .and_then(|mut file| file.write_all(line.as_bytes()));
        appended.with_context(|| format!("cannot write {}", self.path.display()))?;
        self.remember(replicate);
        Ok(())
    }

    fn remember(&mut self, replicate: Finished) {
        let key = (replicate.paper.clone(), replicate.experiment.clone());
        self.finished.entry(key).or_default().insert(replicate.index, replicate);
    }

    pub fn all(&self) -> impl Iterator<Item = &Finished> {
        self.finished.values().flat_map(BTreeMap::values)
    }

    /// The finished replicates of an experiment, by index, so that no sum depends on which finished first.
    pub fn of<'a>(
        &'a self,
        paper: &Paper,
        experiment: &Experiment,
    ) -> impl Iterator<Item = &'a Finished> + use<'a> {
        self.finished
            .get(&(paper.name.to_owned(), experiment.name.clone()))
            .into_iter()
            .flat_map(BTreeMap::values)
    }
}

fn line(replicate: &Finished) -> Result<String> {
    Ok(serde_json::to_string(replicate)? + "\n")
}
