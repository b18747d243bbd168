//! External inputs: their signals, and the states or symbols that they go to.

use saltate_expr::{Binary, Expr, Unary};
use saltate_runtime::{ClockFeed, Feed, Moment, Owner};
use saltate_spec::{About, Located, Place, Signal, Stimulus, Trigger};

use super::scope::{Binding, Bindings, Setting, Sight};
use super::{Builder, Extras};
use crate::model::{Kind, Replacement, Reset, Role, Symbol, Variable, When};

#[derive(Clone, Copy)]
enum Origin<'a> {
    Stimulus(&'a Stimulus),
    Trigger(&'a Trigger),
    Drive(usize),
}

/// An input that has its symbols, but not yet its equation.
pub(super) struct Input<'a> {
    origin: Origin<'a>,
    definition: usize,
    values: Vec<Expr>,
    /// The first modes of the states whose rates it is added to.
    states: Vec<usize>,
}

impl<'a> Builder<'a> {
    pub(super) fn declare_inputs(&mut self, extras: &Extras) -> Vec<Input<'a>> {
        let mut inputs = Vec::new();
        for stimulus in &self.events.stimuli {
            let target = stimulus.routing.target_variable.as_ref();
            inputs.push(self.declare_input(
                Origin::Stimulus(stimulus),
                &stimulus.name,
                &stimulus.place,
                target,
            ));
        }
        for trigger in &self.events.triggers {
            let target = trigger.routing.target_variable.as_ref();
            inputs.push(self.declare_input(Origin::Trigger(trigger), &trigger.name, &trigger.place, target));
        }
        for (index, target) in extras.drives.iter().enumerate() {
            inputs.push(self.declare_input(
                Origin::Drive(index),
                &format!("{target}_drive"),
                &target.place,
                Some(target),
            ));
        }
        let mut targets: Vec<_> = self.inputs.iter().collect();
        targets.sort_unstable_by_key(|(name, _)| *name);
        for (name, binding) in targets {
            let Binding::Modes(values) = binding else { continue };
            self.model.variables.push(Variable { name: name.clone(), values: values.clone() });
        }
        inputs
    }

    fn declare_input(
        &mut self,
        origin: Origin<'a>,
        name: &str,
        place: &Place,
        target: Option<&Located<String>>,
    ) -> Input<'a> {
        let (definition, values) = self.declare_definition(name, &About::default(), place, Kind::Input);
        if !self.declared.contains_key(name) {
            self.model.variables.push(Variable { name: name.to_owned(), values: values.clone() });
        }
        let is_legacy = matches!(origin, Origin::Stimulus(stimulus) if stimulus.legacy);
        let (wanted, place) = target.map_or((name, place), |target| (target.as_str(), &target.place));
        let all = &self.dynamics.states;
        let kind = self.declared.get(wanted).copied();
        let mut states: Vec<_> =
            all.iter().filter(|state| state.stimulation_variable && target.is_none()).collect();
        if is_legacy && target.is_none() {
            if states.is_empty() {
                states = all.iter().filter(|state| state.coupling_variable).collect();
            }
        } else if kind == Some("a state variable") {
            let declared = all.iter().find(|state| state.name == wanted);
            let first = declared.map_or(self.states[wanted], |state| self.driven_state(state));
            return Input { origin, definition, values, states: vec![first] };
        } else if let Some(kind @ ("a derived variable" | "a derived parameter")) = kind {
            self.problems
                .error(place, format!("the input `{name}` targets `{wanted}`, which is {kind}"))
                .help("target a state variable, or a symbol that its equation uses");
            return Input { origin, definition, values, states: Vec::new() };
        } else if self.used.contains(wanted) {
            self.add_to_symbol(wanted, &values, kind == Some("a coupling input"));
            return Input { origin, definition, values, states: Vec::new() };
        }
        if states.is_empty() {
            let mut candidates: Vec<&String> =
                self.used.iter().chain(all.iter().map(|state| &state.name)).collect();
            candidates.sort_unstable();
            self.problems
                .error(place, format!("the input `{name}` reaches nothing: no state or equation has its target, `{wanted}`"))
                .suggest(wanted, candidates)
                .help("use it in an equation, give it a `target_variable`, or mark a state `stimulation_variable: true`");
        }
        Input {
            origin,
            definition,
            values,
            states: states.into_iter().map(|state| self.driven_state(state)).collect(),
        }
    }

    /// An input hides a parameter, but adds to other inputs and to a coupling.
    fn add_to_symbol(&mut self, target: &str, values: &[Expr], is_coupling: bool) {
        let earlier = self.inputs.get(target).or(self.names.get(target).filter(|_| is_coupling));
        let sums = match earlier {
            Some(Binding::Modes(earlier)) => {
                earlier.iter().zip(values).map(|(&a, &b)| self.model.graph.add(a, b)).collect()
            }
            _ => values.to_vec(),
        };
        self.inputs.insert(target.to_owned(), Binding::Modes(sums));
    }

    pub(super) fn define_inputs(&mut self, inputs: Vec<Input<'a>>) {
        for Input { origin, definition, values, states } in inputs {
            let (signals, weight) = match origin {
                Origin::Stimulus(stimulus) => (
                    self.signal(stimulus),
                    self.node_weights(&stimulus.name, &stimulus.routing, stimulus.legacy),
                ),
                Origin::Trigger(trigger) => {
                    (self.waveform(trigger), self.node_weights(&trigger.name, &trigger.routing, false))
                }
                Origin::Drive(index) => (
                    vec![self.model.symbol(Symbol::Feed(Feed::Drive(index))); values.len()],
                    self.constant(1.0),
                ),
            };
            let model = &mut self.model;
            for (mode, (signal, value)) in signals.into_iter().zip(values).enumerate() {
                model.definitions[definition + mode].written = model.graph.mul(weight, signal);
                for first in &states {
                    let rate = &mut model.states[first + mode].rate;
                    *rate = rate.map(|rate| model.graph.add(rate, value));
                }
            }
        }
    }

    /// The signal in each mode.
    fn signal(&mut self, stimulus: &'a Stimulus) -> Vec<Expr> {
        match &stimulus.signal {
            Signal::Equation(equation) => {
                let own = self.declare_scope(Owner::Other, &[&stimulus.name], &stimulus.parameters);
                let signals = self.equation_by_mode(equation, Setting::new(&[&own], Sight::NoInputs));
                if stimulus.neuroml_type.is_none() {
                    return signals;
                }
                self.model.replace(&signals, |symbol| match symbol {
                    Symbol::Time => Replacement::Symbol(Symbol::Clock(ClockFeed::Time(Moment::Row))),
                    _ => Replacement::Keep,
                })
            }
            _ => vec![self.samples(stimulus); self.model.modes],
        }
    }

    /// Two states remember whether a node has fired, and when.
    fn waveform(&mut self, trigger: &'a Trigger) -> Vec<Expr> {
        let own = self.declare_scope(Owner::Other, &[&trigger.name], &trigger.parameters);
        let modes = self.model.modes;
        let first = self.model.states.len();
        let [zero, one] = [0.0, 1.0].map(|value| self.constant(value));
        let [fired, onset] = ["fired", "onset"].map(|what| {
            self.add_states(
                &format!("{}.{what}", trigger.name),
                &About::default(),
                Role::Bookkeeping,
                &vec![zero; modes],
            )
        });
        let now = self.model.symbol(Symbol::Time);
        let start = self.model.symbol(Symbol::Clock(ClockFeed::Time(Moment::Start)));
        let elapsed = onset.iter().map(|&onset| self.model.graph.sub(now, onset)).collect();
        let tau = Bindings::from_iter([("tau".to_owned(), Binding::Modes(elapsed))]);
        let level =
            |mode| self.level(&trigger.condition, Setting { mode, ..Setting::new(&[&own], Sight::NoInputs) });
        let levels: Vec<Expr> = (0..modes).map(level).collect();
        let waves = self.equation_by_mode(&trigger.waveform, Setting::new(&[&tau, &own], Sight::NoInputs));

        let mut signals = Vec::new();
        for mode in 0..modes {
            let [direction, lo, hi] = [("crossing", 1.0), ("window_lo", 0.0), ("window_hi", f64::INFINITY)]
                .map(|(name, default)| match own.get(name) {
                    Some(Binding::Modes(values)) => values[mode],
                    _ => self.constant(default),
                });
            let graph = &mut self.model.graph;
            let is_falling = graph.less(direction, zero);
            let negated = graph.neg(levels[mode]);
            let level = graph.select(is_falling, negated, levels[mode]);
            let has_opened = graph.binary(Binary::LessEqual, lo, start);
            let is_open = graph.less(start, hi);
            let in_window = graph.binary(Binary::And, has_opened, is_open);
            let is_armed = graph.unary(Unary::Not, fired[mode]);
            let gate = graph.binary(Binary::And, in_window, is_armed);
            signals.push(graph.select(fired[mode], waves[mode], zero));
            let name = self.name_in_mode(&trigger.name, mode);
            let place = trigger.place.clone();
            let assignments = vec![(first + mode, one), (first + modes + mode, start)];
            self.model.resets.push(Reset {
                name,
                place,
                when: When::Crossing { level, falling: Vec::new() },
                gate,
                assignments,
            });
        }
        signals
    }
}
