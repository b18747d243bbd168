//! The header of a file of samples enters; the column that each node takes leaves.

use rustc_hash::FxHashMap;
use saltate_spec::Place;

use super::Builder;

impl Builder<'_> {
    /// A header that names nodes decides; with any other, columns go by position.
    pub(super) fn columns_of_nodes(&mut self, header: &[String], place: &Place) -> Option<Vec<usize>> {
        let plain = |name: &String| name.trim().to_lowercase();
        let columns: FxHashMap<String, usize> = header.iter().map(plain).zip(0..).collect();
        let is_named = |name: &String| columns.contains_key(&plain(name));
        let mut namings = self.network.namings().chain([&self.model.node_labels[..]]);
        let Some(names) = namings.find(|names| names.iter().any(is_named)) else {
            if self.network.namings().next().is_some() {
                self.problems
                    .warning(
                        place,
                        "the header of the samples names no node, so the columns are taken by position",
                    )
                    .help("head each column with its node's label, or remove the header");
            }
            return Some((0..header.len()).collect());
        };
        if names.iter().map(plain).eq(header.iter().map(plain)) {
            return Some((0..header.len()).collect());
        }
        let mut left = columns.clone();
        let order = names.iter().map(|name| left.remove(&plain(name)).ok_or(name));
        let report = |name| {
            self.problems
                .error(place, format!("the header of the samples names nodes, but `{name}` has no column of its own"))
                .help("give each node one column under its label, or remove the header to take them by position");
        };
        order.collect::<Result<_, _>>().map_err(report).ok()
    }
}
