//! Enumerates representatives one at a time, breadth first. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod canonical;
mod compile;
mod search;
mod state;
mod stop;
mod temporal;

use std::rc::Rc;

use stop::Stop;
use symsmv_core::{Answer, Context, Engine, EngineKind, Goal, Halt, Reason, Shortcut, Task};

/// The explicit-state engine. A task has either invariants or temporal properties.
///
/// Soundness of `Enumeration`: the task's subgroup keeps each violation, so checking one state of each orbit is enough.
/// The visited set holds whole states, not hashes. Under `OrderFreeCase` a state is tested for a conflict before its
/// steps are taken, so every run found is a run of the model as written.
pub struct Explicit;

impl Engine for Explicit {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Explicit
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<(), Halt> {
        context.tuner.note(Shortcut::Enumeration);
        match search::search(task, context) {
            Ok(()) => {}
            Err(Stop::Halted(halt)) => return Err(halt),
            Err(Stop::GaveUp(reason)) => {
                for property in task.goals().into_iter().filter_map(Goal::property).filter(|_| !task.is_order_free) {
                    context.submit(Answer::Inconclusive(property, Reason::NotEnumerable(reason)));
                }
            }
        }
        Ok(())
    }
}
