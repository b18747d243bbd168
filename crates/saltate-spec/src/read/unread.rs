//! Reports what the readers have passed over. A value counts as read only once it is converted, declared to be
//! descriptive, or reported. So a reader that looks at a key and then prefers another cannot drop it in silence.

use saltate_written::{Place, Segment};

use super::reader::Reader;
use crate::document::YamlNode;

/// Warns of each outermost key below `node` in which nothing was read.
pub(super) fn report(reader: &Reader, node: &YamlNode, place: &Place) {
    if reader.has_read(node) {
        return;
    }
    for pair in node.pairs().iter().filter(|pair| has_unread_value(reader, &pair.value)) {
        if has_read_any(reader, &pair.value) {
            report(reader, &pair.value, &pair.value_place(place));
        } else {
            reader.warning(&pair.key_place(place), format!("`{}` is not used", pair.key)).help(HELP);
        }
    }
    for (index, item) in node.items().iter().enumerate().filter(|(_, item)| has_unread_value(reader, item)) {
        let place = item.place(place, Segment::Index(index));
        if has_read_any(reader, item) {
            report(reader, item, &place);
        } else {
            reader.warning(&place, "this entry is not used").help(HELP);
        }
    }
}

const HELP: &str = "another key beside it takes its place, or one that it needs is missing";

fn children(node: &YamlNode) -> impl Iterator<Item = &YamlNode> {
    node.pairs().iter().map(|pair| &pair.value).chain(node.items())
}

fn has_read_any(reader: &Reader, node: &YamlNode) -> bool {
    reader.has_read(node) || children(node).any(|child| has_read_any(reader, child))
}

fn has_unread_value(reader: &Reader, node: &YamlNode) -> bool {
    if reader.has_read(node) || node.is_empty() {
        return false;
    }
    children(node).next().is_none() || children(node).any(|child| has_unread_value(reader, child))
}
