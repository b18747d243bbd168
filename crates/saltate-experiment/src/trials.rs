//! The trials of a run, each with its initial conditions.

use saltate_compile::Model;
use saltate_plan::{Parameter, ParameterId, Values};
use saltate_runtime::Member;
use saltate_spec::{Place, Problems};

use crate::settings::{InitialStates, Settings, StudySettings};

const MAX_TRIALS: usize = 10_000_000;

#[derive(Clone, Debug)]
pub struct Trials {
    /// There is one at least.
    pub members: Vec<Member>,
    /// The length of the leading axis of results, if they have one.
    pub axis: Option<usize>,
}

impl Trials {
    /// After an error there is one plain trial, so that later stages can go on.
    pub(crate) fn new(
        model: &Model,
        settings: &Settings,
        study: StudySettings,
        problems: &mut Problems,
    ) -> Self {
        let axis =
            settings.trials.or(study.trials).or(settings.initial_states.first().map(|given| given.trials));
        let count = axis.unwrap_or(1);
        if !(1..=MAX_TRIALS).contains(&count) {
            problems.error(
                &Place::flag("--trials"),
                format!("`--trials` must be from 1 to {MAX_TRIALS}, not {count}"),
            );
            return Self { members: vec![Member::default()], axis: None };
        }
        let members = (0..count as u32).map(|trial| Member { trial, ..Member::default() }).collect();
        let mut trials = Self { members, axis };
        for given in &settings.initial_states {
            trials.start_at(given, model, problems);
        }
        trials
    }

    /// The parameters in which they differ.
    pub fn varied(&self) -> Vec<ParameterId> {
        self.members[0].changes.iter().map(|&(id, _)| id).collect()
    }

    fn start_at(&mut self, given: &InitialStates, model: &Model, problems: &mut Problems) {
        let InitialStates { state, trials, columns, values } = given;
        let place = Place::flag("initial_states");
        let found = match model.parameters.find(&format!("{}.{state}", Parameter::INITIAL_VALUE)) {
            Ok(found) => found,
            Err(reason) => {
                problems.error(&place, format!("`{state}` is no state variable")).helps.extend(reason.help);
                return;
            }
        };
        let count = self.members.len();
        let nodes = model.nodes;
        if *trials != count || ![1, nodes].contains(columns) {
            problems
                .error(
                    &place,
                    format!("the initial states of `{state}` have the shape [{trials}, {columns}]"),
                )
                .help(format!("give [{count}, {nodes}] or [{count}, 1]: trials, then nodes"));
            return;
        }
        for (member, row) in self.members.iter_mut().zip(values.chunks(*columns)) {
            let of_nodes = Values::PerNode(row.iter().copied().cycle().take(nodes).collect());
            member.changes.extend(found.iter().map(|&id| (id, of_nodes.clone())));
        }
    }
}
