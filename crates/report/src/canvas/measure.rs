//! The room that text takes.

use crate::text::printable;

/// A generous estimate, since the reader's fonts are not known.
pub fn text_width(text: &str, size: f64) -> f64 {
    let ems = printable(text).chars().fold(0.0, |ems, character| {
        ems + match character {
            'i' | 'j' | 'l' | 'I' | 'f' | 't' | 'r' | '.' | ',' | ':' | ' ' | '(' | ')' | '-' => 0.37,
            'm' | 'w' | 'M' | 'W' | '…' | '\u{2e80}'.. => 1.0,
            _ if character.is_uppercase() => 0.72,
            _ => 0.62,
        }
    });
    ems * size
}

pub fn widest<S: AsRef<str>>(texts: impl IntoIterator<Item = S>, size: f64) -> f64 {
    texts.into_iter().map(|text| text_width(text.as_ref(), size)).fold(0.0, f64::max)
}

/// At most `most` lines of at most `width`, broken at spaces where there are any. An ellipsis marks a cut.
pub fn wrapped(text: &str, size: f64, width: f64, most: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() && lines.len() < most {
        let is_last = lines.len() + 1 == most && text_width(rest, size) > width;
        let mut used = if is_last { text_width("…", size) } else { 0.0 };
        let overflow = rest.char_indices().find(|&(at, character)| {
            used += text_width(character.encode_utf8(&mut [0; 4]), size);
            at > 0 && used > width
        });
        let end = overflow.map_or(rest.len(), |(at, _)| {
            rest[..at + usize::from(rest[at..].starts_with(' '))]
                .rfind(' ')
                .filter(|_| !is_last)
                .unwrap_or(at)
        });
        lines.push(rest[..end].to_owned() + if is_last { "…" } else { "" });
        rest = rest[end..].trim_start();
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_wrapped_at_spaces_or_else_anywhere() {
        let width = text_width("aaaaa", 10.0) + 0.1;
        assert_eq!(wrapped("aa aa aaaaaaa", 10.0, width, 9), ["aa aa", "aaaaa", "aa"].map(str::to_owned));
        assert_eq!(wrapped("aaaaaaaaaaaaaa", 10.0, width, 2), ["aaaaa", "aaa…"]);
        assert_eq!(wrapped("海马", 10.0, 1.0, 9), ["海", "马"]);
    }
}
