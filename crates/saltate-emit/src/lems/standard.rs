//! A model of NeuroML's standard types leaves as their components, with no type of its own.

use std::collections::HashMap;

use saltate_compile::{Bounds, Symbol};
use saltate_plan::{Owner, Parameter, ParameterId, VariableId};
use saltate_spec::neuroml::{EULER_STEP, INPUT, Unit};
use saltate_spec::{NodeRef, NodeSelection, Problems, Stimulus};

use super::simulation::Simulation;
use super::xml::{Names, Xml};

/// The parameters that the library adds to a type.
const BOOKKEEPING: [&str; 3] = [INPUT, "resting", "last_spike"];

pub(super) struct Cells<'a> {
    simulation: &'a Simulation<'a>,
    kind: &'a str,
}

fn is_of(stimulus: &Stimulus, parameter: &Parameter) -> bool {
    parameter.owner == Owner::Other && parameter.scopes.first() == Some(&stimulus.name)
}

impl<'a> Cells<'a> {
    /// `None` unless the standard types say all of the model.
    pub(super) fn of(simulation: &'a Simulation<'a>, problems: &mut Problems) -> Option<Self> {
        let spec = simulation.spec;
        let model = simulation.model();
        let dynamics = spec.dynamics.as_ref()?;
        let kind = dynamics.neuroml_type.as_ref()?;
        let events = spec.events_with(dynamics);
        let is_state = |&index: &VariableId| {
            let variable = &model.variables[index];
            matches!(model.graph.symbol_of(variable.values[0]), Some(Symbol::State(_)))
                && dynamics.states.iter().any(|state| state.name == variable.name)
        };
        let is_changed = |(id, own): (ParameterId, &Parameter)| {
            let value = simulation.step.values.resolve(id);
            let is_given = |usual: fn(f64) -> bool| value.is_per_node() || !usual(value.typical());
            (own.owner == Owner::Dynamics
                && BOOKKEEPING.contains(&&*own.name)
                && is_given(|value| value == 0.0))
                || (own.is_initial_value() && is_given(f64::is_nan))
                || (value.is_per_node() && events.stimuli.iter().any(|stimulus| is_of(stimulus, own)))
        };
        let has_events =
            !(events.triggers.is_empty() && spec.events.resets.is_empty() && model.drives.is_empty())
                || events.stimuli.iter().any(|stimulus| stimulus.neuroml_type.is_none());
        let is_drawn = |own: &saltate_spec::Parameter| {
            own.distribution.as_ref().is_some_and(|law| law.axis == saltate_spec::DrawAxis::Time)
        };
        let extras = [
            ("events", has_events),
            (
                "noise or bounds",
                model.states.iter().any(|own| own.noise.is_some() || own.bounds != Bounds::Open),
            ),
            ("derived outputs", !simulation.recorded.iter().all(is_state)),
            ("such starts or inputs", model.parameters.iter_enumerated().any(is_changed)),
            ("draws at each step", model.declarations.iter().any(is_drawn)),
        ];
        if let Some((extra, _)) = extras.iter().find(|(_, is_present)| *is_present) {
            let message = format!("`{kind}` has no {extra}, so its equations are written as a new type");
            problems.warning(&kind.place, message);
            return None;
        }
        Some(Self { simulation, kind })
    }

    /// Writes the components and the network, and returns the quantities to record.
    pub(super) fn write(&self, xml: &mut Xml) -> Vec<String> {
        let simulation = self.simulation;
        let model = self.simulation.model();
        xml.leaf("Include", &[("file", "PyNN.xml")]);
        let mut names = Names::new();
        for taken in ["net", "sim"] {
            names.fresh(taken);
        }
        // Cells with equal values share a population: its component, its name and its size.
        let mut populations: Vec<(String, String, usize)> = Vec::new();
        let mut by_values = HashMap::new();
        let mut cells = Vec::new();
        for node in 0..model.nodes {
            let is_own = |own: &Parameter| {
                own.owner == Owner::Dynamics && own.name != EULER_STEP && !BOOKKEEPING.contains(&&*own.name)
            };
            let index = *by_values.entry(self.values(node, is_own)).or_insert_with_key(|values| {
                let id = names.fresh(&model.name);
                component(xml, self.kind, &id, values);
                populations.push((id.clone(), names.fresh(&format!("{id}_population")), 0));
                populations.len() - 1
            });
            let (_, population, size) = &mut populations[index];
            cells.push((index, format!("{population}[{size}]")));
            *size += 1;
        }
        let mut inputs = Vec::new();
        for stimulus in &simulation.spec.events.stimuli {
            let id = names.fresh(&stimulus.name);
            let values = self.values(0, |own| is_of(stimulus, own));
            component(xml, stimulus.neuroml_type.as_deref().unwrap_or_default(), &id, &values);
            inputs.extend(targets(stimulus).into_iter().map(|(node, weight)| (id.clone(), node, weight)));
        }
        xml.open("network", &[("id", "net")]);
        for (component, id, size) in &populations {
            xml.leaf("population", &[("id", id), ("component", component), ("size", &size.to_string())]);
        }
        for (generator, node, weight) in inputs {
            let id = names.fresh(&format!("{generator}_to_{node}"));
            let (population, cell) = &cells[node];
            let population = &populations[*population].1;
            xml.open("inputList", &[("id", &id), ("component", &generator), ("population", population)]);
            let target = format!("../{cell}");
            let weight = format!("{weight:?}");
            xml.leaf(
                "inputW",
                &[("id", "0"), ("target", &target), ("destination", "synapses"), ("weight", &weight)],
            );
            xml.close();
        }
        xml.close();
        let mut columns = Vec::new();
        for node in simulation.recorded_nodes() {
            let column = |&index: &VariableId| format!("{}/{}", cells[node].1, model.variables[index].name);
            columns.extend(simulation.recorded.iter().map(column));
        }
        columns
    }

    /// The chosen parameters as attributes, in default units, all of which jNeuroML knows.
    fn values(&self, node: usize, is_wanted: impl Fn(&Parameter) -> bool) -> Vec<(&'a str, String)> {
        let model = self.simulation.model();
        let wanted = model.parameters.iter_enumerated().filter(|(_, own)| is_wanted(own));
        wanted
            .map(|(index, own)| {
                let unit = Unit::of(&model.declarations[index].about.unit);
                let value = self.simulation.parameter(index, node) * unit.factor;
                (own.name.as_str(), format!("{value:?}{}", unit.default))
            })
            .collect()
    }
}

fn component(xml: &mut Xml, kind: &str, id: &str, values: &[(&str, String)]) {
    let values = values.iter().map(|(name, value)| (*name, value.as_str()));
    xml.leaf(kind, &[("id", id)].into_iter().chain(values).collect::<Vec<_>>());
}

/// The cells that a generator drives, with their weights.
fn targets(stimulus: &Stimulus) -> Vec<(usize, f64)> {
    let NodeSelection::Listed(nodes) = &stimulus.routing.nodes else { return Vec::new() };
    let Some(weights) = &stimulus.routing.weights else { return Vec::new() };
    let index = |node: &NodeRef| if let NodeRef::Index(index) = node { Some(*index) } else { None };
    nodes.iter().zip(weights.iter()).filter_map(|(node, &weight)| Some((index(node)?, weight))).collect()
}
