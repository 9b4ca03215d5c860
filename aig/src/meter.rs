//! Counts work and memory, and lets the owner pause or stop whatever is running.

use std::cell::Cell;
use std::rc::Rc;

use symsmv_system::{Halt, Result};

/// Clones share their counts. A unit of work is about one propagation, and the same in every run.
#[derive(Clone)]
pub struct Meter(Rc<Counts>);

struct Counts {
    work: Cell<u64>,
    bytes: Cell<u64>,
    period: u64,
    next_poll: Cell<u64>,
    deadline: Cell<u64>,
    report: Box<dyn Fn(u64, u64) -> Result<()>>,
}

impl Meter {
    /// `report` is told the work and the bytes in use about once in each `period` of work. It may block.
    pub fn new(period: u64, report: impl Fn(u64, u64) -> Result<()> + 'static) -> Self {
        let (work, bytes, next_poll) = Default::default();
        Self(Rc::new(Counts { work, bytes, period, next_poll, deadline: u64::MAX.into(), report: Box::new(report) }))
    }

    pub fn work(&self) -> u64 {
        self.0.work.get()
    }

    /// Counts `work` for an operation that cannot stop halfway.
    pub fn add(&self, work: u64) {
        self.0.work.update(|done| done + work);
    }

    /// Counts `work`, and reports if that is due.
    pub fn charge(&self, work: u64) -> Result<()> {
        self.add(work);
        let Counts { bytes, period, next_poll, deadline, report, .. } = &*self.0;
        if self.work() >= next_poll.get() {
            report(self.work(), bytes.get())?;
            next_poll.set(self.work() + period);
        }
        if self.work() > deadline.get() { Err(Halt::OverBudget) } else { Ok(()) }
    }

    /// Does `work` to its end, whatever budget is set.
    pub fn without_budget<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = self.0.deadline.replace(u64::MAX);
        let outcome = work();
        self.0.deadline.set(outer);
        outcome
    }

    /// The result of `attempt`, unless it takes more than `work`.
    pub fn with_budget<T>(&self, work: u64, attempt: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let (outer, own) = (self.0.deadline.get(), self.work().saturating_add(work));
        self.0.deadline.set(own.min(outer));
        let outcome = attempt();
        self.0.deadline.set(outer);
        match outcome {
            Err(Halt::OverBudget) if own < outer => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

/// The memory of one structure, which counts until this is dropped.
pub(crate) struct Footprint {
    pub meter: Meter,
    bytes: u64,
}

impl Footprint {
    pub fn new(meter: &Meter) -> Self {
        Self { meter: meter.clone(), bytes: 0 }
    }

    pub fn grow(&mut self, bytes: usize) {
        self.bytes += bytes as u64;
        self.meter.0.bytes.update(|total| total + bytes as u64);
    }

    pub fn shrink(&mut self, bytes: usize) {
        let bytes = self.bytes.min(bytes as u64);
        self.bytes -= bytes;
        self.meter.0.bytes.update(|total| total - bytes);
    }
}

impl Drop for Footprint {
    fn drop(&mut self) {
        self.shrink(usize::MAX);
    }
}
