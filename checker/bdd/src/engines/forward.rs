//! The fastest forward searches, with or without reduction.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::{Context, Engine, EngineKind, Task};

use super::reachability::Exploration;
use crate::canonical::Quotient;
use crate::fixpoint::{self, Watch};
use crate::search::{Order, Search, SymbolicEngine, run_on_diagrams};

/// The task's subgroup decides what is reduced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Forward {
    /// Chaining, with the number of representatives in the report.
    Quotient,
    /// Chaining, without a count of representatives.
    Plain,
    Saturation,
}

impl Engine for Forward {
    fn kind(&self, task: &Task) -> EngineKind {
        match self {
            _ if task.cone.is_some() => EngineKind::Cone,
            Self::Plain => EngineKind::Plain,
            Self::Quotient => EngineKind::Quotient,
            Self::Saturation => EngineKind::Saturation,
        }
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        run_on_diagrams(self, task, context)
    }
}

impl SymbolicEngine for Forward {
    fn order(&self) -> Order {
        match self {
            Self::Quotient | Self::Plain => Order::BySlots,
            Self::Saturation => Order::Fixed,
        }
    }

    fn search<B: Backend>(&self, search: Search, quotient: &mut Quotient<B>) -> Result<()> {
        let reachable = |quotient: &mut Quotient<B>, init: &Bdd<B>, watch: Watch<B>| match self {
            Self::Saturation => {
                debug_assert!(quotient.canonicaliser.is_trivial(), "a part of a state cannot be sorted");
                fixpoint::saturate(quotient, init)
            }
            _ => fixpoint::reachable(quotient, init, watch),
        };
        Exploration { search, reachable: &reachable, keeps_representatives: *self == Self::Quotient }.run(quotient)
    }
}
