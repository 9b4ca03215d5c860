//! A search's side of the race: it is paused when its turn is over, and stopped when its work is no longer wanted.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use symsmv_backends::{Halt, Meter, Result, Usage};

use super::{Goal, Ledger};

#[derive(Clone, Copy)]
pub(super) struct Grant {
    /// The work at which the turn ends.
    pub until: u64,
    pub other_bytes: u64,
    pub largest_other: u64,
    pub other_nodes: u64,
}

pub(super) enum Pause {
    /// With the size of the set of states found so far, if there is one.
    Waiting(Usage, Option<u64>),
    /// With the work done in all.
    Finished(Result<()>, u64),
}

pub(crate) struct Turn {
    pub ledger: Arc<Ledger>,
    grants: Receiver<Grant>,
    pauses: Sender<Pause>,
    grant: Cell<Grant>,
    usage: Cell<Usage>,
    /// The one goal that the current work is for.
    focus: Cell<Option<Goal>>,
    activity: RefCell<(&'static str, Option<String>)>,
    is_dismissed: Cell<bool>,
    /// The most nodes in a set of states found so far, by which the race judges its prospects.
    pub set_size: Cell<Option<u64>>,
}

impl Turn {
    pub(super) fn begin(ledger: Arc<Ledger>, grants: Receiver<Grant>, pauses: Sender<Pause>) -> Option<Rc<Self>> {
        let grant = Cell::new(grants.recv().ok()?);
        let (usage, focus, is_dismissed, set_size) = Default::default();
        Some(Rc::new(Self {
            ledger,
            grants,
            pauses,
            grant,
            usage,
            focus,
            activity: RefCell::new(("encoding", None)),
            is_dismissed,
            set_size,
        }))
    }

    pub(super) fn finish(&self, outcome: Result<()>) {
        // Nobody listens once the race is over.
        let _ = self.pauses.send(Pause::Finished(outcome, self.usage.get().work));
    }

    pub fn meter(self: &Rc<Self>) -> Meter {
        let turn = self.clone();
        Box::new(move |usage| turn.account(usage))
    }

    /// Notes `usage`, and waits for the next turn if this one is over.
    pub fn account(&self, usage: Usage) -> Result<()> {
        let grant = self.grant.get();
        let has_worked = self.usage.replace(usage).work != usage.work;
        self.ledger.status.set_nodes(usage.nodes + grant.other_nodes);
        if self.is_dismissed.get() || self.ledger.status.is_stopped() {
            self.is_dismissed.set(true);
            return Err(Halt::Stopped);
        }
        // When memory runs short, the largest search gives way; the others wait for it to do so.
        let is_crowded = self.ledger.options.memory_limit.is_some_and(|limit| usage.bytes + grant.other_bytes > limit);
        if is_crowded && usage.bytes >= grant.largest_other {
            return Err(Halt::OutOfMemory);
        }
        if usage.work < grant.until && !(is_crowded && has_worked) {
            return Ok(());
        }
        match self.pauses.send(Pause::Waiting(usage, self.set_size.get())).ok().and_then(|()| self.grants.recv().ok()) {
            Some(grant) => self.grant.set(grant),
            None => self.is_dismissed.set(true),
        }
        let (phase, states) = self.activity.borrow().clone();
        self.ledger.status.set_activity(phase, states);
        if self.is_dismissed.get() || self.focus.get().is_some_and(|goal| self.ledger.is_settled(goal)) {
            Err(Halt::Stopped)
        } else {
            Ok(())
        }
    }

    /// Does `work` for `goal`, unless that is settled before or meanwhile.
    pub fn pursue<T>(&self, goal: Goal, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        if self.ledger.is_settled(goal) {
            return Ok(None);
        }
        let outer = self.focus.replace(Some(goal));
        let outcome = work();
        self.focus.set(outer);
        match outcome {
            Err(Halt::Stopped) if !self.is_dismissed.get() && self.ledger.is_settled(goal) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    pub fn show(&self, phase: &'static str, states: Option<String>) {
        self.ledger.status.set_activity(phase, states.clone());
        self.activity.replace((phase, states));
    }
}
