//! Matrices as a spec, a file or a generator gives them, before any check.

use rustc_hash::FxHashMap;
use saltate_base::ArrayFile;
use saltate_io::{Matrix, Regions};
use saltate_spec::Place;

/// A matrix, and where it came from.
pub(crate) struct UncheckedMatrix {
    pub matrix: Matrix,
    pub place: Place,
    pub file: Option<ArrayFile>,
    /// The names in its file's header.
    pub labels: Vec<String>,
}

impl UncheckedMatrix {
    pub(crate) fn new(matrix: Matrix, place: &Place) -> Self {
        Self { matrix, place: place.clone(), file: None, labels: Vec::new() }
    }

    /// A phrase for messages, such as " in `a.csv`". It is empty if the place is enough.
    pub(crate) fn origin(&self) -> String {
        self.file.as_ref().map_or(String::new(), |file| format!(" in `{file}`"))
    }
}

/// What a source of connections gives.
pub(crate) struct UncheckedNetwork {
    pub weights: UncheckedMatrix,
    pub lengths: Option<UncheckedMatrix>,
    /// The delays that edges state themselves, by (target, source).
    pub own_delays: FxHashMap<(usize, usize), f64>,
    pub regions: Regions,
}

impl UncheckedNetwork {
    pub(crate) fn new(weights: UncheckedMatrix) -> Self {
        Self { weights, lengths: None, own_delays: FxHashMap::default(), regions: Regions::default() }
    }
}
