//! What reading a document collects: its problems, the data files that it names, and which values were read.

use std::cell::{Cell, RefCell, RefMut};
use std::path::PathBuf;

use rustc_hash::FxHashSet;
use saltate_base::Diagnostic;
use saltate_written::{Place, Problem, Problems};

use crate::document::YamlNode;
use crate::options::Options;

/// What all cursors on one document share.
#[derive(Default)]
pub(super) struct Reader {
    pub(super) options: Options,
    /// The lists by which the nodes are known.
    pub(super) namings: Vec<Vec<String>>,
    /// Whether a file has given values with labels.
    pub(super) has_met_labels: Cell<bool>,
    pub(super) problems: RefCell<Problems>,
    pub(super) files: RefCell<Vec<PathBuf>>,
    /// By their addresses, which do not change while the document is borrowed.
    read: RefCell<FxHashSet<*const YamlNode>>,
    /// The problems of the entry being read, if they are to be kept with it.
    deferred: RefCell<Option<Problems>>,
}

impl Reader {
    pub(super) fn new(options: Options, namings: Vec<Vec<String>>) -> Self {
        Self { options, namings, ..Self::default() }
    }

    /// Notes that all of `node` has had its effect, or needs none.
    pub(super) fn mark_read(&self, node: &YamlNode) {
        self.read.borrow_mut().insert(node);
    }

    pub(super) fn has_read(&self, node: &YamlNode) -> bool {
        self.read.borrow().contains(&std::ptr::from_ref(node))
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
    pub(super) fn deferring<T>(&self, entry: &YamlNode, read: impl FnOnce() -> T) -> (T, Problems) {
        let outer = self.deferred.replace(Some(Problems::new()));
        let value = read();
        let problems = self.deferred.replace(outer).unwrap_or_default();
        // A reader that meets an error need not go on.
        if problems.has_errors() {
            self.mark_read(entry);
        }
        (value, problems)
    }
}
