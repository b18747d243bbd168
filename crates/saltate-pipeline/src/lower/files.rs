//! Arrays from files: an observation's `data_source`, and a `gain`.

use std::path::Path;

use saltate_io::{Npz, read_samples};

use super::Lowerer;
use crate::Data;
use crate::array::Array;
use crate::failure::Outcome;

impl Lowerer<'_> {
    /// `key` picks an array of an `.npz`.
    pub(super) fn read_array(&mut self, path: &Path, key: Option<&str>) -> Outcome<Array> {
        let array = match key {
            Some(key) => Npz::open(path)?.numbers(key)?,
            None => {
                let loaded = read_samples(path)?;
                for doubt in loaded.warnings {
                    let warning = self.problems.warning(&self.dag.origin.place, doubt.to_string());
                    warning.helps.extend(doubt.help().map(String::from));
                }
                loaded.value
            }
        };
        self.dag.data(&Data { shape: array.shape, values: array.values })
    }
}
