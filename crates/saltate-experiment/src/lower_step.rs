//! The programs of a step, and which values of the parameters they serve.

use std::sync::Arc;

use saltate_compile::{self as compile, Grouping, HistoryLayout, Integrator, Model, Programs, Step, hoist};
use saltate_kernel::Precision;
use saltate_plan::{Changes, ParameterId, ParameterValues, Spread, VariableId};
use saltate_spec::Problems;

/// Which parameters will change after compiling. The trials' initial values always can.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Variation {
    /// So terms that a parameter of 0 switches off are dropped.
    None,
    /// Any, from one run to the next.
    Any,
    Only {
        between_batches: Vec<ParameterId>,
        between_members: Vec<ParameterId>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Derivatives {
    None,
    /// Tangents run beside the values. Each direction lists the parameters that can move along it.
    Forward {
        directions: Vec<Vec<ParameterId>>,
        seeds_differ_between_members: bool,
    },
}

/// All that decides a step, but for the values of the parameters.
#[derive(Clone, Debug)]
pub(crate) struct StepRequest {
    pub model: Arc<Model>,
    pub integrator: Integrator,
    pub precision: Precision,
    pub wanted: Vec<VariableId>,
    pub variation: Variation,
    pub varied_by_trials: Vec<ParameterId>,
    pub derivatives: Derivatives,
    pub history: HistoryLayout,
}

#[derive(Debug)]
pub struct LoweredStep {
    pub step: Step,
    pub programs: Programs,
    /// For each direction of the derivatives, the seed of each of its parameters.
    pub direction_seeds: Vec<Vec<ParameterId>>,
    /// Whether members that differ in [`Variation::Only::between_members`] may lie in one batch.
    pub shares_lanes: bool,
    pub(crate) request: StepRequest,
    grouping: Grouping,
}

impl Derivatives {
    pub(crate) fn directions(&self) -> &[Vec<ParameterId>] {
        match self {
            Self::None => &[],
            Self::Forward { directions, .. } => directions,
        }
    }
}

impl PartialEq for StepRequest {
    fn eq(&self, other: &Self) -> bool {
        let Self { model, integrator, precision, wanted, variation, varied_by_trials, derivatives, history } =
            self;
        Arc::ptr_eq(model, &other.model)
            && *integrator == other.integrator
            && *precision == other.precision
            && *wanted == other.wanted
            && *variation == other.variation
            && *varied_by_trials == other.varied_by_trials
            && *derivatives == other.derivatives
            && *history == other.history
    }
}

impl LoweredStep {
    /// `None` if there are errors, its own or earlier ones.
    pub(crate) fn new(
        request: StepRequest,
        values: ParameterValues,
        problems: &mut Problems,
    ) -> Option<Self> {
        let mut step = Step::new(
            request.model.clone(),
            values,
            request.integrator,
            &request.wanted,
            request.history,
            problems,
        );
        if problems.has_errors() {
            return None;
        }
        let (mut between_batches, mut between_members) = match &request.variation {
            Variation::None => {
                step.drop_zero_terms();
                (Vec::new(), Vec::new())
            }
            Variation::Any => (request.model.parameters.keys().collect(), Vec::new()),
            Variation::Only { between_batches, between_members } => {
                (between_batches.clone(), between_members.clone())
            }
        };
        let direction_seeds = step.differentiate(request.derivatives.directions());
        match request.derivatives {
            Derivatives::Forward { seeds_differ_between_members: true, .. } => {
                between_members.extend(direction_seeds.concat())
            }
            _ => between_batches.extend(direction_seeds.concat()),
        }

        let free = [&between_batches[..], &between_members].concat();
        let mut hoist_with = |in_lanes: &[ParameterId]| {
            let per_lane = [in_lanes, &request.varied_by_trials].concat();
            hoist(&mut step, &compile::Variation { free: free.clone(), per_lane }, request.precision)
        };
        let mut programs = hoist_with(&between_members);
        let shares_lanes = programs.members_share_lanes;
        if !shares_lanes {
            programs = hoist_with(&[]);
        }
        Some(Self { grouping: step.grouping(&free), step, programs, direction_seeds, shares_lanes, request })
    }

    /// Whether the spec's values under these changes are grouped as this step is. They must have its spreads.
    pub fn is_grouped_for(&self, changes: &Changes) -> bool {
        self.grouping.holds(changes)
    }

    /// The same step, grouped for the spec's values under these changes.
    pub fn regrouped(&self, changes: &Changes) -> Self {
        let values = ParameterValues::new(Arc::new(self.request.model.parameters.clone())).with(changes);
        Self::new(self.request.clone(), values, &mut Problems::new())
            .expect("the size of a value causes no error")
    }

    /// Whether a step that was lowered for these values would give the same bits.
    pub(crate) fn serves(&self, values: &ParameterValues) -> bool {
        let own = &self.step.values;
        if self.request.variation == Variation::None {
            return own.changes() == values.changes();
        }
        // A value that all nodes share can stand in their lanes, unless that changes a factoring.
        let may_spread = |id: ParameterId| !self.step.summed_parameters.contains(&id);
        let fits = |&(id, _): &(ParameterId, _)| {
            let new = values.resolve(id);
            let old = own.resolve(id);
            let is_spread_out =
                old.spread() == Spread::PerNode && new.spread() == Spread::One && may_spread(id);
            (new.spread() == old.spread() || is_spread_out) && (old.is_unset || !new.is_unset)
        };
        own.changes().iter().chain(values.changes()).all(fits) && self.is_grouped_for(values.changes())
    }
}
