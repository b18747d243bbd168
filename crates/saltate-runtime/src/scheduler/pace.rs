//! How many chunks of steps make a slice of time.

use std::time::Duration;

use crate::recorder::Recorder;

/// Slices grow until they take this long.
const SLICE: Duration = Duration::from_millis(20);
/// The most numbers of rows and drives in a slice of one plain run, so that they stay in the cache.
const MOST_VALUES: usize = 1 << 15;
/// Handing rows between threads or sorting them by member pays only for more.
const MOST_SHARED_VALUES: usize = 16 * MOST_VALUES;

pub(super) struct Pace {
    pub chunks: u64,
    most_values: Option<usize>,
}

impl Pace {
    /// For batches that keep their rows. It starts with one chunk, so that even the first slice is short.
    pub(super) fn without_rows() -> Self {
        Self { chunks: 1, most_values: None }
    }

    /// For batches that hand out their rows after each slice.
    pub(super) fn with_rows(is_shared: bool) -> Self {
        let most_values = if is_shared { MOST_SHARED_VALUES } else { MOST_VALUES };
        Self { most_values: Some(most_values), ..Self::without_rows() }
    }

    /// Learns from a full slice of this batch.
    pub(super) fn adapt(&mut self, recorder: &Recorder, elapsed: Duration) {
        if elapsed > 4 * SLICE {
            self.chunks /= 2;
        } else if elapsed < SLICE {
            self.chunks *= 2;
        }
        if let Some(most_values) = self.most_values {
            let job = &recorder.job;
            let per_step =
                job.row_size().div_ceil(job.schedule.stride as usize) + job.plan.drives * job.plan.nodes;
            let per_chunk = per_step * recorder.members().len() * recorder.engine.chunk();
            self.chunks = self.chunks.min((most_values / per_chunk.max(1)) as u64);
        }
        self.chunks = self.chunks.max(1);
    }
}
