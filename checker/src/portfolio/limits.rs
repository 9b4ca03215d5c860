//! The limits of a whole check, which the caller's thread watches.

use std::time::{Duration, Instant};

use symsmv_system::{allocator, memory};

use crate::api::{Event, Limit, Options, Progress};
use crate::task::{Status, Tuning};

pub(crate) struct Limits<'a> {
    options: &'a Options,
    pub poll_period: Duration,
    progress_period: Duration,
    started: Instant,
    last_poll: Instant,
    last_progress: Instant,
    /// What the process held before the check.
    baseline: u64,
    /// The memory at which the last shortage was reported.
    last_shortage: u64,
    /// The allocations that had failed before.
    failures: u64,
}

impl<'a> Limits<'a> {
    pub fn start(options: &'a Options, tuning: &Tuning) -> Self {
        let now = Instant::now();
        Self {
            options,
            poll_period: Duration::from_millis(tuning.poll_millis),
            progress_period: Duration::from_millis(tuning.progress_millis),
            started: now,
            last_poll: now,
            last_progress: now,
            baseline: memory::resident(),
            last_shortage: 0,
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
            observer(Event::Progress(&Progress { elapsed, memory, ..status.progress() }));
        }
        // The engines keep what they count within the limit; this catches all other memory. The largest gives way first.
        let (held, limit) = (memory.saturating_sub(self.baseline), self.options.memory_limit.unwrap_or(u64::MAX));
        let (excess, slack) = (held.saturating_sub(limit), limit / 8 + (1 << 25));
        if excess > slack / 2 && held > self.last_shortage + slack / 4 {
            self.last_shortage = held;
            status.report_shortage();
        }
        match () {
            _ if self.options.interrupt.is_raised() => Some(Limit::Interrupt),
            _ if self.options.timeout.is_some_and(|timeout| elapsed >= timeout) => Some(Limit::Time),
            _ => (excess > slack || allocator::failures() > self.failures).then_some(Limit::Memory),
        }
    }
}
