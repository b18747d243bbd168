//! The method, the step and the schedule of a run, from the spec and the settings.

use saltate_runtime::{MAX_STEPS, Schedule, count_steps};
use saltate_spec::{Integration, Located, Method, Place, Problems};

use crate::settings::{CodeSettings, Settings, Transient};

const DEFAULT_DT: f64 = 0.01220703125;
const DEFAULT_DURATION: f64 = 1000.0;

/// A number from a flag, else from the spec, else the default; with what to call it.
struct Given {
    value: f64,
    name: &'static str,
    place: Place,
}

impl Given {
    fn new(
        flag: (&'static str, Option<f64>),
        key: (&'static str, &Option<Located<f64>>),
        default: f64,
    ) -> Self {
        match (flag.1, key.1) {
            (Some(value), _) => Self { value, name: flag.0, place: Place::flag(flag.0) },
            (_, Some(written)) => Self { value: written.value, name: key.0, place: written.place.clone() },
            _ => Self { value: default, name: key.0, place: Place::default() },
        }
    }

    fn positive(self, problems: &mut Problems) -> Option<Self> {
        if self.value > 0.0 && self.value.is_finite() {
            return Some(self);
        }
        problems
            .error(&self.place, format!("`{}` must be positive and finite, not {}", self.name, self.value));
        None
    }

    /// The nearest whole number of steps.
    fn steps(&self, dt: f64, problems: &mut Problems) -> Option<u64> {
        let steps = (self.value / dt).round_ties_even();
        if self.value >= 0.0 && steps <= MAX_STEPS as f64 / 4.0 {
            return Some(steps as u64);
        }
        let Self { name, value, place } = self;
        if *value > 0.0 {
            problems
                .error(
                    place,
                    format!(
                        "`{name}` is {steps:e} steps of {dt}, and the limit is {:e}",
                        (MAX_STEPS / 4) as f64
                    ),
                )
                .help("shorten it, or raise `step_size`");
        } else {
            problems.error(place, format!("`{name}` must be 0 or more, not {value}"));
        }
        None
    }
}

pub(crate) fn method(
    integration: &Integration,
    settings: &CodeSettings,
    is_map: bool,
    problems: &mut Problems,
) -> Option<Method> {
    let flag = settings.method.clone().map(|name| Located::new(name, Place::flag("--method")));
    match flag.as_ref().or(integration.method.as_ref().filter(|_| !is_map)) {
        Some(name) => {
            Method::parse(name, problems).map(|method| if is_map { Method::Identity } else { method })
        }
        None if is_map => Some(Method::Identity),
        None => Some(integration.default_method()),
    }
}

pub(crate) fn step_size(
    integration: &Integration,
    settings: &CodeSettings,
    is_map: bool,
    problems: &mut Problems,
) -> Option<f64> {
    let dt = Given::new(
        ("--dt", settings.dt),
        ("step_size", &integration.step_size),
        if is_map { 1.0 } else { DEFAULT_DT },
    );
    dt.positive(problems).map(|dt| dt.value)
}

/// A run's lengths, in steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lengths {
    pub warm_up: u64,
    pub steps: u64,
    /// Of `steps`, at their start.
    pub cut: u64,
    pub stride: u64,
}

impl Lengths {
    pub(crate) fn new(
        integration: &Integration,
        settings: &Settings,
        dt: f64,
        problems: &mut Problems,
    ) -> Option<Self> {
        let duration = Given::new(
            ("--duration", settings.duration),
            ("duration", &integration.duration),
            DEFAULT_DURATION,
        );
        let steps = duration.positive(problems).and_then(|duration| {
            duration.steps(dt, problems)?;
            let (steps, is_whole) = count_steps(duration.value, dt);
            if !is_whole {
                let message =
                    format!("`{}` {} is not a whole number of steps of {dt}", duration.name, duration.value);
                problems
                    .warning(&duration.place, message)
                    .help(format!("the run takes {steps}, and ends at {}", steps as f64 * dt));
            }
            Some(steps)
        });
        let warm_up =
            Given::new(("", None), ("transient_time", &integration.transient_time), 0.0).steps(dt, problems);
        let cut = match settings.transient {
            None => Some(0),
            Some(Transient::Steps(steps)) => Some(steps.min(MAX_STEPS)),
            Some(Transient::Time(time)) => {
                Given::new(("--transient", Some(time)), ("", &None), 0.0).steps(dt, problems)
            }
        };
        let stride = settings.sample_every.unwrap_or(1);
        if stride == 0 {
            problems.error(&Place::flag("--sample-every"), "`--sample-every` must be at least 1");
            return None;
        }
        Some(Self { warm_up: warm_up?, steps: steps?, cut: cut?, stride })
    }

    /// The schedule of a run that begins after `start` steps. Only one from the initial state warms up.
    pub(crate) fn schedule(self, start: u64, problems: &mut Problems) -> Option<Schedule> {
        let Self { warm_up, steps, cut, stride } = self;
        if cut >= steps {
            problems
                .error(&Place::flag("--transient"), format!("`--transient` cuts {cut} steps from a run of {steps}"))
                .help("make it shorter than the duration; `transient_time` in the spec runs before the duration instead");
        } else if stride > steps - cut {
            let message = format!("`--sample-every` is {stride}, so {} steps give no row", steps - cut);
            problems.error(&Place::flag("--sample-every"), message).help("lower it, or run for longer");
        } else {
            return Some(Schedule::new(start, if start == 0 { warm_up } else { 0 }, steps, cut, stride));
        }
        None
    }
}
