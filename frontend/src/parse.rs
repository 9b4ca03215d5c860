//! Runs the parser, and starts it again after each syntax error so that one run shows several.

use lalrpop_util::ParseError;

use crate::builder::Builder;
use crate::grammar::FileParser;
use crate::lexer::tokenize;
use crate::scanner::Lexeme;
use crate::syntax::Item;
use crate::syntax_error::{Mistake, needs_other_program};
use crate::token::Token;
use crate::{Diagnostic, MAX_ERRORS, MAX_FILE_BYTES, SyntaxTree, decode};

pub fn parse(text: &str) -> Result<SyntaxTree, Vec<Diagnostic>> {
    // Decoding at most triples the size.
    if text.len() > 3 * MAX_FILE_BYTES {
        return Err(vec![decode::too_large()]);
    }
    let lexemes = tokenize(text).map_err(|error| vec![error])?;
    let mut builder = Builder::new(text);
    // The tokens that put a fresh parser where the last one stopped, and the index from which it reads on.
    let (mut preamble, mut start) = (Vec::new(), 0);
    while builder.errors.len() < MAX_ERRORS {
        let tokens = preamble.iter().map(|&token| (0, token, 0)).chain(for_parser(&lexemes[start..]));
        let (at, expected) = match FileParser::new().parse(&mut builder, tokens) {
            Ok(modules) => {
                builder.tree.modules = modules;
                break;
            }
            Err(ParseError::UnrecognizedToken { token, expected }) => {
                (lexemes.partition_point(|lexeme| (lexeme.span.start as usize) < token.0), expected)
            }
            Err(ParseError::UnrecognizedEof { expected, .. }) => (lexemes.len(), expected),
            Err(other) => unreachable!("the lexer cannot fail and the grammar reads to the end: {other:?}"),
        };
        if let Some(error) = builder.errors.is_empty().then(|| needs_other_program(text, &lexemes)).flatten() {
            return Err(vec![error]);
        }
        builder.report(Mistake { text, lexemes: &lexemes, at, expected }.explain());
        let Some((section, resume)) = resumption(&lexemes, at) else { break };
        preamble = [Token::Module, Token::Name].into_iter().chain(section).collect();
        start = resume;
    }
    builder.tree.is_sized = lexemes.iter().any(|lexeme| lexeme.token.is_sized());
    if !builder.tree.is_sized {
        std::mem::take(&mut builder.plain_errors).into_iter().for_each(|error| builder.report(error));
        builder.errors.sort_by_key(|error| error.labels.first().map(|label| label.span));
    }
    if builder.errors.is_empty() { Ok(builder.tree) } else { Err(builder.errors) }
}

/// For a text that ends in a module with one property, which is moved to the end of `main`.
pub fn parse_with_query(text: &str) -> Result<SyntaxTree, Vec<Diagnostic>> {
    let mut tree = parse(text)?;
    let (query, main) = (tree.modules.pop().map(|module| module.items), tree.name("main"));
    match (tree.modules.iter_mut().find(|module| Some(module.name.name) == main), query) {
        (Some(main), Some(query)) if matches!(query[..], [Item::Property(_)]) => main.items.extend(query),
        _ => return Err(vec![Diagnostic::new("expected one formula")]),
    }
    Ok(tree)
}

/// The `[1]` after a name is one token, since an index would be reduced through every level of precedence, and
/// generated files consist of little else.
fn for_parser(mut rest: &[Lexeme]) -> impl Iterator<Item = (usize, Token, usize)> {
    let mut last = Token::Invalid;
    std::iter::from_fn(move || {
        let (token, length) = match rest {
            [open, number, close, ..]
                if matches!(last, Token::Name | Token::ConstantIndex)
                    && (open.token, number.token, close.token)
                        == (Token::OpenBracket, Token::Integer, Token::CloseBracket)
                    && (open.span.end, number.span.end) == (number.span.start, close.span.start) =>
            {
                (Token::ConstantIndex, 3)
            }
            _ => (rest.first()?.token, 1),
        };
        let (start, end) = (rest[0].span.start, rest[length - 1].span.end);
        (last, rest) = (token, &rest[length..]);
        Some((start as usize, token, end as usize))
    })
}

/// Where to read on after an error at `at`: the next entry of its section, which is returned too, or the next section.
/// A loop is left as a whole, since a fresh parser would stumble over its `}`.
fn resumption(lexemes: &[Lexeme], at: usize) -> Option<(Option<Token>, usize)> {
    let is_section = |index: usize| {
        let used_as_name = lexemes.get(index + 1).is_some_and(|next| {
            matches!(next.token, Token::Colon | Token::Becomes | Token::Comma | Token::CloseBrace | Token::CloseParen)
        });
        lexemes[index].token.starts_section() && !used_as_name
    };
    let start = (0..at).rfind(|&index| is_section(index));
    let list = start.map(|index| lexemes[index].token).filter(|token| token.starts_list());
    let has_loops = lexemes.iter().any(|lexeme| matches!(lexeme.token, Token::For | Token::ForSections));
    let (mut open_cases, mut open_braces) = (0usize, 0usize);
    for (index, lexeme) in lexemes.iter().enumerate() {
        match lexeme.token {
            Token::OpenBrace if has_loops => open_braces += 1,
            Token::CloseBrace => open_braces = open_braces.saturating_sub(1),
            _ if index < start.unwrap_or(0) => {}
            Token::Case => open_cases += 1,
            Token::Esac => open_cases = open_cases.saturating_sub(1),
            _ if index < at || open_braces > 0 => {}
            Token::Semicolon if open_cases == 0 && list.is_some() => return Some((list, index + 1)),
            _ if is_section(index) => return Some((None, index)),
            _ => {}
        }
    }
    None
}
