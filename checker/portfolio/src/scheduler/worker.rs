//! One assignment on a thread of its own, so that it can be paused inside any operation.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Sender, channel};

use symsmv_core::{Context, Coverage, Engine, Goal, Halt, Link, Round, Task, TimeSlice, Usage, Yield};

use super::schedule::{Assignment, Role, Schedule};
use crate::store::ResultStore;

/// Where its next time slice is.
pub(super) enum Turn {
    Unplanned,
    /// All that the engine will learn in it is fixed.
    Planned(TimeSlice),
    Running,
    /// It waits for the slices before it to be committed.
    Done,
}

pub(super) struct Worker {
    pub id: usize,
    pub schedule: Schedule,
    pub round: Round,
    /// Its goals that were open when the scheduler last looked.
    pub goals: Vec<Goal>,
    /// As of its last committed slice, like `coverage`.
    pub usage: Usage,
    pub coverage: Coverage,
    /// Its work when `coverage` last changed.
    pub coverage_work: u64,
    /// The share of `schedule`, adapted.
    pub share: f64,
    /// When its next slice is due. A slice adds `work / share`.
    pub virtual_time: f64,
    /// The virtual time at which its planned slice is expected to end.
    pub virtual_end: f64,
    pub turn: Turn,
    /// Whether a slice was ever planned for it.
    pub is_admitted: bool,
    /// How many of the store's settled goals it has been told of.
    pub told: usize,
    /// What it has sent and the scheduler has not committed.
    pub yields: VecDeque<Yield>,
    /// Until its first time slice.
    waiting: Option<(Arc<dyn Engine>, Task)>,
    slices: Option<Sender<TimeSlice>>,
    is_dismissed: Arc<AtomicBool>,
}

impl Worker {
    pub fn new((id, Assignment { engine, task, schedule }): (usize, Assignment)) -> Self {
        Self {
            id,
            schedule,
            round: task.round,
            goals: task.goals(),
            usage: Usage::default(),
            coverage: Coverage::default(),
            coverage_work: 0,
            share: schedule.share,
            virtual_time: schedule.start,
            virtual_end: schedule.start,
            turn: Turn::Unplanned,
            is_admitted: false,
            told: 0,
            yields: VecDeque::new(),
            waiting: Some((engine, task)),
            slices: None,
            is_dismissed: Arc::default(),
        }
    }

    pub fn has(&self, round: Round, goal: Goal) -> bool {
        self.round == round && self.goals.contains(&goal)
    }

    pub fn is_endless(&self) -> bool {
        self.schedule.role == Role::Endless
    }

    /// When memory runs short, the worker with the most of this is dropped: one that is behind, unless it is small.
    pub fn bytes_per_share(&self) -> f64 {
        self.usage.bytes as f64 / self.share
    }

    /// Lets it work on its planned slice. It tells `yields` of that under its id.
    pub fn resume(&mut self, store: &ResultStore, stack: usize, yields: &Sender<(usize, Yield)>) {
        let Turn::Planned(slice) = std::mem::replace(&mut self.turn, Turn::Running) else { return };
        if let Some((engine, task)) = self.waiting.take() {
            let (grant, slices) = channel();
            let (problem, status, is_dismissed) =
                (store.problem.clone(), store.status.clone(), self.is_dismissed.clone());
            let link = Link { id: self.id, problem, status, slices, yields: yields.clone(), is_dismissed };
            self.slices = symsmv_system::thread::spawn(stack, move || work(&*engine, &task, link)).then_some(grant);
        }
        match &self.slices {
            // If it has panicked, it says so.
            Some(slices) => _ = slices.send(slice),
            // The system has no room for another thread.
            None => self.receive(Yield::Finished(Err(Halt::OutOfMemory), 0)),
        }
    }

    pub fn receive(&mut self, sent: Yield) {
        if !matches!(sent, Yield::Answered(_)) {
            self.turn = Turn::Done;
        }
        self.yields.push_back(sent);
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.is_dismissed.store(true, Relaxed);
    }
}

fn work(engine: &dyn Engine, task: &Task, link: Link) {
    let kind = engine.kind(task);
    let _span = tracing::debug_span!("engine", ?kind, round = ?task.round).entered();
    let (id, yields) = (link.id, link.yields.clone());
    let run = || Context::new(link, kind, task).inspect(|context| context.finish(engine.run(task, context)));
    if std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_err() {
        // Nobody listens once the portfolio is done.
        let _ = yields.send((id, Yield::Panicked));
    }
}
