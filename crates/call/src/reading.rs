//! From files to the tables that an analysis takes.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Instant;

use analysis::internal::{Options, Setting};
use analysis::{Data, Document, Error, ErrorKind, InputKind, InputOptions, Named, Run, message, options};
use serde_json::Value;
use table_io::{Decimal, EdgeList, Labels, Orientation, ReadOptions, Separator, Sets};

use crate::{Call, Source};

/// A table that a command takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    /// Such as `input` or `node-groups`.
    pub name: &'static str,
    /// One sentence, without a full stop.
    pub help: &'static str,
    /// Whether it must be given, and is given by position.
    pub is_required: bool,
    /// Whether it takes a table for each subject.
    pub takes_several: bool,
    /// The section of the help, or nothing.
    pub heading: &'static str,
}

impl Slot {
    pub(crate) const fn required(name: &'static str, help: &'static str) -> Self {
        Self { name, help, is_required: true, takes_several: false, heading: "" }
    }

    pub(crate) const fn optional(name: &'static str, help: &'static str, heading: &'static str) -> Self {
        Self { name, help, is_required: false, takes_several: false, heading }
    }

    pub(crate) const fn several(self) -> Self {
        Self { takes_several: true, ..self }
    }
}

const READING: &str = "Reading the input";
const SELECTING: &str = "Choosing a part";

options! {
    /// How the main input is read.
    pub struct Reading {
        /// What separates the cells [default: found from the file]
        separator: Option<Separator> { value: "MARK", heading: READING, is_rare: true },
        /// The decimal mark [default: found from the file]
        decimal: Option<Decimal> { value: "MARK", heading: READING, is_rare: true },
        /// The text encoding, such as windows-1251 [default: found from the file]
        encoding: Option<String> { value: "NAME", heading: READING, is_rare: true },
        /// The sheet of a workbook, by name or number [default: the first with a table]
        sheet: Option<String> { value: "NAME", heading: READING },
        /// Pass over this many lines at the top [default: titles are found from the file]
        skip_lines: Option<usize> { value: "N", heading: READING, is_rare: true },
        /// Whether the first line names the columns [default: found from the file]
        header: Option<bool> { value: "yes|no", heading: READING, is_rare: true },
        /// Whether the first column names the rows; no keeps every column of numbers [default: found from the file]
        row_names: Option<bool> { value: "yes|no", heading: READING, is_rare: true },
        /// Where the variables are [default: rows for GCT, GEO and 10x, else columns]
        variables_in: Option<Orientation> { value: "WHERE", heading: READING },
        /// Further spellings of a missing value, such as -999
        missing: Vec<String> { value: "TOKEN", heading: READING },
        /// Keep only these variables: names, 'A*', A1:A5, positions from 1 such as 3-7, or @FILE with one a line
        include: Vec<String> { value: "NAMES", heading: SELECTING },
        /// Leave out these variables, given as for `include`
        exclude: Vec<String> { value: "NAMES", heading: SELECTING },
        /// Use only these columns of `confounds`, given as for `include`
        confound_columns: Vec<String> { value: "NAMES", heading: "Preparing the data" },
    }
}

impl Reading {
    fn read_options(&self, run: &Run<'_>) -> ReadOptions {
        let (mut options, given) = (plain_options(run), self.clone());
        (options.separator, options.decimal) = (given.separator, given.decimal);
        (options.encoding, options.sheet) = (given.encoding, given.sheet);
        options.skip_lines = given.skip_lines.unwrap_or(0);
        (options.header, options.row_names) = (given.header, given.row_names);
        (options.variables_in, options.missing) = (given.variables_in, given.missing);
        (options.include, options.exclude) = (given.include, given.exclude);
        options
    }

    /// Those that were given, for the result's settings.
    fn settings(&self) -> Vec<(String, Value)> {
        let values = serde_json::to_value(self).unwrap_or_default();
        let given = self.describe().into_iter().filter(|option| option.is_given);
        given.map(|option| (option.name.clone(), values[&option.name].clone())).collect()
    }
}

fn plain_options(run: &Run<'_>) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.memory_limit = run.spare_memory();
    options
}

/// Replaces each `@FILE` by the file's lines. A name that starts with `@` and is no file stays a name.
pub(crate) fn with_listed_names(value: Value) -> Result<Value, Error> {
    let Some(patterns) = Vec::<String>::parse(&value) else { return Ok(value) };
    let mut expanded = Vec::new();
    for pattern in patterns {
        match pattern.strip_prefix('@').map(Path::new).filter(|path| path.exists()) {
            Some(path) => {
                expanded.extend(table_io::read_names(path.into(), &plain_options(&Run::default()))?)
            }
            None => expanded.push(pattern),
        }
    }
    Ok(expanded.into())
}

impl Call {
    fn required(&self, slot: &str) -> Result<&Source, Error> {
        self.source(slot).ok_or_else(|| Error::new(ErrorKind::InvalidOption, message!("give `{}`", slot)))
    }

    /// One table of the main input, with its confounds.
    pub(crate) fn table(
        &self,
        source: &Source,
        confounds: Option<&Source>,
        run: &Run<'_>,
    ) -> Result<Data, Error> {
        let (reading, input) = (self.options::<Reading>()?, self.options::<InputOptions>()?);
        let mut options = reading.read_options(run);
        options.keep.extend(input.subject.into_iter().chain(input.adjust_for).chain(self.text("by")));
        let data = match input.input_kind {
            None | Some(InputKind::Data) => source.table(&options),
            Some(_) => source.matrix(&options),
        }?;
        match confounds {
            Some(source) => Ok(data.with_confounds(self.beside(source, reading.confound_columns, run)?)),
            None if reading.confound_columns.is_empty() => Ok(data),
            None => {
                let message =
                    message!("`confound-columns` chooses among the columns of a table; give `confounds`");
                Err(Error::new(ErrorKind::InvalidOption, message))
            }
        }
    }

    /// A table that says something of each row or file of the input.
    fn beside(&self, source: &Source, columns: Vec<String>, run: &Run<'_>) -> Result<Data, Error> {
        let mut options = plain_options(run);
        (options.keep_trends, options.include) = (true, columns);
        options.missing = self.options::<Reading>()?.missing;
        Ok(source.table(&options)?.read_from(source.name(), Vec::new(), 0.0))
    }

    /// The main input, with all that belongs to it.
    pub(crate) fn data(&self, run: &Run<'_>) -> Result<Data, Error> {
        let (source, reading, start) = (self.required("input")?, self.options::<Reading>()?, Instant::now());
        let mut data = run.on_threads(|| self.subjects(&reading.settings(), run))?;
        if let Some(source) = self.source("design") {
            data = data.with_design(run.on_threads(|| self.beside(source, Vec::new(), run))?);
        }
        if let Some(source) = self.source("traits") {
            data = data.with_traits(run.on_threads(|| self.beside(source, Vec::new(), run))?);
        }
        if let Some(source) = self.source("clusters").cloned() {
            let options = plain_options(run);
            data = data.with_clusters_by(move |known| source.labels(known, &options));
        }
        if let Some(source) = self.source("bridge-groups").cloned() {
            let options = plain_options(run);
            data = data.with_bridge_groups_by(move |known| source.labels(known, &options));
        }
        Ok(data.read_from(source.name(), reading.settings(), start.elapsed().as_secs_f64()))
    }

    /// `known` are the variables that the labels are for; it may be empty.
    pub(crate) fn labels(&self, slot: &str, known: &[String], run: &Run<'_>) -> Result<Named<Labels>, Error> {
        self.required(slot)?.labels(known, &plain_options(run))
    }

    pub(crate) fn sets(&self, slot: &str, run: &Run<'_>) -> Result<Named<Sets>, Error> {
        let source = self.required(slot)?;
        Ok(Named::new(source.name(), table_io::read_sets(source.bytes()?, &plain_options(run))?))
    }

    pub(crate) fn edges(&self, slot: &str, run: &Run<'_>) -> Result<EdgeList, Error> {
        Ok(table_io::read_edges(self.required(slot)?.bytes()?, &plain_options(run))?)
    }

    pub(crate) fn saved(&self, slot: &str) -> Result<Document, Error> {
        if let Source::Bytes(name, bytes) = self.required(slot)? {
            return Document::read(&bytes[..], name);
        }
        let path = self.required(slot)?.path().ok_or_else(|| Error::input("a saved result is a file"))?;
        let name = path.display().to_string();
        if path == "-" {
            return Document::read(io::stdin(), &name);
        }
        if path.is_dir() {
            return Err(Error::input(format!("{name} is a folder; name the result.json in it")));
        }
        let file = File::open(path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::input(format!("there is no file {name}")),
            _ => Error::new(ErrorKind::System, format!("cannot read {name}: {error}")),
        })?;
        Document::read(file, &name)
    }
}
