//! The resident memory that the program must not pass.
//!
//! The searches keep to the memory limit by their own counts, and the caller's thread looks at the process between
//! those. Neither sees a large table double. So the allocator has a working thread wait before it passes the ceiling,
//! until other searches have freed memory or the check has ended.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// A thread looks at the process whenever it has grown by this much.
const GROWTH_BETWEEN_LOOKS: i64 = 1 << 20;

static CEILING: AtomicU64 = AtomicU64::new(u64::MAX);
static WAITING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// What this thread has allocated since its last look, less what it has freed.
    static GROWTH: Cell<i64> = const { Cell::new(0) };
    static IS_RESERVING: Cell<bool> = const { Cell::new(false) };
}

/// It binds only under `allocator::Allocator`.
pub fn set(bytes: u64) {
    CEILING.store(bytes, Relaxed);
}

/// How many threads are waiting for memory.
pub fn waiting_threads() -> usize {
    WAITING.load(Relaxed)
}

/// Runs `reserve`, whose allocations stay untouched at first and so do not count.
pub fn reserving<T>(reserve: impl FnOnce() -> T) -> T {
    IS_RESERVING.set(true);
    let reserved = reserve();
    IS_RESERVING.set(false);
    reserved
}

/// Notes that this thread grows by `growth`, which may be negative. It says whether `wait_for_room` is due.
#[inline(always)]
pub(crate) fn is_look_due(growth: i64) -> bool {
    let total = (GROWTH.get() + growth).max(0);
    GROWTH.set(total);
    total >= GROWTH_BETWEEN_LOOKS
}

/// Returns once the process has room for `touched` more resident bytes. It must not allocate.
#[cold]
pub(crate) fn wait_for_room(touched: u64) {
    GROWTH.set(0);
    let has_room = || resident().saturating_add(touched) <= CEILING.load(Relaxed);
    if CEILING.load(Relaxed) == u64::MAX || IS_RESERVING.get() || has_room() {
        return;
    }
    WAITING.fetch_add(1, Relaxed);
    while !has_room() {
        std::thread::sleep(Duration::from_millis(10));
    }
    WAITING.fetch_sub(1, Relaxed);
}

/// `memory::resident` allocates. This is 0 where there is no `/proc`.
fn resident() -> u64 {
    #[cfg(target_os = "linux")]
    {
        use std::io::Read;
        let mut text = [0; 128];
        let length = std::fs::File::open("/proc/self/statm").and_then(|mut file| file.read(&mut text)).unwrap_or(0);
        let pages = str::from_utf8(&text[..length]).ok().and_then(|text| text.split(' ').nth(1)?.parse().ok());
        // SAFETY: no precondition.
        pages.unwrap_or(0) * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64
    }
    #[cfg(not(target_os = "linux"))]
    0
}
