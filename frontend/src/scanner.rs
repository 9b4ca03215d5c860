//! Text to tokens, each read without regard to its neighbours.

use crate::Span;
use crate::token::Token;

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// Whether `character` may follow the first of a name.
pub fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$' | '#' | '-')
}

pub struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::from(text, 0)
    }

    pub fn from(text: &'a str, at: usize) -> Self {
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
