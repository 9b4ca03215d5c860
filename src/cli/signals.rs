//! Ctrl-C, SIGTERM and SIGHUP end a check with a report.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use symsmv::Interrupt;

const SIGNALLED: i32 = 130;
static IS_IDLE: AtomicBool = AtomicBool::new(false);

pub fn catch(interrupt: Interrupt) {
    let mut first = None;
    let handler = move || {
        interrupt.raise();
        // Asking again later means that reporting is stuck, as behind a pager. Some launchers signal twice at once.
        if IS_IDLE.load(SeqCst) || first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1) {
            std::process::exit(SIGNALLED);
        }
    };
    if let Err(error) = symsmv_system::process::respecting_nohup(|| ctrlc::set_handler(handler)) {
        tracing::warn!(%error, "a signal will end the program without a report");
    }
}

/// While `wait` runs there is nothing to report, so a signal ends the program, and so does one that came just before.
pub fn while_idle<T>(interrupt: &Interrupt, wait: impl FnOnce() -> T) -> T {
    IS_IDLE.store(true, SeqCst);
    if interrupt.is_raised() {
        std::process::exit(SIGNALLED);
    }
    let result = wait();
    IS_IDLE.store(false, SeqCst);
    result
}
