//! What a spec says of its model, before anything is compiled.

use saltate_spec::{Dynamics, Equation};

use crate::spec::Spec;

impl Spec {
    /// The number of its nodes.
    pub fn nodes(&self) -> usize {
        self.network.n_nodes()
    }

    /// The names of the model's state variables.
    #[doc(hidden)]
    pub fn states(&self) -> Vec<String> {
        self.model().map_or(Vec::new(), |model| model.states.iter().map(|state| state.name.clone()).collect())
    }

    /// Every name that it declares for the expressions of [`crate::Settings::record`].
    #[doc(hidden)]
    pub fn symbols(&self) -> Vec<String> {
        let Some(model) = self.model() else { return Vec::new() };
        let events = self.written.events_with(model);
        let mut names = self.states();
        let second_order = model.states.iter().filter(|state| state.second_order);
        names.extend(second_order.map(|state| format!("{}_t", state.name)));
        names.extend(
            model.derived_variables.iter().chain(&model.derived_parameters).map(|own| own.name.clone()),
        );
        names.extend(model.parameters.iter().map(|own| own.name.clone()));
        names.extend(model.functions.iter().chain(&self.written.functions).map(|own| own.name.clone()));
        names.extend(coupling_inputs(model));
        let stimuli = events.stimuli.iter().map(|input| (&input.name, &input.routing));
        for (name, routing) in
            stimuli.chain(events.triggers.iter().map(|input| (&input.name, &input.routing)))
        {
            names.push(name.clone());
            names.extend(routing.target_variable.iter().map(|target| target.value.clone()));
        }
        names
    }

    /// The likely targets of [`crate::Settings::drive`], in order. They are the first of these that it has: symbols
    /// that its equations use and nothing declares, stimulation variables, coupling inputs, states.
    #[doc(hidden)]
    pub fn drive_targets(&self) -> Vec<String> {
        let Some(model) = self.model() else { return Vec::new() };
        let stimulated = model.states.iter().filter(|state| state.stimulation_variable);
        let choices = [
            self.undeclared(model),
            stimulated.map(|state| state.name.clone()).collect(),
            coupling_inputs(model).collect(),
        ];
        choices.into_iter().find(|names| !names.is_empty()).unwrap_or_else(|| self.states())
    }

    /// The model's equations, as an `aligned` environment.
    pub fn to_latex(&self) -> String {
        self.model().map(saltate_emit::latex::render).unwrap_or_default()
    }

    fn model(&self) -> Option<&Dynamics> {
        saltate_compile::node_dynamics(&self.written, &mut Default::default())
    }

    fn undeclared(&self, model: &Dynamics) -> Vec<String> {
        let declared = self.symbols();
        let mut found = Vec::<String>::new();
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
