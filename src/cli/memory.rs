//! How much memory this process uses, and how much it could get.

use std::fs;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, Pid, ProcessRefreshKind, ProcessesToUpdate, System};

/// Asks the operating system. All sizes are bytes.
#[derive(Debug, Default)]
pub(super) struct Gauge(System);

impl Gauge {
    /// The resident size of this process.
    pub(super) fn used(&mut self) -> u64 {
        let own = Pid::from_u32(std::process::id());
        let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        self.0.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory);
        self.0.process(own).map_or(0, sysinfo::Process::memory)
    }

    /// The size to which this process can grow without swapping or being killed, if that is known.
    pub(super) fn available(&mut self) -> Option<u64> {
        self.0.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        let machine = Some(self.0.available_memory()).filter(|&bytes| bytes > 0);
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let room = machine.into_iter().chain(room_in_groups(&groups, Path::new("/sys/fs/cgroup"))).min()?;
        Some(room + self.used())
    }
}

/// How many threads to start at most, if the address space is limited, as by `ulimit -v`.
///
/// Each takes some 70 MB of it for its stack and heap, and together they get about a quarter.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn room_for_threads() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the call only fills `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    (limit.rlim_cur != libc::RLIM_INFINITY).then(|| ((limit.rlim_cur >> 28) as usize).max(1))
}

#[cfg(not(unix))]
pub(super) fn room_for_threads() -> Option<usize> {
    None
}

/// The least room in any of the Linux control groups that hold this process, or in their parents.
fn room_in_groups(membership: &str, mount: &Path) -> Option<u64> {
    let room = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limit_file, used_key) = match controllers {
            "" => (mount.to_owned(), "memory.max", "anon "),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let room_in = |group: &Path| {
            let read = |name| fs::read_to_string(mount.join(group).join(name)).ok();
            let limit: u64 = read(limit_file)?.trim().parse().ok()?;
            // The page cache does not count as used: the kernel gives it up before it kills.
            let counts = read("memory.stat").unwrap_or_default();
            let used = counts.lines().find_map(|line| line.strip_prefix(used_key)?.parse().ok());
            Some(limit.saturating_sub(used.unwrap_or(0)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room_in).min()
    };
    membership.lines().filter_map(room).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_control_group_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("jobs/memory.max", "1000\n"),
            ("jobs/memory.stat", "anon 300\nfile 650\nanon_thp 0\n"),
            ("jobs/one/memory.max", "max\n"),
            ("jobs/two/memory.max", "200\n"),
            ("memory/memory.limit_in_bytes", "500\n"),
            ("memory/memory.stat", "rss 1\ntotal_rss 100\n"),
        ] {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let room = |membership| room_in_groups(membership, mount.path());
        assert_eq!(room("0::/jobs/one\n"), Some(700));
        assert_eq!(room("0::/jobs/two\n"), Some(200));
        assert_eq!(room("5:cpu:/\n4:memory:/outside/the/container\n0::/\n"), Some(400));
        assert_eq!(room("0::/\n"), None);
    }
}
