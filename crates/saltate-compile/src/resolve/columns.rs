//! The header of a file of samples enters; the column that each node takes leaves.

use rustc_hash::FxHashMap;
use saltate_network::Network;
use saltate_spec::Place;

use super::draft::Draft;

/// A header that names nodes decides; with any other, columns go by position.
pub(super) fn columns_of_nodes(
    header: &[String],
    place: &Place,
    network: &Network,
    draft: &mut Draft,
) -> Option<Vec<usize>> {
    let plain = |name: &String| name.trim().to_lowercase();
    let mut columns: FxHashMap<String, usize> = header.iter().map(plain).zip(0..).collect();
    let by_position = (0..header.len()).collect();
    let mut namings = network.namings().chain([&draft.model.node_labels[..]]);
    let Some(names) = namings.find(|names| names.iter().any(|name| columns.contains_key(&plain(name))))
    else {
        if network.namings().next().is_some() {
            draft
                .problems
                .warning(
                    place,
                    "the header of the samples names no node, so the columns are taken by position",
                )
                .help("head each column with its node's label, or remove the header");
        }
        return Some(by_position);
    };
    if names.iter().map(plain).eq(header.iter().map(plain)) {
        return Some(by_position);
    }
    let mut order = Vec::new();
    for name in names {
        let Some(column) = columns.remove(&plain(name)) else {
            draft
                .problems
                .error(place, format!("the header of the samples names nodes, but `{name}` has no column of its own"))
                .help("give each node one column under its label, or remove the header to take them by position");
            return None;
        };
        order.push(column);
    }
    Some(order)
}
