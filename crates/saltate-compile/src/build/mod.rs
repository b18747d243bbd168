//! A spec and its network enter; a [`Model`] leaves. Building goes on after a mistake, to find them all.

mod columns;
mod couplings;
mod dynamics;
mod events;
mod inputs;
mod order;
mod parameters;
mod routing;
mod samples;
mod scope;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use saltate_expr::{Expr, Syntax};
use saltate_network::Network;
use saltate_runtime::{Lag, Owner, Values, Wiring};
use saltate_spec::{self as spec, About, Dynamics, Events, Formula, Located, Place, Problems, Spec};
use scope::{Binding, Bindings, Inlining};

use crate::model::{Definition, Kind, Model, Symbol, Variable};

const DEFAULT_SEED: u64 = 42;

/// What the caller adds to a spec.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Further derived variables, by name.
    pub monitors: Vec<(String, Formula)>,
    /// The targets of inputs whose values the caller will supply at each step.
    pub drives: Vec<Located<String>>,
}

/// `None` if there is no dynamics to build, or it is past a limit. Any other model may still come with errors, and must then not run.
pub fn build(spec: &Spec, network: &Network, extras: &Extras, problems: &mut Problems) -> Option<Model> {
    let dynamics = node_dynamics(spec, problems)?;
    let events = spec.events_with(dynamics);
    let recorded: Vec<usize> = (0..network.n_nodes()).filter(|&node| network.recorded()[node]).collect();
    let noises = dynamics.states.iter().filter_map(|state| state.noise.as_ref());
    let noise_seed = spec.integration.noise.iter().chain(noises).find_map(|noise| noise.seed);
    let model = Model {
        name: if dynamics.name.is_empty() { &spec.name } else { &dynamics.name }.clone(),
        about: dynamics.about.clone(),
        nodes: network.n_nodes(),
        modes: dynamics.number_of_modes.as_ref().map_or(1, |modes| modes.value),
        node_labels: network.labels().into(),
        recorded_nodes: (recorded.len() < network.n_nodes()).then(|| recorded.into()),
        seed: noise_seed.or(spec.execution.random_seed).unwrap_or(DEFAULT_SEED),
        discrete: dynamics.discrete,
        drives: extras.drives.iter().map(|target| target.value.clone()).collect(),
        ..Model::default()
    };
    let mut builder = Builder {
        spec,
        network,
        dynamics,
        events: &events,
        problems,
        model,
        names: Bindings::default(),
        inputs: Bindings::default(),
        declared: FxHashMap::default(),
        states: FxHashMap::default(),
        parsed: FxHashMap::default(),
        used: FxHashSet::default(),
        equation_scopes: FxHashMap::default(),
        inlining: Inlining::new(spec, dynamics),
    };
    builder.wire(network);
    builder.declare_names();
    if builder.inlining.is_past_limit {
        return None;
    }
    let inputs = builder.declare_inputs(extras);
    builder.define_dynamics();
    builder.define_couplings();
    builder.define_inputs(inputs);
    builder.define_resets();
    builder.define_outputs(extras);
    (!builder.inlining.is_past_limit).then(|| {
        builder.expand_definitions();
        builder.model
    })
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

struct Builder<'a> {
    spec: &'a Spec,
    network: &'a Network,
    dynamics: &'a Dynamics,
    events: &'a Events,
    problems: &'a mut Problems,
    model: Model,
    /// What the dynamics declares.
    names: Bindings,
    /// The targets of inputs, which hide `names` everywhere but in the inputs' own equations.
    inputs: Bindings,
    /// What kind of thing each name was declared as.
    declared: FxHashMap<String, &'static str>,
    /// For each state, and each parameter that events assign, its first mode in the model's states.
    states: FxHashMap<String, usize>,
    parsed: FxHashMap<String, Rc<Syntax>>,
    /// The names that occur in the equations of the dynamics.
    used: FxHashSet<String>,
    /// The constants of each equation that has some, by its address.
    equation_scopes: FxHashMap<*const spec::Equation, Rc<Bindings>>,
    inlining: Inlining<'a>,
}

impl Builder<'_> {
    fn wire(&mut self, network: &Network) {
        let speed = Values::Scalar(network.conduction_speed());
        let speed =
            self.add_parameter(Owner::Other, &["network"], &parameters::named("conduction_speed"), speed);
        self.model.parameters.single.push(speed);
        let lag = |(at, &length)| network.own_delay(at).map_or(Lag::Length(length), Lag::Time);
        let mut lags: Vec<Lag> = network.lengths().iter().enumerate().map(lag).collect();
        if lags.iter().all(|lag| lag.time(1.0) == 0.0) {
            lags = Vec::new();
        }
        let row_starts = network.row_starts().to_vec();
        let sources = network.sources().to_vec();
        self.model.wiring =
            Wiring { row_starts, sources, weights: network.weights().to_vec(), lags, speed }.into();
    }

    fn constant(&mut self, value: f64) -> Expr {
        self.model.graph.constant(value)
    }

    fn name_in_mode(&self, name: &str, mode: usize) -> String {
        if self.model.modes == 1 { name.to_owned() } else { format!("{name}[{mode}]") }
    }

    /// Adds a definition for each mode, as 0 for now. Returns the first one's index and the symbols.
    fn declare_definition(
        &mut self,
        name: &str,
        about: &About,
        place: &Place,
        kind: Kind,
    ) -> (usize, Vec<Expr>) {
        let first = self.model.definitions.len();
        let zero = self.constant(0.0);
        let modes = self.model.modes;
        let mut add = |mode| {
            let name = self.name_in_mode(name, mode);
            let about = about.clone();
            let place = place.clone();
            self.model.definitions.push(Definition {
                name,
                about,
                place,
                kind,
                written: zero,
                expanded: zero,
            });
            self.model.symbol(Symbol::Defined(first + mode))
        };
        (first, (0..modes).map(&mut add).collect())
    }

    /// Makes a name of the dynamics known and, if it has a value for each mode, recordable.
    fn declare(&mut self, name: &str, place: &Place, what: &'static str, binding: Binding) {
        match self.declared.insert(name.to_owned(), what) {
            None => {}
            Some("a parameter") if what == "a derived variable" => {}
            Some(earlier) => {
                self.problems
                    .error(place, format!("`{name}` is declared twice, as {earlier} and as {what}"))
                    .help("rename one of them");
            }
        }
        if let Binding::Modes(values) = &binding {
            self.model.variables.push(Variable { name: name.to_owned(), values: values.clone() });
        }
        self.names.insert(name.to_owned(), binding);
    }
}
