//! The cap that `ulimit -v` or `ulimit -d` sets. It counts what is reserved, whether or not it is ever touched.

/// In bytes, if there is one.
#[cfg(unix)]
pub fn cap() -> Option<u64> {
    let read = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: it writes only `limit`.
        let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        #[allow(clippy::useless_conversion, reason = "it has 32 bits on some systems")]
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then(|| u64::from(limit.rlim_cur))
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(read).min()
}

#[cfg(not(unix))]
pub fn cap() -> Option<u64> {
    None
}

/// What the cap leaves now.
pub fn room() -> Option<u64> {
    cap().map(|cap| cap.saturating_sub(memory_stats::memory_stats().map_or(0, |memory| memory.virtual_mem as u64)))
}

/// Whether the system would grant one block of this size now. With no cap, it still refuses more than the machine has.
#[cfg(unix)]
pub fn can_reserve(bytes: u64) -> bool {
    let Ok(length) = usize::try_from(bytes) else { return false };
    let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: the mapping is new, and is removed untouched.
    unsafe {
        let start = libc::mmap(std::ptr::null_mut(), length, access, flags, -1, 0);
        start != libc::MAP_FAILED && libc::munmap(start, length) == 0
    }
}

#[cfg(not(unix))]
pub fn can_reserve(_bytes: u64) -> bool {
    true
}
