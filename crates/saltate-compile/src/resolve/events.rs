//! Events that assign to states and parameters.

use rustc_hash::FxHashMap;
use saltate_expr::{Binary, Expr, Node};
use saltate_plan::{Owner, StateId};
use saltate_spec::{self as spec, Dynamics, Equation, NodeSelection, Routing};

use super::bindings::{Binding, EquationContext, NameKind, Visibility};
use super::draft::Draft;
use super::names::Names;
use super::parameters;
use super::sections::Sections;
use super::targets::{WeightOrder, node_weights};
use crate::model::{Assignment, Reset, Role, When};

/// What an event can assign to.
struct Assignable<'a> {
    dynamics: &'a Dynamics,
    /// The first mode of each of its own parameters that it assigns.
    own: FxHashMap<&'a str, StateId>,
}

fn assigns(reset: &spec::Reset, name: &str) -> bool {
    let mut all = reset.affect.iter().chain(reset.affect_negative.iter().flatten());
    all.any(|assignment| *assignment.target == name)
}

/// Whether the event assigns to the model's `name`, rather than to a parameter of its own.
pub(super) fn assigns_outside(reset: &spec::Reset, name: &str) -> bool {
    assigns(reset, name) && reset.parameters.iter().all(|own| own.name != name)
}

pub(super) fn define<'a>(sections: Sections<'a>, names: &mut Names<'a>, draft: &mut Draft) {
    // Triggered inputs watch the state that the model's own events leave.
    let triggers = std::mem::take(&mut draft.model.resets);
    for reset in &sections.events.resets {
        define_reset(reset, sections.dynamics, names, draft);
    }
    draft.model.resets.extend(triggers);
}

fn define_reset<'a>(reset: &'a spec::Reset, dynamics: &Dynamics, names: &mut Names<'a>, draft: &mut Draft) {
    let mut own = parameters::declare_all(Owner::Other, &[&reset.name], &reset.parameters, draft);
    let mut assignable = Assignable { dynamics, own: FxHashMap::default() };
    for parameter in reset.parameters.iter().filter(|parameter| assigns(reset, &parameter.name)) {
        if let Some(Binding::Modes(values)) = own.get_mut(&parameter.name) {
            assignable.own.insert(&parameter.name, draft.model.states.next_key());
            let name = format!("{}.{}", reset.name, parameter.name);
            *values = draft.add_states(&name, &parameter.about, Role::Bookkeeping, values);
        }
    }
    let gate = match &reset.nodes {
        NodeSelection::All => draft.constant(1.0),
        nodes => {
            let routing = Routing { nodes: nodes.clone(), ..Routing::default() };
            node_weights(&reset.name, &routing, WeightOrder::AsListed, draft)
        }
    };
    let locals = [&own];
    for mode in 0..draft.model.modes {
        let context = EquationContext::new(&locals, Visibility::Everything).in_mode(mode);
        let assignments = assignable.resolve(&reset.affect, context, names, draft);
        let when = match &reset.when {
            spec::When::Discrete(equation) => When::True(condition(equation, context, names, draft)),
            spec::When::Continuous(equation) => When::Crossing {
                level: level(equation, context, names, draft),
                falling: match &reset.affect_negative {
                    Some(affect) => assignable.resolve(affect, context, names, draft),
                    None => assignments.clone(),
                },
            },
            spec::When::PresetTimes(times) => When::AtTimes(times.value.clone()),
        };
        let name = draft.name_in_mode(&reset.name, mode);
        draft.model.resets.push(Reset { name, place: reset.place.clone(), when, gate, assignments });
    }
}

fn condition<'a>(
    equation: &'a Equation,
    context: EquationContext,
    names: &mut Names<'a>,
    draft: &mut Draft,
) -> Expr {
    let condition = names.equation(equation, context, draft);
    if matches!(draft.model.graph.node(condition), Node::Binary(Binary::Sub, ..)) {
        draft
            .problems
            .warning(
                &equation.place,
                "this condition is a number, so the event fires at every step where it is not 0",
            )
            .help("write a comparison, or add `event_type: continuous` to fire when it passes through 0");
    }
    condition
}

/// The condition of a continuous event.
pub(super) fn level<'a>(
    equation: &'a Equation,
    context: EquationContext,
    names: &mut Names<'a>,
    draft: &mut Draft,
) -> Expr {
    let level = names.equation(equation, context, draft);
    if matches!(draft.model.graph.node(level), Node::Binary(op, ..) if op.gives_truth()) {
        draft
            .problems
            .error(
                &equation.place,
                "a `continuous` event needs a number that passes through 0, not a comparison",
            )
            .help("write `v - 1` for `v > 1`, or use `event_type: discrete`");
    }
    level
}

impl Assignable<'_> {
    fn resolve(
        &self,
        affect: &[spec::Assignment],
        context: EquationContext,
        names: &mut Names,
        draft: &mut Draft,
    ) -> Vec<Assignment> {
        let mut assignments = Vec::new();
        for spec::Assignment { target, value } in affect {
            let value = names.formula(value, context, draft);
            match self.own.get(target.as_str()).or(names.states.get(target.as_str())) {
                Some(first) if names.kind(target) != Some(NameKind::DerivedVariable) => {
                    assignments.push((first.plus(context.mode), value));
                }
                _ => {
                    let states = self.dynamics.states.iter().map(|state| &state.name);
                    let parameters = self.dynamics.parameters.iter().map(|parameter| &parameter.name);
                    let message =
                        format!("an event assigns to `{target}`, which is no state variable or parameter");
                    draft.problems.error(&target.place, message).suggest(target, states.chain(parameters));
                }
            }
        }
        assignments
    }
}
