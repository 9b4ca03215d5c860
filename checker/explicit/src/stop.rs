//! Why an enumeration ends early, and how it counts its work.

use std::cell::Cell;

use symsmv_core::{Context, Halt, Usage};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    Halted(Halt),
    /// The model is beyond this engine, for the reason given.
    GaveUp(&'static str),
}

impl Stop {
    pub const WIDE_WORD: Self = Self::GaveUp("the explicit search takes no word of over 63 bits");
    pub const MANY_STARTS: Self = Self::GaveUp("there are too many initial states to enumerate");
    pub const MANY_STEPS: Self = Self::GaveUp("a state has too many inputs and successors to enumerate");
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

pub(crate) type Result<T, E = Stop> = std::result::Result<T, E>;

/// Counts work in ticks. A tick is 1/16 of a unit of `Usage::work`, about the cost of reading or writing one variable.
pub(crate) struct Meter<'a> {
    context: &'a Context,
    ticks: Cell<u64>,
    /// The ticks at which the context is next charged.
    next_report: Cell<u64>,
    /// The memory of the search, and that of the product with a temporal property.
    pub bytes: Cell<u64>,
    pub product_bytes: Cell<u64>,
}

impl<'a> Meter<'a> {
    pub const TICKS_PER_UNIT: u64 = 16;
    /// The instructions of a routine that take a tick as machine code. Results must not depend on whether that runs.
    pub const INSTRUCTIONS_PER_TICK: u64 = 24;

    pub fn new(context: &'a Context) -> Self {
        Self { context, ticks: 0.into(), next_report: 0.into(), bytes: 0.into(), product_bytes: 0.into() }
    }

    pub fn ticks(&self) -> u64 {
        self.ticks.get()
    }

    #[inline]
    pub fn charge(&self, ticks: u64) -> Result<(), Halt> {
        self.ticks.update(|done| done + ticks);
        if self.ticks.get() < self.next_report.get() { Ok(()) } else { self.report() }
    }

    #[cold]
    fn report(&self) -> Result<(), Halt> {
        let work = self.ticks.get() / Self::TICKS_PER_UNIT;
        self.next_report.set((work + self.context.tuner.poll_period) * Self::TICKS_PER_UNIT);
        self.context.charge(Usage { work, nodes: 0, bytes: self.bytes.get() + self.product_bytes.get() })
    }
}
