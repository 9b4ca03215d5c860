//! Working threads.

use std::sync::mpsc::channel;
use std::thread::Builder;

use crate::allocator::IS_WATCHED;

/// Runs `work`, for which nobody waits beyond a limit. False if the system has no room for the thread.
///
/// It is detached before `work` starts: glibc can touch the unmapped stack of a thread that is detached while it exits.
pub fn spawn(stack_bytes: usize, work: impl FnOnce() + Send + 'static) -> bool {
    let (detached, gate) = channel::<()>();
    let started = Builder::new().stack_size(stack_bytes).spawn(move || {
        IS_WATCHED.set(true);
        // The gate opens by being closed.
        let _ = gate.recv();
        work();
    });
    let is_running = started.map(drop).is_ok();
    drop(detached);
    is_running
}

/// The result of `work`, as if this thread had a stack of that size.
pub fn on_stack<T: Send>(stack_bytes: usize, work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    let is_watched = IS_WATCHED.get();
    std::thread::scope(|threads| {
        let thread = Builder::new().stack_size(stack_bytes).spawn_scoped(threads, || {
            IS_WATCHED.set(is_watched);
            work()
        })?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
