//! `r-tarball`: the R package with its crates and their dependencies inside, so that it installs with no network.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, path};

use anyhow::{Context, Result};

use crate::workspace::{self, output_of};

const PACKAGE: &str = "bindings/r";
const LIBRARY: &str = "bindings/r/src/rust";

#[derive(clap::Args)]
pub struct Args {
    /// Where the tarball goes [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let out = path::absolute(args.out.clone().unwrap_or_else(|| workspace::target().join("dist")))?;
    let scratch = tempfile::tempdir()?;
    let (sources, package) = (scratch.path().join("workspace"), scratch.path().join(PACKAGE));
    copy_tracked(&[PACKAGE, &format!(":!{LIBRARY}")], scratch.path())?;
    fs::create_dir(scratch.path().join(LIBRARY))?;
    copy_tracked(&["Cargo.lock", "crates", ":!crates/covgraph", ":!crates/*/tests/*", LIBRARY], &sources)?;
    vendor(&sources)?;
    let archive = scratch.path().join(LIBRARY).join("workspace.tar.gz");
    output_of(Command::new("tar").arg("-czf").arg(archive).arg("-C").arg(scratch.path()).arg("workspace"))?;

    fs::create_dir_all(&out)?;
    // R installs the package to run its vignette, and the checkout has most of that built already.
    let mut build = Command::new("R");
    build.args(["CMD", "build"]).arg(&package).current_dir(&out).env("COVGRAPH_WORKSPACE", workspace::root());
    eprint!("{}", output_of(&mut build)?);
    println!("{}", out.join(format!("covgraph_{}.tar.gz", env!("CARGO_PKG_VERSION"))).display());
    Ok(())
}

/// Leaves out what a build in the checkout has made.
fn copy_tracked(paths: &[&str], to: &Path) -> Result<()> {
    let mut git = Command::new("git");
    git.args(["ls-files", "-z", "--cached", "--others", "--exclude-standard", "--"]).args(paths);
    for file in output_of(git.current_dir(workspace::root()))?.split_terminator('\0') {
        let copy = to.join(file);
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        fs::copy(workspace::root().join(file), copy).with_context(|| format!("cannot copy {file}"))?;
    }
    Ok(())
}

/// Makes a workspace of the R library alone, at the versions of `Cargo.lock`, and puts its dependencies in it.
fn vendor(sources: &Path) -> Result<()> {
    let manifest = fs::read_to_string(workspace::root().join("Cargo.toml"))?;
    let own = |line: &str| match line.split_once(" = ") {
        Some((key @ ("members" | "default-members"), _)) => format!("{key} = [\"{LIBRARY}\"]\n"),
        _ => format!("{line}\n"),
    };
    fs::write(sources.join("Cargo.toml"), manifest.lines().map(own).collect::<String>())?;
    let configuration =
        output_of(workspace::cargo().args(["vendor", "--respect-source-config"]).current_dir(sources))?;
    workspace::write(&sources.join(".cargo/config.toml"), configuration)
}
