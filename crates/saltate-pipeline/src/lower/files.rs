//! Arrays from outside the run: an observation's `data_source`, a `gain`, and the network's matrices.

use std::path::Path;

use super::Lowerer;
use crate::ArraySource;
use crate::array::Array;
use crate::failure::Outcome;

impl Lowerer<'_> {
    /// `key` picks an array of an `.npz`.
    pub(super) fn read_array(&mut self, path: &Path, key: Option<&str>) -> Outcome<Array> {
        self.outside(ArraySource::File { path, key })
    }

    pub(super) fn outside(&mut self, source: ArraySource) -> Outcome<Array> {
        let mut doubts = Vec::new();
        let data = self.context.resources.array(source, &mut doubts)?;
        for doubt in doubts {
            self.problems.warning(&self.dag.origin.place, doubt);
        }
        self.dag.data(&data)
    }
}
