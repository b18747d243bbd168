//! The parts of a spec that a model is made from.

use saltate_network::Network;
use saltate_spec::{self as spec, Dynamics, Events, Formula, Located, Problems, Spec};

/// What the caller adds to a spec.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    /// Further derived variables, by name.
    pub monitors: Vec<(String, Formula)>,
    /// The targets of inputs whose values the caller will supply at each step.
    pub drives: Vec<Located<String>>,
}

#[derive(Clone, Copy)]
pub(super) struct Sections<'a> {
    pub spec: &'a Spec,
    pub network: &'a Network,
    pub dynamics: &'a Dynamics,
    /// Those of the dynamics, then those of the experiment.
    pub events: &'a Events,
    pub extras: &'a Extras,
}

/// The one dynamics that all nodes have.
pub fn node_dynamics<'a>(spec: &'a Spec, problems: &mut Problems) -> Option<&'a Dynamics> {
    let network = spec.network.as_ref();
    let nodes = network.map_or(&[][..], |network| match &network.nodes[..] {
        [] => network.node_template.as_slice(),
        nodes => nodes,
    });
    let named = network.map_or(&[][..], |network| &network.dynamics);
    let of = |node: &spec::Node| {
        let own = node.dynamics.as_ref().and_then(|name| named.iter().find(|model| model.name == **name));
        own.or(spec.dynamics.as_ref())
    };
    let only_named = if let [only] = named { Some(only) } else { None };
    let Some(first) = nodes.first().and_then(of).or(spec.dynamics.as_ref()).or(only_named) else {
        if !problems.has_errors() {
            problems
                .error(&spec.place, "the spec has no dynamics")
                .help("add `dynamics`, or give every node one");
        }
        return None;
    };
    if let Some(other) = nodes.iter().find(|node| of(node).is_some_and(|own| !std::ptr::eq(own, first))) {
        problems
            .error(
                other.dynamics.as_ref().map_or(&other.place, |name| &name.place),
                "mixed node `dynamics` are not supported",
            )
            .help(format!("give every node `{}`, and let them differ in their `parameters`", first.name));
        return None;
    }
    Some(first)
}
