//! Arrays from files: an observation's `data_source`, and a `gain`.

use std::collections::btree_map::Entry;
use std::path::Path;

use super::Lowerer;
use crate::Data;
use crate::array::Array;
use crate::failure::Outcome;

impl Lowerer<'_> {
    /// `key` picks an array of an `.npz`.
    pub(super) fn read_array(&mut self, path: &Path, key: Option<&str>) -> Outcome<Array> {
        self.outside(format!("{path:?} {key:?}"), |this| this.read_file(path, key))
    }

    /// An array from outside the run: the one that the request keeps under this name, or else what `read` gives.
    pub(super) fn outside(
        &mut self,
        name: String,
        read: impl FnOnce(&mut Self) -> Outcome<Data>,
    ) -> Outcome<Array> {
        let Some(mut kept) = self.request.arrays.and_then(|arrays| arrays.lock().ok()) else {
            let data = read(self)?;
            return self.dag.data(&data);
        };
        let data = match kept.entry(name) {
            Entry::Occupied(found) => found.into_mut(),
            Entry::Vacant(room) => room.insert(read(self)?),
        };
        self.dag.data(data)
    }

    #[cfg(feature = "files")]
    fn read_file(&mut self, path: &Path, key: Option<&str>) -> Outcome<Data> {
        let array = match key {
            Some(key) => saltate_io::Npz::open(path)?.numbers(key)?,
            None => {
                let loaded = saltate_io::read_samples(path)?.in_order_of(self.context.node_labels)?;
                for doubt in loaded.warnings {
                    self.problems.report_file(
                        saltate_spec::Severity::Warning,
                        &self.dag.origin.place,
                        "",
                        &doubt,
                    );
                }
                loaded.value
            }
        };
        Ok(Data { shape: array.shape, values: array.values })
    }

    #[cfg(not(feature = "files"))]
    fn read_file(&mut self, path: &Path, _: Option<&str>) -> Outcome<Data> {
        crate::failure::refuse!("`{}` is not among this program's data", path.display())
    }
}
