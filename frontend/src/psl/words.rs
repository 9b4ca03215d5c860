//! The words of PSL, of which some are several tokens of SMV.

use crate::Span;
use crate::scanner::{Lexeme, Scanner};
use crate::token::Token;

const COMPOUNDS: [&str; 9] = ["|->", "|=>", "[->", "[+]", "[*", "[=", "&&", "||", "=="];
const WITH_STRONG_FORM: [&str; 8] =
    ["X", "eventually", "next", "next_a", "next_e", "next_event", "next_event_a", "next_event_e"];
const WITH_INCLUSIVE_FORM: [&str; 4] = ["until", "before", "within", "whilenot"];

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    /// `Invalid` for a word of several tokens.
    pub token: Token,
    pub span: Span,
}

pub fn split(text: &str, span: Span) -> Vec<Word<'_>> {
    let (text, mut at, mut words) = (&text[..span.range().end], span.range().start, Vec::new());
    while let Some(Lexeme { token, span }) = Scanner::from(text, at).next() {
        let (start, first) = (span.range().start, &text[span.range()]);
        let length = length(first, &text[start..]);
        let token = if length == first.len() { token } else { Token::Invalid };
        at = start + length;
        words.push(Word { text: &text[start..at], token, span: Span::new(start, at) });
    }
    words
}

/// Of the word at the start of `rest`, whose `first` token that is.
fn length(first: &str, rest: &str) -> usize {
    let endings: &[&str] = match first {
        _ if WITH_INCLUSIVE_FORM.contains(&first) => &["!_", "!"],
        _ if WITH_STRONG_FORM.contains(&first) => &["!"],
        _ => return COMPOUNDS.iter().find(|word| rest.starts_with(**word)).map_or(first.len(), |word| word.len()),
    };
    first.len() + endings.iter().find(|ending| rest[first.len()..].starts_with(**ending)).map_or(0, |it| it.len())
}
