//! A spec as a LEMS simulation, for NeuroML's tools.

use std::io::Write;
use std::path::Path;

use saltate_emit::lems;
use saltate_io::write::AtomicFile;
use saltate_runtime::Schedule;
use saltate_spec::{Method, Place, Problems};

use crate::error::{Error, Result, Warning, unless_errors};
use crate::experiment::{Experiment, trial_count};
use crate::settings::Settings;
use crate::spec::Spec;

/// A LEMS file, and what it leaves out of its spec.
#[derive(Clone, Debug)]
pub struct Lems {
    xml: String,
    warnings: Vec<Warning>,
}

impl Lems {
    /// The text of the file.
    pub fn xml(&self) -> &str {
        &self.xml
    }

    /// The spec's own warnings, and one for each thing that the file leaves out.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes the file. An earlier one is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut file = AtomicFile::create(path).map_err(Error::of_io)?;
        file.write_all(self.xml.as_bytes()).and_then(|()| file.commit()).map_err(Error::of_io)
    }
}

impl Spec {
    /// A simulation that jNeuroML runs to the trace of Euler's method. What would change that trace and has no
    /// form in LEMS, such as delays and noise, is an error.
    pub fn to_lems(&self, settings: &Settings) -> Result<Lems> {
        let mut problems = self.problems.clone();
        let xml = Experiment::new(self, &settings.code, &mut problems)
            .and_then(|experiment| render(experiment, settings, &mut problems));
        Ok(Lems { xml: unless_errors(xml, &problems)?, warnings: Warning::all_of(&problems) })
    }
}

fn render(mut experiment: Experiment, settings: &Settings, problems: &mut Problems) -> Option<String> {
    let schedule = experiment.schedule(settings, problems)?;
    warn_of_omissions(&experiment, settings, &schedule, problems);
    experiment.use_euler(problems);
    let step = experiment.step(&experiment.recorded, problems);
    let seed = experiment.batch(Vec::new(), settings, problems).seed;
    let spec = &experiment.spec.written;
    let recorded = &experiment.recorded;
    let simulation = lems::Simulation { spec, step: &step, recorded, steps: schedule.end, seed };
    (!problems.has_errors()).then(|| lems::render(&simulation, problems))
}

fn warn_of_omissions(
    experiment: &Experiment,
    settings: &Settings,
    schedule: &Schedule,
    problems: &mut Problems,
) {
    let spec = &experiment.spec.written;
    if matches!(experiment.method, Method::Heun | Method::Rk4) {
        let place = spec.integration.method.as_ref().map_or(Place::default(), |method| method.place.clone());
        problems.warning(&place, format!("LEMS runs the method `euler`, not `{}`", experiment.method_name()));
    }
    crate::emit::report_omissions(&experiment.spec, settings, "the LEMS file", problems);
    let omissions = [
        ("`observations`", !spec.observations.is_empty()),
        ("`--threads`", settings.threads.is_some()),
        ("the transient: every step is recorded", schedule.rows_from > 0),
        ("subsampling: every step is recorded", schedule.stride > 1),
        ("trials and their initial states", trial_count(settings).is_some()),
        ("single precision", experiment.precision == saltate_kernel::Precision::F32),
    ];
    for (what, _) in omissions.iter().filter(|(_, is_present)| *is_present) {
        problems.warning(&Place::default(), format!("the LEMS file leaves out {what}"));
    }
}
