//! The one place that chooses the seed of a run.

use saltate_compile::Model;
use saltate_plan::Seed;
use saltate_spec::{Place, Problems, Spec};

use crate::settings::{Settings, StudySettings};

const DEFAULT_SEED: u64 = 42;

/// All that is known of the seed before it is known where the run starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seeds {
    of_caller: Option<u64>,
    of_spec: u64,
}

impl Seeds {
    /// A noise keeps its own seed unless the caller gives one, so that is the seed that a result must record.
    pub(crate) fn new(
        spec: &Spec,
        model: &Model,
        settings: &Settings,
        study: StudySettings,
        problems: &mut Problems,
    ) -> Self {
        let of_study = study.execution.and_then(|execution| execution.random_seed);
        if let Some(of_noise) = model.noise_seed
            && let Some(unused) = of_study.or(spec.execution.random_seed)
            && unused != of_noise
            && settings.seed.is_none()
        {
            let message =
                format!("the `random_seed` {unused} is not used: the noise has its own `seed`, {of_noise}");
            problems.warning(&Place::default(), message).help("remove one of the two, or give `--seed`");
        }
        let of_spec = model.noise_seed.or(of_study).or(spec.execution.random_seed).unwrap_or(DEFAULT_SEED);
        Self { of_caller: settings.seed, of_spec }
    }

    /// A run that goes on from a state keeps the seed that was `saved` with it, unless the caller gives another.
    pub(crate) fn choose(self, saved: Option<Seed>) -> Seed {
        match (self.of_caller, saved) {
            (Some(value), Some(saved)) if value == saved.value => saved,
            (Some(value), _) => Seed { value, explicit: true },
            (None, Some(saved)) => saved,
            (None, None) => Seed { value: self.of_spec, explicit: false },
        }
    }
}
