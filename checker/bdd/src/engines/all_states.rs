//! CTL and LTL on all states, for the models whose reachable states are harder to find than the answer.

use std::rc::Rc;

use symsmv_backends::{Backend, Result};
use symsmv_core::{Context, Engine, EngineKind, Shortcut, Task};

use crate::canonical::Quotient;
use crate::fixpoint::FairPaths;
use crate::search::{Order, Search, SymbolicEngine, run_on_diagrams};
use crate::{ctl, ltl};

/// Soundness of `AllStates`: the task must have no reduction, and no COMPUTE, which is defined on the reachable states.
/// The truth of a formula in a state depends only on the states reachable from that state, so labelling the unreachable
/// states too changes no verdict. `AG` is decided by a backward search to the initial states.
pub struct AllStates;

impl Engine for AllStates {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Backward
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        run_on_diagrams(self, task, context)
    }
}

impl SymbolicEngine for AllStates {
    fn order(&self) -> Order {
        Order::WithoutSlots
    }

    fn search<B: Backend>(&self, search: Search, quotient: &mut Quotient<B>) -> Result<()> {
        search.context.show("checking all states", None);
        search.context.tuner.note(Shortcut::AllStates);
        let paths = FairPaths::on_all_states(quotient)?;
        match &search.task.linear {
            Some((goal, _)) => ltl::check(search, paths, *goal),
            None => ctl::check(search, paths),
        }
    }
}
