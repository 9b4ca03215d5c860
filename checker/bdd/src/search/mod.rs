//! What all engines on decision diagrams share: the way from a task to its quotient, and from results to answers.

mod coverage;
mod goals;
mod marks;
mod setup;

pub(crate) use coverage::coverage;
pub(crate) use goals::{Attempt, Counterexample, Search};
pub(crate) use setup::{Order, SymbolicEngine, run_on_diagrams};
