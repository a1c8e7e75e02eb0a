//! Numbers and names as people read them.

use std::borrow::Cow;

/// `1 edge`, `4,358 edges`, `2 communities`.
pub fn count(how_many: usize, noun: &str) -> String {
    let how_many_text = grouped(how_many);
    match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o'])) {
        _ if how_many == 1 => format!("1 {noun}"),
        Some(stem) => format!("{how_many_text} {stem}ies"),
        None => format!("{how_many_text} {noun}s"),
    }
}

/// Thousands are separated from 10,000 on.
pub fn grouped(value: usize) -> String {
    let mut digits = value.to_string();
    if digits.len() > 4 {
        for place in (1..digits.len()).rev().skip(2).step_by(3) {
            digits.insert(place, ',');
        }
    }
    digits
}

/// Three significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if !value.is_finite() {
        "undefined".to_owned()
    } else if size == 0.0 {
        "0".to_owned()
    } else if (1e-3..1e7).contains(&size) {
        let decimals = (2.0 - size.log10().floor()).max(0.0) as usize;
        let text = format!("{value:.decimals$}");
        if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
    } else {
        format!("{value:.1e}").replace(".0e", "e")
    }
}

/// A share as a percentage that is never rounded to none or to all.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        value if !value.is_finite() => number(value),
        value if value > 0.0 && value < 0.095 => "under 0.1%".to_owned(),
        value if value > 0.0 && value < 9.95 => format!("{value:.1}%").replace(".0", ""),
        value if (99.5..100.0).contains(&value) => "over 99%".to_owned(),
        value => format!("{value:.0}%"),
    }
}

/// `a, b, c and 12 more`, naming at most `most`.
pub fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>, most: usize) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(most).map(|name| name.as_ref().to_owned()).collect();
    match names.count() {
        0 => shown.join(", "),
        others => format!("{} and {} more", shown.join(", "), grouped(others)),
    }
}

/// At most `most` characters, the last an ellipsis if some were cut.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    if text.chars().count() <= most {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().take(most.saturating_sub(1)).chain(['…']).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_agree_with_their_nouns() {
        assert_eq!(count(1, "community"), "1 community");
        assert_eq!(count(0, "community"), "0 communities");
        assert_eq!(count(4358, "edge"), "4358 edges");
        assert_eq!(count(17_505, "key"), "17,505 keys");
        assert_eq!(count(123_456_789, "pair"), "123,456,789 pairs");
        assert_eq!(list(["a", "b", "c"], 2), "a, b and 1 more");
    }

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.12345, -0.1, 100.0, 12345.6, 0.9999, 3e-7, 1.25e-300, -0.0, f64::NAN].map(number);
        assert_eq!(shown[..6], ["0.123", "-0.1", "100", "12346", "1", "3e-7"]);
        assert!(shown[6].ends_with("e-300"));
        assert_eq!(shown[7..], ["0", "undefined"]);
    }

    #[test]
    fn a_share_is_never_rounded_to_none_or_all() {
        let shown = [0.0, 1e-5, 0.05, 0.012, 0.256, 0.999, 1.0].map(percent);
        assert_eq!(shown, ["0%", "under 0.1%", "5%", "1.2%", "26%", "over 99%", "100%"]);
    }
}
