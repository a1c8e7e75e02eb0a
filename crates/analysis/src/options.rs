//! Options that describe themselves. Each is declared once, and the command's flag, the keywords of Python
//! and R, and their help all follow from that declaration.

mod setting;

use serde_json::Value;

pub use self::setting::{Choice, Kind, Setting, choose};
use crate::{Error, ErrorKind, Message};

/// Declares a struct of options. A field's documentation is its help, in which backticks enclose other options.
/// Braces after its type set fields of [`Described`]. A last line `..name: Type` takes in another such struct.
#[doc(hidden)]
#[macro_export]
macro_rules! options {
    (@default) => { Default::default() };
    (@default $value:expr) => { $value };
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $(
                $(#[doc = $help:literal])+
                $field:ident: $kind:ty $({ $($key:ident: $detail:expr),+ })? $(= $default:expr)?,
            )*
            $(..$inner:ident: $inner_kind:ty)?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
        #[serde(default, rename_all = "kebab-case")]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $help])+ pub $field: $kind,)*
            $(
                /// How the data are chosen and prepared.
                #[serde(flatten)]
                pub $inner: $inner_kind,
            )?
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $crate::options!(@default $($default)?),)* $($inner: Default::default(),)? }
            }
        }

        #[allow(unused_variables, reason = "a struct may have no options")]
        impl $crate::internal::Options for $name {
            fn describe(&self) -> Vec<$crate::internal::Described> {
                let default = Self::default();
                let own = vec![$($crate::internal::Described {
                    $($($key: $detail,)+)?
                    ..$crate::internal::Described::new(
                        stringify!($field),
                        concat!($($help),+),
                        &self.$field,
                        &default.$field,
                    )
                }),*];
                own.into_iter()$(.chain(self.$inner.describe()))?.collect()
            }

            fn set(&mut self, name: &str, value: &serde_json::Value) -> Result<(), $crate::Error> {
                $(if name.replace('-', "_") == stringify!($field) {
                    self.$field = $crate::internal::parse(name, value)?;
                })*
                $(self.$inner.set(name, value)?;)?
                Ok(())
            }
        }
    };
}

/// Declares the values of an option, each with its word and any other words that mean the same.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        pub enum $name:ident { $($(#[doc = $help:literal])+ $variant:ident = $word:literal $(| $alias:literal)*,)+ }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $help])+ #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            /// The word for this value.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl $crate::options::Setting for $name {
            const KIND: $crate::options::Kind = $crate::options::Kind::Choice(&[$(
                $crate::options::Choice { words: &[$word $(, $alias)*], help: concat!($($help),+) }
            ),+]);

            fn parse(value: &serde_json::Value) -> Option<Self> {
                $crate::options::choose(value)
            }
        }
    };
}

/// A struct declared by [`options!`].
pub trait Options: Default {
    /// Its options, in the order of the help.
    fn describe(&self) -> Vec<Described>;

    /// Sets an option from a flag's text or a keyword's value. One that it does not have is passed over.
    fn set(&mut self, name: &str, value: &Value) -> Result<(), Error>;

    /// Refuses a number out of its range, and options that do not go together.
    fn check(&self) -> Result<(), Error> {
        let options = self.describe();
        let is_given = |name: &&&str| options.iter().any(|other| other.is_given && other.name == **name);
        for option in &options {
            let (name, Range { holds, expected }) = (&option.name, option.range);
            let refuse = |message| Err(Error::new(ErrorKind::InvalidOption, message));
            if let Some(number) = option.number.filter(|&number| !holds(number)) {
                return refuse(message!("`{}` must be {}, got {}", name, expected, number));
            }
            if let Some(other) = option.excludes.iter().find(is_given).filter(|_| option.is_given) {
                return refuse(message!("`{}` cannot be used with `{}`; drop one of them", name, other));
            }
            if let Some(other) = option.needs.iter().find(|name| option.is_given && !is_given(name)) {
                return refuse(message!("`{}` applies only with `{}`", name, other));
            }
        }
        Ok(())
    }
}

/// One option.
#[derive(Debug, Clone)]
pub struct Described {
    /// Such as `missing-by`.
    pub name: String,
    /// One sentence, without a full stop.
    pub help: Message,
    /// What it takes.
    pub kind: Kind,
    /// Null where the data decide.
    pub default: Value,
    /// Whether it differs from its default.
    pub is_given: bool,
    /// Its value, if that is a number.
    pub number: Option<f64>,
    /// What stands for its value in the help, such as `X`.
    pub value: &'static str,
    /// The section of the help, or nothing.
    pub heading: &'static str,
    /// Whether the short help leaves it out.
    pub is_rare: bool,
    /// The numbers that it may be.
    pub range: Range,
    /// The options that may not be given with it.
    pub excludes: &'static [&'static str],
    /// The options that must be given with it.
    pub needs: &'static [&'static str],
}

impl Described {
    /// The option behind a field.
    pub fn new<T: Setting>(field: &str, help: &'static str, value: &T, default: &T) -> Self {
        Self {
            name: field.replace('_', "-"),
            help: Message::fill(help.trim(), &[]),
            kind: T::KIND,
            default: serde_json::to_value(default).unwrap_or_default(),
            is_given: value != default,
            number: value.number(),
            value: "X",
            heading: "",
            is_rare: false,
            range: Range { holds: f64::is_finite, expected: "a finite number" },
            excludes: &[],
            needs: &[],
        }
    }
}

/// The numbers that an option may be.
#[derive(Debug, Clone, Copy)]
pub struct Range {
    /// Whether a number is one of them.
    pub holds: fn(f64) -> bool,
    /// In words.
    pub expected: &'static str,
}

pub(crate) const PENALTY: Range =
    Range { holds: |x| x.is_finite() && x >= 0.0, expected: "a number of at least 0" };
pub(crate) const POSITIVE: Range =
    Range { holds: |x| x.is_finite() && x > 0.0, expected: "a number above 0" };
pub(crate) const FRACTION: Range =
    Range { holds: |x| x > 0.0 && x < 1.0, expected: "a number between 0 and 1" };
pub(crate) const AT_LEAST_ONE: Range = Range { holds: |x| x >= 1.0, expected: "at least 1" };

/// The value of the option `name`.
pub fn parse<T: Setting>(name: &str, value: &Value) -> Result<T, Error> {
    T::parse(value).ok_or_else(|| {
        let message = message!("`{}` must be {}, got {}", name, T::KIND.expected(), value.to_string());
        Error::new(ErrorKind::InvalidOption, message)
    })
}

/// The refusal of an option that the chosen method would ignore.
pub(crate) fn misplaced<'a>(option: &str, chosen: &str, methods: impl Iterator<Item = &'a str>) -> Error {
    let mut methods = methods.map(Message::from);
    let first = message!("`method={}`", methods.next().unwrap_or_default());
    let methods = methods.fold(first, |all, next| message!("{} or {}", all, next));
    let message = message!("`{}` does not apply to {}; drop it, or give {}", option, chosen, methods);
    Error::new(ErrorKind::InvalidOption, message)
}
