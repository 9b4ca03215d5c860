//! How work is counted, granted and ended, for every kind of engine.

use symsmv_system::Halt;

use crate::answer::{Answer, Provenance};
use crate::goal::Finding;

/// What an engine has used so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Roughly proportional to time, yet the same in every run.
    pub work: u64,
    /// The size of its data, for the statistics.
    pub nodes: u64,
    pub bytes: u64,
}

/// How an engine's search is going.
#[derive(Clone, Copy, Debug, Default)]
pub struct Prospects {
    /// The size of the largest set of states found so far, if there is one.
    pub set_size: Option<u64>,
    pub has_reachable_states: bool,
    /// For a search of single states: how many it has stepped from, and how many wait.
    pub queue: Option<(u64, u64)>,
}

/// From the scheduler to a worker.
pub struct TimeSlice {
    /// The work at which it ends.
    pub until: u64,
    pub other_bytes: u64,
    pub largest_other: u64,
    pub other_nodes: u64,
    /// Those since its last slice was planned.
    pub findings: Vec<Finding>,
}

/// From a worker to the scheduler.
pub enum Yield {
    Answered(Box<(Answer, Provenance)>),
    Paused(Usage, Prospects),
    /// With the work done in all.
    Finished(Result<(), Halt>, u64),
    Panicked,
}
