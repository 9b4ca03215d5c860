//! Advice for syntax errors in loops, quantifiers and rules: forms from other languages, and features that these lack.

use super::Mistake;
use crate::Diagnostic;
use crate::syntax::Function;
use crate::token::Token;

impl Mistake<'_> {
    pub(super) fn sized_syntax(&self) -> Option<Diagnostic> {
        // Counted from the unexpected token.
        let lexeme = |offset: isize| self.lexemes.get(self.at.checked_add_signed(offset)?);
        let token = |offset| lexeme(offset).map_or(Token::Invalid, |lexeme| lexeme.token);
        let word = |offset| lexeme(offset).map_or("", |lexeme| self.spelling(lexeme));
        let section = self.lexemes[..self.at].iter().map(|lexeme| lexeme.token).rfind(|token| token.starts_section());
        let (offset, message, advice) = match (word(-1), token(0)) {
            (name @ ("forall" | "exists"), Token::OpenParen | Token::Name) if token(-1) == Token::Name => {
                (-1, "this quantifier is not written as expected", format!("write `{name}(i in 1..N : formula)`"))
            }
            ("for", Token::OpenParen) => {
                (-1, "this loop is not written as expected", "write `for i in 1..N { ... }`".into())
            }
            ("for", Token::Name) if token(1) == Token::In => {
                (-1, "a loop cannot stand in an expression", "write `forall(i in 1..N : formula)`".into())
            }
            ("in", Token::Boolean) => (0, "a type is no domain", "write `{TRUE, FALSE}`".into()),
            ("if", _) if section == Some(Token::Rule) && self.expects(":=") => {
                (-1, "a rule has no `if`", "write `x := condition ? value : x;`, or two rules".into())
            }
            (_, Token::Comma) if self.expects("in") && !self.expects("=") => {
                (-1, "this variable has no domain", "give each its own, as in `i in 1..N, j in 1..N`".into())
            }
            (_, Token::Colon) if section == Some(Token::Rule) && self.expects(")") && !self.expects("=") => {
                (0, "the parameters of a rule take no condition", "put it after `WHEN`".into())
            }
            (_, Token::Colon | Token::OpenParen) if self.is_other_quantifier() => (
                0,
                "only `forall`, `exists` and `count` take a domain",
                "build it from those, or from a family of defines".into(),
            ),
            (name, Token::OpenParen) if section == Some(Token::Define) && self.expects(":=") => {
                (0, "a define has no arguments", format!("declare a family: `for i in 1..N {{ {name}[i] := ...; }}`"))
            }
            (_, Token::Dots)
                if self.expects("}") && !self.expects("=") && matches!(section, Some(Token::Variables(_))) =>
            {
                (0, "an enum cannot hold a range", "for a member or none, use `0..N` with 0 for none".into())
            }
            _ => return None,
        };
        Some(Diagnostic::new(message).at(lexeme(offset)?.span, advice))
    }

    /// Whether the parser stopped in something like `max(i in 1..N : e)`.
    fn is_other_quantifier(&self) -> bool {
        let open = self.lexemes[..=self.at].iter().rposition(|lexeme| lexeme.token == Token::OpenParen);
        let tokens = open.and_then(|open| self.lexemes.get(open.checked_sub(1)?..open + 3)).unwrap_or_default();
        matches!(
            tokens.iter().map(|lexeme| lexeme.token).collect::<Vec<_>>()[..],
            [Token::Name | Token::Function(Function::Max | Function::Min), _, Token::Name, Token::In]
        )
    }
}
