//! The model of one node: its names and its equations.

use saltate_expr::{Binary, Expr};
use saltate_plan::{self as plan, Owner, Values};
use saltate_spec::{self as spec, About, Enforce, Located, Parameter, Value};

use super::bindings::{Binding, EquationContext, NameKind, Visibility};
use super::draft::Draft;
use super::events::assigns_outside;
use super::names::Names;
use super::parameters::{self, Draws, OwnValues, named};
use super::sections::Sections;
use crate::model::{Bounds, Kind, Role, Symbol};

const DEFAULT_INITIAL_VALUE: f64 = 0.1;

/// Gives every name of the dynamics its symbol, so that equations can come in any order.
pub(super) fn declare(sections: Sections, names: &mut Names, draft: &mut Draft) {
    let dynamics = sections.dynamics;
    declare_states(sections, names, draft);
    declare_parameters(sections, names, draft);
    for (all, kind, name_kind) in [
        (&dynamics.derived_parameters, Kind::DerivedParameter, NameKind::DerivedParameter),
        (&dynamics.derived_variables, Kind::DerivedVariable, NameKind::DerivedVariable),
    ] {
        for derived in all {
            let symbols = draft.add_definitions(&derived.name, &derived.about, &derived.place, kind);
            names.declare(&derived.name, &derived.place, name_kind, Binding::Modes(symbols), draft);
        }
    }
    for slot in dynamics.coupling_inputs.iter().flat_map(|input| &input.slots) {
        let symbols = draft.add_definitions(slot, &About::default(), &slot.place, Kind::Coupling);
        names.declare(slot, &slot.place, NameKind::CouplingInput, Binding::Modes(symbols), draft);
    }
}

fn declare_parameters(
    Sections { spec, dynamics, events, .. }: Sections,
    names: &mut Names,
    draft: &mut Draft,
) {
    let known: Vec<&str> = dynamics.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
    let own = parameters::own_values(spec, |node| &node.parameters, "parameter", &known, draft);
    let scope = draft.model.name.clone();
    for (parameter, own) in dynamics.parameters.iter().zip(&own) {
        let mut binding = parameters::declare(Owner::Dynamics, &[&scope], parameter, own, draft);
        // A parameter that an event assigns is a state, which starts at its value.
        if let Binding::Modes(initial) = &binding
            && events.resets.iter().any(|reset| assigns_outside(reset, &parameter.name))
        {
            names.states.insert(parameter.name.clone(), draft.model.states.next_key());
            binding = Binding::Modes(draft.add_states(
                &parameter.name,
                &parameter.about,
                Role::Bookkeeping,
                initial,
            ));
        }
        names.declare(&parameter.name, &parameter.place, NameKind::Parameter, binding, draft);
    }
}

fn declare_states(Sections { spec, dynamics, .. }: Sections, names: &mut Names, draft: &mut Draft) {
    let all: Vec<(&spec::State, Parameter)> =
        dynamics.states.iter().flat_map(|state| starts_of(state).map(move |start| (state, start))).collect();
    let known: Vec<&str> = all.iter().map(|(_, start)| start.name.as_str()).collect();
    let own = parameters::own_values(spec, |node| &node.state, "state variable", &known, draft);
    for ((state, start), own) in all.iter().zip(&own) {
        let first = draft.model.states.next_key();
        let initial: Vec<Expr> =
            (0..draft.model.modes).map(|mode| initial_value(start, own, mode, draft)).collect();
        let is_position = start.name == state.name;
        let about = if is_position { state.about.clone() } else { About::default() };
        let symbols = draft.add_states(&start.name, &about, Role::Declared, &initial);
        if is_position {
            for entry in &mut draft.model.states[first..] {
                entry.bounds = bounds(state);
            }
        }
        names.states.insert(start.name.clone(), first);
        names.declare(&start.name, &state.place, NameKind::State, Binding::Modes(symbols), draft);
    }
}

/// The initial value of a state as a parameter and, at second order, that of its velocity.
fn starts_of(state: &spec::State) -> impl Iterator<Item = Parameter> {
    let default = if state.start.is_some() { f64::NAN } else { DEFAULT_INITIAL_VALUE };
    let position = Parameter {
        value: Some(state.initial_value.clone().unwrap_or(Located::nowhere(Value::Scalar(default)))),
        distribution: state.distribution.clone(),
        domain: state.domain.clone(),
        ..named(&state.name)
    };
    let velocity = state.second_order.then(|| {
        let initial = state.derivative_initial_value.clone().unwrap_or(Located::nowhere(0.0));
        Parameter { value: Some(initial.map(Value::Scalar)), ..named(&format!("{}_t", state.name)) }
    });
    [position].into_iter().chain(velocity)
}

fn initial_value(start: &Parameter, own: &OwnValues, mode: usize, draft: &mut Draft) -> Expr {
    let modes = draft.model.modes;
    let written = match (&start.distribution, &start.value) {
        (Some(distribution), _) => {
            Draws::of(distribution, &format!("initial_value.{}[{mode}]", start.name)).for_each_node()
        }
        (_, Some(value)) if modes > 1 && value.numbers().len() == modes => {
            Values::Scalar(value.numbers()[mode])
        }
        (_, Some(value)) => parameters::values(Owner::Other, &start.name, value, draft),
        (None, None) => Values::Scalar(DEFAULT_INITIAL_VALUE),
    };
    let id = draft.add_parameter(Owner::Other, &[plan::Parameter::INITIAL_VALUE], start, written);
    draft.model.parameters[id].element = (modes > 1).then_some(mode);
    draft.model.parameters[id].of_nodes = parameters::of_nodes(&start.name, own, mode, draft);
    draft.symbol(Symbol::Parameter(id))
}

fn bounds(state: &spec::State) -> Bounds {
    let domain = state.domain.clone().unwrap_or_default();
    let lo = domain.lo.unwrap_or(f64::NEG_INFINITY);
    let hi = domain.hi.unwrap_or(f64::INFINITY);
    match state.enforce {
        Enforce::None => Bounds::Open,
        Enforce::Clamp => Bounds::Clamp { lo, hi },
        Enforce::Wrap => Bounds::Wrap { lo, hi },
    }
}

pub(super) fn define<'a>(sections: Sections<'a>, names: &mut Names<'a>, draft: &mut Draft) {
    let dynamics = sections.dynamics;
    let modes = draft.model.modes;
    let context = EquationContext::new(&[], Visibility::Everything);
    // The derived values are the first definitions, in this order.
    for (index, derived) in dynamics.derived_parameters.iter().chain(&dynamics.derived_variables).enumerate()
    {
        for (mode, value) in names.equation_by_mode(&derived.equation, context, draft).into_iter().enumerate()
        {
            draft.model.definitions[index * modes + mode].written = value;
        }
    }
    for state in &dynamics.states {
        define_state(state, names, draft);
    }
    // A mistake in a function counts even if nothing calls it.
    let any_value = vec![draft.symbol(Symbol::Time); modes];
    for function in &dynamics.functions {
        names.call(function, vec![any_value.clone(); function.body.arguments.len()], context, draft);
    }
}

fn define_state<'a>(state: &'a spec::State, names: &mut Names<'a>, draft: &mut Draft) {
    let Some(equation) = &state.equation else { return };
    if state.second_order && draft.model.discrete {
        let message = format!("`{}` has `equation_order: 2`, which a map cannot have", state.name);
        draft.problems.error(&state.place, message);
    }
    let context = EquationContext::new(&[], Visibility::Everything);
    let first = names.states[&state.name];
    let driven = names.driven_state(state, draft.model.modes);
    if let Some(start) = &state.start {
        // The initial value is NaN, unless the caller sets one.
        let start = names.formula(start, context, draft);
        let given = draft.model.states[first].initial;
        let is_set = draft.model.graph.binary(Binary::Equal, given, given);
        draft.model.states[first].initial = draft.model.graph.select(is_set, given, start);
    }
    for (mode, rate) in names.equation_by_mode(equation, context, draft).into_iter().enumerate() {
        // At first order the two states are one, and the second line replaces the first.
        draft.model.states[first.plus(mode)].rate = Some(draft.symbol(Symbol::State(driven.plus(mode))));
        draft.model.states[driven.plus(mode)].rate = Some(rate);
    }
}
