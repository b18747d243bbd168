//! Whether a checkpoint fits a run, and the schedule on which that run goes on.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use saltate_plan::{MAX_STEPS, Schedule, Seed};
use saltate_runtime::{Checkpoint, Identity};
use saltate_spec::{Place, Problems};

use crate::experiment::Experiment;
use crate::identity_entry::Entry;
use crate::timing::Lengths;

fn refuse(path: &Path, reason: &str, problems: &mut Problems) {
    problems.error(&Place::flag("--resume"), format!("cannot resume from `{}`: {reason}", path.display()));
}

pub(crate) fn read(path: &Path, problems: &mut Problems) -> Option<Checkpoint> {
    let read = File::open(path)
        .map_err(|error| error.to_string())
        .and_then(|file| Checkpoint::read(BufReader::new(file)));
    read.map_err(|reason| refuse(path, &reason, problems)).ok()
}

/// The saved schedule with a later end, so that rows and observations are those of an unbroken run. Rows start
/// afresh only if other ones are asked for.
pub(crate) fn schedule(
    experiment: &Experiment,
    saved: &Checkpoint,
    lengths: Lengths,
    problems: &mut Problems,
) -> Option<Schedule> {
    let old = saved.schedule;
    let step = saved.snapshot.step;
    let end = if experiment.settings.duration.is_some() || step == old.end {
        step.max(old.warm) + lengths.steps
    } else {
        old.end
    };
    let cuts_anew = lengths.cut > 0 && lengths.cut != old.observe_from - old.warm;
    let keeps_rows = lengths.stride == old.stride
        && saved.identity.recorded == experiment.model.names_of(&experiment.recorded);
    let rows_from = if cuts_anew {
        step.max(old.warm) + lengths.cut
    } else if keeps_rows {
        old.rows_from
    } else {
        step.max(old.rows_from)
    };
    let schedule =
        Schedule { rows_from: rows_from.max(old.observe_from), stride: lengths.stride, end, ..old };
    if schedule.rows_from >= end || end > MAX_STEPS {
        let message = "the resumed run would end within its transient, or past the limit on steps";
        problems
            .error(&Place::flag("--duration"), message)
            .help("choose another `--duration`, or a shorter `--transient`");
        return None;
    }
    Some(schedule)
}

/// Refuses a checkpoint of another run, and warns of what has changed since it was made.
pub(crate) fn compare(path: &Path, saved: &Checkpoint, now: &Identity, seed: Seed, problems: &mut Problems) {
    if let Some(reason) = saved.identity.mismatch(now) {
        return refuse(path, &reason, problems);
    }
    if seed.value != saved.seed.value {
        let message =
            format!("the checkpoint has the seed {}; the run goes on with {}", saved.seed.value, seed.value);
        problems.warning(&Place::flag("--seed"), message);
    }
    let place = Place::flag("--resume");
    let mut paths = Vec::new();
    for entry in saved.identity.changed(now).into_iter().map(Entry::of_key) {
        let what = match entry {
            Entry::Parameter(path) => {
                paths.push(path);
                continue;
            }
            Entry::History => continue,
            Entry::Observed(name) => {
                let reason =
                    format!("`{name}` had another equation, so an observation of it would mix two models");
                return refuse(path, &reason, problems);
            }
            Entry::Recorded(name) => format!("another equation for `{name}`"),
            Entry::Samples(name) => format!("other samples, times or interpolation of `{name}`"),
            Entry::Draws => "other seeds or laws of its random numbers".into(),
            Entry::Nodes => "other labels of its nodes, or other nodes recorded".into(),
        };
        problems
            .warning(&place, format!("the checkpoint was made with {what}"))
            .help("the spec holds from here on");
    }
    if !paths.is_empty() {
        let message = format!("the checkpoint was made with other values of `{}`", paths.join("`, `"));
        problems.warning(&place, message).help(
            "the new values hold from here on; delayed signals that are under way stay as they were sent",
        );
    }
}
