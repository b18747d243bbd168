//! Batches that all stand at the same step after each round, where drives are read and checkpoints written.

use std::ops::Range;
use std::time::Instant;

use super::batches::Batches;
use super::delivery::Delivery;
use super::pace::Pace;
use super::task::{Length, Subject, Task};
use super::work::{Checkpointing, Drive, Outcome};
use super::workers::Workers;
use crate::checkpoint::Checkpoint;
use crate::engine::Snapshot;
use crate::error::Error;
use crate::identity::Identity;
use crate::recorder::Recorder;

pub(super) fn run(
    workers: &mut Workers,
    batches: &mut Batches,
    mut delivery: Delivery,
    mut drive: Option<&mut Drive>,
    checkpoint: Option<Checkpointing>,
) -> Result<Outcome, Error> {
    while let Some(batch) = batches.next()? {
        workers.submit(Task { subject: Subject::New(batch), length: Length::Nothing, drive: Vec::new() });
    }
    let mut recorders = gather(workers)?;
    let first = recorders[0].engine.step();
    let end = recorders[0].job.schedule.end;
    let mut step = first;
    let mut pace = Pace::with_rows(workers.is_pool() || delivery.members.len() > 1);
    let mut saved_at = Instant::now();
    let mut outcome = Outcome::Finished;
    while step < end && outcome == Outcome::Finished {
        let began = Instant::now();
        let until = end.min(step + pace.chunks * recorders[0].engine.chunk() as u64);
        let drives = match &mut drive {
            Some(drive) => read_drives(drive, &recorders, step - first..until - first)?,
            None => vec![Vec::new(); recorders.len()],
        };
        for (recorder, drive) in recorders.into_iter().zip(drives) {
            workers.submit(Task {
                subject: Subject::Begun(recorder),
                length: Length::Round { until },
                drive,
            });
        }
        recorders = gather(workers)?;
        for recorder in &recorders {
            delivery.note_divergence(recorder);
        }
        delivery.check()?;
        for recorder in &mut recorders {
            delivery.rows(delivery.take_rows(recorder))?;
        }
        pace.adapt(&recorders[0], began.elapsed());

        if delivery.report((until - step).saturating_mul(delivery.members.len() as u64)).is_break() {
            outcome = Outcome::Stopped(until);
        } else if let Some(Checkpointing { path, identity, interval }) = checkpoint
            && until < end
            && saved_at.elapsed() >= interval
        {
            delivery.secure()?;
            save(identity, &recorders).write(path)?;
            saved_at = Instant::now();
        }
        step = until;
    }

    // Finishing uses up the state of the observations, so that is saved first.
    let saved = checkpoint.map(|wanted| (wanted.path, save(wanted.identity, &recorders)));
    if outcome == Outcome::Finished {
        for mut recorder in recorders {
            let results = recorder.finish()?;
            delivery.hold(&recorder, results);
            delivery.deliver()?;
            batches.recycle(recorder);
        }
    } else if saved.is_none() {
        return Ok(outcome);
    }
    // The rows come first: a checkpoint must not move past rows that were never stored.
    delivery.finish()?;
    if let Some((path, saved)) = saved {
        saved.write(path)?;
    }
    Ok(outcome)
}

/// Waits for all batches, and puts them in order.
fn gather(workers: &mut Workers) -> Result<Vec<Recorder>, Error> {
    let mut recorders = Vec::new();
    while let Some(done) = workers.wait() {
        recorders.push(done.map_err(|failed| failed.reason)?.recorder);
    }
    recorders.sort_by_key(|recorder| recorder.members().start);
    Ok(recorders)
}

/// For each batch, `[step][drive][member][node]`. The `steps` count from the start of this run.
fn read_drives(drive: &mut Drive, recorders: &[Recorder], steps: Range<u64>) -> Result<Vec<Vec<f64>>, Error> {
    let plan = &recorders[0].job.plan;
    let lanes = plan.nodes * recorders.iter().map(|recorder| recorder.members().len()).sum::<usize>();
    let mut values = vec![0.0; plan.drives * lanes];
    let mut drives = vec![Vec::new(); recorders.len()];
    for step in steps {
        drive(step, &mut values)?;
        for (own, recorder) in drives.iter_mut().zip(recorders) {
            let own_lanes = recorder.members().start * plan.nodes..recorder.members().end * plan.nodes;
            own.extend(values.chunks_exact(lanes).flat_map(|all| &all[own_lanes.clone()]));
        }
    }
    Ok(drives)
}

fn save(identity: &Identity, recorders: &[Recorder]) -> Checkpoint {
    let mut snapshot = Snapshot::default();
    for recorder in recorders {
        snapshot.append(recorder.engine.save());
    }
    let job = &recorders[0].job;
    Checkpoint {
        identity: identity.clone(),
        seed: job.seed,
        schedule: job.schedule,
        snapshot,
        members: recorders.iter().flat_map(Recorder::save).collect(),
    }
}
