//! One assignment on a thread of its own, which is there only so that it can be paused inside any operation.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::task::{
    Assignment, Context, Engine, Goal, Halt, Prospects, ResultStore, Round, Schedule, Task, TimeSlice, Usage, Yield,
};

pub(super) struct Worker {
    pub schedule: Schedule,
    pub round: Round,
    /// Those that were open when the scheduler last looked.
    pub goals: Vec<Goal>,
    pub usage: Usage,
    pub prospects: Prospects,
    /// Its work so far, weighted by its share and its prospects at the time.
    pub virtual_time: u64,
    /// Until its first time slice.
    waiting: Option<(Box<dyn Engine>, Task)>,
    thread: Option<(Sender<TimeSlice>, Receiver<Yield>)>,
}

impl Worker {
    pub fn new(Assignment { engine, task, schedule }: Assignment) -> Self {
        Self {
            schedule,
            round: task.round,
            goals: task.goals(),
            usage: Usage::default(),
            prospects: Prospects::default(),
            virtual_time: schedule.start,
            waiting: Some((engine, task)),
            thread: None,
        }
    }

    pub fn is_started(&self) -> bool {
        self.waiting.is_none()
    }

    pub fn has(&self, round: Round, goal: Goal) -> bool {
        self.round == round && self.goals.contains(&goal)
    }

    /// Lets it work, and waits until it yields.
    pub fn run(&mut self, store: &Arc<ResultStore>, slice: TimeSlice) -> Yield {
        if let Some((engine, task)) = self.waiting.take() {
            self.thread = start(store.clone(), engine, task);
        }
        let Some((slices, yields)) = &self.thread else { return Yield::Finished(Err(Halt::OutOfMemory), 0) };
        slices.send(slice).ok().and_then(|()| yields.recv().ok()).expect("an engine has panicked")
    }
}

/// `None` if the system has no room for another thread.
fn start(store: Arc<ResultStore>, engine: Box<dyn Engine>, task: Task) -> Option<(Sender<TimeSlice>, Receiver<Yield>)> {
    let ((grant, slices), (give_way, yields)) = (channel(), channel());
    let work = move || {
        let kind = engine.kind(&task);
        let _span = tracing::debug_span!("engine", ?kind, round = ?task.round).entered();
        if let Some(context) = Context::new(store, kind, &task, slices, give_way) {
            context.finish(engine.run(&task, &context));
        }
    };
    crate::thread::spawn(work).then_some((grant, yields))
}
