//! The memory limit of one check. The process stays within `limit + margin`, where `margin = limit / 10 + 32 MiB`.
//!
//! Four levels lie in the margin. `Engines` bounds the memory that the engines count themselves. When the process
//! reaches `Shortage` the scheduler drops an engine, at `Stop` the check ends, and at `Ceiling` the allocator blocks.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use symsmv_system::{ceiling, memory, process};

/// What the traces of the program's earlier checks are going to take when its reports are written.
static EARLIER_TRACES: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy)]
pub enum Level {
    Engines = 4,
    Shortage = 5,
    Stop = 6,
    Ceiling = 7,
}

#[derive(Default)]
pub struct MemoryBudget {
    limit: Option<u64>,
    /// The resident memory that does not count: none in the program, and all of the caller's in a library.
    baseline: u64,
    traces: AtomicU64,
}

impl MemoryBudget {
    pub fn new(limit: Option<u64>) -> Self {
        let baseline = if process::is_program() || limit.is_none() { 0 } else { memory::resident() };
        let budget = Self { limit, baseline, traces: AtomicU64::new(0) };
        if process::is_program() {
            ceiling::set(budget.bytes_at(Level::Ceiling));
        }
        budget
    }

    /// `limit + margin * level / 8`.
    fn bytes_at(&self, level: Level) -> u64 {
        self.limit.map_or(u64::MAX, |limit| limit.saturating_add((limit / 10 + (32 << 20)) / 8 * level as u64))
    }

    /// What the process can still take before it reaches `level`.
    pub fn room(&self, level: Level) -> u64 {
        let held = self.limit.map_or(0, |_| memory::resident().saturating_sub(self.baseline));
        self.bytes_at(level).saturating_sub(held)
    }

    /// The limit, less what the model and earlier reports take beyond the margin.
    pub fn for_engines(&self) -> Option<u64> {
        self.limit.map(|limit| limit.min(self.room(Level::Engines)))
    }

    /// Reserves `bytes` for writing out a trace. False unless they fit both now and beside all other traces at the end.
    pub fn claim_for_trace(&self, bytes: u64) -> bool {
        let claimed = if process::is_program() { &EARLIER_TRACES } else { &self.traces };
        let most = self.limit.map_or(u64::MAX, |limit| limit.saturating_add(8 << 20));
        let fits = bytes <= self.room(Level::Shortage) && claimed.load(Relaxed).saturating_add(bytes) <= most;
        claimed.fetch_add(if fits { bytes } else { 0 }, Relaxed);
        fits
    }

    /// Whether there is memory to build and replay a run of `states` states, which takes two copies of the run.
    pub fn has_room_for_run(&self, model: &symsmv_ir::Model, states: usize) -> bool {
        let state_bytes = 64 + size_of::<symsmv_ir::Value>() * model.graph.variables().len();
        (2 * states * state_bytes) as u64 <= self.room(Level::Shortage)
    }
}
