//! PSL, by translation to the syntax of LTL or CTL. What cannot be translated is no error of the model, but the
//! reason why that one property stays undecided.

mod operators;
mod parser;
mod sere;
mod terms;
mod words;

use crate::Span;
use crate::builder::Builder;
use crate::syntax::PslFormula;

/// An `Err` is a clause that says why there is no translation.
type Outcome<T> = Result<T, String>;

pub(crate) fn translate(builder: &mut Builder, text: &str, span: Span) -> Outcome<PslFormula> {
    let (words, errors, nodes) = (words::split(text, span), builder.errors.len(), builder.tree.nodes.len());
    let mut parser = parser::Parser::new(terms::Terms::new(builder, span), &words);
    let formula = parser.whole().map(|term| parser.terms.into_formula(term));
    let invalid_literal = builder.errors.drain(errors..).next();
    invalid_literal.map_or(formula, |error| Err(error.message)).inspect_err(|_| builder.tree.nodes.truncate(nodes))
}

fn unsupported<T>(operator: &str) -> Outcome<T> {
    Err(format!("the PSL operator `{operator}` is not supported"))
}
