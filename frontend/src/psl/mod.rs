//! PSL, by translation to the syntax of LTL or CTL. What cannot be translated is no error of the model, but the
//! reason why that one property stays undecided.

mod operators;
mod outcome;
mod parser;
mod sere;
mod terms;
mod words;

use crate::Span;
use crate::builder::Builder;
use crate::syntax::{Formula, PslFormula, PslId};
use outcome::Outcome;

/// The grammar's action for the PSL formula at `span`.
pub(crate) fn formula(builder: &mut Builder, span: Span) -> Formula {
    let translation = translate(builder, span);
    builder.tree.psl.push(translation);
    Formula::Psl(PslId(builder.tree.psl.len() as u32 - 1))
}

fn translate(builder: &mut Builder, span: Span) -> Outcome<PslFormula> {
    let (words, errors, nodes) = (words::split(builder.text, span), builder.errors.len(), builder.tree.nodes.len());
    let mut parser = parser::Parser::new(terms::Terms::new(builder, span), &words);
    let formula = parser.whole().map(|term| parser.terms.into_formula(term));
    let invalid_literal = builder.errors.drain(errors..).next();
    invalid_literal.map_or(formula, |error| Err(error.message)).inspect_err(|_| builder.tree.nodes.truncate(nodes))
}
