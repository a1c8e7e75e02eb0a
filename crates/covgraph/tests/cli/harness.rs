//! Runs the binary as a user would, in a folder of its own.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

/// Far above any test's need: only a hang reaches it.
const TIME_LIMIT: Duration = Duration::from_secs(900);

/// A file of the repository's `tests/data`, such as `as-saved/clean.csv`.
pub fn data(name: &str) -> String {
    existing(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data").join(name))
}

/// One of the real data sets or its labels, in the folder that `COVGRAPH_DATA` names.
pub fn real_data(name: &str) -> String {
    let folder =
        std::env::var_os("COVGRAPH_DATA").expect("set COVGRAPH_DATA to the folder of the real data sets");
    existing(&Path::new(&folder).join(name))
}

fn existing(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    path.to_string_lossy().into_owned()
}

/// A temporary folder, which is the working directory of every run.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().expect("a temporary folder"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file and returns its whole path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().expect("a folder")).expect("a new folder");
        std::fs::write(&path, contents).expect("a new file");
        existing(&path)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The cells of a CSV file, the header first.
    pub fn csv(&self, name: &str) -> Vec<Vec<String>> {
        let text = self.read(name);
        let rows =
            csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).into_deserialize();
        rows.collect::<Result<_, _>>().unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The binary, for a test that sets up its pipes or environment itself.
    pub fn command(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_covgraph"));
        command.current_dir(self.0.path()).args(args);
        command
    }

    pub fn run(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Run {
        self.run_with_stdin(args, [])
    }

    /// Whatever the outcome, the run must end by itself and without a panic.
    pub fn run_with_stdin(
        &self,
        args: impl IntoIterator<Item = impl AsRef<OsStr>>,
        stdin: impl Into<Vec<u8>>,
    ) -> Run {
        let mut command = assert_cmd::Command::from_std(self.command(args));
        let output = command.write_stdin(stdin).timeout(TIME_LIMIT).output().expect("the binary starts");
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        let status = output.status.code().filter(|status| (0..=3).contains(status));
        let status = status.unwrap_or_else(|| panic!("{command:?} ended with {}:\n{stderr}", output.status));
        Run { status, stdout: String::from_utf8(output.stdout).expect("UTF-8 on standard output"), stderr }
    }

    /// The result of a run with `--json`, which must succeed.
    #[track_caller]
    pub fn json(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Value {
        let args = args.into_iter().map(|arg| arg.as_ref().to_owned()).chain(["--json".into()]);
        self.run(args).success().json()
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Asserts exit status 0.
    #[track_caller]
    pub fn success(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self
    }

    /// Asserts exit status 2, no result, and each of `words` in the message.
    #[track_caller]
    pub fn refused(self, words: &[&str]) -> Self {
        assert_eq!((self.status, self.stdout.as_str()), (2, ""), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in: {}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

#[track_caller]
pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

#[track_caller]
pub fn indices(list: &Value) -> Vec<usize> {
    items(list).iter().map(|item| item.as_u64().expect("an index") as usize).collect()
}

#[track_caller]
pub fn strings(list: &Value) -> Vec<&str> {
    items(list).iter().map(|item| item.as_str().expect("text")).collect()
}

/// The ends of each edge of a result.
#[track_caller]
pub fn edge_pairs(result: &Value) -> Vec<(usize, usize)> {
    let end = |edge: &Value, end: &str| edge[end].as_u64().expect("a node") as usize;
    items(&result["edges"]).iter().map(|edge| (end(edge, "a"), end(edge, "b"))).collect()
}

/// The message of a result's warning with this code, if it has one.
#[track_caller]
pub fn warning<'a>(result: &'a Value, code: &str) -> Option<&'a str> {
    items(&result["warnings"]).iter().find(|warning| warning["code"] == code)?["message"].as_str()
}
