//! Where the C preprocessor, which knows nothing of SMV's comments, takes code for a comment of its own.

use crate::scanner::Scanner;
use crate::{Diagnostic, MAX_ERRORS};

/// A warning for each `/*` in an SMV comment that makes cpp drop some code of `text`.
pub fn swallowed_by_cpp(text: &str) -> Vec<Diagnostic> {
    let line = |at: usize| 1 + text[..at].matches('\n').count();
    let (mut warnings, mut at) = (Vec::new(), 0);
    // Between two tokens there are only blanks and comments.
    while let Some(code) = Scanner::from(text, at).next().filter(|_| warnings.len() < MAX_ERRORS) {
        let (code, rest) = (code.span.range(), &text[code.span.range().start..]);
        at = match open_comment(&text[at..code.start]) {
            Some(offset) => {
                let end = after("*/", text, code.start);
                let (start, first, last) = (line(at + offset), line(code.start), line(end - 1));
                let lost = if first == last { format!("line {first}") } else { format!("lines {first} to {last}") };
                let warning = Diagnostic::new(format!("the `/*` in the comment on line {start} makes cpp drop {lost}"));
                warnings.extend(
                    (!rest.starts_with("*/")).then(|| warning.note("that code is not checked; reword the comment")),
                );
                end
            }
            None if rest.starts_with("/*") => after("*/", text, code.start + 2),
            None if rest.starts_with("//") => after("\n", text, code.start),
            None => code.end,
        };
    }
    warnings
}

/// The place after the first `closing` from `start` on.
fn after(closing: &str, text: &str, start: usize) -> usize {
    text[start..].find(closing).map_or(text.len(), |at| start + at + closing.len())
}

/// The start of the C comment that is still open at the end of `gap`.
fn open_comment(gap: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        let start = at + gap[at..].find(['/', '"', '\''])?;
        at = match &gap.as_bytes()[start..] {
            [b'/', b'*', ..] if !gap[start + 2..].contains("*/") => return Some(start),
            [b'/', b'*', ..] => after("*/", gap, start + 2),
            [b'/', b'/', ..] => after("\n", gap, start),
            [b'/', ..] => start + 1,
            // A quote hides all up to its partner, or else to the end of the line.
            quoted => start + 2 + gap[start + 1..].find([char::from(quoted[0]), '\n'])?,
        };
    }
}
