//! The page's scripts.

/// d3-zoom with the modules that it needs, under its licence.
pub const LIBRARY: &str = concat!(
    "/*\n",
    include_str!("../../vendor/d3/LICENSE"),
    "*/\n",
    include_str!("../../vendor/d3/zoom.min.js")
);

macro_rules! modules {
    ($($name:literal),*) => { [$(include_str!(concat!("../../script/", $name, ".js"))),*] };
}

/// Each comes after those that it imports.
const MODULES: [&str; 18] = modules![
    "result",
    "state",
    "elements",
    "words",
    "saving",
    "cells",
    "table",
    "communities",
    "details",
    "search",
    "marks",
    "labels",
    "key",
    "picture",
    "scene",
    "controls",
    "sections",
    "main"
];

/// One file can import nothing, so the modules are joined into one scope, where their names must differ.
pub fn bundled() -> String {
    let mut is_import = false;
    let is_kept = |line: &&str| {
        let was_import = is_import || line.starts_with("import ");
        is_import = was_import && !line.ends_with(';');
        !was_import
    };
    MODULES.iter().flat_map(|module| module.lines()).filter(is_kept).flat_map(|line| [line, "\n"]).collect()
}
