//! How the planner hands an engine to the scheduler.

use std::sync::Arc;

use symsmv_core::{Engine, Task};

pub(crate) struct Assignment {
    pub engine: Arc<dyn Engine>,
    pub task: Task,
    pub schedule: Schedule,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// It finds the reachable states, so it can be compared with other searches. While it is behind one of them, it
    /// keeps at least the fraction `floor` of its share.
    Search { floor: f64 },
    /// It ends, and its share is fixed.
    Fixed,
    /// It may go on for ever, even within the memory limit, and its share is fixed.
    Endless,
}

/// All that the scheduler knows of an assignment, besides its goals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub role: Role,
    /// Its part of the work, relative to the others. It is positive.
    pub share: f64,
    /// The workers of one pool divide `share` among those of them that are at work.
    pub pool: Option<usize>,
    /// The virtual time, `work / share`, at which it starts.
    pub start: f64,
    /// A worker with a rank starts only for goals that those of a lower rank in its pool have given up.
    pub rank: Option<u8>,
}

impl Schedule {
    /// For an engine that the user chose.
    pub const ALONE: Self = Self { role: Role::Search { floor: 1.0 }, share: 20.0, pool: None, start: 0.0, rank: None };

    pub fn ranked(rank: u8) -> Self {
        Self { rank: Some(rank), ..Self::ALONE }
    }
}
