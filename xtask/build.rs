//! Fingerprints the code behind each paper's results, so that a resumed run notices stale replicates.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs, io};

const SHARED: [&str; 7] = [
    "../Cargo.lock",
    "../crates/linalg-core/src",
    "../crates/clustering/src",
    "../crates/graph-est/src",
    "../crates/inference/src",
    "../crates/simulate/src",
    "src/reproduce/experiment.rs",
];

fn main() -> io::Result<()> {
    let mut shared = DefaultHasher::new();
    for path in SHARED {
        hash_tree(Path::new(path), &mut shared)?;
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rerun-if-changed=src/reproduce");
    for paper in ["comggl", "eisenach", "bartlett", "bunea"] {
        let mut hasher = shared.clone();
        let module = Path::new("src/reproduce").join(paper);
        hash_tree(&module.with_extension("rs"), &mut hasher)?;
        hash_tree(&module, &mut hasher)?;
        println!("cargo::rustc-env=CODE_{}={:016x}", paper.to_uppercase(), hasher.finish());
    }
    println!("cargo::rustc-env=TARGET={}", env::var("TARGET").map_err(io::Error::other)?);
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let mut entries =
            fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        entries.iter().try_for_each(|entry| hash_tree(entry, hasher))?;
    } else if path.is_file() {
        fs::read(path)?.hash(hasher);
    }
    Ok(())
}
