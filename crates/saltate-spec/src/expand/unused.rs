//! A misspelt override of a library entry's parameter would only add a parameter that nothing reads.

use std::collections::HashSet;

use saltate_written::{Place, Problems};

use crate::document::YamlNode;
use crate::layout::words_of;

/// Warns of each parameter of `node` that `base` lacks and that no text in `node` mentions.
pub(super) fn warn_of_parameters(
    node: &YamlNode,
    base: &YamlNode,
    entry: &str,
    place: &Place,
    problems: &mut Problems,
) {
    let Some(own) = node.pair("parameters") else { return };
    let known = base.get("parameters").map_or(&[][..], YamlNode::pairs);
    let mut words: HashSet<_> = known.iter().map(|pair| &*pair.key).collect();
    for pair in node.pairs().iter().filter(|pair| pair.key != own.key) {
        collect_words(&pair.value, &mut words);
    }
    let derived = ["derived_parameters", "derived_variables"].into_iter().filter_map(|kind| base.get(kind));
    words.extend(derived.flat_map(YamlNode::pairs).map(|pair| &*pair.key));
    let place = own.value_place(place);
    for pair in own.value.pairs().iter().filter(|pair| !words.contains(&*pair.key)) {
        problems
            .warning(&pair.key_place(&place), format!("`{entry}` has no parameter `{}`", pair.key))
            .suggest(&pair.key, known.iter().map(|pair| &pair.key));
    }
}

fn collect_words<'a>(node: &'a YamlNode, words: &mut HashSet<&'a str>) {
    words.extend(words_of(node.as_text().unwrap_or_default()));
    let children = node.pairs().iter().map(|pair| &pair.value).chain(node.items());
    for child in children {
        collect_words(child, words);
    }
}
