//! One call of a command, put together from flags or keywords.

use std::path::PathBuf;

use analysis::internal::{Kind, Options, Range, Setting, parse_size};
use analysis::{Differ, Document, Error, ErrorKind, Fit, Partial, Plan, Run, Watcher, message, options};
use serde_json::{Map, Value};

use crate::reading::with_listed_names;
use crate::{COMMANDS, Command, Source};

/// The options in which `@FILE` stands for the lines of that file.
const LISTS_OF_NAMES: [&str; 4] = ["include", "exclude", "exclude-rows", "confound-columns"];
const OUTPUT: &str = "Output";
const THREADS: Range = Range { holds: |count| (1.0..=1024.0).contains(&count), expected: "from 1 to 1024" };
const SIZE: Range = Range { holds: |x| x.is_finite() && x >= 0.0, expected: "a number of at least 0" };
/// The tables that only change how a result is drawn.
const OF_THE_FIGURES: [&str; 3] = ["node-groups", "node-labels", "layout-from"];

options! {
    /// The options of every command.
    pub struct RunOptions {
        /// Hide edges whose weight is smaller in size than this, in the figures and the GraphML
        min_weight: Option<f64> { value: "X", heading: OUTPUT, range: SIZE },
        /// Seed of every random choice
        seed: u64 { value: "S", heading: OUTPUT } = Run::default().seed,
        /// Number of threads, which does not change the result [default: one for each core]
        threads: Option<usize> { value: "T", heading: OUTPUT, range: THREADS },
        /// Refuse work that needs more memory than this, such as 8G [default: what is available]
        max_memory: Option<Bytes> { value: "SIZE", heading: OUTPUT, is_rare: true },
        /// Add the seconds that each step took to the result
        timings: bool { heading: OUTPUT },
    }
}

/// An amount of memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Bytes(u64);

impl Setting for Bytes {
    const KIND: Kind = Kind::NumberOr("a size such as 500M or 8G");

    fn parse(value: &Value) -> Option<Self> {
        parse_size(&String::parse(value)?).map(Self)
    }
}

/// A command with its options and its tables.
#[derive(Clone)]
pub struct Call {
    command: &'static Command,
    option_names: Vec<String>,
    keywords: Map<String, Value>,
    /// Each table's slot, and the name of its subject if it was given one.
    sources: Vec<(&'static str, Option<String>, Source)>,
}

impl Call {
    /// A call of the command of this name, such as `fit` or `simulate comggl`.
    pub fn new(name: &str) -> Result<Self, Error> {
        let Some(command) = COMMANDS.iter().find(|command| command.name == name) else {
            let family = name.split(' ').next().unwrap_or_default();
            let kin = COMMANDS.iter().filter_map(|command| command.name.strip_prefix(family));
            let message = format!("there is no {name}; choose from{}", kin.collect::<Vec<_>>().join(","));
            return Err(Error::new(ErrorKind::InvalidOption, message));
        };
        let option_names = command.options().into_iter().map(|option| option.name).collect();
        Ok(Self { command, option_names, keywords: Map::new(), sources: Vec::new() })
    }

    /// Its command.
    pub fn command(&self) -> &'static Command {
        self.command
    }

    /// Gives an option, such as `missing-by`. Null leaves it at its default.
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Error> {
        if self.option_names.iter().all(|known| known != name) {
            return Err(self.unknown(name));
        }
        if !value.is_null() {
            let value = if LISTS_OF_NAMES.contains(&name) { with_listed_names(value)? } else { value };
            self.keywords.insert(name.to_owned(), value);
        }
        Ok(())
    }

    /// Gives one of the command's tables. A slot that takes several may name each, as in `input/patients`.
    pub fn give(&mut self, name: &str, source: Source) -> Result<(), Error> {
        let (name, subject) =
            name.split_once('/').map_or((name, None), |(slot, own)| (slot, Some(own.to_owned())));
        let slot =
            self.command.slots.iter().find(|slot| slot.name == name).ok_or_else(|| self.unknown(name))?;
        if !slot.takes_several && self.source(name).is_some() {
            let message = format!("{} takes one table; fit and differ take several", self.command.name);
            return Err(Error::new(ErrorKind::InvalidOption, message));
        }
        self.sources.push((slot.name, subject, source));
        Ok(())
    }

    fn unknown(&self, name: &str) -> Error {
        Error::new(ErrorKind::InvalidOption, message!("{} has no option `{}`", self.command.name, name))
    }

    /// The files that it reads.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.sources.iter().filter_map(|(.., source)| source.path().map(Into::into)).collect()
    }

    /// The bytes of `max-memory`, if it was given.
    pub fn memory_limit(&self) -> Result<Option<u64>, Error> {
        Ok(self.resources(None)?.memory_limit)
    }

    /// Reads the tables and does the analysis.
    pub fn run(&self, watcher: Option<&dyn Watcher>) -> Result<Document, Error> {
        for slot in OF_THE_FIGURES {
            let path = self.source(slot).and_then(Source::path);
            if let Some(path) = path.filter(|path| !path.exists() && *path != "-") {
                return Err(Error::input(message!(
                    "`{}`: there is no file {}",
                    slot,
                    path.display().to_string()
                )));
            }
        }
        (self.command.run)(self, &self.resources(watcher)?)
    }

    /// The same for `fit` and `differ`, without the replicates, which are left to the caller.
    pub fn plan(&self, watcher: Option<&dyn Watcher>) -> Result<(Document, Plan), Error> {
        let run = self.resources(watcher)?;
        match self.command.name {
            "differ" => self.options::<Differ>()?.plan(&self.data(&run)?, &run),
            _ => self.options::<Fit>()?.plan(&self.data(&run)?, &run),
        }
    }

    /// Some replicates of the plan that this call made, here or on another machine.
    pub fn replicates(
        &self,
        plan: &Plan,
        range: std::ops::Range<usize>,
        watcher: Option<&dyn Watcher>,
    ) -> Result<Partial, Error> {
        let run = self.resources(watcher)?;
        plan.replicates(&self.data(&run)?, range, &run)
    }

    /// Applies the options of the figures. It is a step of its own, so that a bad file does not cost the result.
    pub fn colour(&self, document: &mut Document) -> Result<(), Error> {
        let run = self.resources(None)?;
        if let Some(min_weight) = self.options::<RunOptions>()?.min_weight {
            document.hide_edges_below(min_weight)?;
        }
        if self.source("node-groups").is_some() {
            document.colour_by(&self.labels("node-groups", document.node_names(), &run)?)?;
        }
        if self.source("node-labels").is_some() {
            document.label_by(&self.labels("node-labels", &document.variables, &run)?)?;
        }
        if self.source("layout-from").is_some() {
            report::lay_out_like(document, &self.saved("layout-from")?)?;
        }
        Ok(())
    }

    pub(crate) fn resources<'a>(&self, watcher: Option<&'a dyn Watcher>) -> Result<Run<'a>, Error> {
        let (given, mut run) = (self.options::<RunOptions>()?, Run::default());
        (run.seed, run.threads, run.timings, run.watcher) =
            (given.seed, given.threads, given.timings, watcher);
        run.memory_limit = given.max_memory.map(|Bytes(bytes)| bytes);
        Ok(run)
    }

    /// The given options that belong to `O`, checked.
    pub(crate) fn options<O: Options>(&self) -> Result<O, Error> {
        let mut options = O::default();
        for (name, value) in &self.keywords {
            options.set(name, value)?;
        }
        options.check().map(|()| options)
    }

    pub(crate) fn source(&self, slot: &str) -> Option<&Source> {
        self.sources.iter().find(|(name, ..)| *name == slot).map(|(.., source)| source)
    }

    pub(crate) fn sources(&self, slot: &str) -> impl Iterator<Item = (Option<&str>, &Source)> {
        let own = self.sources.iter().filter(move |(name, ..)| *name == slot);
        own.map(|(_, subject, source)| (subject.as_deref(), source))
    }

    /// The value of an option that takes text.
    pub(crate) fn text(&self, name: &str) -> Option<String> {
        String::parse(self.keywords.get(name)?)
    }
}
