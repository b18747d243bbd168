//! Keeps a pool's threads awake through many short meetings. Waking one can take longer than a meeting's work.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::{ThreadPool, Yield};

/// Sets the flag on a panic too, so that no thread waits for ever.
struct Dismissal<'a>(&'a AtomicBool);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

/// Runs `work` on one of the pool's threads, while the others keep looking for the tasks that it makes.
pub(crate) fn with_threads_awake(pool: &ThreadPool, work: impl FnOnce() + Send) {
    let work = Mutex::new(Some(work));
    let is_over = AtomicBool::new(false);
    pool.broadcast(|_| {
        let own = work.lock().ok().and_then(|mut work| work.take());
        if let Some(work) = own {
            let _dismissal = Dismissal(&is_over);
            return work();
        }
        while !is_over.load(Ordering::Acquire) {
            if rayon::yield_now() != Some(Yield::Executed) {
                std::thread::yield_now();
            }
        }
    });
}
