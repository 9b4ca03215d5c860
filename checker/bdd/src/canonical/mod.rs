//! Representatives of sets of states: the sorts, their preimage, orbit counts and closures, and dead variables.

mod bubble;
mod canonicaliser;
mod closure;
mod dead_variables;
mod insertion;
mod links;
mod listing;
mod mdd;
mod orbit_count;
mod permuter;
mod preimage;
mod quotient;
mod selection;
mod slot_closure;
mod sorter;
mod stage;

pub(crate) use bubble::Exchange;
pub(crate) use canonicaliser::Sorting;
pub(crate) use closure::OrbitClosure;
pub(crate) use dead_variables::Liveness;
pub(crate) use quotient::Quotient;
pub(crate) use sorter::Sorter;
