//! The hashes by which stored work knows the job that it belongs to. Stored files depend on them, so none may follow
//! from how the job is compiled.

use saltate_base::{hash_numbers, stable_hash};
use saltate_compile::{Fingerprint, HistoryLayout};
use saltate_plan::VariableId;
use saltate_runtime::Identity;

use crate::experiment::Experiment;
use crate::identity_entry::Entry;
use crate::lower::Lowered;

impl Experiment {
    fn fingerprint(&self) -> &Fingerprint {
        self.origin.fingerprint.get_or_init(|| self.model.fingerprint())
    }

    /// What a state of this run belongs to. The initial state is behind it, and the lengths count only as delays.
    pub(crate) fn identity(&self, lowered: &Lowered) -> Identity {
        let Fingerprint { equations, structure, draws, samples, nodes, initial_state: _, wiring: _ } =
            self.fingerprint();
        let plan = lowered.plan();
        let values = self.values.with(&self.trials.members[0].changes);
        let mut parameters = Identity::hash_parameters(&values);
        // The first release knew only the values of the samples, under this one name.
        parameters.extend(
            plan.samples
                .iter()
                .map(|samples| ("samples".into(), hash_numbers(samples.values.iter().copied()))),
        );
        parameters.push((Identity::STRUCTURE.into(), *structure));
        parameters.push((Entry::Draws.key(), *draws));
        parameters.push((Entry::Nodes.key(), *nodes));
        if lowered.step.request.history == HistoryLayout::Current {
            parameters.push((Entry::History.key(), 0));
        }
        parameters.extend(samples.iter().map(|(name, hash)| (Entry::Samples(name).key(), *hash)));
        let observed = &lowered.observations.plan.variables;
        for (position, (name, hash)) in self.hashes_of_variables(lowered.variables()).into_iter().enumerate()
        {
            if position < lowered.recorded {
                parameters.push((Entry::Recorded(name).key(), hash));
            }
            if observed.iter().any(|own| own == name) {
                parameters.push((Entry::Observed(name).key(), hash));
            }
        }
        Identity {
            model: plan.name.clone(),
            equations: *equations,
            nodes: plan.nodes,
            network: Identity::hash_network(plan, &values),
            dt: plan.dt,
            method: self.integrator.method.name().into(),
            precision: self.precision,
            trials: self.trials.members.len(),
            parameters,
            recorded: self.model.names_of(&self.recorded),
        }
    }

    /// A hash of all that the numbers of a run from the initial state follow from.
    pub fn hash_of(&self, lowered: &Lowered) -> u64 {
        // The identity covers the step, the changes and what is recorded.
        let Lowered { step: _, changes: _, recorded: _, observations, schedule, seed } = lowered;
        let Fingerprint { initial_state, wiring, .. } = self.fingerprint();
        let observations = observations.plan.to_bytes();
        let all = (
            self.identity(lowered),
            initial_state,
            wiring,
            observations,
            schedule,
            seed,
            &self.trials.members,
        );
        stable_hash(&postcard::to_stdvec(&all).expect("it is plain data"))
    }

    /// The name of each, with a hash of its equation in all modes.
    fn hashes_of_variables(&self, ids: &[VariableId]) -> Vec<(&str, u64)> {
        let variables = || ids.iter().map(|&id| &self.model.variables[id]);
        let values: Vec<_> = variables().flat_map(|variable| variable.values.iter().copied()).collect();
        let mut hashes = self.model.hashes_of(&values).into_iter();
        let mut hash =
            |count| stable_hash(&hashes.by_ref().take(count).flat_map(u64::to_le_bytes).collect::<Vec<_>>());
        variables().map(|variable| (variable.name.as_str(), hash(variable.values.len()))).collect()
    }
}
