//! How much memory and how many processors this process may use.

use std::fs::read_to_string;
use std::path::Path;

/// The least of what the machine, the control groups and the process's own limit leave, in bytes.
pub(crate) fn available_memory() -> f64 {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        number_after("MemAvailable:", Path::new("/proc/meminfo")).map(|kibibytes| kibibytes * 1024.0),
        limit_of_groups(&groups, Path::new("/sys/fs/cgroup")),
        number_after("Max address space", Path::new("/proc/self/limits")),
    ];
    limits.into_iter().flatten().fold(2f64.powi(40), f64::min)
}

/// Slurm may grant fewer processors than the machine shows, without confining the job to them.
pub(crate) fn processors() -> usize {
    let shown = std::thread::available_parallelism().map_or(1, usize::from);
    let granted = std::env::var("SLURM_CPUS_PER_TASK").ok().and_then(|count| count.parse().ok());
    granted.map_or(shown, |granted: usize| granted.clamp(1, shown))
}

/// The lowest limit of the process's control group and of those above it. Each line of `groups` is
/// `ID:CONTROLLERS:PATH`, where version 2 of control groups lists no controllers.
fn limit_of_groups(groups: &str, root: &Path) -> Option<f64> {
    let mut limits = Vec::new();
    for line in groups.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => continue,
        };
        let ancestors = Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(ancestors.filter_map(|group| number_after("", &mount.join(group).join(file))));
    }
    limits.into_iter().reduce(f64::min)
}

fn number_after(label: &str, file: &Path) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_limit_of_a_job_counts_for_its_tasks() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("slurm/job_7/task_0/memory.max", "max\n"),
            ("slurm/job_7/memory.max", "2000\n"),
            ("slurm/job_8/memory.max", "10\n"),
            ("memory/slurm/job_9/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(limit_of_groups("0::/slurm/job_7/task_0\n", root.path()), Some(2000.0));
        assert_eq!(limit_of_groups("5:cpu:/other\n4:memory:/slurm/job_9/step\n", root.path()), Some(3000.0));
        assert_eq!(limit_of_groups("0::/\n", root.path()), None);
    }
}
