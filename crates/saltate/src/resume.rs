//! Whether a checkpoint fits a run, and the schedule on which that run goes on.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use saltate_runtime::{Checkpoint, Identity, MAX_STEPS, Schedule};
use saltate_spec::{Place, Problems};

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
    saved: &Checkpoint,
    lengths: Lengths,
    has_duration: bool,
    recorded: &[String],
    problems: &mut Problems,
) -> Option<Schedule> {
    let old = saved.schedule;
    let step = saved.snapshot.step;
    let end = if has_duration || step == old.end { step.max(old.warm) + lengths.steps } else { old.end };
    let cuts_anew = lengths.cut > 0 && lengths.cut != old.observe_from - old.warm;
    let rows_from = match cuts_anew {
        true => step.max(old.warm) + lengths.cut,
        false if lengths.stride == old.stride && saved.identity.recorded == recorded => old.rows_from,
        false => step.max(old.rows_from),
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

pub(crate) fn compare(path: &Path, saved: &Identity, now: &Identity, problems: &mut Problems) {
    if let Some(reason) = saved.mismatch(now) {
        return refuse(path, &reason, problems);
    }
    let pairs = saved.parameters.iter().zip(&now.parameters);
    let changed = pairs.filter(|(old, new)| old.0 == new.0 && old.1 != new.1).map(|(old, _)| old.0.as_str());
    let mut changed: Vec<&str> = changed.collect();
    changed.dedup();
    if !changed.is_empty() {
        problems
            .warning(
                &Place::flag("--resume"),
                format!("the checkpoint was made with other values of `{}`", changed.join("`, `")),
            )
            .help(
                "the new values hold from here on; delayed signals that are under way stay as they were sent",
            );
    }
}
