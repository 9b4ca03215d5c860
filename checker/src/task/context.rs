//! An engine's side of the portfolio: it charges work, asks which goals are open, hands in answers and shows progress.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use super::answer::{Answer, Provenance};
use super::definition::Task;
use super::goal::{Goal, Round};
use super::problem::Problem;
use super::shortcut::{Shortcut, Shortcuts};
use super::status::Phase;
use super::store::ResultStore;
use super::tuner::Tuner;
use super::work::{Halt, Prospects, TimeSlice, Usage, Yield};
use crate::api::EngineKind;

pub(crate) struct Context {
    pub tuner: Rc<Tuner>,
    store: Arc<ResultStore>,
    round: Round,
    provenance: Provenance,
    slices: Receiver<TimeSlice>,
    yields: Sender<Yield>,
    slice: Cell<TimeSlice>,
    usage: Cell<Usage>,
    /// The one goal that the current work is for.
    focus: Cell<Option<Goal>>,
    /// Whether `charge` has failed because that goal was settled.
    has_lost_focus: Cell<bool>,
    is_dismissed: Cell<bool>,
    activity: RefCell<(Phase, Option<String>)>,
    prospects: Cell<Prospects>,
    remark: Cell<Option<&'static str>>,
}

impl Context {
    /// Waits for the first time slice; `None` if it never comes.
    pub fn new(
        store: Arc<ResultStore>,
        engine: EngineKind,
        task: &Task,
        slices: Receiver<TimeSlice>,
        yields: Sender<Yield>,
    ) -> Option<Rc<Self>> {
        let slice = Cell::new(slices.recv().ok()?);
        let (groups, tuning) = (&store.problem.system_of(task).groups, &store.problem.tuning);
        let group_order = task.marking.widen(&task.subgroup).order(groups).to_string();
        let (usage, focus, has_lost_focus, is_dismissed, prospects, remark) = Default::default();
        Some(Rc::new(Self {
            tuner: Tuner::new(tuning.clone(), task.round),
            round: task.round,
            provenance: Provenance { engine, group_order, notes: task.notes.clone(), shortcuts: Shortcuts::NONE },
            store,
            slices,
            yields,
            slice,
            usage,
            focus,
            has_lost_focus,
            is_dismissed,
            activity: RefCell::new(("encoding".into(), None)),
            prospects,
            remark,
        }))
    }

    pub fn finish(&self, outcome: Result<(), Halt>) {
        // Nobody listens once the portfolio is done.
        let _ = self.yields.send(Yield::Finished(outcome, self.usage.get().work));
    }

    pub fn problem(&self) -> &Problem {
        &self.store.problem
    }

    /// Notes what the engine has used in all, and waits for the next time slice if this one is over.
    pub fn charge(&self, usage: Usage) -> Result<(), Halt> {
        let (slice, status) = (self.slice.get(), &self.store.status);
        let has_worked = self.usage.replace(usage).work != usage.work;
        self.show_nodes(usage.nodes);
        if self.is_dismissed.get() || status.is_stopped() {
            self.is_dismissed.set(true);
            return Err(Halt::Stopped);
        }
        // When memory runs short, the largest engine gives way; the others wait for it to do so.
        let is_crowded = self.problem().options.memory_limit.is_some_and(|most| usage.bytes + slice.other_bytes > most);
        if is_crowded && usage.bytes >= slice.largest_other {
            return Err(Halt::OutOfMemory);
        }
        if usage.work < slice.until && !(is_crowded && has_worked) { Ok(()) } else { self.pause(usage) }
    }

    fn pause(&self, usage: Usage) -> Result<(), Halt> {
        self.tuner.note(Shortcut::Pause);
        tracing::trace!(work = usage.work, nodes = usage.nodes, "paused");
        let sent = self.yields.send(Yield::Paused(usage, self.prospects.get()));
        let Some(slice) = sent.ok().and_then(|()| self.slices.recv().ok()) else {
            self.is_dismissed.set(true);
            return Err(Halt::Stopped);
        };
        self.slice.set(slice);
        let (phase, states) = self.activity.borrow().clone();
        self.store.status.set_activity(phase, states);
        self.has_lost_focus.set(self.focus.get().is_some_and(|goal| !self.is_open(goal)));
        if self.has_lost_focus.get() { Err(Halt::Stopped) } else { Ok(()) }
    }

    pub fn is_open(&self, goal: Goal) -> bool {
        self.store.is_open(self.round, goal)
    }

    /// The result of `work` for `goal`; `None` if that is settled before or meanwhile.
    pub fn pursue<T, E>(&self, goal: Goal, work: impl FnOnce() -> Result<T, E>) -> Result<Option<T>, E> {
        if !self.is_open(goal) {
            return Ok(None);
        }
        let outer = self.focus.replace(Some(goal));
        let outcome = work();
        self.focus.set(outer);
        match outcome {
            Err(_) if self.has_lost_focus.take() => {
                self.tuner.note(Shortcut::AbandonedGoal);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    pub fn submit(&self, answer: Answer) {
        let mut by = Provenance { shortcuts: self.tuner.taken(), ..self.provenance.clone() };
        by.notes.extend(self.remark.get().map(str::to_owned));
        self.store.record(self.round, answer, by);
    }

    /// Sets or withdraws a note on all later verdicts.
    pub fn remark(&self, note: Option<&'static str>) {
        self.remark.set(note);
    }

    pub fn show(&self, phase: impl Into<Phase>, states: Option<String>) {
        let phase = phase.into();
        self.store.status.set_activity(phase.clone(), states.clone());
        self.activity.replace((phase, states));
    }

    pub fn show_nodes(&self, nodes: u64) {
        self.store.status.set_nodes(nodes + self.slice.get().other_nodes);
    }

    /// Tells the scheduler, which compares it with those of the rivals, the size of a set of states found.
    pub fn show_set_size(&self, size: u64) {
        self.prospects.update(|known| Prospects { set_size: known.set_size.max(Some(size)), ..known });
    }

    pub fn show_all_states_found(&self) {
        self.prospects.update(|known| Prospects { has_reachable_states: true, ..known });
    }
}
