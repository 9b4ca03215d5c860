//! An engine that outlives its check, and answers later questions from the reachable states that it has found.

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
