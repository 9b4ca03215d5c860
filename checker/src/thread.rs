//! Working threads, which nobody waits for.

use std::sync::mpsc::channel;

/// Runs `work` on a large stack. False if the system has no room for the thread.
///
/// It is detached before `work` starts: glibc can touch the unmapped stack of a thread that is detached while it exits.
pub(crate) fn spawn(work: impl FnOnce() + Send + 'static) -> bool {
    let (detached, gate) = channel::<()>();
    let started = std::thread::Builder::new().stack_size(symsmv_ir::STACK_BYTES).spawn(move || {
        // The gate opens by being closed.
        let _ = gate.recv();
        work();
    });
    let is_running = started.map(drop).is_ok();
    drop(detached);
    is_running
}
