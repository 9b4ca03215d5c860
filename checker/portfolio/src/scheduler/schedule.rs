//! How the planner hands an engine to the scheduler.

use symsmv_core::{Engine, Task};

pub(crate) struct Assignment {
    pub engine: Box<dyn Engine>,
    pub task: Task,
    pub schedule: Schedule,
}

/// All that the scheduler knows of an assignment, besides its goals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    /// Its part of the work, relative to the others. It is positive.
    pub share: u64,
    /// The workers of one pool split their share among those that are still at work.
    pub pool: Option<u8>,
    /// The virtual time at which it starts.
    pub start: u64,
    /// Up to this much work it goes before all others, as long as its queue is short.
    pub lead: u64,
    /// Whether its first slices are short, since it shows early how it is doing.
    pub has_short_slices: bool,
    /// If it has a rank, it starts only for goals that those of a lower rank have given up.
    pub rank: Option<u8>,
    /// Whether it leaves a property alone while another engine tries to prove it as an invariant.
    pub waits_for_invariants: bool,
    /// Whether the sets of states that it finds say how large those of its rivals need to be.
    pub is_yardstick: bool,
    /// Whether it only stands a chance as long as no rival has found all reachable states.
    pub is_speculative: bool,
    /// The nodes above which it is taken to be exploding.
    pub modest_nodes: Option<u64>,
    /// The work after which its share fades.
    pub modest_work: Option<u64>,
    /// Its share once the check has lasted long. That does not fade.
    pub late_share: Option<u64>,
    /// Whether it may go on for ever, even within the memory limit. It then takes no other worker's place, and never gets far ahead of the others.
    pub is_endless: bool,
}

impl Schedule {
    pub fn with_share(share: u64) -> Self {
        Self {
            share,
            pool: None,
            is_speculative: false,
            start: 0,
            lead: 0,
            has_short_slices: false,
            rank: None,
            waits_for_invariants: true,
            is_yardstick: true,
            modest_nodes: None,
            modest_work: None,
            late_share: None,
            is_endless: false,
        }
    }
}
