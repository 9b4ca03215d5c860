//! The one thing that an engine must do, and how the planner hands it to the portfolio.

use std::rc::Rc;

use super::context::Context;
use super::definition::Task;
use super::work::Halt;
use crate::api::EngineKind;

pub(crate) trait Engine: Send + Sync {
    /// Its name in the report, for a verdict on `task`.
    fn kind(&self, task: &Task) -> EngineKind;

    /// Hands `context` an answer to each goal of `task` that it can settle, and leaves the others open. It must
    /// charge its work often, since that is where it is paused and stopped.
    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<(), Halt>;
}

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
    /// The virtual time at which it starts.
    pub start: u64,
    /// It starts only for goals that all others have given up.
    pub is_reserve: bool,
    /// Whether the sets of states that it finds say how large those of its rivals need to be.
    pub is_yardstick: bool,
    /// For an engine that finds no such set, the nodes above which it is taken to be exploding.
    pub modest_nodes: Option<u64>,
}

impl Schedule {
    pub fn with_share(share: u64) -> Self {
        Self { share, start: 0, is_reserve: false, is_yardstick: true, modest_nodes: None }
    }
}
