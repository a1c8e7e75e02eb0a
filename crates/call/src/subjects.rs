//! The main input as one table, or as one for each subject.

use std::path::{Path, PathBuf};

use analysis::{Data, Error, ErrorKind, Run, message};
use serde_json::Value;

use crate::{Call, Source};

/// In the path of the confounds, it stands for the start of each input's name.
const PLACEHOLDER: &str = "{}";

impl Call {
    pub(crate) fn subjects(&self, settings: &[(String, Value)], run: &Run<'_>) -> Result<Data, Error> {
        let [inputs, confounds] = ["input", "confounds"].map(|slot| self.sources(slot).collect::<Vec<_>>());
        if confounds.len() > 1 && confounds.len() != inputs.len() {
            let message = message!(
                "`confounds` is given {} times, and the input {}; give one for each, in the same order",
                confounds.len(),
                inputs.len()
            );
            return Err(Error::new(ErrorKind::InvalidOption, message));
        }
        let own_confounds = |at: usize| {
            confounds.get(at).or(confounds.first()).map(|(_, source)| filled_in(source, inputs[at].1))
        };
        if let [(_, only)] = inputs[..] {
            return self.table(only, own_confounds(0).as_ref(), run);
        }
        let read = |(at, name): (usize, String)| {
            let source = inputs[at].1;
            let called = if source.is_file() { source.name() } else { format!("table {name}") };
            let table = self.table(source, own_confounds(at).as_ref(), run);
            let table = table.map_err(|error| {
                if error.to_string().contains(&called) { error } else { error.within(&called) }
            })?;
            Ok((name, table.read_from(called, settings.to_vec(), 0.0)))
        };
        Data::of_files(names(&inputs).into_iter().enumerate().map(read).collect::<Result<Vec<_>, Error>>()?)
    }
}

/// The given name, or a file's path from the folder that all files are in, or else the position.
fn names(inputs: &[(Option<&str>, &Source)]) -> Vec<String> {
    let paths: Vec<PathBuf> = inputs.iter().map(|(_, source)| source.name().into()).collect();
    let mut folders = paths.first().into_iter().flat_map(|path| path.ancestors().skip(1));
    let folder =
        folders.find(|folder| paths.iter().all(|path| path.starts_with(folder))).unwrap_or(Path::new(""));
    let name = |(at, path): (usize, &PathBuf)| match inputs[at] {
        (Some(name), _) => name.to_owned(),
        (None, source) if source.is_file() => path.strip_prefix(folder).unwrap_or(path).display().to_string(),
        (None, _) => (at + 1).to_string(),
    };
    paths.iter().enumerate().map(name).collect()
}

fn filled_in(confounds: &Source, input: &Source) -> Source {
    let path = PathBuf::from(input.name());
    let file = path.file_name().and_then(|name| name.to_str()).filter(|_| input.is_file());
    match (confounds.path().and_then(Path::to_str), file.and_then(|name| name.split(['_', '.']).next())) {
        (Some(path), Some(start)) => Source::Path(path.replace(PLACEHOLDER, start).into()),
        _ => confounds.clone(),
    }
}
