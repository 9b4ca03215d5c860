//! CTL and LTL on all states, for the models whose reachable states are harder to find than the answer.

use symsmv_backends::{Backend, Result};

use super::search::Search;
use super::setup::{Order, SymbolicEngine};
use super::{ctl, ltl};
use crate::api::EngineKind;
use crate::canonical::Quotient;
use crate::fixpoint::FairPaths;
use crate::task::{Shortcut, Task};

/// Its task has no reduction and no COMPUTE, which speaks of the reachable states.
pub(crate) struct AllStates;

impl SymbolicEngine for AllStates {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Backward
    }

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
