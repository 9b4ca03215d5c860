//! The breadth-first search over representatives.

mod breadth_first;
mod checks;
mod expander;
mod helpers;
mod initial;
mod parents;
mod properties;
mod steps;
mod trace;
mod verdicts;

pub(crate) use breadth_first::search;
