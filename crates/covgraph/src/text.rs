//! Numbers and names as people read them, and users' text made safe for where it is shown.

use std::borrow::Cow;
use std::fmt::Write;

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

/// With its first letter as a capital.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// At most `most` characters, the last an ellipsis if some were cut.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    if text.chars().count() <= most {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().take(most.saturating_sub(1)).chain(['…']).collect())
}

/// Lines of at most `width` characters, broken at spaces. A longer word stays whole.
pub fn folded(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// One line in which nothing acts on a terminal or reorders the text around it.
pub fn printable(text: &str) -> Cow<'_, str> {
    spell_out(text, |character| {
        let separates_or_reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        character.is_control() || separates_or_reorders || is_forbidden_in_xml(character)
    })
}

/// Text for an element or a quoted attribute of XML, which a parser gives back unchanged but for
/// the characters that XML cannot hold.
pub fn xml(text: &str) -> String {
    let text = spell_out(text, is_forbidden_in_xml);
    let escaped = quick_xml::escape::escape(text);
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

fn is_forbidden_in_xml(character: char) -> bool {
    matches!(character, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

fn spell_out(text: &str, is_unsafe: fn(char) -> bool) -> Cow<'_, str> {
    if !text.chars().any(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut spelled = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            let _ = write!(spelled, "{}", character.escape_default());
        } else {
            spelled.push(character);
        }
    }
    Cow::Owned(spelled)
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
    fn lines_are_folded_at_spaces() {
        assert_eq!(folded("ab cd é fghijkl m", 5), ["ab cd", "é", "fghijkl", "m"]);
        assert_eq!(folded("a  b", usize::MAX), ["a  b"]);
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

    #[test]
    fn control_characters_are_spelled_out_and_other_scripts_kept() {
        assert_eq!(printable("a\u{1b}[31m\nb\u{9b}\u{202e}"), r"a\u{1b}[31m\nb\u{9b}\u{202e}");
        assert_eq!(printable("身長 größe"), "身長 größe");
        assert_eq!(xml("<a b=\"c\">&\n\u{1b}"), r"&lt;a b=&quot;c&quot;&gt;&amp;&#10;\u{1b}");
    }
}
