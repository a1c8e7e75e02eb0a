//! The types that an option may have, and their values as a shell, Python or R gives them.

use inference::LaplaceScale;
use linalg_core::{CorrelationKind, EffectiveN, MissingValues};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use table_io::{Decimal, Orientation, Separator};

/// What an option takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// It is on or off.
    Switch,
    /// Yes or no, where leaving it out is a third choice.
    YesNo,
    /// Any number.
    Number,
    /// A whole number of at least 0.
    Whole,
    /// Several such.
    Wholes,
    /// Any text.
    Text,
    /// Several texts.
    Texts,
    /// One of some words.
    Choice(&'static [Choice]),
    /// A number, or something else: these words say what.
    NumberOr(&'static str),
}

/// One value of an option.
#[derive(Debug, PartialEq, Eq)]
pub struct Choice {
    /// Its name, and then other words for it.
    pub words: &'static [&'static str],
    /// It may be empty.
    pub help: &'static str,
}

impl Kind {
    pub(super) fn expected(self) -> String {
        match self {
            Self::Switch | Self::YesNo => "true or false".to_owned(),
            Self::Number => "a number".to_owned(),
            Self::Whole => "a whole number of at least 0".to_owned(),
            Self::Wholes => "whole numbers".to_owned(),
            Self::Text => "text".to_owned(),
            Self::Texts => "text, or a list of texts".to_owned(),
            Self::Choice(choices) => {
                format!(
                    "one of {}",
                    crate::text::list(choices.iter().map(|choice| choice.words[0]), usize::MAX)
                )
            }
            Self::NumberOr(other) => format!("a number, or {other}"),
        }
    }
}

/// The type of an option.
pub trait Setting: Sized + PartialEq + Serialize {
    /// What it takes.
    const KIND: Kind;

    /// A shell gives everything as text, and R every number as a real one.
    fn parse(value: &Value) -> Option<Self>;

    /// The number whose range is checked.
    fn number(&self) -> Option<f64> {
        None
    }
}

/// The value whose serde form is the name of the chosen word.
pub fn choose<T: Setting + DeserializeOwned>(value: &Value) -> Option<T> {
    let (Kind::Choice(choices), word) = (T::KIND, value.as_str()?) else { return None };
    serde_json::from_value(choices.iter().find(|choice| choice.words.contains(&word))?.words[0].into()).ok()
}

impl<T: Setting> Setting for Option<T> {
    const KIND: Kind = if matches!(T::KIND, Kind::Switch) { Kind::YesNo } else { T::KIND };

    fn parse(value: &Value) -> Option<Self> {
        T::parse(value).map(Some)
    }

    fn number(&self) -> Option<f64> {
        self.as_ref()?.number()
    }
}

impl<T: Setting> Setting for Vec<T> {
    const KIND: Kind = if matches!(T::KIND, Kind::Whole) { Kind::Wholes } else { Kind::Texts };

    fn parse(value: &Value) -> Option<Self> {
        value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(T::parse).collect()
    }
}

impl Setting for bool {
    const KIND: Kind = Kind::Switch;

    fn parse(value: &Value) -> Option<Self> {
        value.as_bool().or_else(|| match value.as_str()?.to_lowercase().as_str() {
            "yes" | "y" | "true" | "t" | "on" | "1" => Some(true),
            "no" | "n" | "false" | "f" | "off" | "0" => Some(false),
            _ => None,
        })
    }
}

impl Setting for f64 {
    const KIND: Kind = Kind::Number;

    fn parse(value: &Value) -> Option<Self> {
        value.as_f64().or_else(|| value.as_str()?.parse().ok())
    }

    fn number(&self) -> Option<f64> {
        Some(*self)
    }
}

impl Setting for u64 {
    const KIND: Kind = Kind::Whole;

    fn parse(value: &Value) -> Option<Self> {
        let real = value.as_f64().filter(|x| x.fract() == 0.0 && (0.0..1e15).contains(x));
        value.as_u64().or(real.map(|x| x as Self)).or_else(|| value.as_str()?.parse().ok())
    }
}

impl Setting for usize {
    const KIND: Kind = Kind::Whole;

    fn parse(value: &Value) -> Option<Self> {
        u64::parse(value)?.try_into().ok()
    }

    fn number(&self) -> Option<f64> {
        Some(*self as f64)
    }
}

impl Setting for String {
    const KIND: Kind = Kind::Text;

    fn parse(value: &Value) -> Option<Self> {
        value.as_str().map(str::to_owned).or_else(|| Some(value.as_f64()?.to_string()))
    }
}

impl Setting for EffectiveN {
    const KIND: Kind = Kind::NumberOr("auto or rows");

    fn parse(value: &Value) -> Option<Self> {
        match value.as_str() {
            Some("auto") => Some(Self::Auto),
            Some("rows") => Some(Self::Rows),
            _ => f64::parse(value).map(Self::Given),
        }
    }

    fn number(&self) -> Option<f64> {
        if let Self::Given(n) = self { Some(*n) } else { None }
    }
}

impl Setting for LaplaceScale {
    const KIND: Kind = Kind::NumberOr("fit");

    fn parse(value: &Value) -> Option<Self> {
        match value.as_str() {
            Some("fit" | "fitted" | "auto") => Some(Self::Fitted),
            _ => f64::parse(value).map(Self::Fixed),
        }
    }

    fn number(&self) -> Option<f64> {
        if let Self::Fixed(scale) = self { Some(*scale) } else { None }
    }
}

/// The libraries' enums, by the words of their serde forms.
macro_rules! words {
    ($($name:ident: $($($word:literal)|+),+;)+) => {$(
        impl Setting for $name {
            const KIND: Kind = Kind::Choice(&[$(Choice { words: &[$($word),+], help: "" }),+]);

            fn parse(value: &Value) -> Option<Self> {
                choose(value)
            }
        }
    )+};
}

words! {
    CorrelationKind: "pearson", "spearman", "kendall", "normal-scores", "truncated-scores", "skeptic", "polychoric";
    MissingValues: "pairs", "rows";
    Orientation: "rows", "columns";
    Decimal: "point" | ".", "comma" | ",";
    Separator: "comma" | ",", "semicolon" | ";", "tab" | "\t" | "\\t", "pipe" | "|", "space" | " ";
}
