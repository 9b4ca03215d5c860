//! How a caller watches, pauses and stops the work.

use symsmv_system::Result;

#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Roughly proportional to time, yet the same in every run.
    pub work: u64,
    pub nodes: u64,
    /// An estimate for the nodes and caches.
    pub bytes: u64,
    /// The part of `bytes` that Rust's allocator does not see grow.
    pub store_bytes: u64,
}

/// Called a few thousand times a second, also from inside operations. It may block.
pub type Meter = Box<dyn FnMut(Usage) -> Result<()>>;

/// How often a manager stops for its own upkeep.
#[derive(Clone, Copy, Debug)]
pub struct Pacing {
    /// The steps between two calls of the meter, a power of two.
    pub poll_period: u64,
    /// The nodes below which there is no collection.
    pub fewest_collected: u64,
    /// The same after `Manager::collect_rarely`.
    pub rarely_collected: u64,
    /// The size beyond which neither of the two caches doubles.
    pub most_cache_bytes: u64,
    /// The work that sifting may do before anything else has earned it.
    pub free_sifting_work: u64,
}
