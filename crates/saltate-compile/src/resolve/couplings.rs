//! Couplings: what each sums over the connections, and what its coupling inputs get.

use saltate_expr::{Expr, Form, Subscript, Syntax};
use saltate_plan::{Owner, StateId};
use saltate_spec::{Coupling, CouplingInput, Dynamics, Equation, Located, Problems, Spec};

use super::bindings::{Binding, Bindings, Components, EquationContext, NameKind, Visibility};
use super::draft::Draft;
use super::names::Names;
use super::parameters;
use super::routes::route;
use super::sections::Sections;
use crate::model::{Gather, Symbol};

/// [`Symbol::State`] for the target of a connection, or [`Symbol::Sender`] for its source.
type End = fn(StateId) -> Symbol;

/// The first modes of the states that a coupling reads.
struct CoupledStates {
    at_source: Vec<StateId>,
    at_target: Vec<StateId>,
}

pub(super) fn define<'a>(sections: Sections<'a>, names: &mut Names<'a>, draft: &mut Draft) {
    let Sections { spec, dynamics, .. } = sections;
    let inputs: Vec<&CouplingInput> = dynamics.coupling_inputs.iter().filter(|input| !input.local).collect();
    draft.model.coupling_inputs =
        inputs.iter().flat_map(|input| &input.slots).map(|slot| slot.value.clone()).collect();
    let routes = route(spec, &inputs, draft.problems);
    for (index, coupling) in spec.couplings.iter().enumerate() {
        let is_default = coupling.place.is_nowhere();
        if is_default && draft.model.wiring.weights.is_empty() {
            continue;
        }
        let fed = inputs.iter().zip(&routes).filter(|(_, route)| **route == Some(index));
        let slots: Vec<&Located<String>> = fed.flat_map(|(input, _)| &input.slots).collect();
        if slots.is_empty() {
            warn_of_no_effect(spec, coupling, draft.problems);
            continue;
        }
        let components = evaluate(coupling, dynamics, names, draft);
        for (position, slot) in slots.into_iter().enumerate() {
            let Some(values) = components.get(position).or(components.last()) else { continue };
            let Some(Binding::Modes(symbols)) = names.declared.get(slot.as_str()) else { continue };
            for (&symbol, &value) in symbols.iter().zip(values) {
                draft.define(symbol, value);
            }
        }
    }
}

fn warn_of_no_effect(spec: &Spec, coupling: &Coupling, problems: &mut Problems) {
    let (place, what) = match &spec.network {
        Some(network) if coupling.place.is_nowhere() => {
            (&network.place, "the network's connections have".to_owned())
        }
        _ => (&coupling.place, format!("the coupling `{}` has", coupling.name)),
    };
    problems
        .warning(place, format!("{what} no effect: no coupling input takes it"))
        .help("declare one under `coupling_inputs`, and use it in an equation");
}

/// The coupling's `post`, of the sums of its `pre`.
fn evaluate<'a>(
    coupling: &'a Coupling,
    dynamics: &Dynamics,
    names: &mut Names<'a>,
    draft: &mut Draft,
) -> Components {
    let scopes: Vec<&str> = [&coupling.name].into_iter().chain(&coupling.alias).map(String::as_str).collect();
    let parameters = parameters::declare_all(Owner::Coupling, &scopes, &coupling.parameters, draft);
    let read = coupled_states(coupling, dynamics, names, draft);

    let mut at_target = states_by_name("_i", &|_| true, Symbol::State, names, draft);
    at_target.extend(states_by_name("", &|_| true, Symbol::State, names, draft));
    let sent = components(&read.at_source, Symbol::Sender, draft);
    let own = components(&read.at_target, Symbol::State, draft);
    at_target.extend(["x_i", "local_states"].map(|name| (name.to_owned(), own.clone())));
    let mut at_source = states_by_name("_j", &|_| true, Symbol::Sender, names, draft);
    at_source.extend(states_by_name(
        "",
        &|first| read.at_source.contains(&first),
        Symbol::Sender,
        names,
        draft,
    ));
    at_source.extend(["x_j", "incoming_states"].map(|name| (name.to_owned(), sent.clone())));
    if coupling.incoming_states.is_empty() && !coupling.local_states.is_empty() {
        at_source.insert("local_states".to_owned(), components(&read.at_target, Symbol::Sender, draft));
    }

    let locals = [&parameters, &at_source, &at_target];
    let pre = by_component(&coupling.pre, EquationContext::new(&locals, Visibility::Nothing), names, draft);
    let sums: Components = pre
        .into_iter()
        .map(|modes| modes.into_iter().map(|pre| gather(coupling, pre, draft)).collect())
        .collect();
    at_target
        .extend(sums.iter().enumerate().map(|(k, sum)| (format!("gx_{k}"), Binding::Modes(sum.clone()))));
    at_target.insert("gx".to_owned(), Binding::Components(sums));
    let locals = [&parameters, &at_target];
    by_component(&coupling.post, EquationContext::new(&locals, Visibility::OnlyTime), names, draft)
}

/// The sum of `pre` over a node's connections.
fn gather(coupling: &Coupling, pre: Expr, draft: &mut Draft) -> Expr {
    if draft.model.wiring.weights.is_empty() {
        return draft.constant(0.0);
    }
    let index = draft.model.gathers.len();
    let place = coupling.pre.place.clone();
    draft.model.gathers.push(Gather {
        coupling: coupling.name.clone(),
        place,
        delayed: coupling.delayed,
        may_be_factored: coupling.factored,
        pre,
    });
    draft.symbol(Symbol::Gathered(index))
}

fn coupled_states<'a>(
    coupling: &'a Coupling,
    dynamics: &Dynamics,
    names: &mut Names<'a>,
    draft: &mut Draft,
) -> CoupledStates {
    let mut listed = |key: &str, list: &[Located<String>]| -> Vec<StateId> {
        let mut find = |name: &Located<String>| {
            if names.kind(name) == Some(NameKind::State) {
                return names.states[name.as_str()];
            }
            let message =
                format!("`{key}` of `{}` lists `{name}`, which is no state variable", coupling.name);
            draft
                .problems
                .error(&name.place, message)
                .suggest(name, dynamics.states.iter().map(|state| &state.name));
            StateId::default()
        };
        list.iter().map(&mut find).collect()
    };
    let mut at_source = listed("incoming_states", &coupling.incoming_states);
    let mut at_target = listed("local_states", &coupling.local_states);
    let in_pre = names.used_by(&coupling.pre, draft.problems);
    if at_source.is_empty() && (at_target.is_empty() || in_pre.iter().any(|name| name == "x_i")) {
        let marked = dynamics.states.iter().filter(|state| state.coupling_variable);
        at_source = marked.map(|state| names.states[&state.name]).collect();
    }
    if at_source.is_empty() {
        at_source.clone_from(&at_target);
    } else if at_target.is_empty() {
        at_target.clone_from(&at_source);
    }

    let is_sent_state = |name: &String| {
        name.strip_suffix("_j").is_some_and(|state| state != "x" && names.states.contains_key(state))
    };
    if at_source.is_empty() && !draft.model.wiring.weights.is_empty() && !in_pre.iter().any(is_sent_state) {
        let place = if coupling.place.is_nowhere() { &dynamics.place } else { &coupling.place };
        draft
            .problems
            .error(place, format!("the coupling `{}` has no state to read", coupling.name))
            .help("mark a state `coupling_variable: true`, or list the coupling's `incoming_states`");
    }
    CoupledStates { at_source, at_target }
}

fn in_all_modes(first: StateId, end: End, draft: &mut Draft) -> Vec<Expr> {
    (0..draft.model.modes).map(|mode| draft.symbol(end(first.plus(mode)))).collect()
}

fn components(states: &[StateId], end: End, draft: &mut Draft) -> Binding {
    Binding::Components(states.iter().map(|&first| in_all_modes(first, end, draft)).collect())
}

/// The state variables that are wanted, each under its name with a suffix.
fn states_by_name(
    suffix: &str,
    is_wanted: &dyn Fn(StateId) -> bool,
    end: End,
    names: &Names,
    draft: &mut Draft,
) -> Bindings {
    let mut states: Vec<(StateId, &String)> =
        names.states.iter().map(|(name, &first)| (first, name)).collect();
    states.retain(|&(first, name)| names.kind(name) == Some(NameKind::State) && is_wanted(first));
    states.sort_unstable();
    let bind = |(first, name)| (format!("{name}{suffix}"), Binding::Modes(in_all_modes(first, end, draft)));
    states.into_iter().map(bind).collect()
}

/// A list gives its elements; a name with several components makes as many of whatever holds it.
fn by_component<'a>(
    equation: &'a Equation,
    context: EquationContext,
    names: &mut Names<'a>,
    draft: &mut Draft,
) -> Components {
    let parsed: Vec<_> =
        equation.formulas().filter_map(|formula| names.formulas.parse(formula, draft.problems)).collect();
    let mut components = Vec::new();
    if let Some(rhs) = &equation.rhs
        && let [syntax] = &parsed[..]
        && let Form::List(elements) = &syntax.form
        && !elements.is_empty()
    {
        let constants = names.constants_of(equation, draft);
        let locals = [&[&*constants], context.locals].concat();
        for element in elements {
            for component in 0..count_components(equation, &[element], context, draft.problems) {
                let context = EquationContext { component, locals: &locals, ..context };
                let modes = 0..draft.model.modes;
                components.push(
                    modes.map(|mode| names.part_of(rhs, element, context.in_mode(mode), draft)).collect(),
                );
            }
        }
    } else {
        let parts: Vec<&Syntax> = parsed.iter().map(|syntax| &**syntax).collect();
        for component in 0..count_components(equation, &parts, context, draft.problems) {
            components.push(names.equation_by_mode(
                equation,
                EquationContext { component, ..context },
                draft,
            ));
        }
    }
    components
}

fn count_components<'s>(
    equation: &Equation,
    parts: &[&'s Syntax],
    context: EquationContext,
    problems: &mut Problems,
) -> usize {
    let mut indexed = Vec::new();
    let mut counts = Vec::new();
    let mut visit = |part: &'s Syntax| match &part.form {
        Form::Index(array, subscripts) if matches!(subscripts[..], [Subscript::At(_)]) => {
            indexed.push(&**array)
        }
        Form::Name(name) if !indexed.iter().any(|array| std::ptr::eq(*array, part)) => {
            if let Some(Binding::Components(components)) =
                context.locals.iter().find_map(|scope| scope.get(name))
            {
                counts.push((components.len().max(1), name));
            }
        }
        _ => {}
    };
    for part in parts {
        part.walk(&mut visit);
    }
    let Some(&(most, widest)) = counts.iter().max() else { return 1 };
    if let Some((count, name)) = counts.iter().find(|(count, _)| ![1, most].contains(count)) {
        problems
            .error(&equation.place, format!("`{widest}` has {most} components, but `{name}` has {count}"))
            .help("list as many `local_states` as `incoming_states`, or pick components as in `x_j[0]`");
    }
    most
}
