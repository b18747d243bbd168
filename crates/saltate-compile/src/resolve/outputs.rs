//! What a run records unless it is told otherwise, and the variables that the caller defines.

use rustc_hash::FxHashSet;
use saltate_expr::Expr;
use saltate_plan::VariableId;
use saltate_spec::{Dynamics, Formula, Located};

use super::bindings::{Binding, Bindings, EquationContext, Visibility};
use super::draft::Draft;
use super::names::Names;
use super::sections::Sections;

pub(super) fn define(sections: Sections, names: &mut Names, draft: &mut Draft) {
    draft.model.output = outputs(sections.dynamics, draft);
    if !sections.extras.monitors.is_empty() {
        define_monitors(&sections.extras.monitors, names, draft);
    }
}

fn outputs(dynamics: &Dynamics, Draft { model, problems }: &mut Draft) -> Vec<VariableId> {
    let known = model.variables_by_name();
    let states = dynamics.states.iter().map(|state| Located::new(state.name.clone(), state.place.clone()));
    let default: Vec<_> = states.chain(dynamics.output_transforms.iter().cloned()).collect();
    let mut outputs = Vec::new();
    for name in if dynamics.output.is_empty() { &default } else { &dynamics.output } {
        match known.get(name.as_str()) {
            Some(&id) => outputs.push(id),
            None => {
                problems
                    .error(&name.place, format!("unknown output `{name}`"))
                    .suggest(name, model.variables.iter().map(|variable| &variable.name))
                    .help("an output is a state variable, a derived variable or an input");
            }
        }
    }
    let mut seen = FxHashSet::default();
    outputs.retain(|&id| seen.insert(id));
    outputs
}

/// A monitor can use whatever can be recorded, the monitors before it too.
fn define_monitors(monitors: &[(String, Formula)], names: &mut Names, draft: &mut Draft) {
    let variables = draft.model.variables.iter();
    let mut recordable: Bindings =
        variables.map(|own| (own.name.clone(), Binding::Modes(own.values.clone()))).collect();
    for (name, formula) in monitors {
        let locals = [&recordable];
        let context = EquationContext::new(&locals, Visibility::Everything);
        let values: Vec<Expr> =
            (0..draft.model.modes).map(|mode| names.formula(formula, context.in_mode(mode), draft)).collect();
        draft.add_variable(name, &values);
        if recordable.insert(name.clone(), Binding::Modes(values)).is_some() {
            draft
                .problems
                .error(&formula.place, format!("`{name}` is declared twice: the model has it already"))
                .help("give the new variable another name");
        }
    }
}
