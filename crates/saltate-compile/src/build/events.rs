//! Events that assign to states and parameters.

use rustc_hash::FxHashMap;
use saltate_expr::{Binary, Expr, Node};
use saltate_runtime::Owner;
use saltate_spec::{self as spec, Assignment, NodeSelection, Routing};

use super::Builder;
use super::scope::{Binding, Setting, Sight};
use crate::model::{Reset, Role, When};

fn assigns(reset: &spec::Reset, name: &str) -> bool {
    reset
        .affect
        .iter()
        .chain(reset.affect_negative.iter().flatten())
        .any(|assignment| *assignment.target == name)
}

/// Whether the event assigns to the model's `name`, rather than to a parameter of its own.
pub(super) fn assigns_outside(reset: &spec::Reset, name: &str) -> bool {
    assigns(reset, name) && reset.parameters.iter().all(|own| own.name != name)
}

impl<'a> Builder<'a> {
    pub(super) fn define_resets(&mut self) {
        // Triggered inputs watch the state that the model's own events leave.
        let triggers = std::mem::take(&mut self.model.resets);
        self.events.resets.iter().for_each(|reset| self.define_reset(reset));
        self.model.resets.extend(triggers);
    }

    fn define_reset(&mut self, reset: &'a spec::Reset) {
        let mut own = self.declare_scope(Owner::Other, &[&reset.name], &reset.parameters);
        let mut own_states = FxHashMap::default();
        for parameter in reset.parameters.iter().filter(|parameter| assigns(reset, &parameter.name)) {
            if let Some(Binding::Modes(values)) = own.get_mut(&parameter.name) {
                own_states.insert(parameter.name.as_str(), self.model.states.len());
                let name = format!("{}.{}", reset.name, parameter.name);
                *values = self.add_states(&name, &parameter.about, Role::Bookkeeping, values);
            }
        }
        let gate = match &reset.nodes {
            NodeSelection::All => self.constant(1.0),
            nodes => {
                self.node_weights(&reset.name, &Routing { nodes: nodes.clone(), ..Routing::default() }, false)
            }
        };
        for mode in 0..self.model.modes {
            let setting = Setting { mode, locals: &[&own], ..Setting::new(&[], Sight::Everything) };
            let assignments = self.assignments(&reset.affect, &own_states, setting);
            let when = match &reset.when {
                spec::When::Discrete(condition) => When::True(self.condition(condition, setting)),
                spec::When::Continuous(level) => When::Crossing {
                    level: self.level(level, setting),
                    falling: match &reset.affect_negative {
                        Some(affect) => self.assignments(affect, &own_states, setting),
                        None => assignments.clone(),
                    },
                },
                spec::When::PresetTimes(times) => When::AtTimes(times.value.clone()),
            };
            let name = self.name_in_mode(&reset.name, mode);
            let place = reset.place.clone();
            self.model.resets.push(Reset { name, place, when, gate, assignments });
        }
    }

    fn condition(&mut self, equation: &'a spec::Equation, setting: Setting) -> Expr {
        let condition = self.equation(equation, setting);
        if matches!(self.model.graph.node(condition), Node::Binary(Binary::Sub, ..)) {
            self.problems
                .warning(
                    &equation.place,
                    "this condition is a number, so the event fires at every step where it is not 0",
                )
                .help("write a comparison, or add `event_type: continuous` to fire when it passes through 0");
        }
        condition
    }

    /// The condition of a continuous event.
    pub(super) fn level(&mut self, equation: &'a spec::Equation, setting: Setting) -> Expr {
        let level = self.equation(equation, setting);
        if matches!(self.model.graph.node(level), Node::Binary(op, ..) if op.gives_truth()) {
            self.problems
                .error(
                    &equation.place,
                    "a `continuous` event needs a number that passes through 0, not a comparison",
                )
                .help("write `v - 1` for `v > 1`, or use `event_type: discrete`");
        }
        level
    }

    fn assignments(
        &mut self,
        affect: &[Assignment],
        own: &FxHashMap<&str, usize>,
        setting: Setting,
    ) -> Vec<(usize, Expr)> {
        let mut assignments = Vec::new();
        for Assignment { target, value } in affect {
            let value = self.formula(value, setting);
            match own.get(target.as_str()).or(self.states.get(target.as_str())) {
                Some(first) if self.declared.get(target.as_str()) != Some(&"a derived variable") => {
                    assignments.push((first + setting.mode, value));
                }
                _ => {
                    let dynamics = self.dynamics;
                    let states = dynamics.states.iter().map(|state| &state.name);
                    self.problems
                        .error(
                            &target.place,
                            format!(
                                "an event assigns to `{target}`, which is no state variable or parameter"
                            ),
                        )
                        .suggest(
                            target,
                            states.chain(dynamics.parameters.iter().map(|parameter| &parameter.name)),
                        );
                }
            }
        }
        assignments
    }
}
