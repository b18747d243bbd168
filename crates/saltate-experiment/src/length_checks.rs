//! Warnings that only a run of some length earns.

use saltate_base::rounded_time;
use saltate_kernel::Precision;
use saltate_plan::Schedule;
use saltate_spec::{Place, Problems};

use crate::experiment::Experiment;

/// After this many steps, single precision rounds the time by a hundredth of a step.
const MOST_STEPS_IN_SINGLE_TIME: u64 = 1 << 17;

pub(crate) fn check(experiment: &Experiment, schedule: &Schedule, problems: &mut Problems) {
    let end = schedule.end as f64 * experiment.integrator.dt;
    experiment.model.check_samples(&experiment.values, end, problems);

    let spec = &experiment.spec.written;
    let own_stimuli = spec.dynamics.iter().flat_map(|dynamics| &dynamics.events.stimuli);
    for stimulus in own_stimuli.chain(&spec.events.stimuli) {
        let Some(duration) = stimulus.duration.as_ref().filter(|duration| duration.value < rounded_time(end))
        else {
            continue;
        };
        problems
            .warning(
                &duration.place,
                format!("`duration` switches nothing off: `{}` goes on to the end of the run", stimulus.name),
            )
            .help(format!("write the window into its equation, as in `where(t < {duration}, ..., 0)`"));
    }

    if experiment.precision == Precision::F32
        && schedule.end > MOST_STEPS_IN_SINGLE_TIME
        && experiment.model.mixes_time_with_state()
    {
        let error = end * f64::from(f32::EPSILON) / 2.0;
        problems
            .warning(&Place::default(), format!("where the time meets a state it is rounded to single precision, in the end by up to {error:.1e}"))
            .help("use `--precision f64`, or keep the time apart, as in `sin(w*t)*cos(x) + cos(w*t)*sin(x)` for `sin(w*t + x)`");
    }
}
