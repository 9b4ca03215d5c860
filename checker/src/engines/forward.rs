//! The fastest forward search, with or without reduction.

use symsmv_backends::{Backend, Result};

use super::reachability::Exploration;
use super::search::Search;
use super::setup::SymbolicEngine;
use crate::api::EngineKind;
use crate::canonical::Quotient;
use crate::fixpoint;
use crate::task::Task;

/// The task's subgroup decides what is reduced. The two differ in what they report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Forward {
    Plain,
    Quotient,
}

impl SymbolicEngine for Forward {
    fn kind(&self, task: &Task) -> EngineKind {
        match self {
            _ if task.cone.is_some() => EngineKind::Cone,
            Self::Plain => EngineKind::Plain,
            Self::Quotient => EngineKind::Quotient,
        }
    }

    fn search<B: Backend>(&self, search: Search, quotient: &mut Quotient<B>) -> Result<()> {
        let keeps_representatives = *self == Self::Quotient;
        Exploration { search, reachable: &fixpoint::reachable, keeps_representatives }.run(quotient)
    }
}
