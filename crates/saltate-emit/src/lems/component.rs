//! A model leaves as one `ComponentType` with a copy of each variable for each node, since separate components
//! would see each other a step late.

use std::collections::HashSet;

use saltate_compile::{Assignment, Bounds, Kind, Reset, Symbol, When};
use saltate_expr::{Binary, Expr};
use saltate_plan::Owner;
use saltate_spec::Problems;

use super::expression::{Action, Declared, Derived, Phase, Site, Writer, binary, missing_function, number};
use super::simulation::Simulation;
use super::start::Start;
use super::xml::{Names, Xml, identifier};

/// Of states and connections together.
const LARGEST_NETWORK: usize = 1_000_000;
const NO_DIMENSION: (&str, &str) = ("dimension", "none");

/// Writes the type, its component and the network, and returns the quantities to record.
pub(super) fn write(simulation: &Simulation, xml: &mut Xml, problems: &mut Problems) -> Vec<String> {
    let model = simulation.model();
    let mut writer = Writer {
        simulation,
        problems,
        place: simulation.spec.dynamics.as_ref().map_or(&simulation.spec.place, |own| &own.place).clone(),
        phase: Phase::Rates,
        names: Names::new(),
        parameters: Default::default(),
        states: Vec::new(),
        derived: Vec::new(),
        actions: Vec::new(),
        counter: None,
        before: Default::default(),
        after: Default::default(),
    };
    if model.nodes * model.states.len() + model.wiring.sources.len() > LARGEST_NETWORK {
        writer.refuse(
            "a network of this size",
            &format!("the limit is {LARGEST_NETWORK} states and connections"),
        );
        return Vec::new();
    }
    let mut start = Start::new(simulation);
    writer.declare(&mut start);
    let rates = writer.rates();
    writer.phase = Phase::Events;
    for node in 0..model.nodes {
        writer.enforce_bounds(node);
        for event in model.events() {
            writer.event(event, Site::of(node));
        }
    }
    writer.phase = Phase::Outputs;
    writer.after.clear();
    let outputs = writer.outputs(&mut start);
    writer.print(&rates, &outputs, xml);
    outputs.iter().map(|name| format!("population[0]/{name}")).collect()
}

impl Writer<'_> {
    /// The model's own names come first, so that they are the ones to survive a clash.
    fn declare(&mut self, start: &mut Start) {
        let simulation = self.simulation;
        let model = self.simulation.model();
        for site in (0..model.nodes).map(Site::of) {
            for (state, &initial) in simulation.step.states.iter().zip(&simulation.step.initial) {
                let name = self.name_at(&state.name, site.node);
                let about = if site.node == 0 { state.about.description.clone() } else { None };
                self.states.push(Declared { name, about, value: start.value(initial, site) });
                if state.noise.is_some_and(|noise| start.value(noise.sigma, site) != 0.0) {
                    self.refuse(
                        &format!("the noise of `{}`", state.name),
                        "remove it, or `--set noise.sigma=0`",
                    );
                }
            }
            for (index, parameter) in model.parameters.iter_enumerated() {
                if parameter.owner == Owner::Dynamics {
                    self.parameter(index, site);
                }
            }
        }
    }

    /// Each state that moves, and its derivative. A map assigns its next values instead.
    fn rates(&mut self) -> Vec<(String, String)> {
        let model = self.simulation.model();
        let mut rates = Vec::new();
        let is_plain = |&expr: &Expr| {
            missing_function(model.graph.node(expr)).is_none()
                && !matches!(model.graph.symbol_of(expr), Some(Symbol::Feed(_) | Symbol::Gathered(_)))
        };
        // Derived values that no rate uses are kept too, where LEMS can say them.
        let kept = model.definitions.iter().enumerate().filter(|(_, definition)| {
            matches!(definition.kind, Kind::DerivedParameter | Kind::DerivedVariable)
                && model.graph.reachable(&[definition.expanded]).iter().all(is_plain)
        });
        let kept: HashSet<usize> = kept.map(|(index, _)| index).collect();
        let is_kept = |&expr: &Expr| matches!(model.graph.symbol_of(expr), Some(Symbol::Defined(index)) if kept.contains(index));
        let kept: Vec<_> =
            model.variables.iter().flat_map(|own| own.values.clone()).filter(is_kept).collect();
        for site in (0..model.nodes).map(Site::of) {
            for &derived in &kept {
                self.value(derived, site);
            }
            for (index, state) in model.states.iter_enumerated() {
                let Some(rate) = state.rate else { continue };
                let name = self.state(index, site.node);
                if model.discrete {
                    let next = self.held(&format!("{}_next", state.name), rate, site);
                    self.assign(None, &name, next);
                } else {
                    rates.push((name, format!("{} / SEC", self.value(rate, site))));
                }
            }
        }
        rates
    }

    fn enforce_bounds(&mut self, node: usize) {
        for (index, state) in self.simulation.model().states.iter_enumerated() {
            let name = self.state(index, node);
            match state.bounds {
                Bounds::Open => {}
                Bounds::Clamp { lo, hi } => {
                    for (sign, bound) in
                        [(".lt.", lo), (".gt.", hi)].into_iter().filter(|own| own.1.is_finite())
                    {
                        self.assign(Some(format!("{name} {sign} {}", number(bound))), &name, number(bound));
                    }
                }
                Bounds::Wrap { lo, hi } => {
                    let offset = binary(Binary::Mod, &format!("({name} - {})", number(lo)), &number(hi - lo));
                    self.assign(None, &name, format!("{} + {offset}", number(lo)));
                }
            }
        }
    }

    /// Each statement acts on all modes at once.
    fn event(&mut self, event: &[Reset], site: Site) {
        let branches: Vec<_> = event.iter().flat_map(|reset| self.branches(reset, site)).collect();
        let statements = branches.iter().map(|(_, assignments)| assignments.len()).max().unwrap_or(0);
        for statement in 0..statements {
            let mut due = Vec::new();
            for (flag, assignments) in &branches {
                let Some(&(state, value)) = assignments.get(statement) else { continue };
                let mut value = self.value(value, site);
                if event.len() > 1 {
                    value = self.variable(&format!("{}_value", event[0].name), site.node, Vec::new(), value);
                }
                due.push((flag, self.state(state, site.node), value));
            }
            for (flag, state, value) in due {
                self.assign(Some(format!("{flag} .gt. 0")), &state, value);
            }
            self.after.clear();
        }
    }

    /// For each way in which a reset can fire, a flag and what it assigns.
    fn branches<'r>(&mut self, reset: &'r Reset, site: Site) -> Vec<(String, &'r Vec<Assignment>)> {
        self.place = reset.place.clone();
        let tests = match &reset.when {
            When::True(condition) => vec![(self.truth(*condition, true, site), &reset.assignments)],
            When::Crossing { level, falling } => {
                let before = self.held(&format!("{}_before", reset.name), *level, site);
                let after = self.value(*level, site);
                vec![
                    (format!("(({before} .lt. 0) .and. ({after} .geq. 0))"), &reset.assignments),
                    (format!("(({before} .gt. 0) .and. ({after} .leq. 0))"), falling),
                ]
            }
            When::AtTimes(times) => {
                let steps = self.steps();
                let mut due = self.simulation.step.steps_at(times);
                due.dedup();
                due.iter().map(|step| (format!("({steps} .eq. {})", step + 1), &reset.assignments)).collect()
            }
        };
        let is_gated = self.simulation.model().graph.as_constant(reset.gate) != Some(1.0);
        let mut branches = Vec::new();
        // Each test is kept in a flag, as the assignments may change its outcome.
        for (mut test, assignments) in tests.into_iter().filter(|(_, assignments)| !assignments.is_empty()) {
            if is_gated {
                test = format!("{test} .and. {}", self.truth(reset.gate, true, site));
            }
            branches.push((
                self.variable(&reset.name, site.node, vec![(test, "1".into())], "0".into()),
                assignments,
            ));
        }
        branches
    }

    /// The state that holds each column.
    fn outputs(&mut self, start: &mut Start) -> Vec<String> {
        let simulation = self.simulation;
        let model = self.simulation.model();
        let mut outputs = Vec::new();
        for site in simulation.recorded_nodes().into_iter().map(Site::of) {
            for variable in simulation.recorded.iter().map(|&index| &model.variables[index]) {
                for &expr in &variable.values {
                    let mut name = self.value(expr, site);
                    if !matches!(model.graph.symbol_of(expr), Some(Symbol::State(_))) {
                        let text = std::mem::replace(
                            &mut name,
                            self.name_at(&format!("{}_out", variable.name), site.node),
                        );
                        let value =
                            Some(start.value(expr, site)).filter(|value| value.is_finite()).unwrap_or(0.0);
                        self.states.push(Declared { name: name.clone(), about: None, value });
                        self.assign(None, &name, text);
                    }
                    outputs.push(name);
                }
            }
        }
        outputs
    }

    fn print(mut self, rates: &[(String, String)], outputs: &[String], xml: &mut Xml) {
        let simulation = self.simulation;
        let model = self.simulation.model();
        if let Some(name) = self.counter.take() {
            self.actions.insert(0, Action { test: None, state: name.clone(), value: format!("{name} + 1") });
            self.states.push(Declared { name, about: Some("The time is this times DT".into()), value: 0.0 });
        }
        let kind = format!("saltate_{}", identifier(&model.name));
        xml.comment(model.about.description.as_deref());
        xml.open("ComponentType", &[("name", &kind)]);
        for parameter in self.parameters.values() {
            xml.comment(parameter.about.as_deref());
            xml.leaf("Parameter", &[("name", &parameter.name), NO_DIMENSION]);
        }
        xml.leaf("Constant", &[("name", "SEC"), ("dimension", "time"), ("value", &simulation.time(1.0))]);
        xml.leaf(
            "Constant",
            &[("name", "DT"), NO_DIMENSION, ("value", &number(simulation.step.integrator.dt))],
        );
        let mut exposed = HashSet::new();
        for name in outputs.iter().filter(|name| exposed.insert(*name)) {
            xml.leaf("Exposure", &[("name", name), NO_DIMENSION]);
        }
        xml.open("Dynamics", &[]);
        for Declared { name, about, .. } in &self.states {
            xml.comment(about.as_deref());
            let attributes = [("name", name.as_str()), NO_DIMENSION, ("exposure", name)];
            xml.leaf("StateVariable", &attributes[..2 + usize::from(exposed.contains(name))]);
        }
        print_derived(&self.derived, xml);
        for (name, rate) in rates {
            xml.leaf("TimeDerivative", &[("variable", name), ("value", rate)]);
        }
        let started: Vec<_> = self.states.iter().filter(|state| state.value != 0.0).collect();
        if !started.is_empty() {
            xml.open("OnStart", &[]);
            for state in started {
                xml.leaf("StateAssignment", &[("variable", &state.name), ("value", &number(state.value))]);
            }
            xml.close();
        }
        for actions in self.actions.chunk_by(|one, next| one.test == next.test) {
            xml.open("OnCondition", &[("test", actions[0].test.as_deref().unwrap_or("1 .gt. 0"))]);
            for Action { state, value, .. } in actions {
                xml.leaf("StateAssignment", &[("variable", state), ("value", value)]);
            }
            xml.close();
        }
        xml.close();
        xml.close();
        let values: Vec<_> =
            self.parameters.values().map(|own| (&own.name, format!("{:?}", own.value))).collect();
        let values = values.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        xml.leaf(
            "Component",
            &[("id", "model"), ("type", &kind)].into_iter().chain(values).collect::<Vec<_>>(),
        );
        xml.open("network", &[("id", "net")]);
        xml.leaf("population", &[("id", "population"), ("component", "model"), ("size", "1")]);
        xml.close();
    }
}

/// The schema wants the plain variables before the conditional ones. jLEMS computes them in that order too, so one
/// that reads a conditional must be one.
fn print_derived(derived: &[Derived], xml: &mut Xml) {
    let mut conditional_names = HashSet::new();
    let mut conditionals = Vec::new();
    for variable @ Derived { name, about, cases, default } in derived {
        let mut words = default.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        if cases.is_empty() && !words.any(|word| conditional_names.contains(word)) {
            xml.comment(about.as_deref());
            xml.leaf("DerivedVariable", &[("name", name), NO_DIMENSION, ("value", default)]);
        } else {
            conditional_names.insert(name.as_str());
            conditionals.push(variable);
        }
    }
    for Derived { name, about, cases, default } in conditionals {
        xml.comment(about.as_deref());
        xml.open("ConditionalDerivedVariable", &[("name", name), NO_DIMENSION]);
        for (test, value) in cases {
            xml.leaf("Case", &[("condition", test), ("value", value)]);
        }
        xml.leaf("Case", &[("value", default)]);
        xml.close();
    }
}
