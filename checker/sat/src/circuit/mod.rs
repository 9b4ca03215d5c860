//! The model as an and-inverter graph, for the SAT engines and for export.

mod aiger;
mod build;
mod functions;
mod gates;
mod meter;
mod query;
mod sequential;
mod simulation;
mod sweep;
mod unrolling;

pub use aiger::export;
pub use meter::meter;
pub(crate) use meter::unscheduled_meter;
pub use query::Queries;
pub(crate) use sequential::{Circuit, Signals, VarSet};
pub(crate) use simulation::Stimulus;
pub(crate) use sweep::{Mover, Sweep, most_members, movers};
pub(crate) use unrolling::{Start, Unrolling};
