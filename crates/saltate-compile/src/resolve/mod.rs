//! A spec and its network enter; a [`Model`] leaves. Resolving goes on after a mistake, to find them all.
//!
//! Each section of the spec has a module, whose functions add to a [`Draft`] and look names up in [`Names`].

mod bindings;
mod columns;
mod couplings;
mod draft;
mod dynamics;
mod events;
mod formulas;
mod inputs;
mod names;
mod noise;
mod order;
mod outputs;
mod parameters;
mod routes;
mod samples;
mod sections;
mod targets;

use draft::Draft;
use names::Names;
use saltate_network::Network;
use saltate_plan::{Lag, Owner, Values, Wiring};
use saltate_spec::{Problems, Spec};
use sections::Sections;
pub use sections::{Extras, node_dynamics};

use crate::model::Model;

/// `None` if there is no dynamics, or it is past a limit. Any other model may still come with errors, and must then
/// not run.
pub fn resolve_model(
    spec: &Spec,
    network: &Network,
    extras: &Extras,
    problems: &mut Problems,
) -> Option<Model> {
    let dynamics = node_dynamics(spec, problems)?;
    let events = spec.events_with(dynamics);
    let sections = Sections { spec, network, dynamics, events: &events, extras };
    let mut draft = Draft { model: empty_model(sections), problems };
    let mut names = Names::new(spec, dynamics);
    wire(network, &mut draft);

    dynamics::declare(sections, &mut names, &mut draft);
    if names.formulas.is_past_limit() {
        return None;
    }
    let inputs = inputs::declare(sections, &mut names, &mut draft);
    dynamics::define(sections, &mut names, &mut draft);
    noise::define(sections, &names, &mut draft);
    couplings::define(sections, &mut names, &mut draft);
    inputs::define(sections, inputs, &mut names, &mut draft);
    events::define(sections, &mut names, &mut draft);
    outputs::define(sections, &mut names, &mut draft);
    if names.formulas.is_past_limit() {
        return None;
    }
    order::expand_definitions(&mut draft);
    if let Some(place) = &spec.integration.undelayed
        && !draft.model.wiring.lags.is_empty()
        && draft.model.gathers.iter().any(|gather| gather.delayed)
    {
        draft
            .problems
            .warning(place, "`integration.delayed: false` switches no delay off")
            .help("give the coupling `delayed: false`, or the network no lengths");
    }
    Some(draft.model)
}

fn empty_model(Sections { spec, network, dynamics, extras, .. }: Sections) -> Model {
    let recorded: Vec<usize> = (0..network.n_nodes()).filter(|&node| network.recorded()[node]).collect();
    let noises = dynamics.states.iter().filter_map(|state| state.noise.as_ref());
    Model {
        name: if dynamics.name.is_empty() { &spec.name } else { &dynamics.name }.clone(),
        about: dynamics.about.clone(),
        nodes: network.n_nodes(),
        modes: dynamics.number_of_modes.as_ref().map_or(1, |modes| modes.value),
        node_labels: network.labels().into(),
        recorded_nodes: (recorded.len() < network.n_nodes()).then(|| recorded.into()),
        noise_seed: spec.integration.noise.iter().chain(noises).find_map(|noise| noise.seed),
        discrete: dynamics.discrete,
        drives: extras.drives.iter().map(|target| target.value.clone()).collect(),
        ..Model::default()
    }
}

fn wire(network: &Network, draft: &mut Draft) {
    let declared = parameters::named("conduction_speed");
    let speed = draft.add_parameter(
        Owner::Other,
        &["network"],
        &declared,
        Values::Scalar(network.conduction_speed()),
    );
    draft.model.parameters[speed].is_single = true;
    let lag = |(at, &length)| network.own_delay(at).map_or(Lag::Length(length), Lag::Time);
    let mut lags: Vec<Lag> = network.lengths().iter().enumerate().map(lag).collect();
    if lags.iter().all(|lag| lag.time(1.0) == 0.0) {
        lags = Vec::new();
    }
    let wiring = Wiring {
        row_starts: network.row_starts().to_vec(),
        sources: network.sources().to_vec(),
        weights: network.weights().to_vec(),
        lags,
        speed,
    };
    draft.model.wiring = wiring.into();
}
