//! The program's allocator. It counts each thread's memory, and turns a failed allocation into a limit.
//!
//! Rust aborts when an allocation fails, and no panic may leave an allocator. So a working thread whose allocation
//! fails sleeps for ever, and the thread that watches the limits ends the check. That one has a reserve for its report.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::ceiling;

const RESERVE_LAYOUT: Layout = Layout::new::<[u8; 48 << 20]>();
/// That of a result that cannot be written. A property may already be false, so it is not that of an undecided check.
const EXIT_STATUS: i32 = 2;

static RESERVE: AtomicPtr<u8> = AtomicPtr::new(null_mut());
static FAILURES: AtomicU64 = AtomicU64::new(0);

thread_local! {
    static HELD: Cell<i64> = const { Cell::new(0) };
    /// Whether another thread goes on if this one never does.
    pub(crate) static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
}

pub struct Allocator;

/// The bytes that this thread has allocated, less those that it has freed. It stays 0 under another allocator.
pub fn held_by_thread() -> i64 {
    HELD.get()
}

/// How many working threads have been lost so far.
pub fn failures() -> u64 {
    FAILURES.load(Relaxed)
}

pub(crate) fn set_reserve_aside() {
    // SAFETY: the layout is not empty.
    RESERVE.store(unsafe { System.alloc(RESERVE_LAYOUT) }, Relaxed);
}

/// `touched` is what may become resident before the thread next allocates or charges its work.
#[inline(always)]
fn granted(growth: i64, touched: usize, attempt: impl Fn() -> *mut u8) -> *mut u8 {
    HELD.set(HELD.get().wrapping_add(growth));
    if ceiling::is_look_due(growth) && IS_WATCHED.get() {
        ceiling::wait_for_room(touched as u64);
    }
    let block = attempt();
    if block.is_null() { recover(&attempt) } else { block }
}

#[cold]
fn recover(attempt: &dyn Fn() -> *mut u8) -> *mut u8 {
    if IS_WATCHED.get() {
        FAILURES.fetch_add(1, Relaxed);
        loop {
            std::thread::sleep(Duration::from_secs(3600));
        }
    }
    let reserve = RESERVE.swap(null_mut(), Relaxed);
    if !reserve.is_null() {
        // SAFETY: it was allocated with this layout, and only one thread has taken it.
        unsafe { System.dealloc(reserve, RESERVE_LAYOUT) };
    }
    // The engines that have been stopped may still be freeing their memory.
    for _ in 0..100 {
        let block = attempt();
        if !block.is_null() {
            return block;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let _ = std::io::stderr().write_all(b"error: there is no memory left for the report\n");
    std::process::exit(EXIT_STATUS)
}

// SAFETY: every call is passed on to `System`, and repeated only after it has failed, which changes nothing.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those of `System`, here and below.
        granted(layout.size() as i64, layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(layout.size() as i64, layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // A large block moves without being copied, and its new part fills bit by bit.
        granted(size as i64 - layout.size() as i64, 0, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set(HELD.get().wrapping_sub(layout.size() as i64));
        ceiling::is_look_due(-(layout.size() as i64));
        unsafe { System.dealloc(block, layout) }
    }
}
