//! Text to tokens.

use crate::syntax::UntilOp;
use crate::token::Token;
use crate::{Diagnostic, Span, keywords};

/// The most brackets and cases that may be open at once, and the deepest expression.
pub const MAX_NESTING: usize = 150_000;

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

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

/// Whether `character` may follow the first of a name.
pub fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$' | '#' | '-')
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

pub(crate) struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str) -> Self {
        Self::from(text, 0)
    }

    pub(crate) fn from(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    fn skip_blanks_and_comments(&mut self) {
        loop {
            let rest = &self.text[self.at..];
            let line = || rest.find('\n').unwrap_or(rest.len());
            self.at += match rest.as_bytes() {
                [b' ' | b'\n' | b'\t', ..] => 1,
                [b'-', b'-', ..] => line(),
                [b'/', b'-', b'-', ..] => rest[3..].find("--/").map_or(rest.len(), |end| end + 6),
                // The line markers that cpp leaves.
                [b'#', b' ', b'0'..=b'9', ..] if self.at == 0 || self.text[..self.at].ends_with('\n') => line(),
                _ => match rest.chars().next() {
                    Some(blank) if is_blank(blank) => blank.len_utf8(),
                    _ => return,
                },
            };
        }
    }
}

impl Iterator for Scanner<'_> {
    type Item = Lexeme;

    fn next(&mut self) -> Option<Lexeme> {
        self.skip_blanks_and_comments();
        let rest = &self.text[self.at..];
        let bytes = rest.as_bytes();
        let (token, length) = match rest.chars().next()? {
            'A'..='Z' | 'a'..='z' | '_' => {
                let length = run(bytes, |byte| is_in_name(byte.into()));
                (Token::of_word(&rest[..length]), length)
            }
            '0'..='9' => number(bytes, self.text[..self.at].ends_with('.') && !self.text[..self.at].ends_with("..")),
            '"' => match 1 + run(&bytes[1..], |byte| byte != b'"' && byte != b'\n') {
                end if bytes.get(end) == Some(&b'"') => (Token::Name, end + 1),
                _ => (Token::Invalid, 1),
            },
            other => Token::of_punctuation(bytes).unwrap_or((Token::Invalid, other.len_utf8())),
        };
        let span = Span::new(self.at, self.at + length);
        self.at += length;
        Some(Lexeme { token, span })
    }
}

/// An integer, a word constant, or a real number, which is invalid. In `a.0.1` there is no real number.
fn number(bytes: &[u8], after_dot: bool) -> (Token, usize) {
    let digits = run(bytes, |byte| byte.is_ascii_digit());
    let alphanumeric = run(bytes, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match (bytes, &bytes[digits..]) {
        ([b'0', b'u' | b's', base, ..] | [b'0', base, ..], _) if b"bBoOdDhH".contains(base) => {
            (Token::WordLiteral, alphanumeric)
        }
        (_, [b'.', b'0'..=b'9', ..]) if !after_dot => {
            (Token::Invalid, digits + 1 + run(&bytes[digits + 1..], |byte| byte.is_ascii_alphanumeric()))
        }
        (_, [b'e' | b'E' | b'x' | b'X', b'0'..=b'9', ..]) => (Token::Invalid, alphanumeric),
        _ => (Token::Integer, digits),
    }
}

fn run(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().take_while(|&&byte| belongs(byte)).count()
}

/// White space, the invisible characters that pasting brings along, and the end-of-file mark of DOS.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\x1a')
}
