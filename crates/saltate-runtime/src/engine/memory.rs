//! Refuses a batch that cannot fit before any of it is allocated.

use saltate_base::{Diagnostic, readable_size};
use saltate_kernel::Precision;
use saltate_plan::{Feed, ParameterValues, Plan};

use crate::machine::available_memory;

pub fn conduction_speed(plan: &Plan, values: &ParameterValues) -> Result<f64, Diagnostic> {
    let speed = values.resolve(plan.wiring.speed).typical();
    if speed > 0.0 {
        return Ok(speed);
    }
    Err(Diagnostic::new(format!("`network.conduction_speed` must be positive, not {speed}")))
}

/// The longest delay in steps, if the history and the states of as many members fit in memory.
pub fn check_memory(
    plan: &Plan,
    slowest: f64,
    members: usize,
    precision: Precision,
) -> Result<usize, Diagnostic> {
    let bytes_per_value = precision.size();
    let rings = plan.sources.iter().filter(|source| source.delayed).count();
    let lags = if rings == 0 { &[][..] } else { &plan.wiring.lags };
    let longest = lags.iter().copied().max_by(|a, b| a.time(slowest).total_cmp(&b.time(slowest)));
    let steps = longest.map_or(0.0, |lag| lag.steps(slowest, plan.dt));
    let lanes = (plan.nodes * members) as f64;
    let history = lanes * rings as f64 * steps * bytes_per_value as f64;
    let sums = plan.feeds.iter().filter(|feed| matches!(feed, Feed::Sum { .. })).count();
    let streams =
        (plan.feeds.len() + plan.variables.len() * plan.modes + sums) * if steps > 0.0 { 32 } else { 2 };
    let rest = lanes * ((2 * plan.states.len() + streams) * bytes_per_value) as f64;
    if !fits_in_memory(history) || steps > f64::from(u32::MAX) {
        let delay = longest.map_or(0.0, |lag| lag.time(slowest));
        return Err(Diagnostic::new(format!(
            "the delay history would take {} of memory, and {} is free: the longest delay is {delay}, \
             which is {steps} steps of {}, for {lanes} nodes",
            readable_size(history),
            readable_size(available_memory()),
            plan.dt,
        ))
        .help("check the units of the lengths and of `conduction_speed`, or raise `step_size`"));
    }
    if !fits_in_memory(history + rest) || lanes > f64::from(u32::MAX) {
        let needed = readable_size(history + rest);
        let free = readable_size(available_memory());
        return Err(Diagnostic::new(format!(
            "{lanes} nodes of this model would take {needed} of memory, and {free} is free"
        )));
    }
    Ok(steps as usize)
}

pub fn fits_in_memory(bytes: f64) -> bool {
    // Asking the system costs more than a small run does.
    bytes < 1e8 || bytes <= available_memory()
}
