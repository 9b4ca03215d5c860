//! Settings of the whole process, which only the program may change, and not the library.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{address_space, allocator};

static IS_PROGRAM: AtomicBool = AtomicBool::new(false);

/// Each OxiDD manager has a thread with a stack of this size, which symsmv never gives any work.
const OXIDD_STACK: &str = "OXIDD_STACK_SIZE";

/// Keeps the libraries from reserving address space that is never used.
///
/// # Safety
/// No other thread exists yet.
pub unsafe fn prepare() {
    IS_PROGRAM.store(true, Relaxed);
    if std::env::var_os(OXIDD_STACK).is_none() {
        // SAFETY: nobody else can be reading the environment.
        unsafe { std::env::set_var(OXIDD_STACK, (1 << 20).to_string()) };
    }
    if let Some(cap) = address_space::cap() {
        allocator::set_reserve_aside();
        limit_arenas(cap);
    }
}

/// Whether `prepare` was called, so that all of the process is symsmv's.
pub fn is_program() -> bool {
    IS_PROGRAM.load(Relaxed)
}

/// glibc reserves 64 MiB for each arena, and would make one for each thread.
fn limit_arenas(_cap: u64) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: no precondition.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, (_cap >> 29).clamp(1, 16) as libc::c_int);
    }
}

/// What OxiDD is going to reserve for that thread.
pub fn oxidd_stack_bytes() -> u64 {
    std::env::var(OXIDD_STACK).ok().and_then(|bytes| bytes.parse().ok()).unwrap_or(1 << 30)
}

/// Runs `install`, which sets signal handlers, but goes on ignoring SIGHUP if the process was started by `nohup`.
pub fn respecting_nohup<T>(install: impl FnOnce() -> T) -> T {
    // SAFETY: ignoring a signal has no precondition, and `install` replaces the setting.
    #[cfg(unix)]
    let ignore = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) == libc::SIG_IGN };
    #[cfg(not(unix))]
    let ignore = || false;
    let (was_ignored, installed) = (ignore(), install());
    if was_ignored {
        ignore();
    }
    installed
}
