//! Refuses a batch that cannot fit before any of it is allocated.

use std::fs::read_to_string;

use crate::error::Error;
use crate::parameters::Point;
use crate::plan::{Feed, Plan};

/// The conduction speed of each point.
pub(super) fn speeds(plan: &Plan, points: &[Point]) -> Result<Vec<f64>, Error> {
    let speed = |point: &Point| match point.values(&plan.parameters, plan.wiring.speed).typical() {
        speed if speed > 0.0 => Ok(speed),
        speed => Err(Error::Refused(format!("`network.conduction_speed` must be positive, not {speed}"))),
    };
    points.iter().map(speed).collect()
}

/// The longest delay in steps, if the history and the states of these points fit in memory.
pub fn check_memory(plan: &Plan, points: &[Point], bytes_per_value: usize) -> Result<usize, Error> {
    let slowest = speeds(plan, points)?.into_iter().fold(f64::INFINITY, f64::min);
    let rings = plan.sources.iter().filter(|source| source.delayed).count();
    let lags = if rings == 0 { &[][..] } else { &plan.wiring.lags };
    let longest = lags.iter().copied().max_by(|a, b| a.time(slowest).total_cmp(&b.time(slowest)));
    let steps = longest.map_or(0.0, |lag| lag.steps(slowest, plan.dt));
    let lanes = (plan.nodes * points.len()) as f64;
    let history = lanes * rings as f64 * steps * bytes_per_value as f64;
    let sums = plan.feeds.iter().filter(|feed| matches!(feed, Feed::Sum(_))).count();
    let streams =
        (plan.feeds.len() + plan.variables.len() * plan.modes + sums) * if steps > 0.0 { 32 } else { 2 };
    let rest = lanes * ((2 * plan.states.len() + streams) * bytes_per_value) as f64;
    if !fits_in_memory(history) || steps > f64::from(u32::MAX) {
        let delay = longest.map_or(0.0, |lag| lag.time(slowest));
        return Err(Error::Refused(format!(
            "the delay history would take {} of memory, and {} is free: the longest delay is {delay}, \
             which is {steps} steps of {}, for {lanes} nodes\n\
             help: check the units of the lengths and of `conduction_speed`, or raise `step_size`",
            readable_size(history),
            readable_size(available_memory()),
            plan.dt,
        )));
    }
    if !fits_in_memory(history + rest) || lanes > f64::from(u32::MAX) {
        let needed = readable_size(history + rest);
        let free = readable_size(available_memory());
        return Err(Error::Refused(format!(
            "{lanes} nodes of this model would take {needed} of memory, and {free} is free"
        )));
    }
    Ok(steps as usize)
}

pub fn fits_in_memory(bytes: f64) -> bool {
    // Asking the system costs more than a small run does.
    bytes < 1e8 || bytes <= available_memory()
}

/// The least of what the machine, the control group and the process's own limit leave.
fn available_memory() -> f64 {
    let field = |path: &str, label: &str| {
        let text = read_to_string(path).ok()?;
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse::<f64>().ok()
    };
    let limits = [
        field("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes * 1024.0),
        field("/sys/fs/cgroup/memory.max", ""),
        field("/proc/self/limits", "Max address space"),
    ];
    limits.into_iter().flatten().fold(2f64.powi(40), f64::min)
}

/// Bytes as people say them: `1.5 GiB`.
pub fn readable_size(bytes: f64) -> String {
    const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let unit = ((bytes.max(1.0).log2() / 10.0) as usize).min(UNITS.len() - 1);
    match bytes / 1024f64.powi(unit as i32) {
        size if size >= 1e4 => format!("{size:.1e} {}", UNITS[unit]),
        size if unit == 0 => format!("{size:.0} bytes"),
        size => format!("{size:.1} {}", UNITS[unit]),
    }
}
