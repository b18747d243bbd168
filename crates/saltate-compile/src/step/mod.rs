//! One step of one node, as a graph from the state at its start to the state and the variables at its end.

mod connections;
mod expressions;
mod factor;
mod grouping;
mod integrate;
mod loops;
mod rates;
mod resets;
mod stages;
mod tangents;
mod types;
mod variables;
mod zeros;

use std::sync::Arc;

pub use grouping::Grouping;
use saltate_expr::ExprMap;
use saltate_plan::{ParameterValues, TiVec, VariableId};
use saltate_spec::Problems;
pub use stages::Stages;
pub use tangents::tangent_name;
pub use types::{CouplingForm, HistoryLayout, Integrator, PairwiseSum, Source, StateVector, Step};

use crate::model::Model;

impl Step {
    /// `wanted` are the model's variables to compute at each row. The result must not run if there were errors.
    pub fn new(
        model: Arc<Model>,
        values: ParameterValues,
        integrator: Integrator,
        wanted: &[VariableId],
        history: HistoryLayout,
        problems: &mut Problems,
    ) -> Self {
        let mut step = Self {
            integrator,
            graph: model.graph.clone(),
            values,
            states: model.states.clone(),
            initial: model.states.iter().map(|state| state.initial).collect(),
            next_state: TiVec::new(),
            sources: TiVec::new(),
            weight_factors: Vec::new(),
            pairwise: Vec::new(),
            forms: Vec::new(),
            summed_parameters: Vec::new(),
            variables: Vec::new(),
            lagging: false,
            rates: TiVec::new(),
            stages: Vec::new(),
            labels: ExprMap::default(),
            sums: vec![None; model.gathers.len()],
            sizes: Vec::new(),
            model,
        };
        step.connect(wanted, history, problems);
        step.simplify_rates();
        step.next_state = step.integrate();
        step.apply_resets(problems);
        step.add_variables(wanted);
        step.report_unset_parameters(problems);
        step
    }

    fn report_unset_parameters(&self, problems: &mut Problems) {
        let per_connection = self.pairwise.iter().flat_map(|sum| &sum.plan.per_connection).copied();
        let roots = [self.roots(), self.weight_factors.clone()].concat();
        let used = self.graph.parameters_in(&roots).chain(per_connection);
        for id in used.filter(|&id| self.values.resolve(id).is_unset) {
            let declared = &self.model.declarations[id];
            let path = self.model.parameters[id].path();
            problems
                .error(
                    &declared.place,
                    format!("the parameter `{}` is used, but has no value", declared.name),
                )
                .help(format!("give it a `value`, or run with `--set {path}=...`"));
        }
    }
}
