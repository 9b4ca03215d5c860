//! The model as an and-inverter graph, for the SAT engines and for export.

mod aiger;
mod build;
mod functions;
mod gates;
mod meter;
mod query;
mod sequential;
mod simulation;
mod unrolling;

pub(crate) use aiger::export;
pub(crate) use meter::{meter, task_halt, unscheduled_meter};
pub(crate) use query::Queries;
pub(crate) use sequential::{Circuit, VarSet};
pub(crate) use simulation::Stimulus;
pub(crate) use unrolling::{Start, Unrolling};
