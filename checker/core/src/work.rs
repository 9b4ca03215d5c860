//! How work is counted, granted and ended, for every kind of engine.

use symsmv_system::Halt;

use crate::answer::{Answer, Provenance};
use crate::goal::Goal;

/// What an engine has used so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Roughly proportional to time, yet the same in every run.
    pub work: u64,
    /// The engine's BDD nodes, for the statistics.
    pub nodes: u64,
    pub bytes: u64,
}

/// How far a search for the reachable states has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coverage {
    /// The binary logarithm of the number of states in the orbits found so far, estimated.
    pub log_states: f64,
    /// The size of the BDD of the states found, if they are kept in one.
    pub nodes: Option<u64>,
    /// Whether all reachable states have been found.
    pub is_complete: bool,
}

/// For a search that is still being set up.
impl Default for Coverage {
    fn default() -> Self {
        Self { log_states: 0.0, nodes: Some(0), is_complete: false }
    }
}

/// From the scheduler to a worker.
pub struct TimeSlice {
    /// The engine's work at which the slice ends.
    pub until: u64,
    pub other_bytes: u64,
    /// Holding more bytes than this, the engine is the one to give way when memory runs short.
    pub fair_bytes: u64,
    pub other_nodes: u64,
    /// The goals that were settled since the engine's last slice was planned.
    pub settled: Vec<Goal>,
}

/// From a worker to the scheduler.
pub enum Yield {
    Answered(Box<(Answer, Provenance)>),
    Paused(Usage, Coverage),
    /// The outcome, and the engine's total work.
    Finished(Result<(), Halt>, u64),
    Panicked,
}
