//! Where things are in the checkout, and how tasks build programs and write files there.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

pub fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

pub fn target() -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from)
}

/// Whether xtask itself was built with `--release`, as `cargo xtask` does.
pub fn is_release() -> bool {
    Path::new(env!("OUT_DIR")).ancestors().nth(3).is_some_and(|profile| profile.ends_with("release"))
}

pub fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Builds the `covgraph` command in xtask's own profile, and returns its path.
pub fn build_covgraph() -> Result<PathBuf> {
    let mut cargo = cargo();
    cargo.args(["build", "--locked", "--bin=covgraph", "--message-format=json-render-diagnostics"]);
    // The whole workspace with its examples gives the dependencies the features of the tests, so that their build is reused.
    cargo.args(if is_release() {
        ["--package=covgraph", "--release"]
    } else {
        ["--workspace", "--examples"]
    });
    output_of(&mut cargo)?
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .filter(|message| message["target"]["name"] == "covgraph")
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no covgraph executable")
}

/// Runs a command that must succeed, and returns its standard output.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed with {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// Replaces a file in one step, so that an interrupted task leaves the old one whole.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let replace = || {
        fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
        fs::File::create(&partial)?.write_all(contents.as_ref())?;
        fs::rename(&partial, path)
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}
