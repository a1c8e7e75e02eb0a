//! The Markdown report: a table for each topic, then the versions and the hardware.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use super::{Row, Run};
use crate::{markdown, workspace};

pub struct Report {
    quick: bool,
    sections: Vec<Section>,
    versions: BTreeSet<String>,
}

struct Section {
    topic: &'static str,
    rows: Vec<Row>,
    notes: Vec<String>,
}

impl Report {
    pub fn new(quick: bool) -> Self {
        Self { quick, sections: Vec::new(), versions: BTreeSet::new() }
    }

    pub fn start_topic(&mut self, topic: &'static str) {
        self.sections.push(Section { topic, rows: Vec::new(), notes: Vec::new() });
    }

    pub fn add(&mut self, row: Row) {
        let row = if self.quick { row.without_target() } else { row };
        eprintln!("{}", row.cells().join(" | "));
        if let Some(section) = self.sections.last_mut() {
            section.rows.push(row);
        }
    }

    pub fn note(&mut self, note: String) {
        if let Some(section) = self.sections.last_mut() {
            section.notes.push(note);
        }
    }

    pub fn note_versions(&mut self, run: &Run) {
        let versions: BTreeMap<String, String> = run.get("versions").unwrap_or_default();
        self.versions.extend(versions.iter().map(|(name, version)| format!("{name} {version}")));
    }

    pub fn markdown(&self) -> String {
        let mut text = String::from(
            "# covgraph beside its peers\n\nWritten by one run of `cargo xtask bench-peers`; [development.md](development.md#benchmarks) has the rules. ",
        );
        let verdicts: Vec<bool> =
            self.sections.iter().flat_map(|section| &section.rows).filter_map(Row::is_met).collect();
        if self.quick {
            text += "**This was a `--quick` run on small problems, so no target applies.**\n\n";
        } else {
            let met = verdicts.iter().filter(|&&met| met).count();
            text += &format!("{met} of {} targets are met.\n\n", verdicts.len());
        }
        for section in &self.sections {
            text += &format!("## {}\n\n", section.topic);
            if !section.rows.is_empty() {
                text += &markdown::table(&Row::HEADER, section.rows.iter().map(Row::cells));
            }
            text.extend(section.notes.iter().map(|note| format!("{note}\n\n")));
        }
        text += &format!("## Versions and hardware\n\n- {}\n- {}\n", build(), hardware());
        if !self.versions.is_empty() {
            text += &format!("- {}\n", Vec::from_iter(self.versions.iter().cloned()).join(", "));
        }
        text
    }
}

fn build() -> String {
    let compiler = workspace::output_of(Command::new("rustc").arg("--version")).unwrap_or_default();
    let profile = if workspace::is_release() { "a release build" } else { "**not a release build**" };
    let tuning =
        if cfg!(target_feature = "avx") { "**compiled for this processor**" } else { "no `target-cpu`" };
    format!("covgraph {}, {profile}, {tuning}, {}", env!("CARGO_PKG_VERSION"), compiler.trim())
}

fn hardware() -> String {
    let field = |file: &str, name: &str| {
        let text = fs::read_to_string(file).ok()?;
        Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim().to_owned())
    };
    let mut parts = vec![field("/proc/cpuinfo", "model name").unwrap_or_else(|| env!("TARGET").to_owned())];
    let flags = field("/proc/cpuinfo", "flags").unwrap_or_default();
    let widest =
        [("avx512f", "AVX-512"), ("avx2", "AVX2")].into_iter().find(|(flag, _)| flags.contains(flag));
    parts.extend(widest.map(|(_, name)| name.to_owned()));
    parts.extend(std::thread::available_parallelism().map(|cores| format!("{cores} cores")));
    let kibibytes = field("/proc/meminfo", "MemTotal")
        .and_then(|total| total.trim_end_matches(" kB").parse::<f64>().ok());
    parts.extend(kibibytes.map(|kibibytes| format!("{:.0} GiB", kibibytes / f64::from(1 << 20))));
    parts.join(", ")
}
