//! Editing and laying out text.

use symsmv_frontend::{Span, is_in_name};

const WIDTH: usize = 100;

/// A place, and what stands there instead.
pub type Edit = (Span, String);

/// The text at `span`, after `edits`, which lie in it and do not overlap. No two tokens run together.
pub fn splice(text: &str, span: Span, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| edit.0);
    let (mut result, mut done) = (String::new(), span.range().start);
    let mut append = |piece: &str| {
        result.extend((result.ends_with(is_in_name) && piece.starts_with(is_in_name)).then_some(' '));
        result += piece;
    };
    for (place, new) in edits {
        append(&text[done..place.range().start]);
        append(&new);
        done = place.range().end;
    }
    append(&text[done..span.range().end]);
    result
}

pub fn trimmed(text: &str, span: Span) -> Span {
    let code = &text[span.range()];
    let start = span.range().end - code.trim_start().len();
    Span::new(start, start + code.trim().len())
}

/// The blanks that start the line on which `span` starts.
pub fn indentation(text: &str, span: Span) -> &str {
    let before = &text[..span.range().start];
    let line = before.rsplit('\n').next().unwrap_or_default();
    &line[..line.len() - line.trim_start().len()]
}

/// `parts` in place of `span`, each on a line of its own. A comment at their end swallows nothing that follows.
pub fn stacked(text: &str, span: Span, parts: &[String]) -> String {
    let new_line = format!("\n{}", indentation(text, span));
    let parts: Vec<_> = parts.iter().map(String::as_str).filter(|part| !part.is_empty()).collect();
    let ends_in_comment = parts.last().and_then(|last| last.lines().last()).is_some_and(|line| line.contains("--"));
    let rest = text[span.range().end..].lines().next().unwrap_or_default().trim();
    let is_followed = !rest.is_empty() && !rest.starts_with("--");
    parts.join(&new_line) + if ends_in_comment && is_followed { &new_line } else { "" }
}

/// `parts` with `separator` and a blank between them, on as many lines as they need.
pub fn flowed(parts: &[String], separator: &str) -> String {
    let (mut result, mut line_start) = (String::new(), 0);
    for (at, part) in parts.iter().enumerate() {
        if at > 0 && result.len() - line_start + part.len() > WIDTH {
            result.extend([separator, "\n      "]);
            line_start = result.len();
        } else if at > 0 {
            result.extend([separator, " "]);
        }
        result += part;
    }
    result
}

/// A plain name that resembles `text`, which may be quoted or a negative number.
pub fn identifier(text: &str) -> String {
    let text = text.strip_prefix('-').map_or(text.to_owned(), |magnitude| format!("minus{magnitude}"));
    text.chars().map(|character| if character.is_ascii_alphanumeric() { character } else { '_' }).collect()
}
