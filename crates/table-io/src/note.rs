//! What a reader says about a file that it did read.

use std::fmt::Display;

use serde::Serialize;

/// Something that was set aside or guessed while reading. It never holds the file's name.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Note {
    code: &'static str,
    message: String,
    is_warning: bool,
}

impl Note {
    /// A short kebab-case name for this kind of note.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The note, for a person.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether another reading is plausible, so that a person should check this one.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    pub(crate) fn fact(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), is_warning: false }
    }

    pub(crate) fn comments(count: usize) -> Option<Self> {
        (count > 0)
            .then(|| Self::fact("comment-lines", format!("skipped {}", counted(count, "comment line"))))
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::fact(code, message) }
    }
}

/// A user's text within a message: in quotes, shortened, and without control characters.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let visible = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    let shown: String = text.chars().take(LONGEST).map(visible).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// The first few items, and how many more there are.
pub fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 6;
    let mut items = items.into_iter();
    let shown = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A count with its noun: "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An amount of memory, for a person.
pub fn size(bytes: f64) -> String {
    bytesize::ByteSize(bytes as u64).display().si().to_string()
}
