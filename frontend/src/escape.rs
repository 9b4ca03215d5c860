//! Keeping the model's names and formulas mere text. A quoted name can hold any character.

use std::borrow::Cow;

/// Replaces the characters that a terminal would obey, or that XML forbids, by others of the same length in bytes.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unfit = |c: char| c.is_control() && !matches!(c, '\n' | '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
    if !text.contains(is_unfit) {
        return text.into();
    }
    text.chars().map(|c| if is_unfit(c) { ['?', '¿', '\u{fffd}'][c.len_utf8() - 1] } else { c }).collect()
}

/// `text` as the content of an element or of a double-quoted attribute, in HTML or XML.
pub fn markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in printable(text).chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' => escaped.push_str("&#9;"),
            _ => escaped.push(c),
        }
    }
    escaped
}
