//! Long lists of numbers in a form that takes two or three bytes for each. `script/result.js` unpacks them.

use std::collections::HashMap;

use serde::Serialize;

/// The 64 characters from this one on are the digits of a code.
const ZERO: u8 = b'?';

#[derive(Serialize)]
pub struct Packed {
    /// `width` digits for each item.
    codes: String,
    width: u32,
    /// What each code stands for, unless that is the code itself.
    meanings: Option<Vec<Option<f64>>>,
}

impl Packed {
    pub fn of_counts(counts: impl IntoIterator<Item = usize>) -> Self {
        let counts = Vec::from_iter(counts);
        let width = counts.iter().fold(1, |most, &count| count.max(most)).ilog(64) + 1;
        let mut codes = String::with_capacity(counts.len() * width as usize);
        for count in counts {
            (0..width)
                .rev()
                .for_each(|place| codes.push(char::from(ZERO + (count >> (6 * place) & 63) as u8)));
        }
        Self { codes, width, meanings: None }
    }

    /// Rounds to three significant digits, or to a whole number. An undefined number becomes null.
    pub fn of_numbers(values: impl IntoIterator<Item = f64>) -> Self {
        let (mut meanings, mut known) = (Vec::new(), HashMap::new());
        let code = |value: f64| {
            let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 305.0) as i32;
            let digits = (value * 10f64.powi(decimals)).round();
            *known.entry((digits.to_bits(), decimals)).or_insert_with(|| {
                meanings.push(format!("{digits}e-{decimals}").parse().ok());
                meanings.len() - 1
            })
        };
        let codes = Self::of_counts(values.into_iter().map(code));
        Self { meanings: Some(meanings), ..codes }
    }

    /// Whether it has numbers, and none is defined.
    pub fn is_undefined(&self) -> bool {
        self.meanings.as_ref().is_some_and(|all| !all.is_empty() && all.iter().all(Option::is_none))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_listed_once() {
        let packed =
            Packed::of_numbers([0.12345, f64::NAN, 0.1226, -1.236e-40, 12345.6, 0.0, -1e308, f64::INFINITY]);
        assert_eq!(packed.codes, "?@?ABCDE");
        let known = [0.123, -1.24e-40, 12346.0, 0.0, -1e308];
        assert_eq!(Vec::from_iter(packed.meanings.unwrap().into_iter().flatten()), known);
        assert_eq!(Packed::of_counts([0, 63, 64, 4096]).codes, "?????~?@?@??");
    }
}
