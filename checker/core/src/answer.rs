//! What an engine hands in. Every run is one of the whole, unreduced model, perhaps with added variables.

use std::sync::Arc;

use num_bigint::BigUint;
use symsmv_ir::Run;

use crate::goal::Goal;
use crate::reason::Reason;
use crate::resident::Resident;
use crate::shortcut::Shortcuts;
use crate::verdict::{EngineKind, Verdict};

pub enum Answer {
    Verdict {
        property: usize,
        verdict: Verdict,
        evidence: Evidence,
        note: Option<&'static str>,
    },
    /// The invariant that would imply the property is broken, which does not refute the property.
    InvariantBroken(usize),
    /// The counterexample that is about to come shows the conjunct of a CTL property at this position.
    BrokenConjunct(usize, usize),
    /// Why the engine leaves the property open. The reason is reported only if the user chose the engine.
    Inconclusive(usize, Reason),
    /// What a bounded search has ruled out, in case the property stays undecided.
    SoFar(usize, Reason),
    /// Why the property is probably false, in case it stays undecided.
    Suspicion(usize, &'static str),
    /// The property holds only because the state at the end of the run has no fair continuation.
    Vacuous(usize, Option<Run>),
    /// The initial states in which the property fails; `None` if counting them is too much work.
    FailingInitial(usize, Option<InitialCount>),
    Resident(Arc<dyn Resident>),
    /// `Problem::circuit` is set.
    Circuit,
    HasInitialState(bool),
    HasFairPath(bool),
    NoDeadlock,
    Deadlock(Option<Run>),
    IdleRules(Vec<usize>),
    States(BigUint),
    /// The size of a packed state, in the explicit search whose verdict is about to come.
    StateBytes(u64),
    Representatives {
        count: BigUint,
        are_unique: bool,
    },
}

impl Answer {
    /// The goals that this answer settles.
    pub fn goals(&self) -> Vec<Goal> {
        match *self {
            Self::Verdict { property, .. } => vec![Goal::Safety(property), Goal::Property(property)],
            Self::InvariantBroken(property) => vec![Goal::Safety(property)],
            Self::HasInitialState(true) => vec![Goal::InitialState],
            Self::HasInitialState(false) => vec![Goal::InitialState, Goal::FairPath],
            Self::HasFairPath(_) => vec![Goal::FairPath],
            Self::NoDeadlock | Self::Deadlock(_) => vec![Goal::Deadlock],
            Self::IdleRules(_) => vec![Goal::IdleRules],
            Self::FailingInitial(property, _) => vec![Goal::FailingInitial(property)],
            Self::Resident(_) => vec![Goal::Resident],
            Self::Circuit => vec![Goal::Circuit],
            Self::States(_) => vec![Goal::States],
            Self::Representatives { .. } => vec![Goal::Orbits],
            Self::BrokenConjunct(..)
            | Self::Inconclusive(..)
            | Self::SoFar(..)
            | Self::StateBytes(_)
            | Self::Suspicion(..)
            | Self::Vacuous(..) => Vec::new(),
        }
    }
}

/// The initial states in which a CTL property fails, those that start a fair path, and the others.
pub struct InitialCount {
    pub failing: BigUint,
    pub fair: BigUint,
    pub unfair: BigUint,
}

/// What backs a verdict. A false one needs a run, and a true one may have one. Each is replayed.
pub enum Evidence {
    None,
    Run(Run),
    /// The user wants no traces, and building this one was too much work.
    Waived,
    /// The run does not fit into the memory limit.
    TooLarge,
    /// The search has failed its spot check, so there is no verdict.
    MissedState,
    /// An inductive invariant, spelled for the user.
    Lemmas(Vec<String>),
}

impl Evidence {
    /// The evidence for a changed model or property. Lemmas are dropped, since they prove only the original.
    pub fn map(&self, change: impl FnOnce(&Run) -> Run) -> Self {
        match self {
            Self::None | Self::Lemmas(_) => Self::None,
            Self::Run(run) => Self::Run(change(run)),
            Self::Waived => Self::Waived,
            Self::TooLarge => Self::TooLarge,
            Self::MissedState => Self::MissedState,
        }
    }
}

/// Who found an answer, and how.
#[derive(Clone)]
pub struct Provenance {
    pub engine: EngineKind,
    pub group_order: String,
    pub notes: Vec<String>,
    /// The shortcuts that the engine had taken when it answered.
    pub shortcuts: Shortcuts,
}
