//! What reading a document collects: its problems, and the data files that it names.

use std::cell::{RefCell, RefMut};
use std::path::PathBuf;

use crate::options::Options;
use saltate_base::Diagnostic;
use saltate_written::{Place, Problem, Problems};

/// What all cursors on one document share.
#[derive(Default)]
pub(super) struct Reader {
    pub(super) options: Options,
    pub(super) problems: RefCell<Problems>,
    pub(super) files: RefCell<Vec<PathBuf>>,
    /// The problems of the entry being read, if they are to be kept with it.
    deferred: RefCell<Option<Problems>>,
}

impl Reader {
    pub(super) fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    /// The list that problems go to now: the deferred one if there is one.
    pub(super) fn current(&self) -> RefMut<'_, Problems> {
        RefMut::filter_map(self.deferred.borrow_mut(), Option::as_mut)
            .unwrap_or_else(|_| self.problems.borrow_mut())
    }

    pub(super) fn error(&self, place: &Place, message: impl Into<Diagnostic>) -> RefMut<'_, Problem> {
        RefMut::map(self.current(), |problems| problems.error(place, message))
    }

    pub(super) fn warning(&self, place: &Place, message: impl Into<Diagnostic>) -> RefMut<'_, Problem> {
        RefMut::map(self.current(), |problems| problems.warning(place, message))
    }

    /// Runs `read`, and returns its problems apart, since they matter only once the entry is used. Unknown keys
    /// are still reported at once.
    pub(super) fn deferring<T>(&self, read: impl FnOnce() -> T) -> (T, Problems) {
        let outer = self.deferred.replace(Some(Problems::new()));
        let value = read();
        let problems = self.deferred.replace(outer).unwrap_or_default();
        (value, problems)
    }
}
