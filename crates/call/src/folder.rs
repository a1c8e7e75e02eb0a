//! A folder of results that is never left half written.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use analysis::{Error, ErrorKind, message};

/// Files that replace their predecessors only once all of them are whole.
pub struct Batch<'a> {
    folder: &'a Path,
    staged: Vec<table_io::Staged>,
}

impl<'a> Batch<'a> {
    /// Makes the folder if need be.
    pub fn new(folder: &'a Path) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(|error| {
            Error::new(ErrorKind::System, format!("cannot make the folder {}: {error}", folder.display()))
        })?;
        remove_abandoned_files(folder);
        Ok(Self { folder, staged: Vec::new() })
    }

    /// Writes a file under a hidden name.
    pub fn add(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let staged = table_io::stage(&self.folder.join(name), write);
        self.staged.push(
            staged.map_err(|error| Error::new(ErrorKind::System, format!("{error}; no file was changed")))?,
        );
        Ok(())
    }

    /// Gives the files their names, if `may_replace` agrees. No other run does so meanwhile.
    pub fn commit(self, may_replace: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
        let _turn = Turn::wait(self.folder)?;
        may_replace()?;
        let committed = self.staged.into_iter().try_for_each(table_io::Staged::commit);
        committed.map_err(|error| Error::new(ErrorKind::System, error.to_string()))
    }
}

/// The right to rename files in a folder. It is a hidden folder, since network file systems often lack locks.
struct Turn(PathBuf);

impl Turn {
    /// Renaming takes moments, so a turn that is this old belongs to a run that was killed.
    const LONGEST: Duration = Duration::from_secs(30);

    fn wait(folder: &Path) -> Result<Self, Error> {
        let (path, start) = (folder.join(".covgraph-lock"), Instant::now());
        loop {
            match fs::create_dir(&path) {
                Ok(()) => return Ok(Self(path)),
                Err(error)
                    if error.kind() != io::ErrorKind::AlreadyExists
                        || start.elapsed() > 2 * Self::LONGEST =>
                {
                    let message = format!("cannot make {}: {error}; no file was changed", path.display());
                    return Err(Error::new(ErrorKind::System, message));
                }
                Err(_)
                    if age(&path).unwrap_or_default().max(start.elapsed()) > Self::LONGEST
                        && fs::remove_dir(&path).is_ok() => {}
                Err(_) => std::thread::sleep(Duration::from_millis(5)),
            }
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let _ = fs::remove_dir(&self.0);
    }
}

pub(crate) fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

fn age(path: &Path) -> Option<Duration> {
    modified(path)?.elapsed().ok()
}

/// A run that is interrupted leaves its staged files, which are hidden and may be large. Recent ones
/// may belong to a run that is still writing.
fn remove_abandoned_files(folder: &Path) {
    for file in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_staged = file
            .file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(".covgraph-") && name.ends_with(".part"));
        if is_staged && age(&file.path()).is_some_and(|age| age > Duration::from_secs(3600)) {
            let _ = fs::remove_file(file.path());
        }
    }
}

/// Refuses to write any of `names` over an input, by whatever path or link that was given.
pub fn protect<'a>(
    folder: &Path,
    names: impl IntoIterator<Item = &'a str>,
    inputs: &[PathBuf],
) -> Result<(), Error> {
    let resolve =
        |input: &PathBuf| fs::canonicalize(if input == "-" { Path::new("/dev/stdin") } else { input });
    let inputs: Vec<PathBuf> = inputs.iter().flat_map(resolve).collect();
    let folder = once_made(folder);
    for target in names.into_iter().map(|name| folder.join(name)) {
        if fs::canonicalize(&target).is_ok_and(|target| inputs.contains(&target)) {
            let message = message!(
                "`out` would overwrite the input {}; choose another folder",
                target.display().to_string()
            );
            return Err(Error::input(message));
        }
    }
    Ok(())
}

/// Where a path will lead once its missing folders exist: `new/..` leads nowhere until then.
fn once_made(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in path.components() {
        let leaves_new_folder = part.as_os_str() == ".." && !Path::new(".").join(&resolved).exists();
        if !(leaves_new_folder && resolved.pop()) {
            resolved.push(part);
        }
    }
    resolved
}

/// Tries the folder, or the nearest one above it that exists, and leaves nothing behind.
pub fn check_writable(folder: &Path) -> Result<(), Error> {
    let nearest = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
    if !nearest.is_dir() {
        let message = message!(
            "`out` needs a folder, but {} is a file; choose another name",
            nearest.display().to_string()
        );
        return Err(Error::input(message));
    }
    let probe = table_io::stage(&nearest.join("result.json"), |_| Ok(()));
    probe.map(drop).map_err(|error| {
        Error::new(
            ErrorKind::System,
            message!("cannot use `out={}`: {}", folder.display().to_string(), error.to_string()),
        )
    })
}
