//! Peers' scripts and the `covgraph` command as child processes, with their threads, time and memory.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::row::Timing;
use crate::workspace;

const THREAD_VARIABLES: [&str; 6] = [
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
];
/// Some machines set these to hold OpenBLAS to an older, slower kernel, which would flatter covgraph.
const SLOWING_VARIABLES: [&str; 2] = ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"];

/// A program to run, by default on one thread and for at most two minutes.
pub struct Program {
    name: String,
    call: Call,
    threads: usize,
    time_limit: u32,
}

enum Call {
    Script { interpreter: PathBuf, script: PathBuf, request: Value },
    Covgraph(Vec<OsString>),
}

fn scripts_folder() -> PathBuf {
    workspace::root().join("benches/peers")
}

pub(super) fn peers_folder() -> PathBuf {
    env::var_os("COVGRAPH_PEERS").map_or_else(|| workspace::target().join("peers"), PathBuf::from)
}

pub(super) fn conda_rscript() -> PathBuf {
    peers_folder().join("r/bin/Rscript")
}

impl Program {
    /// A script in `benches/peers/`, for the peers' Python. `name` is the peer's name in the report.
    pub fn python(name: &str, script: &str, request: Value) -> Self {
        Self::script(name, peers_folder().join("python/bin/python"), script, request)
    }

    /// A script for the system's R, which has glasso, huge and qgraph.
    pub fn r(name: &str, script: &str, request: Value) -> Self {
        Self::script(name, "Rscript".into(), script, request)
    }

    /// A script for another R.
    pub fn r_at(rscript: PathBuf, name: &str, script: &str, request: Value) -> Self {
        Self::script(name, rscript, script, request)
    }

    /// The `covgraph` command with these arguments alone. Its reply is its output, if that is JSON.
    pub fn covgraph(arguments: &[&dyn AsRef<OsStr>]) -> Self {
        Self::new("covgraph", Call::Covgraph(arguments.iter().map(|each| each.as_ref().to_owned()).collect()))
    }

    fn script(name: &str, interpreter: PathBuf, script: &str, request: Value) -> Self {
        let script = scripts_folder().join(script);
        Self::new(name, Call::Script { interpreter, script, request })
    }

    fn new(name: &str, call: Call) -> Self {
        Self { name: name.to_owned(), call, threads: 1, time_limit: 120 }
    }

    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seconds for the whole process, its start included.
    #[must_use]
    pub fn time_limit(self, time_limit: u32) -> Self {
        Self { time_limit, ..self }
    }
}

/// What a program did. Each accessor gives the program's failure, if it had one, as its error.
pub struct Run {
    name: String,
    outcome: Result<Success, String>,
}

struct Success {
    reply: Value,
    seconds: f64,
    peak_bytes: f64,
}

impl Run {
    fn success(&self) -> Result<&Success> {
        self.outcome.as_ref().map_err(|failure| anyhow!("{} {failure}", self.name))
    }

    /// A field of the reply. A slash leads into an object: `seconds/solve`.
    pub fn get<T: DeserializeOwned>(&self, field: &str) -> Result<T> {
        let lacking = || format!("the reply of {} has no usable `{field}`", self.name);
        let value = self.success()?.reply.pointer(&format!("/{field}")).with_context(lacking)?;
        T::deserialize(value).with_context(lacking)
    }

    /// The `seconds` that a script measured around its solver, or why there are none.
    pub fn timing(&self) -> Timing {
        match (&self.outcome, self.get("seconds")) {
            (Err(failure), _) => Timing::failed(&self.name, failure),
            (_, Err(_)) => Timing::failed(&self.name, "reported no time"),
            (_, Ok(seconds)) => Timing::new(&self.name, seconds),
        }
    }

    /// From the start of the process to its end.
    pub fn wall_seconds(&self) -> Result<f64> {
        Ok(self.success()?.seconds)
    }

    /// The largest resident size of the process.
    pub fn peak_bytes(&self) -> Result<f64> {
        Ok(self.success()?.peak_bytes)
    }
}

pub(super) struct Launcher {
    scratch: tempfile::TempDir,
    covgraph: Option<PathBuf>,
    peers_time_limit: Option<u32>,
}

impl Launcher {
    pub fn new(peers_time_limit: Option<u32>) -> Result<Self> {
        Ok(Self { scratch: tempfile::tempdir()?, covgraph: None, peers_time_limit })
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn covgraph(&mut self) -> Result<&PathBuf> {
        let path = self.covgraph.take().map_or_else(workspace::build_covgraph, Ok)?;
        Ok(self.covgraph.insert(path))
    }

    pub fn run(&mut self, program: &Program) -> Result<Run> {
        let exchange = tempfile::tempdir_in(self.scratch.path())?;
        let [memory, request_file, reply_file] =
            ["memory", "request", "reply"].map(|name| exchange.path().join(name));
        let is_peer = matches!(program.call, Call::Script { .. });
        let time_limit =
            self.peers_time_limit.filter(|_| is_peer).unwrap_or(u32::MAX).min(program.time_limit);

        // GNU time reads the peak from the kernel's accounts, so it misses no short spike, as polling would.
        let mut command = Command::new("time");
        command.args(["--quiet", "--format=%M", "--output"]).arg(&memory);
        command.args(["timeout", "--foreground", "--signal=KILL", &time_limit.to_string()]);
        command.envs(THREAD_VARIABLES.map(|name| (name, program.threads.to_string())));
        for name in SLOWING_VARIABLES {
            command.env_remove(name);
        }
        match &program.call {
            Call::Script { interpreter, script, request } => {
                ensure!(script.is_file(), "{} is missing", script.display());
                fs::write(&request_file, request.to_string())?;
                command.env("PEER_SCRIPTS", scripts_folder());
                command.args([interpreter, script, &request_file, &reply_file]).stdout(Stdio::null())
            }
            Call::Covgraph(arguments) => {
                command.arg(self.covgraph()?).args(arguments).stdout(fs::File::create(&reply_file)?)
            }
        };

        let start = Instant::now();
        let output = command.stdin(Stdio::null()).stderr(Stdio::piped()).output();
        let output = output.context("cannot run GNU time: benches/install-peers.sh installs it")?;
        let seconds = start.elapsed().as_secs_f64();
        let outcome = match output.status.code() {
            Some(0) => {
                let reply =
                    serde_json::from_slice(&fs::read(&reply_file).unwrap_or_default()).unwrap_or(Value::Null);
                let kibibytes: f64 = fs::read_to_string(&memory)?.trim().parse()?;
                match reply["failed"].as_str() {
                    Some(reason) => Err(format!("failed: {reason}")),
                    None => Ok(Success { reply, seconds, peak_bytes: 1024.0 * kibibytes }),
                }
            }
            _ if seconds >= f64::from(time_limit) => Err(format!("passed the time limit of {time_limit} s")),
            Some(127) => Err("is not installed: run benches/install-peers.sh".to_owned()),
            _ => {
                let messages = String::from_utf8_lossy(&output.stderr);
                eprint!("{messages}");
                Err(format!(
                    "failed: {}",
                    last_message(&messages).map_or(output.status.to_string(), str::to_owned)
                ))
            }
        };
        Ok(Run { name: program.name.clone(), outcome })
    }
}

/// The line that names the cause: the last one, but for those that R adds after it.
fn last_message(messages: &str) -> Option<&str> {
    let is_filler = |line: &str| line.is_empty() || line == "Execution halted" || line.starts_with("Calls:");
    messages.lines().map(str::trim).rfind(|line| !is_filler(line))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a shell script in the place of a peer's.
    fn run(script: &str) -> Run {
        let mut launcher = Launcher::new(Some(1)).unwrap();
        let path = launcher.scratch("peer.sh");
        fs::write(&path, script).unwrap();
        let call = Call::Script {
            interpreter: "sh".into(),
            script: path,
            request: serde_json::json!({ "seconds": 2.5 }),
        };
        launcher.run(&Program::new("peer", call).threads(3)).unwrap()
    }

    #[test]
    #[ignore = "needs GNU time"]
    fn a_peer_answers_or_is_listed_with_its_failure() {
        let echo = run(r#"[ "$OPENBLAS_NUM_THREADS" = 3 ] && cp "$1" "$2""#);
        assert_eq!(echo.timing().seconds(), Some(2.5));
        let buffer = run("dd if=/dev/zero of=/dev/null bs=64M count=1").peak_bytes().unwrap();
        assert!((64.0..80.0).contains(&(buffer / f64::from(1 << 20))), "{buffer}");

        let failure = |script| run(script).peak_bytes().unwrap_err().to_string();
        assert_eq!(failure("echo cause >&2; echo Execution halted >&2; exit 1"), "peer failed: cause");
        assert_eq!(failure("exec sleep 30"), "peer passed the time limit of 1 s");
    }
}
