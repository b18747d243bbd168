//! The programs that run over connections: the factors of their weights, and the sums that do not factor.

use saltate_expr::{Program, Slot};
use saltate_plan::{Pairwise, Plan, Weighting};

use super::types::{PairwiseSum, Step};
use crate::model::Symbol;

/// A pass over all pairs of nodes takes about as long as one over this share of them, whose sources must be gathered.
const DENSE_SHARE: f64 = 0.6;

impl Step {
    /// For each of its [`Step::weight_factors`].
    pub fn weightings(&self) -> Vec<(Weighting, Program)> {
        let of_factor = |&factor: &_| {
            let parameters: Vec<_> = self.graph.parameters_in(&[factor]).collect();
            let slot = |expr| match self.graph.symbol_of(expr)? {
                Symbol::Parameter(id) => parameters.iter().position(|own| own == id).map(Slot::Input),
                _ => None,
            };
            let program = Program::extract("weight factor", &self.graph, &[], &[factor], slot, |_| None);
            (Weighting { parameters }, program)
        };
        self.weight_factors.iter().map(of_factor).collect()
    }
}

impl PairwiseSum {
    /// Its plan and program as they are, or else in the dense form, if that is the faster on this network.
    pub(crate) fn for_network(&self, network: &Plan) -> (Pairwise, Program) {
        let mut program = self.program.clone();
        let is_dense = network.aligns_members()
            && network.wiring.weights.len() as f64 >= DENSE_SHARE * (network.nodes as f64).powi(2)
            && self.plan.at_source.iter().all(|&source| !network.sources[source].delayed);
        if is_dense {
            let clocks = self.plan.at_source.len();
            for slot in &mut program.slots {
                *slot = match *slot {
                    Slot::Input(input) if input > clocks => Slot::Input(input - clocks),
                    Slot::Input(input) if input > 0 => Slot::Clock(input - 1),
                    other => other,
                };
            }
            program.shape.inputs -= clocks;
            program.shape.clocks = clocks;
        }
        (Pairwise { is_dense, ..self.plan.clone() }, program)
    }
}
