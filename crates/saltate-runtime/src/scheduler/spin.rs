//! Keeps a pool's threads awake through many short meetings. Waking one can take longer than a meeting's work.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::{Scope, Yield};

#[derive(Default)]
pub(super) struct Spinners {
    started: AtomicUsize,
    is_over: AtomicBool,
}

/// Lets the threads rest, also after a panic.
pub(super) struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

impl Spinners {
    /// Makes each of the pool's `threads` look for tasks without a pause.
    pub(super) fn start<'a>(&'a self, scope: &Scope<'a>, threads: usize) -> StopOnDrop<'a> {
        scope.spawn_broadcast(|_, _| {
            self.started.fetch_add(1, Ordering::Release);
            while !self.is_over.load(Ordering::Acquire) {
                if rayon::yield_now() != Some(Yield::Executed) {
                    std::thread::yield_now();
                }
            }
        });
        // A thread that began to spin in the middle of a task would never finish that task.
        while self.started.load(Ordering::Acquire) < threads {
            std::thread::yield_now();
        }
        StopOnDrop(&self.is_over)
    }
}
