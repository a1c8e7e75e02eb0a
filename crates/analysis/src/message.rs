//! Sentences for the user, in which an option is a part of its own, so that each language can spell it.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A message from a template. `{}` takes the next argument, which stays text whatever it holds. Backticks
/// enclose an option, as in `` `k` `` and `` `missing-by=rows` ``, or a command, as in `` `covgraph infer` ``.
#[doc(hidden)]
#[macro_export]
macro_rules! message {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        const ARGUMENTS: &[&str] = &[$(stringify!($argument)),*];
        const _: () = assert!($crate::internal::placeholders($template) == ARGUMENTS.len());
        $crate::Message::fill($template, &[$(&$argument as &dyn $crate::internal::Piece),*])
    }};
}

/// A sentence for the user. It is displayed and serialised as the command spells it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Message(Vec<Part>);

/// A piece of a [`Message`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// Words, or the user's own text.
    Text(String),
    /// An option.
    Option {
        /// Such as `missing-by`.
        name: String,
        /// Such as `rows`.
        value: Option<String>,
    },
    /// Another command, such as `infer`.
    Command(String),
}

/// How options and commands are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// `--missing-by rows`
    Command,
    /// `missing_by="rows"`
    Python,
    /// `missing_by = "rows"`
    R,
}

impl Spelling {
    /// The flag or keyword of an option such as `missing-by`.
    pub fn keyword(self, name: &str) -> String {
        match self {
            Self::Command => format!("--{name}"),
            Self::Python if name == "lambda" => "lambda_".to_owned(),
            Self::Python | Self::R => name.replace('-', "_"),
        }
    }

    fn option(self, name: &str, value: Option<&str>) -> String {
        let keyword = self.keyword(name);
        let literal = |value: &str, [yes, no]: [&str; 2]| match value {
            "yes" => yes.to_owned(),
            "no" => no.to_owned(),
            _ if value.parse().is_ok_and(f64::is_finite) => value.to_owned(),
            _ => format!("{value:?}"),
        };
        match (self, value) {
            (Self::Command, None) => keyword,
            // After a space, a shell's user would take a negative number for a flag.
            (Self::Command, Some(value)) if value.starts_with('-') => format!("{keyword}={value}"),
            (Self::Command, Some(value)) => format!("{keyword} {value}"),
            (Self::Python, None) => format!("{keyword}="),
            (Self::Python, Some(value)) => format!("{keyword}={}", literal(value, ["True", "False"])),
            (Self::R, None) => format!("`{keyword}`"),
            (Self::R, Some(value)) => format!("`{keyword} = {}`", literal(value, ["TRUE", "FALSE"])),
        }
    }

    fn command(self, name: &str) -> String {
        match self {
            Self::Command => format!("`covgraph {name}`"),
            Self::Python => format!("covgraph.{name}()"),
            Self::R => format!("cg_{name}()"),
        }
    }
}

impl Message {
    /// The pieces, in order.
    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    /// The sentence for the users of one language.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let spell = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Option { name, value } => spelling.option(name, value.as_deref()),
            Part::Command(name) => spelling.command(name),
        };
        self.0.iter().map(spell).collect()
    }

    /// See [`message!`].
    #[doc(hidden)]
    pub fn fill(template: &'static str, arguments: &[&dyn Piece]) -> Self {
        let (mut message, mut arguments) = (Self::default(), arguments.iter());
        for (place, section) in template.split('`').enumerate() {
            let mut filled = Self::default();
            for (place, words) in section.split("{}").enumerate() {
                if let Some(argument) = (place > 0).then(|| arguments.next()).flatten() {
                    argument.add_to(&mut filled);
                }
                filled.push_text(words);
            }
            match place % 2 {
                0 => filled.add_to(&mut message),
                _ => message.0.push(reference(&filled.to_string())),
            }
        }
        message
    }

    /// A sentence of `table-io`, which spells options as flags and keeps users' text within double quotes.
    pub(crate) fn of_reader(sentence: &str) -> Self {
        let (mut message, mut rest) = (Self::default(), sentence);
        while let Some(start) = rest.find("--") {
            let (before, flag) = (&rest[..start], &rest[start + 2..]);
            let read = &sentence[..sentence.len() - flag.len() - 2];
            let (name, after) = flag.split_at(word_length(flag));
            message.push_text(before);
            let starts_word = read.is_empty() || read.ends_with([' ', '(']);
            if name.is_empty() || !starts_word || read.matches('"').count() % 2 == 1 {
                message.push_text("--");
                rest = flag;
                continue;
            }
            let given = after.get(1..).map(|value| &value[..word_length(value)]).filter(|value| {
                let is_value = READERS_VALUES.contains(value) || value.parse::<u64>().is_ok();
                after.starts_with('=') || (after.starts_with(' ') && is_value)
            });
            message.0.push(Part::Option { name: name.to_owned(), value: given.map(str::to_owned) });
            rest = &after[given.map_or(0, |value| value.len() + 1)..];
        }
        message.push_text(rest);
        message
    }

    /// Several, with semicolons between them.
    pub(crate) fn joined(messages: &[Self]) -> Self {
        messages.iter().cloned().reduce(|all, next| message!("{}; {}", all, next)).unwrap_or_default()
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Part] {
        &mut self.0
    }

    fn push_text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(Part::Text(last)) => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.0.push(Part::Text(text.to_owned())),
        }
    }
}

/// The words that are a flag's value where they follow it.
const READERS_VALUES: [&str; 8] =
    ["yes", "no", "rows", "columns", "point", "comma", "correlation", "covariance"];

fn word_length(text: &str) -> usize {
    let word = text.split(|c: char| !c.is_ascii_alphanumeric() && !"-.".contains(c)).next().unwrap_or("");
    word.trim_end_matches('.').len()
}

fn reference(words: &str) -> Part {
    if let Some(command) = words.strip_prefix("covgraph ") {
        return Part::Command(command.to_owned());
    }
    let (name, value) = words.split_once('=').map_or((words, None), |(name, value)| (name, Some(value)));
    Part::Option { name: name.to_owned(), value: value.map(str::to_owned) }
}

/// How many arguments a template takes.
pub const fn placeholders(template: &str) -> usize {
    let (bytes, mut at, mut found) = (template.as_bytes(), 0, 0);
    while at < bytes.len() {
        found += (bytes[at] == b'{') as usize;
        at += 1;
    }
    found
}

/// An argument of [`message!`].
pub trait Piece {
    /// Appends it.
    fn add_to(&self, message: &mut Message);
}

impl Piece for Message {
    fn add_to(&self, message: &mut Message) {
        for part in &self.0 {
            match part {
                Part::Text(text) => message.push_text(text),
                other => message.0.push(other.clone()),
            }
        }
    }
}

impl<T: Piece + ?Sized> Piece for &T {
    fn add_to(&self, message: &mut Message) {
        (**self).add_to(message);
    }
}

macro_rules! plain_pieces {
    ($($kind:ty),+) => {$(
        impl Piece for $kind {
            fn add_to(&self, message: &mut Message) {
                message.push_text(&self.to_string());
            }
        }
    )+};
}

plain_pieces!(str, String, Cow<'_, str>, usize, f64);

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        message!("{}", text)
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        message!("{}", text)
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.spelled(Spelling::Command))
    }
}

impl Serialize for Message {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// What was saved is text alone.
impl<'de> Deserialize<'de> for Message {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spellings(message: &Message) -> [String; 3] {
        [Spelling::Command, Spelling::Python, Spelling::R].map(|spelling| message.spelled(spelling))
    }

    #[test]
    fn each_language_spells_options_and_leaves_users_text() {
        let remedy = message!("`lambda`, `missing={}` or `covgraph infer`", -9.0);
        assert_eq!(
            spellings(&message!("{}: `missing-by=rows`, {}", "--k `k` {}", remedy)),
            [
                "--k `k` {}: --missing-by rows, --lambda, --missing=-9 or `covgraph infer`",
                "--k `k` {}: missing_by=\"rows\", lambda_=, missing=-9 or covgraph.infer()",
                "--k `k` {}: `missing_by = \"rows\"`, `lambda`, `missing = -9` or cg_infer()",
            ]
        );
    }

    #[test]
    fn the_readers_flags_are_found_outside_quotes() {
        let sentence = "a--b: \"x --y\" is odd (--sheet decides); give --header no, or --skip-lines 3.";
        let [command, python, _] = spellings(&Message::of_reader(sentence));
        assert_eq!(command, sentence);
        assert_eq!(python, "a--b: \"x --y\" is odd (sheet= decides); give header=False, or skip_lines=3.");
    }
}
