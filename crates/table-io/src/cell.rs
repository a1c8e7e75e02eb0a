//! What one cell holds: a number in any usual spelling, a missing value, or text.

use faer::Mat;

use crate::note::quoted;
use crate::record::{Field, Form, Format, Record};
use crate::{Decimal, Note, ReadOptions, Separator};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell {
    Number(f64),
    Missing,
    Blank,
    Text,
}

const MISSING: [&str; 23] = [
    "na", "n/a", "n.a.", "nan", "-nan", "+nan", "null", "none", "nil", "missing", "<na>", "nat", "\\n", ".",
    "-", "--", "–", "—", "?", "#n/a", "#na", "1.#qnan", "-1.#ind",
];

/// Reads cells, and keeps one decimal mark for the whole file.
#[derive(Clone)]
pub(crate) struct CellReader {
    /// `None` until a cell shows which mark it is.
    decimal: Option<Decimal>,
    /// The mark by which `1,234` is read until then.
    presumed: Decimal,
    /// The first number that was read by a presumed mark and would have another value by the other.
    doubtful: Option<(String, f64, Decimal)>,
    missing_words: Vec<String>,
    missing_numbers: Vec<f64>,
    spreadsheet_error: Option<String>,
}

impl CellReader {
    /// Takes the decimal mark from the options, or else from the majority of `head`.
    pub fn new(options: &ReadOptions, format: Format, head: &[Record]) -> Self {
        let fields = head.iter().flat_map(|record| record.fields().take(200));
        let (mut points, mut commas) = (0_usize, 0);
        let may_tell =
            |f: &Field<'_>| f.form != Form::Number && !f.text.bytes().all(|byte| byte.is_ascii_digit());
        for mark in fields.filter(may_tell).filter_map(|field| Spelling::of(field.text)?.evidence()) {
            *if mark == Decimal::Point { &mut points } else { &mut commas } += 1;
        }
        let majority = if commas > points { Decimal::Comma } else { Decimal::Point };
        let decimal = options.decimal.or((points + commas > 0).then_some(majority));
        let uses_semicolons = format == Format::Delimited(Separator::Semicolon);
        let number = |token: &String| {
            let spelling = Spelling::of(token)?;
            spelling.value(spelling.evidence().or(decimal).unwrap_or(Decimal::Point))
        };
        Self {
            decimal,
            presumed: if uses_semicolons { Decimal::Comma } else { Decimal::Point },
            doubtful: None,
            missing_words: options.missing.iter().map(|token| token.trim().to_owned()).collect(),
            // A code that has been through single precision is still that code.
            missing_numbers: options
                .missing
                .iter()
                .filter_map(number)
                .flat_map(|x| [x, f64::from(x as f32)])
                .collect(),
            spreadsheet_error: None,
        }
    }

    #[inline]
    pub fn read(&mut self, field: Field<'_>) -> Cell {
        let plain = if self.decimal == Some(Decimal::Point) || field.form == Form::Number {
            fast_float2::parse::<f64, _>(field.text).ok()
        } else {
            self.read_without_point(field.text)
        };
        match plain.map_or_else(|| self.read_unusual(field.text), Cell::Number) {
            Cell::Number(value) if self.is_missing(value) => Cell::Missing,
            cell => cell,
        }
    }

    #[inline]
    pub fn is_missing(&self, value: f64) -> bool {
        value.is_nan() || self.missing_numbers.contains(&value)
    }

    /// Puts NaN for the numbers that `options` declares as missing.
    pub fn blank_out_missing(array: &mut Mat<f64>, options: &ReadOptions) {
        let reader = Self::new(options, Format::Workbook, &[]);
        let values = array.col_iter_mut().flat_map(|column| column.iter_mut());
        values.filter(|value| reader.is_missing(**value)).for_each(|value| *value = f64::NAN);
    }

    /// The short way for whole numbers and plain decimal commas.
    fn read_without_point(&self, text: &str) -> Option<f64> {
        let mut buffer = [0; 32];
        let digits = buffer.get_mut(..text.len())?;
        for (digit, byte) in digits.iter_mut().zip(text.bytes()) {
            *digit = match byte {
                b'.' => return None,
                b',' if self.decimal == Some(Decimal::Comma) => b'.',
                _ => byte,
            };
        }
        fast_float2::parse(digits).ok()
    }

    #[cold]
    fn read_unusual(&mut self, text: &str) -> Cell {
        let text = text.trim();
        let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        if text.is_empty() {
            return Cell::Blank;
        }
        // Stata and SAS tell kinds of missing values apart as `.a` to `.z`.
        let is_tagged = matches!(text.as_bytes(), [b'.', tag] if tag.is_ascii_alphabetic());
        if is_tagged
            || is_among(&MISSING)
            || self.missing_words.iter().any(|word| word.eq_ignore_ascii_case(text))
        {
            return Cell::Missing;
        }
        if is_spreadsheet_error(text) {
            self.spreadsheet_error.get_or_insert_with(|| text.to_owned());
            return Cell::Missing;
        }
        if is_among(&["true", "false"]) {
            return Cell::Number(f64::from(text.len() == 4));
        }
        let Some(spelling) = Spelling::of(text) else { return Cell::Text };
        self.decimal = self.decimal.or(spelling.evidence());
        let mark = self.decimal.unwrap_or(if spelling.digits.contains(',') {
            self.presumed
        } else {
            Decimal::Point
        });
        let Some(value) = spelling.value(mark) else { return Cell::Text };
        if self.decimal.is_none() && self.doubtful.is_none() && spelling.digits.contains(['.', ',']) {
            self.doubtful = Some((text.to_owned(), value, mark));
        }
        Cell::Number(value)
    }

    /// Whether `text` failed only because it has the other decimal mark than the rest of the file.
    pub fn has_other_mark(&self, text: &str) -> bool {
        Spelling::of(text)
            .and_then(|spelling| spelling.evidence())
            .is_some_and(|mark| Some(mark) != self.decimal)
    }

    pub fn add_notes(&self, notes: &mut Vec<Note>) {
        if self.decimal == Some(Decimal::Comma) {
            notes.push(Note::fact("decimal-comma", "numbers have a decimal comma"));
        }
        if let Some((text, value, mark)) = &self.doubtful {
            let is_plain_decimal = !text.contains(',') && self.presumed == Decimal::Point;
            if self.decimal.map_or(!is_plain_decimal, |decided| decided != *mark) {
                let message = format!(
                    "{} was read as {value}, but its mark could be a decimal mark or group thousands; \
                     --decimal point or --decimal comma decides",
                    quoted(text)
                );
                notes.push(Note::warning("ambiguous-decimal", message));
            }
        }
        if let Some(text) = &self.spreadsheet_error {
            let message = format!("spreadsheet errors such as {} were read as missing values", quoted(text));
            notes.push(Note::warning("spreadsheet-error", message));
        }
    }
}

/// `#DIV/0!`, `#NAME?`, `#SPILL!` and their kin, in any language, and LibreOffice's `Err:502`.
fn is_spreadsheet_error(text: &str) -> bool {
    let name = text.strip_prefix('#').and_then(|name| name.strip_suffix(['!', '?']));
    name.is_some_and(|name| name.len() > 2 && !name.contains(' '))
        || text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
}

/// Whether `text` is a number under either decimal mark.
pub(crate) fn looks_numeric(text: &str) -> bool {
    fast_float2::parse::<f64, _>(text).is_ok()
        || ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(text))
        || Spelling::of(text).is_some_and(|s| s.value(Decimal::Point).or(s.value(Decimal::Comma)).is_some())
}

/// A number taken apart, before its decimal mark is known.
struct Spelling {
    digits: String,
    factor: f64,
    divisor: f64,
}

impl Spelling {
    fn of(text: &str) -> Option<Self> {
        const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];
        let text: String = text.trim().chars().map(to_ascii).collect();
        let mut rest = text.strip_prefix("=\"").and_then(|t| t.strip_suffix('"')).unwrap_or(&text);
        rest = rest.strip_prefix('\'').unwrap_or(rest);
        let percentage = rest.strip_suffix('%');
        rest = percentage.unwrap_or(rest).trim_matches(CURRENCIES).trim();
        let bracketed = rest.strip_prefix('(').and_then(|t| t.strip_suffix(')'));
        let negative = bracketed.or(rest.strip_prefix('-')).or(rest.strip_suffix('-'));
        rest = negative.or(rest.strip_prefix('+')).unwrap_or(rest);
        rest = rest.trim_matches(CURRENCIES).trim_end();
        let is_infinite = ["inf", "infinity", "∞"].iter().any(|word| word.eq_ignore_ascii_case(rest));
        if !is_infinite && !rest.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
            return None;
        }
        // Fortran's `1.5D+03`; without the sign it could be a name such as `1D3`.
        let digits =
            if is_infinite { "inf".to_owned() } else { rest.replace("D+", "e+").replace("D-", "e-") };
        let factor = if negative.is_some() { -1.0 } else { 1.0 };
        Some(Self { digits, factor, divisor: if percentage.is_some() { 100.0 } else { 1.0 } })
    }

    fn value(&self, decimal: Decimal) -> Option<f64> {
        let (mark, grouping) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((&self.digits, ""));
        let mut plain = whole.to_owned();
        if let Some(grouping) = whole.chars().find(|&c| c == grouping || c == ' ' || c == '\'') {
            let groups: Vec<&str> = whole.split(grouping).collect();
            let is_grouped = (1..=3).contains(&groups[0].len())
                && !whole.starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3)
                && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
            plain = is_grouped.then(|| groups.concat())?;
        }
        if self.digits.len() > whole.len() {
            plain.extend([".", fraction]);
        }
        fast_float2::parse::<f64, _>(&plain).ok().map(|value| self.factor * value / self.divisor)
    }

    /// The decimal mark, if only one of the two makes this a number.
    fn evidence(&self) -> Option<Decimal> {
        if !self.digits.contains(['.', ',']) {
            return None;
        }
        match (self.value(Decimal::Point), self.value(Decimal::Comma)) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }
}

/// The typographic and full-width forms of what numbers are made of.
fn to_ascii(character: char) -> char {
    match character {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        '’' => '\'',
        '！'..='～' => char::from_u32(character as u32 - 0xfee0).unwrap_or(character),
        _ => character,
    }
}
