//! What a saved state belongs to, and whether it can serve another run.

use std::collections::{HashMap, VecDeque};

use saltate_base::hash_numbers;
use saltate_kernel::Precision;
use saltate_plan::{ParameterValues, Plan, Values};
use serde::{Deserialize, Serialize};

/// Checkpoints hold it in postcard's encoding, so its fields must stay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub model: String,
    /// A hash of the model's equations.
    pub equations: u64,
    pub nodes: usize,
    /// A hash of the connections, their weights and their delays.
    pub network: u64,
    pub dt: f64,
    pub method: String,
    pub precision: Precision,
    pub trials: usize,
    /// The path of each parameter with a hash of its values, then other things that may change. Entries
    /// are compared only where both sides have them, so a release can add more.
    pub parameters: Vec<(String, u64)>,
    pub recorded: Vec<String>,
}

impl Identity {
    /// The entry of [`Identity::parameters`] for what `equations` leaves out of a model. No path has this form.
    pub const STRUCTURE: &str = "<structure>";

    /// The hash for [`Identity::network`].
    pub fn hash_network(plan: &Plan, values: &ParameterValues) -> u64 {
        let wiring = &plan.wiring;
        let speed = values.resolve(wiring.speed).typical();
        let row_starts = wiring.row_starts.iter().map(|&start| start as f64);
        let sources = wiring.sources.iter().map(|&source| f64::from(source));
        let delays = wiring.lags.iter().map(|lag| lag.steps(speed, plan.dt));
        hash_numbers(row_starts.chain(sources).chain(wiring.weights.iter().copied()).chain(delays))
    }

    /// The parameters, for [`Identity::parameters`].
    pub fn hash_parameters(values: &ParameterValues) -> Vec<(String, u64)> {
        let mut hashes = Vec::new();
        for (id, parameter) in values.parameters().iter_enumerated() {
            let value = values.resolve(id);
            let shared = match value.shared {
                Values::Scalar(number) => vec![*number],
                Values::PerNode(list) | Values::PerConnection(list) => list.to_vec(),
                Values::Drawn { offset, scale, .. } => vec![*offset, *scale],
            };
            let of_nodes = value.of_nodes.iter().flat_map(|&(node, number)| [node as f64, number]);
            hashes.push((parameter.path(), hash_numbers(shared.into_iter().chain(of_nodes))));
        }

        hashes
    }

    /// The entries of [`Identity::parameters`] that both have, with other hashes.
    pub fn changed(&self, now: &Identity) -> Vec<&str> {
        let mut hashes_now: HashMap<&str, VecDeque<u64>> = HashMap::new();
        for (name, hash) in &now.parameters {
            hashes_now.entry(name).or_default().push_back(*hash);
        }
        let mut changed = Vec::new();
        for (name, hash) in &self.parameters {
            let hash_now = hashes_now.get_mut(name.as_str()).and_then(VecDeque::pop_front);
            if hash_now.is_some_and(|hash_now| hash_now != *hash) {
                changed.push(name.as_str());
            }
        }
        changed.dedup();
        changed
    }

    /// Why a state that was saved under this identity cannot serve `now`.
    pub fn mismatch(&self, now: &Identity) -> Option<String> {
        let is_other_model = self.equations != now.equations || self.changed(now).contains(&Self::STRUCTURE);
        Some(if is_other_model && self.model != now.model {
            format!("it belongs to another model: `{}`, not `{}`", self.model, now.model)
        } else if self.nodes != now.nodes {
            format!("it belongs to another network: of {} nodes, not {}", self.nodes, now.nodes)
        } else if is_other_model {
            format!(
                "it belongs to another model: the equations, couplings, inputs, noise or events of `{}` have changed",
                self.model
            )
        } else if self.dt != now.dt {
            format!("it belongs to another step: `step_size` (dt) was {}, and is now {}", self.dt, now.dt)
        } else if self.network != now.network {
            "it belongs to another network: connections, weights or delays have changed".into()
        } else if self.method != now.method {
            format!("it belongs to another method: {}, not {}", self.method, now.method)
        } else if self.precision != now.precision {
            format!(
                "it belongs to another precision: {}, not {}",
                self.precision.name(),
                now.precision.name()
            )
        } else if self.trials != now.trials {
            format!("it holds {} trials, not {}", self.trials, now.trials)
        } else {
            return None;
        })
    }
}
