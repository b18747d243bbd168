//! What a LEMS file is made from.

use saltate_compile::{Model, Step};
use saltate_plan::{ParameterId, Seed, VariableId};
use saltate_spec::Spec;
use saltate_spec::neuroml::Unit;

/// What to write.
pub struct Simulation<'a> {
    pub spec: &'a Spec,
    pub step: &'a Step,
    /// The model's variables to record.
    pub recorded: &'a [VariableId],
    pub steps: u64,
    /// For parameters and starts that are drawn.
    pub seed: Seed,
}

impl Simulation<'_> {
    pub(super) fn model(&self) -> &Model {
        &self.step.model
    }

    pub(super) fn recorded_nodes(&self) -> Vec<usize> {
        let model = self.model();
        model.recorded_nodes.as_ref().map_or_else(|| (0..model.nodes).collect(), |nodes| nodes.to_vec())
    }

    pub(super) fn parameter(&self, id: ParameterId, node: usize) -> f64 {
        self.step.values.resolve(id).at_node(node, self.seed, 0)
    }

    /// A time in the spec's unit, with a unit that LEMS knows.
    pub(super) fn time(&self, time: f64) -> String {
        let unit = Unit::of(&self.spec.integration.time_scale);
        format!("{:?}ms", if unit.default == "ms" { time * unit.factor } else { time })
    }
}
