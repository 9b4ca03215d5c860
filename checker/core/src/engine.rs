//! The one thing that an engine must do.

use std::rc::Rc;

use symsmv_system::Halt;

use crate::context::Context;
use crate::task::Task;
use crate::verdict::EngineKind;

pub trait Engine: Send + Sync {
    /// The engine's name in the report, for a verdict on `task`.
    fn kind(&self, task: &Task) -> EngineKind;

    /// Submits an answer to each goal of `task` that the engine can settle. The engine must call `Context::charge`
    /// often, since only there can it be paused or stopped.
    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<(), Halt>;
}
