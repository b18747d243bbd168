//! The method, the step and the schedule of a run, from the spec and the settings.

use saltate_runtime::{MAX_STEPS, Remark, Schedule, Span};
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

    /// Reports the error of a check, if it has one.
    fn check<T>(
        &self,
        check: impl FnOnce(Span<'static>) -> Result<T, Remark>,
        problems: &mut Problems,
    ) -> Option<T> {
        check(Span { name: self.name, value: self.value })
            .map_err(|remark| refuse(&self.place, remark, problems))
            .ok()
    }

    fn steps(&self, dt: f64, problems: &mut Problems) -> Option<u64> {
        self.check(|span| span.steps(dt), problems)
    }
}

pub(crate) fn refuse(place: &Place, remark: Remark, problems: &mut Problems) {
    problems.error(place, remark.message).helps.extend(remark.help);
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
    dt.check(Span::positive, problems)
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
        let steps = duration.check(|span| span.as_duration(dt), problems).map(|(steps, warning)| {
            if let Some(remark) = warning {
                problems.warning(&duration.place, remark.message).helps.extend(remark.help);
            }
            steps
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
        Schedule::check_stride(stride)
            .map_err(|remark| refuse(&Place::flag("--sample-every"), remark, problems))
            .ok()?;
        Some(Self { warm_up: warm_up?, steps: steps?, cut: cut?, stride })
    }

    /// The schedule of a run that begins after `start` steps. Only one from the initial state warms up.
    pub(crate) fn schedule(self, start: u64, problems: &mut Problems) -> Option<Schedule> {
        let Self { warm_up, steps, cut, stride } = self;
        let schedule = Schedule::new(start, if start == 0 { warm_up } else { 0 }, steps, cut, stride);
        schedule.checked().map_err(|(flag, remark)| refuse(&Place::flag(flag), remark, problems)).ok()
    }
}
