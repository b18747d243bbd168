//! Batches that go at their own pace. Which failure is reported does not depend on that pace.

use std::time::Duration;

use super::batches::Batches;
use super::delivery::Delivery;
use super::pace::Pace;
use super::task::{Advanced, Failed, Length, Subject, Task};
use super::work::Outcome;
use super::workers::Workers;
use crate::error::Error;

/// A worker would wait for the next of such batches about as long as it works on one, so several are queued for it.
/// In so little time, they cannot have filled much memory.
const SHORT_BATCH: Duration = Duration::from_millis(2);
const SHORT_BATCHES_QUEUED: usize = 4;

/// `at_once` batches are worked on at a time.
pub(super) fn run(
    workers: &mut Workers,
    at_once: usize,
    batches: &mut Batches,
    mut delivery: Delivery,
) -> Result<Outcome, Error> {
    let is_shared = workers.is_pool() || delivery.members.len() > 1;
    let mut pace = if delivery.streams() { Pace::with_rows(is_shared) } else { Pace::without_rows() };
    let mut first_failure: Option<Failed> = None;
    fill(workers, batches, at_once, &pace)?;
    while let Some(done) = workers.wait() {
        let Advanced { mut recorder, steps, elapsed, set_up, results } = match done {
            Ok(advanced) => advanced,
            Err(failed) => {
                // The members before it are still finished, so that their results are kept.
                batches.cancel_rest();
                first_failure = first_failure.into_iter().chain([failed]).min_by_key(|failed| failed.member);
                continue;
            }
        };
        let step = recorder.engine.step();
        delivery.note_divergence(&recorder);
        let follows_failure =
            first_failure.as_ref().is_some_and(|failed| failed.member < recorder.members().start);
        // The workers get their next tasks before the caller gets the results, so that both are busy.
        if follows_failure || delivery.has_diverged_by(step) {
            batches.recycle(recorder);
            fill(workers, batches, at_once, &pace)?;
        } else if let Some(results) = results {
            delivery.hold(&recorder, results);
            batches.recycle(recorder);
            let is_short = set_up.is_some_and(|set_up| set_up + elapsed < SHORT_BATCH);
            let depth = if is_short && at_once > 1 { SHORT_BATCHES_QUEUED } else { 1 };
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
    if let Some(failed) = first_failure {
        return Err(failed.reason.into());
    }
    delivery.check()?;
    delivery.finish()?;
    Ok(Outcome::Finished)
}

fn task(subject: Subject, pace: &Pace) -> Task {
    Task { subject, length: Length::Slice { chunks: pace.chunks }, drive: Vec::new() }
}

/// Hands out new batches until `most` tasks are out.
fn fill(workers: &mut Workers, batches: &mut Batches, most: usize, pace: &Pace) -> Result<(), Error> {
    while workers.busy() < most
        && let Some(batch) = batches.next()?
    {
        workers.submit(task(Subject::New(batch), pace));
    }
    Ok(())
}
