//! A misspelt override of a library entry's parameter would only add a parameter that nothing reads.

use std::collections::HashSet;

use crate::document::Node;
use crate::{Place, Problems};

/// Warns of each parameter of `node` that `base` lacks and that no text in `node` mentions.
pub(super) fn warn_of_parameters(
    node: &Node,
    base: &Node,
    entry: &str,
    place: &Place,
    problems: &mut Problems,
) {
    let Some(own) = node.pair("parameters") else { return };
    let known = base.get("parameters").map_or(&[][..], Node::pairs);
    let mut words: HashSet<_> = known.iter().map(|pair| &*pair.key).collect();
    node.pairs()
        .iter()
        .filter(|pair| pair.key != own.key)
        .for_each(|pair| collect_words(&pair.value, &mut words));
    let derived = ["derived_parameters", "derived_variables"].into_iter().filter_map(|kind| base.get(kind));
    words.extend(derived.flat_map(Node::pairs).map(|pair| &*pair.key));
    let place = own.value_place(place);
    for pair in own.value.pairs().iter().filter(|pair| !words.contains(&*pair.key)) {
        problems
            .warning(&pair.key_place(&place), format!("`{entry}` has no parameter `{}`", pair.key))
            .suggest(&pair.key, known.iter().map(|pair| &pair.key));
    }
}

fn collect_words<'a>(node: &'a Node, words: &mut HashSet<&'a str>) {
    words.extend(node.as_text().unwrap_or_default().split(|c: char| !c.is_alphanumeric() && c != '_'));
    let children = node.pairs().iter().map(|pair| &pair.value).chain(node.items());
    children.for_each(|child| collect_words(child, words));
}
