//! What a spec says of its model, before anything is compiled.

use saltate_spec::{Dynamics, Equation, Problems, Spec};

/// The names of the model's state variables.
pub fn states(spec: &Spec) -> Vec<String> {
    dynamics(spec).iter().flat_map(|model| &model.states).map(|state| state.name.clone()).collect()
}

/// Every name that the spec declares for expressions.
pub fn symbols(spec: &Spec) -> Vec<String> {
    let Some(model) = dynamics(spec) else { return Vec::new() };
    let events = spec.events_with(model);
    let mut names = states(spec);
    let second_order = model.states.iter().filter(|state| state.second_order);
    names.extend(second_order.map(|state| format!("{}_t", state.name)));
    names.extend(model.derived_variables.iter().chain(&model.derived_parameters).map(|own| own.name.clone()));
    names.extend(model.parameters.iter().map(|own| own.name.clone()));
    names.extend(model.functions.iter().chain(&spec.functions).map(|own| own.name.clone()));
    names.extend(coupling_inputs(model));
    let stimuli = events.stimuli.iter().map(|input| (&input.name, &input.routing));
    let triggers = events.triggers.iter().map(|input| (&input.name, &input.routing));
    for (name, routing) in stimuli.chain(triggers) {
        names.push(name.clone());
        names.extend(routing.target_variable.iter().map(|target| target.value.clone()));
    }
    names
}

/// The first of these that the model has: symbols that its equations use and nothing declares, stimulation
/// variables, coupling inputs, states.
pub fn drive_targets(spec: &Spec) -> Vec<String> {
    let Some(model) = dynamics(spec) else { return Vec::new() };
    let stimulated = model.states.iter().filter(|state| state.stimulation_variable);
    let choices = [
        undeclared(model, &symbols(spec)),
        stimulated.map(|state| state.name.clone()).collect(),
        coupling_inputs(model).collect(),
    ];
    choices.into_iter().find(|names| !names.is_empty()).unwrap_or_else(|| states(spec))
}

/// The model's equations, as an `aligned` environment.
pub fn latex(spec: &Spec) -> String {
    dynamics(spec).map(saltate_emit::latex::render).unwrap_or_default()
}

fn dynamics(spec: &Spec) -> Option<&Dynamics> {
    saltate_compile::node_dynamics(spec, &mut Problems::new())
}

fn undeclared(model: &Dynamics, declared: &[String]) -> Vec<String> {
    let mut found = Vec::new();
    let derived = model.derived_variables.iter().map(|derived| &derived.equation);
    for equation in model.states.iter().flat_map(|state| &state.equation).chain(derived) {
        for name in names_in(equation) {
            let is_known = name == "t"
                || saltate_expr::builtin_constant(&name).is_some()
                || equation.parameters.iter().any(|own| own.name == name);
            if !is_known && !declared.contains(&name) && !found.contains(&name) {
                found.push(name);
            }
        }
    }
    found
}

fn coupling_inputs(model: &Dynamics) -> impl Iterator<Item = String> {
    model.coupling_inputs.iter().flat_map(|input| &input.slots).map(|slot| slot.value.clone())
}

fn names_in(equation: &Equation) -> Vec<String> {
    let mut names = Vec::new();
    for syntax in equation.formulas().filter_map(|formula| saltate_expr::parse(formula).ok()) {
        syntax.walk(&mut |part| names.extend(part.name().map(String::from)));
    }
    names
}
