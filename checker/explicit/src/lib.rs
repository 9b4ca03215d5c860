//! Enumerates representatives one at a time, breadth first. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod candidates;
mod canonical;
mod coding;
mod compile;
mod conflicts;
mod facts;
mod fired;
mod initial;
mod packing;
mod program;
mod search;
mod sorter;
mod steps;
mod stop;
mod successors;
mod tables;
mod trace;
mod visited;

use std::rc::Rc;

use search::Search;
use stop::{Meter, Stop};
use symsmv_core::{Answer, Context, Engine, EngineKind, Halt, Reason, Shortcut, Task};

/// The explicit-state engine.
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
        let meter = Meter::new(context);
        match Search::new(task, context, &meter).and_then(|mut search| search.run()) {
            Ok(()) => {}
            Err(Stop::Halted(halt)) => return Err(halt),
            Err(Stop::GaveUp(reason)) => {
                let open = task.invariants.iter().filter(|_| !task.is_order_free);
                open.for_each(|invariant| {
                    context.submit(Answer::Inconclusive(invariant.property, Reason::NotEnumerable(reason)))
                });
            }
        }
        Ok(())
    }
}
