//! The memory that the process has, and that it can still get.

use std::fs::read_to_string;
use std::path::Path;

pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64)
}

/// Returns to the system the memory that has been freed but that the C library keeps.
pub fn release_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: no precondition.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// What the machine has free or the cgroup has left, whichever is less.
pub fn available() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let membership = read_to_string("/proc/self/cgroup").unwrap_or_default();
    free.into_iter().chain(cgroup_room(Path::new("/sys/fs/cgroup"), &membership)).min()
}

/// The names that one version of cgroups has for the limits, the use and the cache of files.
struct Version {
    limits: &'static [&'static str],
    used: &'static str,
    cached: [&'static str; 2],
}

const V1: Version = Version {
    limits: &["memory.limit_in_bytes"],
    used: "memory.usage_in_bytes",
    cached: ["total_inactive_file", "total_active_file"],
};
/// Above `memory.high` a process is not killed, but slowed almost to a halt.
const V2: Version = Version {
    limits: &["memory.max", "memory.high"],
    used: "memory.current",
    cached: ["inactive_file", "active_file"],
};

impl Version {
    /// Cached files count as free, since the kernel drops them first.
    fn room(&self, group: &Path) -> Option<u64> {
        let number = |file: &str| read_to_string(group.join(file)).ok()?.trim().parse::<u64>().ok();
        // The first version writes "no limit" as a number near 2^63.
        let limit = self.limits.iter().filter_map(|file| number(file)).min().filter(|&limit| limit < 1 << 62)?;
        let statistics = read_to_string(group.join("memory.stat")).unwrap_or_default();
        let cached =
            statistics.lines().filter_map(|line| line.split_once(' ')).filter(|it| self.cached.contains(&it.0));
        let cached: u64 = cached.filter_map(|entry| entry.1.parse::<u64>().ok()).sum();
        Some(limit.saturating_sub(number(self.used).unwrap_or(0).saturating_sub(cached)))
    }
}

/// The least room in the groups of `membership` and in their ancestors.
fn cgroup_room(root: &Path, membership: &str) -> Option<u64> {
    let room_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, version) = match controllers {
            "" => (root.to_owned(), V2),
            _ if controllers.split(',').any(|name| name == "memory") => (root.join("memory"), V1),
            _ => return None,
        };
        Path::new(group.trim_start_matches('/'))
            .ancestors()
            .filter_map(|group| version.room(&hierarchy.join(group)))
            .min()
    };
    membership.lines().filter_map(room_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ancestor_with_the_least_room_binds() {
        let root = tempfile::tempdir().unwrap();
        for (file, contents) in [
            ("ci/job/memory.max", "max\n"),
            ("ci/memory.max", "2000\n"),
            ("slow/memory.max", "5000\n"),
            ("slow/memory.high", "300\n"),
            ("memory.max", "9000\n"),
            ("memory.current", "6000\n"),
            ("memory.stat", "anon 4500\ninactive_file 1000\nactive_file 500\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
            ("memory/memory.usage_in_bytes", "100\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        assert_eq!(cgroup_room(root.path(), "0::/ci/job\n"), Some(2000));
        assert_eq!(cgroup_room(root.path(), "0::/slow\n"), Some(300));
        assert_eq!(cgroup_room(root.path(), "0::/\n"), Some(4500));
        // A container sees its own group at the root, whatever the host calls it.
        assert_eq!(cgroup_room(root.path(), "5:cpu:/ci\n4:memory:/docker/1f\n"), Some(600));
        assert_eq!(cgroup_room(root.path(), "5:cpu:/ci\n"), None);
    }
}
