//! Writing a result's files into a folder.

use std::path::PathBuf;
use std::time::SystemTime;

use analysis::internal::text::list;
use analysis::{Document, Error, ErrorKind, message};
use report::internal::{Product, certain_names, known_names};
use report::{Format, Report};

use crate::folder::{Batch, check_writable, modified, protect};

/// Each kind of file, with its name and then other words for it.
pub const FORMATS: &[(&[&str], Format)] = &[
    (&["json"], Format::Json),
    (&["csv"], Format::Csv),
    (&["graphml"], Format::Graphml),
    (&["html", "report"], Format::Html),
    (&["svg"], Format::Svg),
    (&["pdf"], Format::Pdf),
    (&["png"], Format::Png),
];

/// A folder that a command's files will go to.
pub struct Destination {
    folder: PathBuf,
    product: Product,
    formats: Vec<Format>,
    inputs: Vec<PathBuf>,
    /// When each file that covgraph may write was last changed, as this run found it.
    found: Vec<(String, Option<SystemTime>)>,
}

impl Destination {
    /// Fails now on what would otherwise fail after a long computation. No file of `inputs` is ever replaced.
    pub fn new(
        folder: PathBuf,
        command: &str,
        formats: &[String],
        inputs: Vec<PathBuf>,
    ) -> Result<Self, Error> {
        let product = Product::of(command);
        let formats = match (formats, product) {
            ([], Product::Report) => vec![Format::Html, Format::Svg],
            ([], _) => Format::USUAL.to_vec(),
            _ => formats.iter().map(|word| format_named(word)).collect::<Result<_, _>>()?,
        };
        protect(&folder, certain_names(product, &formats), &inputs)?;
        check_writable(&folder)?;
        let found = known_names().map(|name| (name.clone(), modified(&folder.join(name)))).collect();
        Ok(Self { folder, product, formats, inputs, found })
    }

    /// Writes the files, and returns what to tell the user about them.
    pub fn write(&self, document: &Document) -> Result<Vec<String>, Error> {
        let report = Report::new(document);
        let files = report.files_of(self.product, &self.formats);
        let names: Vec<&str> = files.iter().map(|file| file.name()).collect();
        protect(&self.folder, names.iter().copied(), &self.inputs)?;
        let mut batch = Batch::new(&self.folder)?;
        for file in &files {
            batch.add(file.name(), |out| file.write(out))?;
        }
        batch.commit(|| self.refuse_to_mix(&names))?;
        Ok(self.notes(&names))
    }

    /// Fails if another run has meanwhile written files that this one would not replace.
    fn refuse_to_mix(&self, own: &[&str]) -> Result<(), Error> {
        let is_new = |(name, found): &&(String, Option<SystemTime>)| {
            !own.contains(&name.as_str())
                && modified(&self.folder.join(name)).is_some_and(|now| Some(now) != *found)
        };
        let others: Vec<&str> = self.found.iter().filter(is_new).map(|(name, _)| name.as_str()).collect();
        if others.is_empty() {
            return Ok(());
        }
        Err(Error::input(message!(
            "another run has meanwhile written {} in {}, so no file was changed; give each run its own `out`",
            list(others, 4),
            self.folder.display().to_string()
        )))
    }

    fn notes(&self, written: &[&str]) -> Vec<String> {
        if written.is_empty() {
            return vec!["This result has no file of the formats asked for.".to_owned()];
        }
        let mut notes = vec![format!("Wrote {} in {}", list(written, 4), self.folder.display())];
        let is_older = |name: &String| !written.contains(&name.as_str()) && self.folder.join(name).exists();
        let older: Vec<_> = known_names().filter(is_older).collect();
        if self.product != Product::Report && !older.is_empty() {
            notes.push(format!("Also there, but not from this run: {}", list(older, 6)));
        }
        notes
    }
}

fn format_named(word: &str) -> Result<Format, Error> {
    let found = FORMATS.iter().find(|(words, _)| words.contains(&word));
    found.map(|&(_, format)| format).ok_or_else(|| {
        let known = list(FORMATS.iter().map(|(words, _)| words[0]), usize::MAX);
        Error::new(ErrorKind::InvalidOption, message!("`formats` may name {}, but not {}", known, word))
    })
}
