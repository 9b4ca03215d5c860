//! The engines, and the parts that those on decision diagrams share.

mod all_states;
mod appold;
mod backward;
mod bmc;
mod ctl;
mod explicit;
mod forward;
mod ic3;
mod idle_rules;
mod invariants;
mod ltl;
mod marks;
mod reachability;
mod resident;
mod sat;
mod search;
mod setup;
mod walk;

pub(crate) use all_states::AllStates;
pub(crate) use appold::Appold;
pub(crate) use backward::Backward;
pub(crate) use bmc::Bmc;
pub(crate) use ctl::InitialCounter;
pub(crate) use explicit::Explicit;
pub(crate) use forward::Forward;
pub(crate) use ic3::Ic3;
pub(crate) use ltl::{as_branching, fits_tableau, tableau_variables};
pub(crate) use resident::{Outcome, Resident};
pub(crate) use walk::RandomWalk;
