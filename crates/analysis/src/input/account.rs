//! What the result will say about the input.

use std::collections::BTreeMap;

use serde_json::Value;
use table_io::Note;

use crate::document::{Dropped, InputRecord};
use crate::text::{count, list};
use crate::{Data, Document, Error, Message};

#[derive(Default)]
pub(super) struct Account {
    pub rows: Option<InputRecord>,
    /// Each row's position among those that were read. Empty where the rows are no longer observations.
    pub positions: Vec<usize>,
    pub dropped: Vec<Dropped>,
    pub wording: BTreeMap<String, String>,
    /// How the file was read.
    pub reading: Vec<Message>,
    /// How it was prepared.
    pub steps: Vec<Message>,
    pub warnings: Vec<(&'static str, Message)>,
    /// The options that were given and change the result.
    pub settings: Vec<(String, Value)>,
}

impl Account {
    /// Starts with how the data were read.
    pub fn of(data: &Data) -> Self {
        let mut account = Self { settings: data.origin.settings.clone(), ..Self::default() };
        account.wording = data.wording.clone();
        account.reading.push(data.format.as_str().into());
        for note in &data.notes {
            match note.is_warning() {
                true => account.warn(note.code(), Message::of_reader(note.message())),
                false => account.reading.push(Message::of_reader(note.message())),
            }
        }
        account
    }

    pub fn warn(&mut self, code: &'static str, message: impl Into<Message>) {
        self.warnings.push((code, message.into()));
    }

    pub fn set(&mut self, option: &str, value: impl Into<Value>) {
        self.settings.push((option.to_owned(), value.into()));
    }

    pub fn require_two_variables(&self, data: &Data, found: usize) -> Result<(), Error> {
        if found >= 2 {
            return Ok(());
        }
        let dropped = self.dropped.iter().map(|column| format!("'{}' ({})", column.name, column.reason));
        let remedy = match self.warnings.iter().find(|(code, _)| *code == "word-answers") {
            Some((_, words)) => words.clone(),
            None if self.dropped.is_empty() => message!("check `separator`, `variables-in` and `include`"),
            None => message!("left out were {}", list(dropped, 6)),
        };
        let (found, reading) = (count(found, "usable variable"), Message::joined(&self.reading));
        Err(data.refuse(message!(
            "it has {}, and at least 2 are needed (read as {}); {}",
            found,
            reading,
            remedy
        )))
    }

    /// The positions of the `most` largest spreads, ascending; all if there is no such limit.
    pub fn most_variable(&mut self, spreads: &[f64], most: Option<usize>) -> Vec<usize> {
        let mut positions: Vec<usize> = (0..spreads.len()).collect();
        if let Some(most) = most {
            self.set("top-variance", most);
            if most < spreads.len() {
                self.steps.push(
                    format!("the {most} of {} with the largest variance", count(spreads.len(), "variable"))
                        .into(),
                );
            }
            positions.sort_by(|&a, &b| spreads[b].total_cmp(&spreads[a]));
            positions.truncate(most);
            positions.sort_unstable();
        }
        positions
    }
}

/// Puts the notes on a file of labels, sets or edges in the result.
pub(crate) fn add_notes(document: &mut Document, notes: &[Note]) {
    let (warnings, facts): (Vec<&Note>, Vec<&Note>) = notes.iter().partition(|note| note.is_warning());
    warnings.iter().for_each(|note| document.warn(note.code(), Message::of_reader(note.message())));
    if !facts.is_empty() {
        let facts: Vec<Message> = facts.iter().map(|note| Message::of_reader(note.message())).collect();
        document.say("Reading", Message::joined(&facts));
    }
}
