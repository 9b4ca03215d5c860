//! The one thing that an engine must do.

use std::rc::Rc;

use symsmv_system::Halt;

use crate::context::Context;
use crate::task::Task;
use crate::verdict::EngineKind;

pub trait Engine: Send + Sync {
    /// Its name in the report, for a verdict on `task`.
    fn kind(&self, task: &Task) -> EngineKind;

    /// Hands `context` an answer to each goal of `task` that it can settle, and leaves the others open. It must
    /// charge its work often, since that is where it is paused and stopped.
    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<(), Halt>;
}
