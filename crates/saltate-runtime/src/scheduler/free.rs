//! Batches that go at their own pace.

use std::slice;

use super::batches::Batches;
use super::delivery::Delivery;
use super::pace::Pace;
use super::task::{Advanced, Length, Subject, Task};
use super::work::Outcome;
use super::workers::Workers;
use crate::error::Error;

/// Batches that end within one slice are queued this deep for each worker, which would else wait for the next.
const SHORT_BATCHES_QUEUED: usize = 4;

/// `at_once` batches are worked on at a time.
pub(super) fn run(
    workers: &mut Workers,
    at_once: usize,
    batches: &mut Batches,
    mut delivery: Delivery,
) -> Result<Outcome, Error> {
    let mut pace = Pace::new(delivery.streams(), workers.is_pool() || delivery.members.len() > 1);
    let task =
        |subject, pace: &Pace| Task { subject, length: Length::Chunks(pace.chunks), drive: Vec::new() };
    let fill = |workers: &mut Workers, batches: &mut Batches, most: usize, pace: &Pace| {
        while workers.busy() < most
            && let Some(batch) = batches.next()?
        {
            workers.submit(task(Subject::New(batch), pace));
        }
        Ok::<_, Error>(())
    };

    fill(workers, batches, at_once, &pace)?;
    while let Some(done) = workers.wait() {
        let Advanced { mut recorder, steps, elapsed, results, was_new } = done?;
        delivery.check(slice::from_ref(&recorder))?;
        let step = recorder.engine.step();
        // The workers get their next tasks before the caller gets the results, so that both are busy.
        if let Some(results) = results {
            delivery.hold(&recorder, results);
            batches.recycle(recorder);
            let depth = if was_new && at_once > 1 { SHORT_BATCHES_QUEUED } else { 1 };
            fill(workers, batches, depth * at_once, &pace)?;
            delivery.deliver()?;
        } else {
            pace.adapt(&recorder, elapsed);
            let rows = delivery.take_rows(&mut recorder);
            workers.submit(task(Subject::Begun(recorder), &pace));
            delivery.rows(rows)?;
        }
        if delivery.report(steps).is_break() {
            return Ok(Outcome::Stopped(step));
        }
    }
    delivery.finish()?;
    Ok(Outcome::Finished)
}
