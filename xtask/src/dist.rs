//! `dist`: an archive with the binary, its completions, its manual pages and the licences.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::workspace::{self, output_of};

/// Each shell, with the file name that it looks for.
const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "covgraph.bash"),
    ("elvish", "covgraph.elv"),
    ("fish", "covgraph.fish"),
    ("powershell", "_covgraph.ps1"),
    ("zsh", "_covgraph"),
];
const DOCUMENTS: [&str; 4] = ["README.md", "CHANGELOG.md", "LICENSE-APACHE", "LICENSE-MIT"];

#[derive(clap::Args)]
pub struct Args {
    /// Where the archive goes [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let name = format!("covgraph-{}-{}", env!("CARGO_PKG_VERSION"), env!("TARGET"));
    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    fs::create_dir(&folder)?;
    let copy = |file: &Path| -> Result<()> {
        let copied = fs::copy(file, folder.join(file.file_name().unwrap_or_default()));
        copied.map(drop).with_context(|| format!("cannot copy {}", file.display()))
    };

    let covgraph = workspace::build_covgraph()?;
    copy(&covgraph)?;
    DOCUMENTS.iter().try_for_each(|document| copy(&workspace::root().join(document)))?;
    for (shell, file) in COMPLETIONS {
        let script = output_of(Command::new(&covgraph).args(["completions", shell]))?;
        workspace::write(&folder.join("completions").join(file), script)?;
    }
    output_of(Command::new(&covgraph).args(["man", "--out"]).arg(folder.join("man")))?;
    workspace::write(&folder.join("LICENSES-THIRD-PARTY.txt"), third_party_licences()?)?;

    let file = format!("{name}.tar.gz");
    output_of(Command::new("tar").current_dir(staging.path()).args(["-czf", &file, &name]))?;
    let archive = args.out.clone().unwrap_or_else(|| workspace::target().join("dist")).join(&file);
    workspace::write(&archive, fs::read(staging.path().join(&file))?)?;
    println!("{}", archive.display());
    Ok(())
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    version: String,
    license: Option<String>,
    authors: Vec<String>,
    /// `None` for the workspace's own crates.
    source: Option<String>,
    manifest_path: PathBuf,
}

/// The notices of the crates that are linked into the binary, which their licences ask to travel with it.
fn third_party_licences() -> Result<String> {
    let tree = ["tree", "--locked", "--package=covgraph", "--edges=normal,no-proc-macro", "--prefix=none"];
    let tree = output_of(workspace::cargo().args(tree))?;
    let linked: BTreeSet<&str> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();
    let metadata = ["metadata", "--locked", "--format-version=1", "--filter-platform", env!("TARGET")];
    let metadata: Metadata = serde_json::from_str(&output_of(workspace::cargo().args(metadata))?)?;

    let mut text =
        String::from("The covgraph binary contains these crates. Their notices follow the list.\n\n");
    let mut crates_by_notice: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for package in metadata.packages.iter().filter(|package| package.source.is_some()) {
        let title = format!("{} v{}", package.name, package.version);
        if linked.contains(title.as_str()) {
            let licence = package.license.as_deref().unwrap_or("see its notice");
            text += format!("{title} ({licence}) {}", package.authors.join(", ")).trim_end();
            text += "\n";
            for notice in notices(&package.manifest_path.with_file_name(""))? {
                crates_by_notice.entry(notice).or_default().insert(&package.name);
            }
        }
    }
    for (folder, name) in
        [("d3", "d3-zoom, in the report's page"), ("liberation", "Liberation Sans, in PDF and PNG")]
    {
        for notice in notices(&workspace::root().join("crates/report/vendor").join(folder))? {
            crates_by_notice.entry(notice).or_default().insert(name);
        }
    }
    for (notice, crates) in crates_by_notice {
        text += &format!("\n======== {}\n\n{notice}\n", Vec::from_iter(crates).join(", "));
    }
    Ok(text)
}

fn notices(folder: &Path) -> Result<Vec<String>> {
    let mut notices = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        let is_notice = ["LICEN", "COPY", "NOTICE", "UNLICEN"].iter().any(|start| name.starts_with(start));
        if is_notice && entry.path().is_file() {
            notices.push(String::from_utf8_lossy(&fs::read(entry.path())?).trim().to_owned());
        }
    }
    Ok(notices)
}
