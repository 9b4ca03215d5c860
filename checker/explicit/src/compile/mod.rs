//! Compiles expressions and actions to routines on packed states.

mod action;
mod expression;
mod offer;
mod operator;
mod plan;

pub(crate) use action::{ActionCompiler, GAVE_UP, StepPredicates, state_predicates};
pub(crate) use expression::TreeSizes;
