//! The header of a file of samples enters; the column that each node takes leaves.

use saltate_io::{LabelMatch, match_labels};
use saltate_network::Network;
use saltate_spec::{Place, Problems};

/// A header that names nodes decides; with any other, columns go by position.
pub(super) fn columns_of_nodes(
    header: &[String],
    place: &Place,
    network: &Network,
    problems: &mut Problems,
) -> Option<Vec<usize>> {
    let namings = network.namings();
    match match_labels(header, &namings) {
        LabelMatch::InOrder(order) => Some(order),
        LabelMatch::Lacks(name) => {
            problems
                .error(place, format!("the header of the samples names nodes, but `{name}` has no column of its own"))
                .help("give each node one column under its label, or remove the header to take them by position");
            None
        }
        LabelMatch::Unrelated => {
            if network.has_labels() {
                problems
                    .warning(
                        place,
                        "the header of the samples names no node, so the columns are taken by position",
                    )
                    .help("head each column with its node's label, or remove the header");
            }
            Some((0..header.len()).collect())
        }
    }
}
