//! An engine that outlives its check, and answers later questions from the reachable states that it has found.
//!
//! The first forward search that finds all reachable states is kept. Its answers are sound because its group keeps the
//! initial states, so the reachable states are a union of orbits: an invariant fails exactly if a representative lies
//! in the orbit closure of the violation. The search uses no cone of influence and resets no dead variable, so a later
//! question may read any variable.

use std::sync::Arc;

use symsmv_ir::{ExprId, Model, Run, State};
use symsmv_system::Result;

use crate::status::Status;

/// The engine ends when this is dropped. Each question is bound by the limits of its `status`.
pub trait Resident: Send + Sync {
    fn group_order(&self) -> &str;

    /// Whether `holds`, an expression of a `model` with the same variables, is true in all reachable states.
    fn decide(&self, model: &Arc<Model>, holds: ExprId, wants_run: bool, status: &Arc<Status>) -> Result<Outcome>;

    /// All reachable states; `None` if there are more than `most`.
    fn list(&self, most: usize, status: &Arc<Status>) -> Result<Option<Vec<State>>>;
}

pub enum Outcome {
    Holds,
    Broken(Option<Run>),
    TooHard,
}
