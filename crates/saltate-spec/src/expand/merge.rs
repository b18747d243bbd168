//! Lays what a spec says over a library entry.

use std::mem;

use crate::document::{Content, Node, Pair};

/// Keys whose value is a map of named entries, or a list that stands for one.
const COLLECTIONS: [&str; 9] = [
    "parameters",
    "state_variables",
    "derived_variables",
    "derived_parameters",
    "functions",
    "arguments",
    "coupling_inputs",
    "coupling_terms",
    "events",
];

/// Spellings of one key.
const ALIASES: [[&str; 2]; 2] = [["rhs", "righthandside"], ["domain", "range"]];

/// Makes `node` its merge over `base`: maps merge key by key at every depth, and anything else replaces.
/// Lists of named entries and shorthands count as the maps that they stand for.
pub(super) fn over(node: &mut Node, base: Node) {
    merge(node, base, false);
}

fn merge(node: &mut Node, base: Node, is_collection: bool) {
    let is_short_value = !is_collection && !node.is_map() && !node.is_null() && base.get("value").is_some();
    if is_short_value {
        *node = Node::wrap("value", mem::take(node));
    }
    let (Content::Map(own), Content::Map(mut pairs)) = (&mut node.content, base.content) else { return };
    let known = pairs.len();
    for mut pair in mem::take(own) {
        let Some(old) = pairs[..known].iter_mut().find(|old| same_key(&old.key, &pair.key, is_collection))
        else {
            pairs.push(pair);
            continue;
        };
        let holds_collection = !is_collection && COLLECTIONS.contains(&&*pair.key);
        if (is_collection || holds_collection) && pair.value.is_empty() {
            continue;
        }
        if holds_collection {
            key_by_name(&mut pair.value);
            key_by_name(&mut old.value);
        }
        merge(&mut pair.value, mem::take(&mut old.value), holds_collection);
        *old = pair;
    }
    *own = pairs;
}

fn same_key(one: &str, other: &str, are_names: bool) -> bool {
    one == other || !are_names && ALIASES.iter().any(|both| both.contains(&one) && both.contains(&other))
}

/// Turns a list of entries into a map, if each has a name of its own; a reader reports any other list.
pub(super) fn key_by_name(collection: &mut Node) {
    let Content::List(items) = &collection.content else { return };
    let mut seen = std::collections::HashSet::new();
    let keyed = items.iter().map(|item| {
        let name = item.get("name").unwrap_or(item);
        let key = name.as_text().filter(|key| seen.insert(*key))?;
        let value = if item.is_map() { item.clone() } else { Node::default() };
        Some(Pair { key: key.into(), key_origin: name.origin.clone(), value })
    });
    if let Some(pairs) = keyed.collect() {
        collection.content = Content::Map(pairs);
    }
}
