//! Lays what a spec says over a library entry.

use std::collections::HashSet;
use std::mem;

use crate::document::{YamlContent, YamlNode};

/// Keys whose value is a map of named entries, or a list that stands for one.
/// A function's `arguments` are left out: their order is their meaning, so a list of them replaces.
const COLLECTIONS: [&str; 8] = [
    "parameters",
    "state_variables",
    "derived_variables",
    "derived_parameters",
    "functions",
    "coupling_inputs",
    "coupling_terms",
    "events",
];

/// Each pair holds two spellings of one key.
const ALIASES: [[&str; 2]; 2] = [RHS_KEYS, ["domain", "range"]];
const RHS_KEYS: [&str; 2] = ["rhs", "righthandside"];

/// Makes `node` its merge over `base`: maps merge key by key at every depth, and anything else replaces.
/// Lists of named entries and shorthands count as the maps that they stand for.
pub(super) fn over(node: &mut YamlNode, base: YamlNode) {
    merge(node, base, false);
}

/// Drops the constants and derived values of `base` that `model` declares as another kind of name, since
/// the two would clash or the library's would hide the spec's.
pub(super) fn drop_redeclared(model: &YamlNode, base: &mut YamlNode) {
    const KINDS: [&str; 3] = ["parameters", "derived_parameters", "derived_variables"];
    for kind in KINDS {
        let Some(entries) = base.pair_mut(kind) else { continue };
        for other_kind in KINDS.into_iter().filter(|other| *other != kind) {
            let Some(own) = model.get(other_kind) else { continue };
            let listed = own.items().iter().filter_map(|item| item.get("name")?.as_text());
            let names: HashSet<_> = own.pairs().iter().map(|pair| &*pair.key).chain(listed).collect();
            entries.value.retain(|name| !names.contains(name));
        }
    }
}

fn merge(node: &mut YamlNode, base: YamlNode, is_collection: bool) {
    let is_short_value = !is_collection && !node.is_map() && !node.is_null() && base.get("value").is_some();
    if is_short_value {
        *node = YamlNode::wrap("value", mem::take(node));
    }
    let YamlContent::Map(own) = &mut node.content else { return };
    let YamlContent::Map(mut pairs) = base.content else { return };
    if !is_collection && own.iter().any(|pair| RHS_KEYS.contains(&&*pair.key)) {
        // The library's conditionals would win over the spec's own `rhs`.
        pairs.retain(|pair| &*pair.key != "conditionals");
    }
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
            pair.value.key_by_name();
            old.value.key_by_name();
        }
        merge(&mut pair.value, mem::take(&mut old.value), holds_collection);
        *old = pair;
    }
    *own = pairs;
}

fn same_key(one: &str, other: &str, are_names: bool) -> bool {
    one == other || !are_names && ALIASES.iter().any(|both| both.contains(&one) && both.contains(&other))
}
