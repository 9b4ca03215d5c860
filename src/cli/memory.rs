//! The default memory limit.

use std::fs::read_to_string;
use std::path::Path;

/// Three quarters of what the machine has free or its cgroup allows, which leaves room to stop and report.
pub fn default_limit() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let membership = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let room = free.into_iter().chain(cgroup_limit(Path::new("/sys/fs/cgroup"), &membership)).min()?;
    Some(room / 4 * 3)
}

/// The tightest limit on the groups in `membership` and on their ancestors, under cgroup v1 or v2.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group: &Path| read_to_string(hierarchy.join(group).join(file)).ok()?.trim().parse::<u64>().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    membership.lines().filter_map(limit_of).min()
}

pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_binds() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("ci/job/memory.max", "max\n"),
            ("ci/memory.max", "2000\n"),
            ("memory.max", "9000\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/ci/job\n"), Some(2000));
        assert_eq!(cgroup_limit(root.path(), "0::/\n"), Some(9000));
        // A container sees its own group at the root, whatever the host calls it.
        assert_eq!(cgroup_limit(root.path(), "5:cpu:/ci\n4:memory:/docker/1f\n"), Some(700));
        assert_eq!(cgroup_limit(root.path(), "5:cpu:/ci\n"), None);
    }
}
