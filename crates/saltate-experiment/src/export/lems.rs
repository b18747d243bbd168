//! A spec as a LEMS simulation, for NeuroML's tools.

use saltate_emit::lems;
use saltate_kernel::Precision;
use saltate_spec::{Method, Place, Problems};

use super::omissions::report_omissions;
use crate::error::{Error, unless_errors};
use crate::experiment::Experiment;
use crate::lower::lower;
use crate::lower_step::Variation;
use crate::request::{Observe, Request};
use crate::resolve::resolve;
use crate::settings::{Settings, StudySettings};
use crate::spec::LoadedSpec;

pub fn lems(spec: &LoadedSpec, settings: &Settings) -> Result<(String, Problems), Error> {
    let mut problems = spec.problems.clone();
    let experiment = resolve(spec, settings, StudySettings::default(), &mut problems);
    let xml = experiment.and_then(|experiment| render(experiment, &mut problems));
    Ok((unless_errors(xml, &problems)?, problems))
}

fn render(experiment: Experiment, problems: &mut Problems) -> Option<String> {
    warn_of_omissions(&experiment, problems);
    let experiment = experiment.under_euler();
    let request =
        Request { observe: Observe::Nothing, variation: Variation::Any, ..Request::run(&experiment) };
    let lowered = lower(&experiment, &request, problems)?;
    let simulation = lems::Simulation {
        spec: &experiment.spec.written,
        step: &lowered.step.step,
        recorded: &experiment.recorded,
        steps: lowered.schedule.end,
        seed: lowered.seed,
    };
    Some(lems::render(&simulation, problems))
}

fn warn_of_omissions(experiment: &Experiment, problems: &mut Problems) {
    let settings = &experiment.settings;
    let method = experiment.integrator.method;
    let spec = &experiment.spec.written;
    if matches!(method, Method::Heun | Method::Rk4) {
        let place = spec.integration.method.as_ref().map_or(Place::default(), |method| method.place.clone());
        problems.warning(&place, format!("LEMS runs the method `euler`, not `{}`", method.name()));
    }
    report_omissions(&experiment.spec, settings, "the LEMS file", problems);
    let omissions = [
        ("`observations`", !spec.observations.is_empty()),
        ("`--threads`", settings.threads.is_some()),
        (
            "the transient: every step is recorded",
            experiment.lengths.is_some_and(|lengths| lengths.warm_up + lengths.cut > 0),
        ),
        ("subsampling: every step is recorded", experiment.lengths.is_some_and(|lengths| lengths.stride > 1)),
        ("trials and their initial states", experiment.trials.axis.is_some()),
        ("single precision", experiment.precision == Precision::F32),
    ];
    for (what, _) in omissions.iter().filter(|(_, is_present)| *is_present) {
        problems.warning(&Place::default(), format!("the LEMS file leaves out {what}"));
    }
}
