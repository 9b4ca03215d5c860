//! Working threads.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::thread::{Builder, Scope};
use std::time::{Duration, Instant};

use crate::allocator::{self, IS_WATCHED};
use crate::ceiling;

static RUNNING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static STOP: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// From now on, `is_stopped` on this thread reads `flag`.
pub fn stop_on(flag: Arc<AtomicBool>) {
    STOP.set(Some(flag));
}

/// Whether nobody waits for this thread's work any longer. It is for work that has no meter.
pub fn is_stopped() -> bool {
    STOP.with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Relaxed)))
}

/// Waits up to `patience` for the working threads to end, but for those that wait for memory.
pub fn await_end(patience: Duration) {
    let started = Instant::now();
    while RUNNING.load(Relaxed) > ceiling::waiting_threads() + allocator::failures() as usize
        && started.elapsed() < patience
    {
        std::thread::sleep(Duration::from_millis(1));
    }
}

struct Running;

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, Relaxed);
    }
}

/// Runs `work`, for which nobody waits beyond a limit. False if the system has no room for the thread.
///
/// It is detached before `work` starts: glibc can touch the unmapped stack of a thread that is detached while it exits.
pub fn spawn(stack_bytes: usize, work: impl FnOnce() + Send + 'static) -> bool {
    let (detached, gate) = channel::<()>();
    RUNNING.fetch_add(1, Relaxed);
    let running = Running;
    let started = Builder::new().stack_size(stack_bytes).spawn(move || {
        let _running = running;
        IS_WATCHED.set(true);
        // The gate opens by being closed.
        let _ = gate.recv();
        work();
    });
    let is_running = started.map(drop).is_ok();
    drop(detached);
    is_running
}

/// Runs `work` in `scope`, as a part of this thread's work. False if the system has no room for the thread.
pub fn spawn_scoped<'scope>(
    scope: &'scope Scope<'scope, '_>,
    stack_bytes: usize,
    work: impl FnOnce() + Send + 'scope,
) -> bool {
    let is_watched = IS_WATCHED.get();
    let started = Builder::new().stack_size(stack_bytes).spawn_scoped(scope, move || {
        IS_WATCHED.set(is_watched);
        work();
    });
    started.is_ok()
}

/// The result of `work`, as if this thread had a stack of that size.
pub fn on_stack<T: Send>(stack_bytes: usize, work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    let (is_watched, stop) = (IS_WATCHED.get(), STOP.with_borrow(Clone::clone));
    std::thread::scope(|threads| {
        let thread = Builder::new().stack_size(stack_bytes).spawn_scoped(threads, || {
            IS_WATCHED.set(is_watched);
            STOP.set(stop);
            work()
        })?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
