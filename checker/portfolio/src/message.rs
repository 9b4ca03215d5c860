//! What the working threads tell the caller's thread.

use std::sync::Arc;

use symsmv_core::{Reason, Resident};
use symsmv_frontend::Diagnostic;

use crate::cross_check::Opinion;
use crate::report::{AigerReport, InitialStates, PropertyReport, Simulation, Symmetry, Warning};

pub(crate) enum Message {
    Invalid(Vec<Diagnostic>),
    /// No error depends on values.
    Valid,
    /// The symmetry found so far.
    Symmetry(Symmetry),
    Decided(Box<PropertyReport>),
    /// An opinion of the cross-check on a property.
    CrossChecked(usize, Opinion),
    /// No further opinion on the property is going to come.
    CrossCheckEnded(usize),
    /// A note for a property, in case it stays undecided.
    Suspected(usize, &'static str),
    /// What bounded checking has ruled out for a property, in case it stays undecided.
    SoFar(usize, Reason),
    /// The property's verdict, which comes next, must be held until `Counted` arrives.
    Counting(usize),
    Counted(usize, Option<InitialStates>),
    Resident(Arc<dyn Resident>),
    /// The work of the whole portfolio.
    Spent(u64),
    Reachable(String),
    Representatives {
        count: String,
        are_unique: bool,
    },
    StateBytes(u64),
    Deadlock(bool),
    Warning(Box<Warning>),
    Exported(AigerReport),
    Simulated(Simulation),
    OutOfMemory,
    Done,
}
