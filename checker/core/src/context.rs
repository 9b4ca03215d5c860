//! An engine's side of the portfolio: it charges work, asks which goals are open, hands in answers and shows progress.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender};

use rustc_hash::FxHashSet;
use symsmv_system::Halt;

use crate::answer::{Answer, Evidence, Provenance};
use crate::goal::Goal;
use crate::problem::Problem;
use crate::shortcut::{Shortcut, Shortcuts};
use crate::status::{Phase, Status};
use crate::task::Task;
use crate::tuner::Tuner;
use crate::verdict::{EngineKind, Verdict};
use crate::work::{Coverage, TimeSlice, Usage, Yield};

/// All that a working thread shares with the scheduler.
pub struct Link {
    pub id: usize,
    pub problem: Arc<Problem>,
    pub status: Arc<Status>,
    pub slices: Receiver<TimeSlice>,
    pub yields: Sender<(usize, Yield)>,
    pub is_dismissed: Arc<AtomicBool>,
}

pub struct Context {
    pub tuner: Rc<Tuner>,
    link: Link,
    provenance: Provenance,
    slice: RefCell<TimeSlice>,
    /// The goals that the engine has answered, or has been told are settled.
    settled: RefCell<FxHashSet<Goal>>,
    usage: Cell<Usage>,
    /// The engine's total work at its last pause.
    paused_at: Cell<u64>,
    /// The one goal that the current work is for.
    focus: Cell<Option<Goal>>,
    /// Whether `charge` has failed because the goal in `focus` was settled.
    has_lost_focus: Cell<bool>,
    /// Whether `charge` has failed for the memory limit.
    is_out_of_memory: Cell<bool>,
    activity: RefCell<(Phase, Option<String>)>,
    coverage: Cell<Coverage>,
    remark: Cell<Option<&'static str>>,
    most_work: u64,
    /// The limits of the current job, once the engine has outlived its portfolio as a `Resident`.
    job: RefCell<Option<Arc<Status>>>,
}

impl Context {
    /// Waits for the first time slice; `None` if it never comes.
    pub fn new(link: Link, engine: EngineKind, task: &Task) -> Option<Rc<Self>> {
        let slice = link.slices.recv().ok()?;
        let (groups, tuning) = (&link.problem.system_of(task).groups, &link.problem.tuning);
        let group_order = task.marking.widen(&task.subgroup).order(groups).to_string();
        let (usage, focus, has_lost_focus, coverage, remark) = Default::default();
        Some(Rc::new(Self {
            tuner: Tuner::new(tuning.clone(), task.round),
            provenance: Provenance { engine, group_order, notes: task.notes.clone(), shortcuts: Shortcuts::NONE },
            link,
            settled: RefCell::new(slice.settled.iter().copied().collect()),
            slice: slice.into(),
            usage,
            paused_at: Cell::new(0),
            focus,
            has_lost_focus,
            is_out_of_memory: Cell::new(false),
            activity: RefCell::new(("encoding".into(), None)),
            coverage,
            remark,
            most_work: task.most_work,
            job: RefCell::default(),
        }))
    }

    fn send(&self, sent: Yield) {
        // Nobody listens once the portfolio is done.
        let _ = self.link.yields.send((self.link.id, sent));
    }

    pub fn finish(&self, outcome: Result<(), Halt>) {
        tracing::trace!(work = self.usage.get().work, "finished");
        self.send(Yield::Finished(outcome, self.usage.get().work));
    }

    pub fn problem(&self) -> &Problem {
        &self.link.problem
    }

    /// Notes what the engine has used in all, and waits for the next time slice if this one is over.
    pub fn charge(&self, usage: Usage) -> Result<(), Halt> {
        let outcome = self.check_limits(usage);
        self.is_out_of_memory.set(outcome == Err(Halt::OutOfMemory));
        outcome
    }

    /// Whether the last `charge` hit the memory limit. If not, an engine with a full table may enlarge the table.
    pub fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory.get()
    }

    fn check_limits(&self, usage: Usage) -> Result<(), Halt> {
        if let Some(job) = &*self.job.borrow() {
            return job.check(usage, self.problem().options.memory_limit);
        }
        let TimeSlice { until, other_bytes, fair_bytes, .. } = *self.slice.borrow();
        let has_worked = self.usage.replace(usage).work != usage.work;
        self.show_nodes(usage.nodes);
        if self.link.is_dismissed.load(Relaxed) || self.link.status.is_stopped() || usage.work > self.most_work {
            return Err(Halt::Stopped);
        }
        // When memory is short, an engine over `fair_bytes` fails. The others pause, so the scheduler can drop one.
        let is_crowded = self.problem().options.memory_limit.is_some_and(|most| usage.bytes + other_bytes > most);
        if is_crowded && usage.bytes >= fair_bytes {
            return Err(Halt::OutOfMemory);
        }
        if usage.work < until && !(is_crowded && has_worked) { Ok(()) } else { self.pause(usage) }
    }

    /// How many more threads the engine may keep busy right now. No answer and no charge may depend on it.
    pub fn spare_cores(&self) -> usize {
        self.link.status.spare_cores()
    }

    pub fn has_room_for_run(&self, states: usize) -> bool {
        self.link.status.memory.has_room_for_run(&self.problem().system.model, states)
    }

    /// Replaces time slices by the limits of `job`, for an engine that keeps working after `finish`.
    pub fn work_for(&self, job: Arc<Status>) {
        self.job.replace(Some(job));
    }

    /// Gives up the rest of the engine's time slice.
    pub fn wait(&self) -> Result<(), Halt> {
        self.pause(self.usage.get())
    }

    /// Blocks until the scheduler grants the next time slice.
    ///
    /// Soundness of `Pause`: there is no precondition. A paused engine keeps its thread and its own BDD manager or
    /// solver, so it resumes exactly where it stopped. Engines that run at once share only the `Problem`: the model,
    /// which none changes, and the circuit of the SAT engines, which is read-only once it is built.
    fn pause(&self, usage: Usage) -> Result<(), Halt> {
        self.tuner.note(Shortcut::Pause);
        let slice = usage.work - self.paused_at.replace(usage.work);
        tracing::trace!(work = usage.work, slice, nodes = usage.nodes, coverage = ?self.coverage.get(), "paused");
        self.send(Yield::Paused(usage, self.coverage.get()));
        let slice = self.link.slices.recv().map_err(|_| Halt::Stopped)?;
        self.settled.borrow_mut().extend(&slice.settled);
        self.slice.replace(slice);
        let (phase, states) = self.activity.borrow().clone();
        self.link.status.set_activity(phase, states);
        self.has_lost_focus.set(self.focus.get().is_some_and(|goal| !self.is_open(goal)));
        if self.has_lost_focus.get() { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// Whether `goal` is unsettled. The answers of other engines arrive up to one time slice late.
    pub fn is_open(&self, goal: Goal) -> bool {
        !self.settled.borrow().contains(&goal)
    }

    /// The result of `work` for `goal`; `None` if `goal` is settled before or during the work.
    ///
    /// Soundness of `AbandonedGoal`: the work is stopped only when its goal already has an answer. An operation that is
    /// stopped stores no result, so the engine's other goals never read a partial one. EU and fair EG keep only their
    /// last complete iteration, which lies between the start and the fixpoint.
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
        self.settled.borrow_mut().extend(answer.goals());
        self.send(Yield::Answered(Box::new((answer, by))));
    }

    /// Submits a verdict that was reached by checking a safety property as its invariant.
    pub fn decide_safety(&self, property: usize, verdict: Verdict, evidence: Evidence) {
        let asked = &self.problem().system.model.properties[property];
        if asked.safety.is_some() && !asked.spec.is_invariant() {
            self.tuner.note(Shortcut::SafetyAsInvariant);
        }
        self.submit(Answer::Verdict { property, verdict, evidence, note: None });
    }

    /// Sets or withdraws a note on all later verdicts.
    pub fn remark(&self, note: Option<&'static str>) {
        self.remark.set(note);
    }

    pub fn show(&self, phase: impl Into<Phase>, states: Option<String>) {
        let phase = phase.into();
        self.link.status.set_activity(phase.clone(), states.clone());
        self.activity.replace((phase, states));
    }

    pub fn show_nodes(&self, nodes: u64) {
        self.link.status.set_nodes(nodes + self.slice.borrow().other_nodes);
    }

    /// Records the search's progress, by which the scheduler compares the searches.
    pub fn show_coverage(&self, coverage: Coverage) {
        self.coverage.set(coverage);
    }
}
