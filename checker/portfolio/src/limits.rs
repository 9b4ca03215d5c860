//! The limits of a whole check, which the caller's thread watches.

use std::time::{Duration, Instant};

use symsmv_core::{Level, Limit, Options, Status, Tuning};
use symsmv_system::{allocator, ceiling, memory, process, thread};

use crate::report::{Event, Progress};

/// How long to wait for threads to free their memory.
const PATIENCE: Duration = Duration::from_secs(1);

pub(crate) struct Limits<'a> {
    options: &'a Options,
    pub poll_period: Duration,
    progress_period: Duration,
    started: Instant,
    last_poll: Instant,
    last_progress: Instant,
    /// Since when memory has been short, and when the scheduler was last told so.
    shortage: Option<(Instant, Instant)>,
    /// The threads of earlier checks that wait for memory.
    waiting_threads: usize,
    /// How many allocations had failed before this check began.
    failures: u64,
}

impl<'a> Limits<'a> {
    pub fn start(options: &'a Options, tuning: &Tuning, status: &Status) -> Self {
        // The threads of the last check may still be freeing their memory.
        if process::is_program() && options.memory_limit.is_some_and(|limit| status.memory.room(Level::Engines) < limit)
        {
            thread::await_end(PATIENCE);
            memory::release_freed();
        }
        let now = Instant::now();
        Self {
            options,
            poll_period: Duration::from_millis(tuning.poll_millis),
            progress_period: Duration::from_millis(tuning.progress_millis),
            started: now,
            last_poll: now,
            last_progress: now,
            shortage: None,
            waiting_threads: ceiling::waiting_threads(),
            failures: allocator::failures(),
        }
    }

    /// The limit that has been reached, if any. It also tells `observer` of the progress when that is due.
    pub fn poll(&mut self, status: &Status, observer: &mut dyn FnMut(Event)) -> Option<Limit> {
        if self.last_poll.elapsed() < self.poll_period {
            return None;
        }
        self.last_poll = Instant::now();
        let (elapsed, memory) = (self.started.elapsed(), memory::resident());
        if self.last_progress.elapsed() >= self.progress_period {
            self.last_progress = Instant::now();
            let (phase, states) = status.activity();
            observer(Event::Progress(&Progress {
                phase: phase.into_owned(),
                states,
                nodes: status.nodes(),
                memory,
                elapsed,
            }));
        }
        match () {
            _ if self.options.interrupt.is_raised() => Some(Limit::Interrupt),
            _ if self.options.timeout.is_some_and(|timeout| elapsed >= timeout) => Some(Limit::Time),
            _ => (self.is_out_of_memory(status) || allocator::failures() > self.failures).then_some(Limit::Memory),
        }
    }

    /// Whether the process as a whole is out of memory, which covers what the engines do not count. The scheduler first
    /// gets some time to drop engines.
    fn is_out_of_memory(&mut self, status: &Status) -> bool {
        let is_held_back = ceiling::waiting_threads() > self.waiting_threads;
        if !is_held_back && status.memory.room(Level::Shortage) > 0 {
            self.shortage = None;
            return false;
        }
        let now = Instant::now();
        if self.shortage.is_none_or(|(_, told)| now - told >= PATIENCE / 10) {
            memory::release_freed();
            if is_held_back || status.memory.room(Level::Shortage) == 0 {
                status.report_shortage();
            }
            self.shortage = Some((self.shortage.map_or(now, |shortage| shortage.0), now));
        }
        status.memory.room(Level::Stop) == 0 || is_held_back && self.shortage.is_some_and(|it| now - it.0 >= PATIENCE)
    }
}
