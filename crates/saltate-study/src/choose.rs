//! Picks one of the studies or stages of a spec.

use saltate_spec::{Place, Problems};

/// The position of the entry that is called `name`, or without a name of the only one. `kind` says what they are.
pub(crate) fn choose(
    kind: &str,
    name: Option<&str>,
    names: &[&str],
    problems: &mut Problems,
) -> Option<usize> {
    let found = names.iter().position(|known| name.map_or(names.len() == 1, |name| name == *known));
    if found.is_none() {
        let message = name.map_or(format!("the spec has several {kind}s"), |name| {
            format!("the spec has no {kind} `{name}`")
        });
        problems
            .error(&Place::flag("--name"), message)
            .help(format!("choose with `--name` from: {}", names.join(", ")));
    }
    found
}
