//! Finds the words for sizes, loops, quantifiers and rules. None is reserved: each counts only where plain SMV could
//! not have a name.

use crate::scanner::Lexeme;
use crate::syntax::{Function, Quantifier};
use crate::token::Token;

pub fn mark(text: &str, lexemes: &mut [Lexeme]) {
    // Large files are mostly generated and plain, and a search of the text is far faster than a pass over the tokens.
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    if has(&["PARAM", "RULE", "for"]) {
        mark_statements(text, lexemes);
        mark_section_loops(lexemes);
    }
    if has(&["forall", "exists", "count"]) {
        mark_quantifiers(text, lexemes);
    }
}

fn mark_statements(text: &str, lexemes: &mut [Lexeme]) {
    // The last word that began a section, or a part of a rule.
    let mut section = Token::Module;
    for at in 0..lexemes.len() {
        if lexemes[at].token == Token::Name {
            lexemes[at].token = keyword(text, lexemes, at, section).unwrap_or(Token::Name);
        }
        if lexemes[at].token.starts_section() || lexemes[at].token == Token::Do {
            section = lexemes[at].token;
        }
    }
}

fn keyword(text: &str, lexemes: &[Lexeme], at: usize, section: Token) -> Option<Token> {
    let spelling = |at: usize| lexemes.get(at).map_or("", |lexeme| &text[lexeme.span.range()]);
    let token = |at: usize| lexemes.get(at).map_or(Token::Invalid, |lexeme| lexeme.token);
    // A reserved word passes for the name that follows, so that the error can say that it is reserved.
    let names = |at: usize, before: Token| {
        token(at) == Token::Name || token(at + 1) == before && Token::of_word(spelling(at)) != Token::Name
    };
    let names_rule =
        |at: usize| matches!(token(at), Token::Name | Token::Init | Token::Next | Token::Function(_) | Token::Process);
    let found = match spelling(at) {
        "WHEN" | "DO" if section != Token::Rule || !token(at - 1).ends_operand() => return None,
        "WHEN" => return Some(Token::When),
        "DO" => return Some(Token::Do),
        "PARAM" if names(at + 1, Token::Becomes) => Token::Parameter,
        "RULE" if names_rule(at + 1) => Token::Rule,
        "FAIR" if spelling(at + 1) == "RULE" && names_rule(at + 2) => Token::Fair,
        "for" if names(at + 1, Token::In) && (section.starts_list() || section == Token::Do) => Token::For,
        "for" if names(at + 1, Token::In) => Token::ForSections,
        _ => return None,
    };
    let Some(previous) = lexemes[..at].last() else { return Some(found) };
    let starts_statement = previous.token.ends_operand()
        || previous.token.starts_list()
        || matches!(previous.token, Token::Semicolon | Token::OpenBrace | Token::Do | Token::Fair);
    // The operators of PSL are names to us, as in `RULE until done`, so there it takes more to end the formula.
    let rule = at + usize::from(found == Token::Fair);
    let has_header = match found {
        Token::Rule | Token::Fair => ["WHEN", "DO"].contains(&spelling(rule + 2)) || token(rule + 4) == Token::In,
        _ => matches!(token(at + 2), Token::In | Token::Becomes),
    };
    let is_apart = previous.token == Token::Semicolon
        || text[previous.span.end as usize..lexemes[at].span.start as usize].contains('\n');
    let may_be_psl = section == Token::PslSpec && !(has_header && is_apart);
    (starts_statement && !may_be_psl).then_some(found)
}

/// A loop that follows the items of a section ends that section if its body starts with another.
fn mark_section_loops(lexemes: &mut [Lexeme]) {
    let mut body_start = Token::Invalid;
    for at in (0..lexemes.len()).rev() {
        match lexemes[at].token {
            Token::OpenBrace if at > 0 && lexemes[at - 1].token.ends_operand() => {
                body_start = lexemes.get(at + 1).map_or(Token::Invalid, |first| first.token);
            }
            Token::For if body_start.starts_section() => lexemes[at].token = Token::ForSections,
            _ => {}
        }
    }
}

/// `count(i in 1..3, b)` is plain SMV. What makes a quantifier is a `:` in its parentheses that belongs to no `?`.
fn mark_quantifiers(text: &str, lexemes: &mut [Lexeme]) {
    // For each open bracket, its position and the `?` in it that still lack their `:`.
    let mut open: Vec<(usize, usize)> = Vec::new();
    for at in 0..lexemes.len() {
        match (lexemes[at].token, open.last_mut()) {
            (Token::OpenParen | Token::OpenBracket | Token::OpenBrace | Token::Case, _) => open.push((at, 0)),
            (Token::CloseParen | Token::CloseBracket | Token::CloseBrace | Token::Esac, _) => drop(open.pop()),
            (Token::Question, Some((_, questions))) => *questions += 1,
            (Token::Colon, Some((_, questions @ 1..))) => *questions -= 1,
            (Token::Colon, Some(&mut (start @ 1.., _))) if lexemes[start].token == Token::OpenParen => {
                let word = &mut lexemes[start - 1];
                word.token = match (word.token, &text[word.span.range()]) {
                    (Token::Name, "forall") => Token::Quantifier(Quantifier::Forall),
                    (Token::Name, "exists") => Token::Quantifier(Quantifier::Exists),
                    (Token::Function(Function::Count), _) => Token::Quantifier(Quantifier::Count),
                    (other, _) => other,
                };
            }
            (token, _) if token.starts_section() => open.clear(),
            _ => {}
        }
    }
}
