//! The passes over the scanned tokens that need their context: keywords, PSL formulas and the `U` of CTL.

use crate::scanner::{Lexeme, Scanner};
use crate::syntax::UntilOp;
use crate::token::Token;
use crate::{Diagnostic, Span, keywords};

/// The most brackets and cases that may be open at once, and the deepest expression.
pub const MAX_NESTING: usize = 150_000;

/// The tokens of a model. Only nesting past the limit is an error here: anything unreadable is a `Token::Invalid`.
pub fn tokenize(text: &str) -> Result<Vec<Lexeme>, Diagnostic> {
    let mut lexemes: Vec<_> = Scanner::new(text).collect();
    keywords::mark(text, &mut lexemes);
    if text.contains("PSLSPEC") {
        lexemes = with_whole_psl(lexemes);
    }
    // For each open bracket, whether it is that of an `E[` or `A[` which still lacks its `U`.
    let (mut open, mut previous) = (Vec::new(), Token::Invalid);
    for lexeme in &mut lexemes {
        match lexeme.token {
            Token::OpenBracket => open.push(matches!(previous, Token::Paths(_))),
            Token::OpenParen | Token::OpenBrace | Token::Case => open.push(false),
            Token::CloseBracket | Token::CloseParen | Token::CloseBrace | Token::Esac => drop(open.pop()),
            Token::Until(UntilOp::Until(_)) if open.last_mut().is_some_and(std::mem::take) => {
                lexeme.token = Token::PathUntil;
            }
            token if token.starts_section() => open.clear(),
            _ => {}
        }
        if open.len() > MAX_NESTING {
            let message = format!("brackets are nested deeper than the limit of {MAX_NESTING}");
            return Err(Diagnostic::new(message).at(lexeme.span, "one too many"));
        }
        previous = lexeme.token;
    }
    Ok(lexemes)
}

/// PSL has a parser of its own, so each of its formulas becomes one token.
fn with_whole_psl(words: Vec<Lexeme>) -> Vec<Lexeme> {
    let has_loops = words.iter().any(|word| word.token == Token::ForSections);
    let (mut scanner, mut lexemes) = (words.into_iter().peekable(), Vec::new());
    while let Some(lexeme) = scanner.next() {
        lexemes.push(lexeme);
        if lexeme.token == Token::PslSpec {
            let mut braces = 0isize;
            let mut inside = |next: &Lexeme| {
                braces += isize::from(next.token == Token::OpenBrace) - isize::from(next.token == Token::CloseBrace);
                !next.token.starts_section() && next.token != Token::Context && (braces >= 0 || !has_loops)
            };
            let body: Vec<_> = std::iter::from_fn(|| scanner.next_if(&mut inside)).collect();
            push_psl(&body, &mut lexemes);
            let has_context = scanner.peek().is_some_and(|next| next.token == Token::Context);
            lexemes.extend(body.last().filter(|last| last.token == Token::Semicolon && !has_context));
        }
    }
    lexemes
}

/// Keeps the `NAME n :=` of a PSL property, and makes its formula one token.
fn push_psl(body: &[Lexeme], lexemes: &mut Vec<Lexeme>) {
    let named = body.first().is_some_and(|first| first.token == Token::Label);
    let start = body.iter().position(|lexeme| named && lexeme.token == Token::Becomes).map_or(0, |at| at + 1);
    lexemes.extend(&body[..start]);
    if let Some(last) = body[start..].iter().rfind(|lexeme| lexeme.token != Token::Semicolon) {
        lexemes
            .push(Lexeme { token: Token::PslText, span: Span { start: body[start].span.start, end: last.span.end } });
    }
}

/// `code` without its comments, and with each run of white space as one blank.
pub fn plain_text(code: &str) -> String {
    touching_tokens(code).join(" ")
}

/// The names in a variable order file.
pub fn order_names(text: &str) -> Vec<String> {
    touching_tokens(text).into_iter().map(str::to_owned).collect()
}

/// The names that `text` declares by `PARAM`, whether or not the rest of it is right.
pub fn parameter_names(text: &str) -> Vec<&str> {
    let lexemes = tokenize(text).unwrap_or_default();
    let declarations = lexemes.windows(2).filter(|pair| pair[0].token == Token::Parameter);
    declarations.map(|pair| &text[pair[1].span.range()]).collect()
}

/// Whether `text` has parameters, loops, quantifiers or rules, whether or not the rest of it is right.
pub fn is_sized(text: &str) -> bool {
    tokenize(text).unwrap_or_default().iter().any(|lexeme| lexeme.token.is_sized())
}

/// Each run of tokens with nothing between them.
fn touching_tokens(text: &str) -> Vec<&str> {
    let mut runs: Vec<Span> = Vec::new();
    for Lexeme { span, .. } in Scanner::new(text) {
        match runs.last_mut() {
            Some(run) if run.end == span.start => run.end = span.end,
            _ => runs.push(span),
        }
    }
    runs.into_iter().map(|run| &text[run.range()]).collect()
}
