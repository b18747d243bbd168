//! Visits the values under a key in order to change them, each with its place.

use saltate_written::{Place, Segment};

use crate::document::{YamlContent, YamlNode};

/// Visits the value under `key`, if there is one. `place` is that of `parent`.
pub(super) fn under(
    parent: &mut YamlNode,
    key: &str,
    place: &Place,
    visit: impl FnOnce(&mut YamlNode, &Place),
) {
    if let Some(pair) = parent.pair_mut(key) {
        let place = pair.value_place(place);
        visit(&mut pair.value, &place);
    }
}

/// Visits each entry of the collection under `key`, with the entry's own key if it has one.
pub(super) fn each_entry(
    parent: &mut YamlNode,
    key: &str,
    place: &Place,
    visit: &mut dyn FnMut(&mut YamlNode, Option<&str>, &Place),
) {
    let Some(collection) = parent.pair_mut(key) else { return };
    let place = collection.value_place(place);
    match &mut collection.value.content {
        YamlContent::Map(pairs) => {
            for pair in pairs {
                let place = pair.value_place(&place);
                visit(&mut pair.value, Some(&pair.key), &place);
            }
        }
        YamlContent::List(items) => {
            for (index, item) in items.iter_mut().enumerate() {
                let place = item.place(&place, Segment::Index(index));
                visit(item, None, &place);
            }
        }
        _ => {}
    }
}
