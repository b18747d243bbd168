//! The one pool of threads. Tasks enter, and come back done in any order.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;

use rayon::ThreadPoolBuilder;

use super::spin::Spinners;
use super::task::{Advanced, Failed, Task};

type Done = Result<Advanced, Failed>;
/// It is told whether it runs within the pool.
type Perform<'a> = dyn Fn(Task, bool) -> Done + Sync + 'a;

pub(super) struct Workers<'a> {
    place: Place<'a>,
    busy: usize,
}

enum Place<'a> {
    /// The caller does each task itself, when it asks for the result.
    Caller {
        queue: VecDeque<Task>,
        perform: &'a Perform<'a>,
    },
    Pool {
        spawn: &'a dyn Fn(Task),
        results: mpsc::Receiver<std::thread::Result<Done>>,
    },
}

/// Returns when `body` has, and no task is running. `keep_awake` is for batches that use several threads each.
pub(super) fn with_workers<R>(
    threads: usize,
    keep_awake: bool,
    perform: &Perform,
    body: impl FnOnce(&mut Workers) -> R,
) -> R {
    // Where the system gives no threads, the work is only slower.
    let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten();
    let Some(pool) = pool else {
        return body(&mut Workers { place: Place::Caller { queue: VecDeque::new(), perform }, busy: 0 });
    };
    let spinners = Spinners::default();
    pool.in_place_scope(|scope| {
        let _stop = keep_awake.then(|| spinners.start(scope, threads));
        let (sender, results) = mpsc::channel();
        let spawn = |task: Task| {
            let sender = sender.clone();
            scope.spawn(move |_| {
                // Nobody listens once the work has failed or was stopped.
                let _ = sender.send(catch_unwind(AssertUnwindSafe(|| perform(task, true))));
            });
        };
        body(&mut Workers { place: Place::Pool { spawn: &spawn, results }, busy: 0 })
    })
}

impl Workers<'_> {
    /// The tasks that have not come back.
    pub(super) fn busy(&self) -> usize {
        self.busy
    }

    pub(super) fn is_pool(&self) -> bool {
        matches!(self.place, Place::Pool { .. })
    }

    pub(super) fn submit(&mut self, task: Task) {
        self.busy += 1;
        match &mut self.place {
            Place::Caller { queue, .. } => queue.push_back(task),
            Place::Pool { spawn, .. } => spawn(task),
        }
    }

    /// `None` if no task is out.
    pub(super) fn wait(&mut self) -> Option<Done> {
        self.busy = self.busy.checked_sub(1)?;
        match &mut self.place {
            Place::Caller { queue, perform } => queue.pop_front().map(|task| perform(task, false)),
            Place::Pool { results, .. } => {
                let result = results.recv().expect("the sender outlives the workers");
                Some(result.unwrap_or_else(|panic| resume_unwind(panic)))
            }
        }
    }
}
