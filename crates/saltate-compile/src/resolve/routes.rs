//! Which coupling feeds each coupling input.

use saltate_spec::{CouplingInput, Problems, Spec};

/// For each input, the position of its coupling in the spec.
pub(super) fn route(spec: &Spec, inputs: &[&CouplingInput], problems: &mut Problems) -> Vec<Option<usize>> {
    let couplings = &spec.couplings;
    let find = |name: &str| {
        let by_alias = || couplings.iter().position(|coupling| coupling.alias.as_deref() == Some(name));
        couplings.iter().position(|coupling| coupling.name == name).or_else(by_alias)
    };
    let mut routes: Vec<Option<usize>> =
        inputs.iter().map(|input| find(input.source.as_ref().map_or(&input.name, |source| source))).collect();

    // Without a network or a coupling, a model keeps the sources that it would have in one.
    let is_alone = spec.network.is_none() && couplings.iter().all(|coupling| coupling.place.is_nowhere());
    let mut open_inputs = Vec::new();
    for (at, input) in inputs.iter().enumerate().filter(|(at, _)| routes[*at].is_none()) {
        match &input.source {
            None => open_inputs.push(at),
            Some(_) if is_alone => {}
            Some(source) => {
                let message =
                    format!("the `source` of `{}` is `{source}`, which names no coupling", input.name);
                problems
                    .error(&source.place, message)
                    .suggest(source, couplings.iter().map(|coupling| &coupling.name));
            }
        }
    }

    let unassigned: Vec<usize> =
        (0..couplings.len()).filter(|index| !routes.contains(&Some(*index))).collect();
    if unassigned.len() == 1 || unassigned.len() == open_inputs.len() {
        for (&at, &coupling) in open_inputs.iter().zip(unassigned.iter().cycle()) {
            routes[at] = Some(coupling);
        }
    } else if !unassigned.is_empty() && !open_inputs.is_empty() {
        let input_names: Vec<&str> = open_inputs.iter().map(|&at| inputs[at].name.as_str()).collect();
        let coupling_names: Vec<&str> =
            unassigned.iter().map(|&index| couplings[index].name.as_str()).collect();
        let message = format!(
            "cannot tell which of the couplings `{}` feeds `{}`",
            coupling_names.join("`, `"),
            input_names.join("`, `")
        );
        problems.error(&inputs[open_inputs[0]].place, message).help("give each coupling input a `source`");
    }
    routes
}
