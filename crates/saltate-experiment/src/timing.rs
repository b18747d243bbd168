//! The method, the step and the lengths of a run.

use saltate_base::Diagnostic;
use saltate_compile::Integrator;
use saltate_plan::{MAX_STEPS, Schedule, ScheduleFault, Span};
use saltate_spec::{Integration, Located, Method, Place, Problems};

use crate::settings::{Settings, StudySettings, Transient};

const DEFAULT_DT: f64 = 0.01220703125;
const DEFAULT_DURATION: f64 = 1000.0;

/// A length of time, with the flag or key that gave it.
struct Given {
    span: Span<'static>,
    place: Place,
}

impl Given {
    fn flag(name: &'static str, value: Option<f64>) -> Option<Self> {
        value.map(|value| Self { span: Span { name, value }, place: Place::flag(name) })
    }

    fn key(name: &'static str, written: Option<&Located<f64>>) -> Option<Self> {
        written
            .map(|written| Self { span: Span { name, value: written.value }, place: written.place.clone() })
    }

    fn default(name: &'static str, value: f64) -> Self {
        Self { span: Span { name, value }, place: Place::default() }
    }

    /// Reports the error of a check of the span, if there is one.
    fn checked<T>(&self, outcome: Result<T, Diagnostic>, problems: &mut Problems) -> Option<T> {
        outcome.map_err(|reason| problems.error(&self.place, reason)).ok()
    }
}

/// A method that is in error counts as Euler's, so that later stages can go on to report their own errors.
pub(crate) fn integrator(
    integration: &Integration,
    settings: &Settings,
    is_map: bool,
    problems: &mut Problems,
) -> Option<Integrator> {
    let of_flag = settings.method.clone().map(|name| Located::new(name, Place::flag("--method")));
    let of_spec = if is_map { None } else { integration.method.as_ref() };
    let method = match of_flag.as_ref().or(of_spec) {
        Some(name) => Method::parse(name, problems).unwrap_or(Method::Euler),
        None => integration.default_method(),
    };
    let dt = Given::flag("--dt", settings.dt)
        .or(Given::key("step_size", integration.step_size.as_ref()))
        .unwrap_or(Given::default("step_size", if is_map { 1.0 } else { DEFAULT_DT }));
    let dt = dt.checked(dt.span.positive(), problems)?;
    Some(Integrator { method: if is_map { Method::Identity } else { method }, dt })
}

/// A run's lengths, in steps.
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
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
        study: StudySettings,
        dt: f64,
        problems: &mut Problems,
    ) -> Option<Self> {
        let duration = Given::flag("--duration", settings.duration)
            .or(Given::key("segment_time", study.segment_time))
            .or(Given::key("duration", integration.duration.as_ref()))
            .unwrap_or(Given::default("duration", DEFAULT_DURATION));
        let steps = duration.checked(duration.span.as_duration(dt), problems);
        // After an error, the step may be a default that nobody meant.
        if let Some((_, Some(warning))) = &steps
            && !problems.has_errors()
        {
            problems.warning(&duration.place, warning.clone());
        }
        let mut steps_in =
            |given: Option<Given>| given.map_or(Some(0), |own| own.checked(own.span.steps(dt), problems));
        let warm_up = steps_in(Given::key("transient_time", integration.transient_time.as_ref()));
        let cut = match settings.transient {
            Some(Transient::Steps(steps)) => Some(steps.min(MAX_STEPS)),
            Some(Transient::Time(time)) => steps_in(Given::flag("--transient", Some(time))),
            None => steps_in(Given::key("transient_time", study.segment_transient)),
        };
        let stride = settings.sample_every.unwrap_or(1);
        Schedule::check_stride(stride).map_err(|fault| report(fault, problems)).ok()?;
        Some(Self { warm_up: warm_up?, steps: steps?.0, cut: cut?, stride })
    }

    /// The schedule of a run that begins after `start` steps, and takes `warm_up` more before its duration.
    pub(crate) fn schedule(self, start: u64, warm_up: u64, problems: &mut Problems) -> Option<Schedule> {
        let schedule = Schedule::new(start, warm_up, self.steps, self.cut, self.stride);
        schedule.checked().map_err(|fault| report(fault, problems)).ok()
    }
}

fn report(fault: ScheduleFault, problems: &mut Problems) {
    problems.error(&Place::flag(fault.flag), fault.diagnostic);
}
