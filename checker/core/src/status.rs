//! What the searches and the waiting caller share besides results.

use std::borrow::Cow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use symsmv_system::Halt;

use crate::memory::MemoryBudget;
use crate::work::Usage;

pub type Phase = Cow<'static, str>;

#[derive(Default)]
pub struct Status {
    pub memory: MemoryBudget,
    stopped: Arc<AtomicBool>,
    is_short_of_memory: AtomicBool,
    /// The cores of `--jobs` for which the scheduler has no time slice.
    spare_cores: AtomicUsize,
    nodes: AtomicU64,
    peak_nodes: AtomicU64,
    /// The phase and the number of states.
    activity: Mutex<(Phase, Option<String>)>,
}

impl Status {
    pub fn new(memory_limit: Option<u64>) -> Self {
        Self { memory: MemoryBudget::new(memory_limit), ..Self::default() }
    }

    /// Makes `stop` also reach the work on this thread that never calls `Context::charge`.
    pub fn bind_thread(&self) {
        symsmv_system::thread::stop_on(self.stopped.clone());
    }

    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// For work outside the portfolio, which has all of `memory` to itself.
    pub fn check(&self, usage: Usage, memory: Option<u64>) -> Result<(), Halt> {
        self.set_nodes(usage.nodes);
        match () {
            _ if self.is_stopped() => Err(Halt::Stopped),
            _ if memory.is_some_and(|memory| usage.bytes > memory) => Err(Halt::OutOfMemory),
            _ => Ok(()),
        }
    }

    pub fn report_shortage(&self) {
        self.is_short_of_memory.store(true, Relaxed);
    }

    /// Whether a memory shortage was reported since the last call.
    pub fn take_shortage(&self) -> bool {
        self.is_short_of_memory.swap(false, Relaxed)
    }

    pub fn set_spare_cores(&self, cores: usize) {
        self.spare_cores.store(cores, Relaxed);
    }

    pub(crate) fn spare_cores(&self) -> usize {
        self.spare_cores.load(Relaxed)
    }

    pub fn set_nodes(&self, nodes: u64) {
        self.nodes.store(nodes, Relaxed);
        self.peak_nodes.fetch_max(nodes, Relaxed);
    }

    pub fn peak_nodes(&self) -> u64 {
        self.peak_nodes.load(Relaxed)
    }

    pub fn set_activity(&self, phase: impl Into<Phase>, states: Option<String>) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = (phase.into(), states);
    }

    /// The phase, and the number of states found.
    pub fn activity(&self) -> (Phase, Option<String>) {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }
}
