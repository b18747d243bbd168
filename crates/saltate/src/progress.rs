//! How far some work has come.

use std::ops::ControlFlow;

use saltate_runtime::{self as runtime, OnProgress};

/// How far some work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// In the unit of `total`.
    pub done: u64,
    /// For a run, its steps times its trials.
    pub total: u64,
}

impl Progress {
    pub(crate) fn of(runtime::Progress { done, total }: runtime::Progress) -> Self {
        Self { done, total }
    }
}

/// The caller's callback, as the scheduler calls it.
pub(crate) struct Watcher<'a>(pub Box<OnProgress<'a>>);

impl<'a> Watcher<'a> {
    pub(crate) fn new(mut callback: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self(Box::new(move |progress| callback(Progress::of(progress))))
    }
}

impl Default for Watcher<'_> {
    fn default() -> Self {
        Self::new(|_| ControlFlow::Continue(()))
    }
}
