//! The model of one node: its names, its equations, its noise and its outputs.

use saltate_expr::{Binary, Expr};
use saltate_runtime::{Feed, Law, Owner, Seeding, Stream, Values};
use saltate_spec::{self as spec, About, Enforce, Located, Parameter, Value};

use super::parameters::{OwnValues, draws, named};
use super::scope::{Binding, Setting, Sight};
use super::{Builder, Extras};
use crate::model::{Bounds, Kind, Noise, Role, State, Symbol, Variable};

const DEFAULT_INITIAL_VALUE: f64 = 0.1;

impl<'a> Builder<'a> {
    /// Gives every name of the dynamics its symbol, so that equations can come in any order.
    pub(super) fn declare_names(&mut self) {
        self.declare_states();
        let dynamics = self.dynamics;
        let names: Vec<&str> = dynamics.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let own = self.own_values(|node| &node.parameters, "parameter", &names);
        let scope = self.model.name.clone();
        for (parameter, own) in dynamics.parameters.iter().zip(&own) {
            let mut binding = self.parameter(Owner::Dynamics, &[&scope], parameter, own);
            let mut resets = self.events.resets.iter();
            if let Binding::Modes(initial) = &binding
                && resets.any(|reset| super::events::assigns_outside(reset, &parameter.name))
            {
                self.states.insert(parameter.name.clone(), self.model.states.len());
                binding = Binding::Modes(self.add_states(
                    &parameter.name,
                    &parameter.about,
                    Role::Bookkeeping,
                    initial,
                ));
            }
            self.declare(&parameter.name, &parameter.place, "a parameter", binding);
        }
        for (derived, kind, what) in [
            (&dynamics.derived_parameters, Kind::DerivedParameter, "a derived parameter"),
            (&dynamics.derived_variables, Kind::DerivedVariable, "a derived variable"),
        ] {
            for derived in derived {
                let (_, values) =
                    self.declare_definition(&derived.name, &derived.about, &derived.place, kind);
                self.declare(&derived.name, &derived.place, what, Binding::Modes(values));
            }
        }
        for slot in dynamics.coupling_inputs.iter().flat_map(|input| &input.slots) {
            let (_, values) = self.declare_definition(slot, &About::default(), &slot.place, Kind::Coupling);
            self.declare(slot, &slot.place, "a coupling input", Binding::Modes(values));
        }
        let derived = dynamics.derived_parameters.iter().chain(&dynamics.derived_variables);
        let rates = dynamics.states.iter().filter_map(|state| state.equation.as_ref());
        let is_driven = !self.events.stimuli.is_empty()
            || !self.events.triggers.is_empty()
            || !self.model.drives.is_empty();
        for equation in derived.map(|derived| &derived.equation).chain(rates).filter(|_| is_driven) {
            let names = self.names_in(equation);
            self.used.extend(names);
        }
    }

    fn declare_states(&mut self) {
        let mut all = Vec::new();
        for state in &self.dynamics.states {
            let default = if state.start.is_some() { f64::NAN } else { DEFAULT_INITIAL_VALUE };
            let initial = state.initial_value.clone().unwrap_or(Located::nowhere(Value::Scalar(default)));
            let start = Parameter {
                value: Some(initial),
                distribution: state.distribution.clone(),
                ..named(&state.name)
            };
            all.push((state, Parameter { domain: state.domain.clone(), ..start }));
            if state.second_order {
                let initial = state.derivative_initial_value.clone().unwrap_or(Located::nowhere(0.0));
                all.push((
                    state,
                    Parameter {
                        value: Some(initial.map(Value::Scalar)),
                        ..named(&format!("{}_t", state.name))
                    },
                ));
            }
        }
        let names: Vec<&str> = all.iter().map(|(_, start)| start.name.as_str()).collect();
        let own = self.own_values(|node| &node.state, "state variable", &names);
        for ((state, start), own) in all.iter().zip(&own) {
            let first = self.model.states.len();
            let initial = self.initial_values(start, own);
            let is_position = start.name == state.name;
            let about = if is_position { state.about.clone() } else { About::default() };
            let values = self.add_states(&start.name, &about, Role::Declared, &initial);
            if is_position {
                self.model.states[first..].iter_mut().for_each(|entry| entry.bounds = bounds(state));
            }
            self.states.insert(start.name.clone(), first);
            self.declare(&start.name, &state.place, "a state variable", Binding::Modes(values));
        }
    }

    fn initial_values(&mut self, start: &Parameter, own: &OwnValues) -> Vec<Expr> {
        let modes = self.model.modes;
        let mut in_mode = |mode: usize| {
            let values = match (&start.distribution, &start.value) {
                (Some(distribution), _) => {
                    let (stream, offset, scale) =
                        draws(distribution, &format!("initial_value.{}[{mode}]", start.name));
                    Values::Drawn { stream, offset, scale }
                }
                (_, Some(value)) if modes > 1 && value.numbers().len() == modes => {
                    Values::Scalar(value.numbers()[mode])
                }
                (_, Some(value)) => self.values(Owner::Other, &start.name, value),
                (None, None) => Values::Scalar(DEFAULT_INITIAL_VALUE),
            };
            let index = self.add_parameter(Owner::Other, &["initial_value"], start, values);
            self.model.parameters.entries[index].element = (modes > 1).then_some(mode);
            self.model.parameters.entries[index].overrides = self.overrides(&start.name, own, mode);
            self.model.symbol(Symbol::Parameter(index))
        };
        (0..modes).map(&mut in_mode).collect()
    }

    /// Adds a state for each mode, and returns their symbols.
    pub(super) fn add_states(
        &mut self,
        name: &str,
        about: &About,
        role: Role,
        initial: &[Expr],
    ) -> Vec<Expr> {
        let mut add = |(mode, &initial): (usize, &Expr)| {
            let name = self.name_in_mode(name, mode);
            let about = about.clone();
            self.model.states.push(State {
                name,
                about,
                role,
                rate: None,
                initial,
                bounds: Bounds::Open,
                noise: None,
            });
            self.model.symbol(Symbol::State(self.model.states.len() - 1))
        };
        initial.iter().enumerate().map(&mut add).collect()
    }

    /// The first mode of the state whose rate is this state's equation: at second order, its velocity.
    pub(super) fn driven_state(&self, state: &spec::State) -> usize {
        self.states[&state.name] + if state.second_order { self.model.modes } else { 0 }
    }

    pub(super) fn define_dynamics(&mut self) {
        let dynamics = self.dynamics;
        let modes = self.model.modes;
        let setting = Setting::new(&[], Sight::Everything);
        // The derived values are the first definitions, in this order.
        for (index, derived) in
            dynamics.derived_parameters.iter().chain(&dynamics.derived_variables).enumerate()
        {
            for (mode, value) in self.equation_by_mode(&derived.equation, setting).into_iter().enumerate() {
                self.model.definitions[index * modes + mode].written = value;
            }
        }
        for state in &dynamics.states {
            let Some(equation) = &state.equation else { continue };
            if state.second_order && dynamics.discrete {
                self.problems.error(
                    &state.place,
                    format!("`{}` has `equation_order: 2`, which a map cannot have", state.name),
                );
            }
            let first = self.states[&state.name];
            let driven = self.driven_state(state);
            if let Some(start) = &state.start {
                // The initial value is NaN, unless the caller sets one.
                let start = self.formula(start, setting);
                let given = self.model.states[first].initial;
                let is_set = self.model.graph.binary(Binary::Equal, given, given);
                self.model.states[first].initial = self.model.graph.select(is_set, given, start);
            }
            for (mode, rate) in self.equation_by_mode(equation, setting).into_iter().enumerate() {
                self.model.states[first + mode].rate = Some(self.model.symbol(Symbol::State(driven + mode)));
                self.model.states[driven + mode].rate = Some(rate);
            }
        }
        // A mistake in a function counts even if nothing calls it.
        let any = vec![self.model.symbol(Symbol::Time); modes];
        for function in &dynamics.functions {
            self.call(function, vec![any.clone(); function.body.arguments.len()], setting);
        }
        self.define_noise();
    }

    fn define_noise(&mut self) {
        let integration = &self.spec.integration;
        let states = &self.dynamics.states;
        let targets = integration.noise.as_ref().map_or(&[][..], |noise| &noise.targets);
        for target in targets.iter().filter(|target| states.iter().all(|state| state.name != ***target)) {
            self.problems
                .error(&target.place, format!("the noise targets `{target}`, which is no state variable"))
                .suggest(target, states.iter().map(|state| &state.name));
        }
        let mut listed = integration.state_wise_sigma.as_ref();
        if let Some(sigmas) = listed.take_if(|sigmas| sigmas.len() != states.len()) {
            let message = format!(
                "`state_wise_sigma` has {} values for {} state variables",
                sigmas.len(),
                states.len()
            );
            self.problems.error(&sigmas.place, message);
        }
        for (position, state) in states.iter().enumerate() {
            let is_covered = targets.is_empty() || targets.iter().any(|target| **target == state.name);
            let noise = state.noise.as_ref().or(integration.noise.as_ref().filter(|_| is_covered));
            let own = state.noise.as_ref().and_then(|noise| noise.sigma.clone());
            let from_list =
                listed.map(|sigmas| Located::new(Value::Scalar(sigmas[position]), sigmas.place.clone()));
            let general =
                integration.noise.as_ref().filter(|_| noise.is_some()).and_then(|noise| noise.sigma.clone());
            match (own.or(from_list).or(general), noise) {
                (Some(sigma), _) => self.add_noise(state, sigma, noise),
                (None, Some(noise)) => {
                    self.problems
                        .warning(&noise.place, "this noise has no amplitude, so there is none")
                        .help("give `parameters.sigma`");
                }
                (None, None) => {}
            }
        }
    }

    fn add_noise(&mut self, state: &spec::State, sigma: Located<Value>, noise: Option<&spec::Noise>) {
        if sigma.numbers().iter().any(|sigma| !(sigma.is_finite() && *sigma >= 0.0)) {
            self.problems.error(
                &sigma.place,
                format!("the noise `sigma` of `{}` must be finite and not negative", state.name),
            );
        }
        let own_scope = format!("{}.noise", state.name);
        let sigma = Parameter { value: Some(sigma), ..named("sigma") };
        let Binding::Modes(sigmas) = self.parameter(Owner::Other, &[&own_scope, "noise"], &sigma, &[]) else {
            self.problems
                .error(&state.place, format!("the noise `sigma` of `{}` cannot be a matrix", state.name));
            return;
        };
        let seeding = noise.and_then(|noise| noise.seed).map_or(Seeding::FromRun, Seeding::Default);
        let first = self.states[&state.name];
        let driven = self.driven_state(state);
        for (mode, sigma) in sigmas.into_iter().enumerate() {
            let stream = Stream::named(&format!("noise.{}[{mode}]", state.name), Law::Normal, seeding);
            let draw = self.model.symbol(Symbol::Feed(Feed::Random(stream)));
            let scaled_by = noise.is_some_and(|noise| noise.multiplicative).then_some(first + mode);
            self.model.states[driven + mode].noise = Some(Noise { sigma, scaled_by, draw });
        }
    }

    pub(super) fn define_outputs(&mut self, extras: &Extras) {
        let dynamics = self.dynamics;
        let known = self.model.variables_by_name();
        let states =
            dynamics.states.iter().map(|state| Located::new(state.name.clone(), state.place.clone()));
        let default: Vec<_> = states.chain(dynamics.output_transforms.iter().cloned()).collect();
        let mut output = Vec::new();
        for name in if dynamics.output.is_empty() { &default } else { &dynamics.output } {
            match known.get(name.as_str()) {
                Some(&index) => output.push(index),
                None => {
                    self.problems
                        .error(&name.place, format!("unknown output `{name}`"))
                        .suggest(name, self.model.variables.iter().map(|variable| &variable.name))
                        .help("an output is a state variable, a derived variable or an input");
                }
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        output.retain(|&index| seen.insert(index));
        self.model.output = output;

        // A monitor can use whatever can be recorded, the monitors before it too.
        let recordable =
            self.model.variables.iter().map(|v| (v.name.clone(), Binding::Modes(v.values.clone())));
        let mut recordable: super::Bindings = recordable.filter(|_| !extras.monitors.is_empty()).collect();
        let modes = self.model.modes;
        for (name, formula) in &extras.monitors {
            let in_mode = |mode| {
                self.formula(
                    formula,
                    Setting { mode, locals: &[&recordable], ..Setting::new(&[], Sight::Everything) },
                )
            };
            let values: Vec<Expr> = (0..modes).map(in_mode).collect();
            if recordable.insert(name.clone(), Binding::Modes(values.clone())).is_some() {
                self.problems
                    .error(&formula.place, format!("`{name}` is declared twice: the model has it already"))
                    .help("give the new variable another name");
            }
            self.model.monitors.push(self.model.variables.len());
            self.model.variables.push(Variable { name: name.clone(), values });
        }
    }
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
