//! A spec and its settings enter; a standalone Cargo project leaves.

use std::fs;
use std::path::Path;

use saltate_compile::{Variation, hoist};

use crate::error::{Error, Result, Warning, unless_errors};
use crate::experiment::{Experiment, trial_count};
use crate::{Settings, Spec};

/// Marks a folder as ours, and holds the version of its layout.
const MARKER: &str = ".saltate-emit";

struct Project {
    files: Vec<(String, String)>,
    data: Vec<u8>,
    warnings: Vec<Warning>,
}

impl Spec {
    /// The model as Rust source: the file `src/model.rs` of the project that [`Spec::emit_rust`] writes.
    pub fn to_rust(&self, settings: &Settings) -> Result<String> {
        let model = self.project(settings)?.files.into_iter().find(|(path, _)| path == "src/model.rs");
        Ok(model.expect("every project has a model").1)
    }

    fn project(&self, settings: &Settings) -> Result<Project> {
        let mut problems = self.problems.clone();
        if !settings.code.drives.is_empty() || !settings.initial_states.is_empty() {
            return Err(Error::invalid("drives and initial states from arrays cannot be emitted"));
        }
        let experiment = unless_errors(Experiment::new(self, &settings.code, &mut problems), &problems)?;
        let lowered = experiment.lower(settings, &mut problems);
        let (schedule, observed, mut step) = lowered.ok_or_else(|| Error::of_problems(&problems))?;
        let points = experiment.trials(settings, &mut problems);
        let batch =
            unless_errors(points.map(|points| experiment.batch(points, settings, &mut problems)), &problems)?;
        let free = (0..step.model.parameters.entries.len()).collect();
        let programs = hoist(&mut step, &Variation { free, per_lane: Vec::new() });
        let meta = experiment.meta(settings, &schedule, batch.seed).to_string();
        let (recorded, trials) = (experiment.recorded.len(), trial_count(settings));
        let data =
            (&programs.plan, &observed.plan, schedule, recorded, &batch.points, trials, batch.seed, meta);
        let data = postcard::to_stdvec(&data).map_err(Error::invalid)?;
        let fixed = [
            &programs.shared_setup,
            &programs.lane_setup,
            &programs.clock,
            &programs.sources,
            &programs.step,
        ];
        let real = format!("{:?}", experiment.precision).to_lowercase();
        let files = saltate_emit::rust::project(&fixed, &programs.pairwise, &observed.programs, &real);
        Ok(Project { files, data, warnings: Warning::all_of(&problems) })
    }

    /// Writes a Cargo project that runs this spec without saltate. The folder must be new, empty or emitted before.
    pub fn emit_rust(&self, settings: &Settings, folder: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let (folder, Project { files, data, warnings }) = (folder.as_ref(), self.project(settings)?);
        if !folder.join(MARKER).is_file()
            && folder.read_dir().is_ok_and(|mut entries| entries.next().is_some())
        {
            let folder = folder.display();
            return Err(Error::invalid(format!(
                "`{folder}` was not written by `emit`\nhelp: name a new or empty folder"
            )));
        }
        write(&folder.join(MARKER), b"1\n")?;
        write(&folder.join("data/experiment.bin"), &data)?;
        files.iter().try_for_each(|(path, text)| write(&folder.join(path), text.as_bytes()))?;
        Ok(warnings)
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, bytes));
    written.map_err(|error| {
        Error::of_io(std::io::Error::new(error.kind(), format!("cannot write `{}`: {error}", path.display())))
    })
}
