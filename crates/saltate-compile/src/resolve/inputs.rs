//! External inputs: their signals, and the states or symbols that they go to.

use rustc_hash::FxHashSet;
use saltate_expr::{Binary, Expr, Unary};
use saltate_network::Network;
use saltate_plan::{ClockFeed, Feed, Moment, Owner, StateId};
use saltate_spec::{self as spec, About, Dynamics, Located, Place, Signal, Stimulus, Trigger};

use super::bindings::{Binding, Bindings, EquationContext, NameKind, Visibility};
use super::draft::Draft;
use super::names::Names;
use super::sections::Sections;
use super::targets::{WeightOrder, node_weights};
use super::{events, parameters, samples};
use crate::model::{Kind, Replacement, Reset, Role, Symbol, When};

#[derive(Clone, Copy)]
enum Origin<'a> {
    Stimulus(&'a Stimulus),
    Trigger(&'a Trigger),
    Drive(usize),
}

/// What the spec says of an input beside its signal.
struct Heading<'a> {
    origin: Origin<'a>,
    name: String,
    place: &'a Place,
    target: Option<&'a Located<String>>,
}

/// An input that has its symbols, but not yet its equation.
pub(super) struct Input<'a> {
    origin: Origin<'a>,
    symbols: Vec<Expr>,
    /// The first modes of the states whose rates it is added to.
    states: Vec<StateId>,
}

pub(super) fn declare<'a>(
    sections: Sections<'a>,
    names: &mut Names<'a>,
    draft: &mut Draft,
) -> Vec<Input<'a>> {
    let headings = headings(sections);
    if headings.is_empty() {
        return Vec::new();
    }
    let dynamics = sections.dynamics;
    let derived =
        dynamics.derived_parameters.iter().chain(&dynamics.derived_variables).map(|own| &own.equation);
    let equations = derived.chain(dynamics.states.iter().filter_map(|state| state.equation.as_ref()));
    let used: FxHashSet<String> =
        equations.flat_map(|equation| names.used_by(equation, draft.problems)).collect();
    if names.formulas.is_past_limit() {
        return Vec::new();
    }

    let mut inputs = Vec::new();
    for heading in &headings {
        let symbols = draft.add_definitions(&heading.name, &About::default(), heading.place, Kind::Input);
        if names.kind(&heading.name).is_none() {
            draft.add_variable(&heading.name, &symbols);
        }
        let states = route(heading, &symbols, dynamics, &used, names, draft);
        inputs.push(Input { origin: heading.origin, symbols, states });
    }
    let mut targets: Vec<_> = names.inputs.iter().collect();
    targets.sort_unstable_by_key(|(name, _)| *name);
    for (name, binding) in targets {
        if let Binding::Modes(values) = binding {
            draft.add_variable(name, values);
        }
    }
    inputs
}

fn headings(Sections { events, extras, .. }: Sections) -> Vec<Heading> {
    let stimuli = events.stimuli.iter().map(|stimulus| Heading {
        origin: Origin::Stimulus(stimulus),
        name: stimulus.name.clone(),
        place: &stimulus.place,
        target: stimulus.routing.target_variable.as_ref(),
    });
    let triggers = events.triggers.iter().map(|trigger| Heading {
        origin: Origin::Trigger(trigger),
        name: trigger.name.clone(),
        place: &trigger.place,
        target: trigger.routing.target_variable.as_ref(),
    });
    let drives = extras.drives.iter().enumerate().map(|(index, target)| Heading {
        origin: Origin::Drive(index),
        name: format!("{target}_drive"),
        place: &target.place,
        target: Some(target),
    });
    stimuli.chain(triggers).chain(drives).collect()
}

/// The states that an input is added to. There are none if it becomes a symbol that the equations have `used`.
fn route(
    heading: &Heading,
    symbols: &[Expr],
    dynamics: &Dynamics,
    used: &FxHashSet<String>,
    names: &mut Names,
    draft: &mut Draft,
) -> Vec<StateId> {
    let Heading { name, target, .. } = heading;
    let wanted = target.map_or(name, |target| target);
    let place = target.map_or(heading.place, |target| &target.place);
    let modes = draft.model.modes;
    let marked = |is_marked: fn(&spec::State) -> bool| -> Vec<StateId> {
        dynamics
            .states
            .iter()
            .filter(|state| is_marked(state))
            .map(|state| names.driven_state(state, modes))
            .collect()
    };
    let mut states = if target.is_none() { marked(|state| state.stimulation_variable) } else { Vec::new() };
    let is_legacy = matches!(heading.origin, Origin::Stimulus(stimulus) if stimulus.legacy);
    let is_untargeted_legacy = is_legacy && target.is_none();
    match names.kind(wanted) {
        _ if is_untargeted_legacy && states.is_empty() => states = marked(|state| state.coupling_variable),
        _ if is_untargeted_legacy => {}
        Some(NameKind::State) => {
            let declared = dynamics.states.iter().find(|state| state.name == *wanted);
            return vec![declared.map_or(names.states[wanted], |state| names.driven_state(state, modes))];
        }
        Some(kind @ (NameKind::DerivedVariable | NameKind::DerivedParameter)) => {
            draft
                .problems
                .error(place, format!("the input `{name}` targets `{wanted}`, which is {kind}"))
                .help("target a state variable, or a symbol that its equation uses");
            return Vec::new();
        }
        _ if used.contains(wanted) => {
            add_to_symbol(wanted, symbols, names, draft);
            return Vec::new();
        }
        _ => {}
    }
    if states.is_empty() {
        let mut candidates: Vec<&String> =
            used.iter().chain(dynamics.states.iter().map(|state| &state.name)).collect();
        candidates.sort_unstable();
        let message =
            format!("the input `{name}` reaches nothing: no state or equation has its target, `{wanted}`");
        draft.problems.error(place, message).suggest(wanted, candidates).help(
            "use it in an equation, give it a `target_variable`, or mark a state `stimulation_variable: true`",
        );
    }
    states
}

/// An input hides a parameter, but adds to other inputs and to a coupling.
fn add_to_symbol(target: &str, values: &[Expr], names: &mut Names, draft: &mut Draft) {
    let is_coupling = names.kind(target) == Some(NameKind::CouplingInput);
    let coupling = if is_coupling { names.declared.get(target) } else { None };
    let sums = match names.inputs.get(target).or(coupling) {
        Some(Binding::Modes(earlier)) => {
            earlier.iter().zip(values).map(|(&a, &b)| draft.model.graph.add(a, b)).collect()
        }
        _ => values.to_vec(),
    };
    names.inputs.insert(target.to_owned(), Binding::Modes(sums));
}

pub(super) fn define<'a>(
    sections: Sections,
    inputs: Vec<Input<'a>>,
    names: &mut Names<'a>,
    draft: &mut Draft,
) {
    for Input { origin, symbols, states } in inputs {
        let signals = match origin {
            Origin::Stimulus(stimulus) => signal(stimulus, sections.network, names, draft),
            Origin::Trigger(trigger) => waveform(trigger, names, draft),
            Origin::Drive(index) => vec![draft.symbol(Symbol::Feed(Feed::Drive(index))); symbols.len()],
        };
        let weight = match origin {
            Origin::Stimulus(stimulus) => {
                let order =
                    if stimulus.legacy { WeightOrder::ByNodeIfComplete } else { WeightOrder::AsListed };
                node_weights(&stimulus.name, &stimulus.routing, order, draft)
            }
            Origin::Trigger(trigger) => {
                node_weights(&trigger.name, &trigger.routing, WeightOrder::AsListed, draft)
            }
            Origin::Drive(_) => draft.constant(1.0),
        };
        for (mode, (signal, symbol)) in signals.into_iter().zip(symbols).enumerate() {
            let weighted = draft.model.graph.mul(weight, signal);
            draft.define(symbol, weighted);
            for first in &states {
                if let Some(rate) = &mut draft.model.states[first.plus(mode)].rate {
                    *rate = draft.model.graph.add(*rate, symbol);
                }
            }
        }
    }
}

/// The signal in each mode.
fn signal<'a>(
    stimulus: &'a Stimulus,
    network: &Network,
    names: &mut Names<'a>,
    draft: &mut Draft,
) -> Vec<Expr> {
    let Signal::Equation(equation) = &stimulus.signal else {
        return vec![samples::value(stimulus, network, draft); draft.model.modes];
    };
    let own = parameters::declare_all(Owner::Other, &[&stimulus.name], &stimulus.parameters, draft);
    let signals =
        names.equation_by_mode(equation, EquationContext::new(&[&own], Visibility::NoInputs), draft);
    if stimulus.neuroml_type.is_none() {
        return signals;
    }
    // NeuroML's generators hold the value at the end of a step through all of that step.
    draft.model.graph.replace(&signals, &mut |symbol| match symbol {
        Symbol::Time => Replacement::Symbol(Symbol::Clock(ClockFeed::Time(Moment::Row))),
        _ => Replacement::Keep,
    })
}

/// The signal of a triggered input in each mode. Two states remember whether a node has fired, and when.
fn waveform<'a>(trigger: &'a Trigger, names: &mut Names<'a>, draft: &mut Draft) -> Vec<Expr> {
    let own = parameters::declare_all(Owner::Other, &[&trigger.name], &trigger.parameters, draft);
    let modes = draft.model.modes;
    let first_fired = draft.model.states.next_key();
    let first_onset = first_fired.plus(modes);
    let zero = draft.constant(0.0);
    let one = draft.constant(1.0);
    let mut add_states = |what: &str| {
        draft.add_states(
            &format!("{}.{what}", trigger.name),
            &About::default(),
            Role::Bookkeeping,
            &vec![zero; modes],
        )
    };
    let fired = add_states("fired");
    let onset = add_states("onset");
    let now = draft.symbol(Symbol::Time);
    let start = draft.symbol(Symbol::Clock(ClockFeed::Time(Moment::Start)));
    let elapsed = onset.iter().map(|&onset| draft.model.graph.sub(now, onset)).collect();
    let tau = Bindings::from_iter([("tau".to_owned(), Binding::Modes(elapsed))]);

    let locals = [&own];
    let context = EquationContext::new(&locals, Visibility::NoInputs);
    let levels: Vec<Expr> = (0..modes)
        .map(|mode| events::level(&trigger.condition, context.in_mode(mode), names, draft))
        .collect();
    let waves = names.equation_by_mode(
        &trigger.waveform,
        EquationContext { locals: &[&tau, &own], ..context },
        draft,
    );

    let mut signals = Vec::new();
    for mode in 0..modes {
        let graph = &mut draft.model.graph;
        let mut setting = |name: &str, default: f64| match own.get(name) {
            Some(Binding::Modes(values)) => values[mode],
            _ => graph.constant(default),
        };
        let direction = setting("crossing", 1.0);
        let window_lo = setting("window_lo", 0.0);
        let window_hi = setting("window_hi", f64::INFINITY);
        let is_falling = graph.less(direction, zero);
        let negated = graph.neg(levels[mode]);
        let level = graph.select(is_falling, negated, levels[mode]);
        let has_opened = graph.binary(Binary::LessEqual, window_lo, start);
        let is_open = graph.less(start, window_hi);
        let in_window = graph.binary(Binary::And, has_opened, is_open);
        let is_armed = graph.unary(Unary::Not, fired[mode]);
        let gate = graph.binary(Binary::And, in_window, is_armed);
        signals.push(graph.select(fired[mode], waves[mode], zero));
        let reset = Reset {
            name: draft.name_in_mode(&trigger.name, mode),
            place: trigger.place.clone(),
            when: When::Crossing { level, falling: Vec::new() },
            gate,
            assignments: vec![(first_fired.plus(mode), one), (first_onset.plus(mode), start)],
        };
        draft.model.resets.push(reset);
    }
    signals
}
