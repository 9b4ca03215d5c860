//! The engines, and the parts that those on decision diagrams share.

mod all_states;
mod appold;
mod backward;
mod ctl;
mod forward;
mod invariants;
mod ltl;
mod marks;
mod reachability;
mod search;
mod setup;

pub(crate) use all_states::AllStates;
pub(crate) use appold::Appold;
pub(crate) use backward::Backward;
pub(crate) use forward::Forward;
pub(crate) use ltl::{as_branching, fits_tableau};
