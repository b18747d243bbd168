//! Couplings: what each sums over the connections, and which coupling inputs get the result.

use saltate_expr::{Expr, Form, Subscript, Syntax};
use saltate_runtime::Owner;
use saltate_spec::{Coupling, CouplingInput, Equation, Located};

use super::Builder;
use super::scope::{Binding, Bindings, Setting, Sight};
use crate::model::{Gather, Symbol};

/// `[component][mode]`
type Components = Vec<Vec<Expr>>;

impl<'a> Builder<'a> {
    pub(super) fn define_couplings(&mut self) {
        let couplings = &self.spec.couplings;
        let modes = self.model.modes;
        let inputs: Vec<&CouplingInput> =
            self.dynamics.coupling_inputs.iter().filter(|input| !input.local).collect();
        self.model.coupling_inputs =
            inputs.iter().flat_map(|input| &input.slots).map(|slot| slot.value.clone()).collect();
        let routes = self.route(&inputs);
        let is_connected = !self.model.wiring.weights.is_empty();
        for (index, coupling) in couplings.iter().enumerate() {
            let fed = inputs.iter().zip(&routes).filter(|(_, route)| **route == Some(index));
            let slots: Vec<&Located<String>> = fed.flat_map(|(input, _)| &input.slots).collect();
            let is_default = coupling.place.is_nowhere();
            if slots.is_empty() && (is_connected || !is_default) {
                let (place, what) = match &self.spec.network {
                    Some(network) if is_default => {
                        (&network.place, "the network's connections have".to_owned())
                    }
                    _ => (&coupling.place, format!("the coupling `{}` has", coupling.name)),
                };
                self.problems
                    .warning(place, format!("{what} no effect: no coupling input takes it"))
                    .help("declare one under `coupling_inputs`, and use it in an equation");
            }
            if slots.is_empty() || is_default && !is_connected {
                continue;
            }
            let components = self.coupling(coupling, is_connected);
            for (position, slot) in slots.into_iter().enumerate() {
                let (Some(values), Some(Binding::Modes(symbols))) =
                    (components.get(position).or(components.last()), self.names.get(slot.as_str()))
                else {
                    continue;
                };
                for mode in 0..modes {
                    if let Some(&Symbol::Defined(index)) =
                        self.model.symbols.of(&self.model.graph, symbols[mode])
                    {
                        self.model.definitions[index].written = values[mode];
                    }
                }
            }
        }
    }

    /// The coupling that feeds each input.
    fn route(&mut self, inputs: &[&CouplingInput]) -> Vec<Option<usize>> {
        let couplings = &self.spec.couplings;
        let find = |name: &str| {
            let by_alias = || couplings.iter().position(|coupling| coupling.alias.as_deref() == Some(name));
            couplings.iter().position(|coupling| coupling.name == name).or_else(by_alias)
        };
        let mut routes: Vec<_> = inputs
            .iter()
            .map(|input| find(input.source.as_ref().map_or(&input.name, |source| source)))
            .collect();
        let mut open = Vec::new();
        for (at, input) in inputs.iter().enumerate().filter(|(at, _)| routes[*at].is_none()) {
            match &input.source {
                // Without a network or a coupling, a model keeps the sources that it would have in one.
                Some(_) if self.spec.network.is_none() && couplings.iter().all(|c| c.place.is_nowhere()) => {}
                Some(source) => {
                    self.problems
                        .error(
                            &source.place,
                            format!(
                                "the `source` of `{}` is `{source}`, which names no coupling",
                                input.name
                            ),
                        )
                        .suggest(source, couplings.iter().map(|coupling| &coupling.name));
                }
                None => open.push(at),
            }
        }
        let left: Vec<usize> = (0..couplings.len()).filter(|index| !routes.contains(&Some(*index))).collect();
        if left.len() == 1 || left.len() == open.len() {
            open.iter().zip(left.iter().cycle()).for_each(|(&at, &coupling)| routes[at] = Some(coupling));
        } else if !left.is_empty() && !open.is_empty() {
            let inputs_left: Vec<&str> = open.iter().map(|&at| inputs[at].name.as_str()).collect();
            let couplings_left: Vec<&str> =
                left.iter().map(|&index| couplings[index].name.as_str()).collect();
            let message = format!(
                "cannot tell which of the couplings `{}` feeds `{}`",
                couplings_left.join("`, `"),
                inputs_left.join("`, `")
            );
            self.problems.error(&inputs[open[0]].place, message).help("give each coupling input a `source`");
        }
        routes
    }

    fn coupling(&mut self, coupling: &'a Coupling, is_connected: bool) -> Components {
        let scopes: Vec<&str> = [Some(&coupling.name), coupling.alias.as_ref()]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect();
        let parameters = self.declare_scope(Owner::Coupling, &scopes, &coupling.parameters);
        let (incoming, local) = self.coupled_states(coupling);
        let in_pre = self.names_in(&coupling.pre);
        let names_own_sources = in_pre.iter().any(|name| {
            name.strip_suffix("_j").is_some_and(|state| state != "x" && self.states.contains_key(state))
        });
        if incoming.is_empty() && is_connected && !names_own_sources {
            let place = if coupling.place.is_nowhere() { &self.dynamics.place } else { &coupling.place };
            self.problems
                .error(place, format!("the coupling `{}` has no state to read", coupling.name))
                .help("mark a state `coupling_variable: true`, or list the coupling's `incoming_states`");
        }

        let mut at_target = self.states_by_name("_i", |_| true, Symbol::State);
        at_target.extend(self.states_by_name("", |_| true, Symbol::State));
        let sent = self.components(&incoming, Symbol::Sender);
        let own = self.components(&local, Symbol::State);
        at_target.extend(["x_i", "local_states"].map(|name| (name.to_owned(), own.clone())));
        let mut at_source = self.states_by_name("_j", |_| true, Symbol::Sender);
        at_source.extend(self.states_by_name("", |first| incoming.contains(&first), Symbol::Sender));
        at_source.extend(["x_j", "incoming_states"].map(|name| (name.to_owned(), sent.clone())));
        if coupling.incoming_states.is_empty() && !coupling.local_states.is_empty() {
            at_source.insert("local_states".to_owned(), self.components(&local, Symbol::Sender));
        }

        let pre = self.by_component(
            &coupling.pre,
            Setting::new(&[&parameters, &at_source, &at_target], Sight::Nothing),
        );
        let mut gather = |pre: Expr| {
            if !is_connected {
                return self.constant(0.0);
            }
            let name = coupling.name.clone();
            let place = coupling.pre.place.clone();
            self.model.gathers.push(Gather { coupling: name, place, delayed: coupling.delayed, pre });
            self.model.symbol(Symbol::Gathered(self.model.gathers.len() - 1))
        };
        let sums: Components =
            pre.into_iter().map(|modes| modes.into_iter().map(&mut gather).collect()).collect();
        at_target
            .extend(sums.iter().enumerate().map(|(k, sum)| (format!("gx_{k}"), Binding::Modes(sum.clone()))));
        at_target.insert("gx".to_owned(), Binding::Components(sums));
        self.by_component(&coupling.post, Setting::new(&[&parameters, &at_target], Sight::OnlyTime))
    }

    /// The first modes of the states that are read at the source, and of those read at the target.
    fn coupled_states(&mut self, coupling: &'a Coupling) -> (Vec<usize>, Vec<usize>) {
        let states = &self.dynamics.states;
        let mut listed = |key: &str, names: &[Located<String>]| -> Vec<usize> {
            let mut find = |name: &Located<String>| {
                let is_state = self.declared.get(name.as_str()) == Some(&"a state variable");
                if !is_state {
                    self.problems
                        .error(
                            &name.place,
                            format!(
                                "`{key}` of `{}` lists `{name}`, which is no state variable",
                                coupling.name
                            ),
                        )
                        .suggest(name, states.iter().map(|state| &state.name));
                }
                self.states.get(name.as_str()).copied().filter(|_| is_state).unwrap_or(0)
            };
            names.iter().map(&mut find).collect()
        };
        let mut incoming = listed("incoming_states", &coupling.incoming_states);
        let local = listed("local_states", &coupling.local_states);
        let reads_target = self.names_in(&coupling.pre).iter().any(|name| name == "x_i");
        if incoming.is_empty() && (local.is_empty() || reads_target) {
            incoming = states
                .iter()
                .filter(|state| state.coupling_variable)
                .map(|state| self.states[&state.name])
                .collect();
        }
        match (incoming.is_empty(), local.is_empty()) {
            (true, _) => (local.clone(), local),
            (_, true) => (incoming.clone(), incoming),
            _ => (incoming, local),
        }
    }

    fn in_all_modes(&mut self, first: usize, symbol: fn(usize) -> Symbol) -> Vec<Expr> {
        (first..first + self.model.modes).map(|state| self.model.symbol(symbol(state))).collect()
    }

    fn components(&mut self, states: &[usize], symbol: fn(usize) -> Symbol) -> Binding {
        Binding::Components(states.iter().map(|&first| self.in_all_modes(first, symbol)).collect())
    }

    fn states_by_name(
        &mut self,
        suffix: &str,
        wanted: impl Fn(usize) -> bool,
        symbol: fn(usize) -> Symbol,
    ) -> Bindings {
        let is_state = |name: &String| self.declared.get(name) == Some(&"a state variable");
        let states = self.states.iter().filter(|(name, first)| is_state(name) && wanted(**first));
        let mut states: Vec<(usize, String)> =
            states.map(|(name, first)| (*first, format!("{name}{suffix}"))).collect();
        states.sort_unstable();
        states
            .into_iter()
            .map(|(first, name)| (name, Binding::Modes(self.in_all_modes(first, symbol))))
            .collect()
    }

    /// A list gives its elements; a name with several components makes as many of whatever holds it.
    fn by_component(&mut self, equation: &'a Equation, setting: Setting) -> Components {
        let parsed: Vec<_> = equation.formulas().filter_map(|formula| self.parse(formula)).collect();
        let mut components = Vec::new();
        if let (Some(rhs), [syntax]) = (&equation.rhs, &parsed[..])
            && let Form::List(elements) = &syntax.form
            && !elements.is_empty()
        {
            let own = self.constants_of(equation);
            let locals = [&[&*own], setting.locals].concat();
            for element in elements {
                for component in 0..self.count_components(equation, [element], setting) {
                    let in_mode = |mode| Setting { mode, component, locals: &locals, ..setting };
                    components.push(
                        (0..self.model.modes).map(|mode| self.part_of(rhs, element, in_mode(mode))).collect(),
                    );
                }
            }
        } else {
            for component in
                0..self.count_components(equation, parsed.iter().map(|syntax| &**syntax), setting)
            {
                components.push(self.equation_by_mode(equation, Setting { component, ..setting }));
            }
        }
        components
    }

    fn count_components<'s>(
        &mut self,
        equation: &Equation,
        parts: impl IntoIterator<Item = &'s Syntax>,
        setting: Setting,
    ) -> usize {
        let mut indexed = Vec::new();
        let mut counts = Vec::new();
        let mut visit = |part: &'s Syntax| match &part.form {
            Form::Index(array, subscripts) if matches!(subscripts[..], [Subscript::At(_)]) => {
                indexed.push(&**array)
            }
            Form::Name(name) if !indexed.iter().any(|array| std::ptr::eq(*array, part)) => {
                if let Some(Binding::Components(components)) =
                    setting.locals.iter().find_map(|scope| scope.get(name))
                {
                    counts.push((components.len().max(1), name));
                }
            }
            _ => {}
        };
        parts.into_iter().for_each(|part| part.walk(&mut visit));
        let Some(&(most, widest)) = counts.iter().max() else { return 1 };
        if let Some((count, name)) = counts.iter().find(|(count, _)| ![1, most].contains(count)) {
            self.problems
                .error(&equation.place, format!("`{widest}` has {most} components, but `{name}` has {count}"))
                .help("list as many `local_states` as `incoming_states`, or pick components as in `x_j[0]`");
        }
        most
    }
}
