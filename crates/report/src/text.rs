//! Words and numbers as they are shown, and users' text made safe for that.

use std::borrow::Cow;
use std::fmt::Write;

pub use analysis::internal::text::*;

/// With its first letter as a capital.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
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

pub fn some_of(shown: usize, all: usize, noun: &str, which: &str) -> String {
    if shown == all {
        count(all, noun)
    } else {
        format!("{} of {}, {which}", grouped(shown), count(all, noun))
    }
}

/// A p-value of zero has only run out of digits.
pub fn p_value(p: f64) -> String {
    if p <= 1e-300 { "< 1e-300".to_owned() } else { number(p) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_folded_at_spaces() {
        assert_eq!(folded("ab cd é fghijkl m", 5), ["ab cd", "é", "fghijkl", "m"]);
        assert_eq!(folded("a  b", usize::MAX), ["a  b"]);
    }

    #[test]
    fn control_characters_are_spelled_out_and_other_scripts_kept() {
        assert_eq!(printable("a\u{1b}[31m\nb\u{9b}\u{202e}"), r"a\u{1b}[31m\nb\u{9b}\u{202e}");
        assert_eq!(printable("身長 größe"), "身長 größe");
        assert_eq!(xml("<a b=\"c\">&\n\u{1b}"), r"&lt;a b=&quot;c&quot;&gt;&amp;&#10;\u{1b}");
    }
}
