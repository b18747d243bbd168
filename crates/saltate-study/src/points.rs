//! Runs one experiment at many values of its parameters, each with all its trials.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use saltate_base::Diagnostic;
use saltate_experiment::{Compiler, Experiment, Lowered, LoweredStep};
use saltate_plan::{Changes, Seed};
use saltate_runtime::{
    Doubts, Error, Hooks, Job, Member, MemberResult, OnProgress, Outcome, Output, Scheduler, Start, Work,
    members_per_batch,
};

pub(crate) struct PointRunner {
    /// For the values that were lowered, and all others that are grouped as those are.
    usual: Variant,
    regrouped: Mutex<Regrouped>,
    trials: Vec<Member>,
    per_batch: usize,
    /// If each point goes on from the one before, the steps before the first.
    warm_up_of_chain: Option<u64>,
    scheduler: Scheduler,
    doubts: Mutex<Doubts>,
}

/// One set of values, and the seed of its runs if that is not the experiment's.
pub(crate) struct Point {
    pub changes: Changes,
    pub seed: Option<Seed>,
}

/// How the runs of a study are packed into batches.
#[derive(Clone, Copy)]
pub(crate) enum Packing {
    /// About this many points are asked for at once, and a batch may hold the results of `most_members`.
    Independent { points: usize, most_members: usize },
    /// Each point goes on from the one before.
    Chained { warm_up: u64 },
}

struct Variant {
    step: Arc<LoweredStep>,
    job: Arc<Job>,
}

/// The code for points whose values are so large or small that a run with them would group its parameters otherwise.
/// It is compiled when the first such point comes.
struct Regrouped {
    compiler: Compiler,
    variants: Vec<Variant>,
}

impl PointRunner {
    pub(crate) fn new(
        experiment: &Experiment,
        lowered: &Lowered,
        packing: Packing,
    ) -> Result<Self, Diagnostic> {
        let trials = experiment.trials.members.clone();
        let per_batch = match packing {
            Packing::Chained { .. } => trials.len(),
            Packing::Independent { .. } if !lowered.step.shares_lanes => 1,
            Packing::Independent { points, most_members } => members_per_batch(
                lowered.plan(),
                &lowered.observations.plan,
                points * trials.len(),
                experiment.threads,
            )
            .min(most_members)
            .max(1),
        };
        let mut compiler = Compiler::new(experiment.settings.backend);
        let job = compiler.compile(lowered, per_batch)?;
        Ok(Self {
            usual: Variant { step: lowered.step.clone(), job: job.into() },
            regrouped: Mutex::new(Regrouped { compiler, variants: Vec::new() }),
            trials,
            per_batch,
            warm_up_of_chain: if let Packing::Chained { warm_up } = packing { Some(warm_up) } else { None },
            scheduler: Scheduler::new(experiment.threads),
            doubts: Mutex::default(),
        })
    }

    pub(crate) fn trials(&self) -> usize {
        self.trials.len()
    }

    pub(crate) fn seed(&self) -> Seed {
        self.usual.job.seed
    }

    /// Hands each trial of each of the `points` to `keep`, in order.
    pub(crate) fn run(
        &self,
        points: Range<usize>,
        point: &dyn Fn(usize) -> Point,
        on_progress: &mut OnProgress,
        keep: &mut dyn FnMut(MemberResult) -> Result<(), Error>,
    ) -> Result<Outcome, Error> {
        let source = |index: usize| {
            let Member { changes: of_trial, trial, .. } = &self.trials[index % self.trials()];
            let Point { mut changes, seed } = point(index / self.trials());
            let job = self.job_for(&changes)?;
            changes.extend_from_slice(of_trial);
            Ok((job, Member { changes, trial: *trial, seed }))
        };
        let work = Work {
            source: &source,
            members: points.start * self.trials()..points.end * self.trials(),
            per_batch: self.per_batch,
            start: self.warm_up_of_chain.map_or(Start::Initial, |warm_up| Start::Chained { warm_up }),
        };
        let mut doubts = Doubts::default();
        let hooks = Hooks {
            progress: Some(&mut |progress| on_progress(progress)),
            doubts: Some(&mut doubts),
            ..Hooks::default()
        };
        let outcome = self.scheduler.run(&work, Output::Whole(keep), hooks);
        self.doubts.lock().unwrap_or_else(PoisonError::into_inner).extend(doubts);
        outcome
    }

    /// About the states of all points that it has run.
    pub(crate) fn doubts(&self) -> Doubts {
        self.doubts.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The job that gives a point the bits of a run with its values.
    fn job_for(&self, point: &Changes) -> Result<Arc<Job>, Diagnostic> {
        let changes = [&self.usual.job.changes[..], point].concat();
        if self.usual.step.is_grouped_for(&changes) {
            return Ok(self.usual.job.clone());
        }
        let mut regrouped = self.regrouped.lock().unwrap_or_else(PoisonError::into_inner);
        let Regrouped { compiler, variants } = &mut *regrouped;
        let variant = match variants.iter().position(|variant| variant.step.is_grouped_for(&changes)) {
            Some(known) => &variants[known],
            None => {
                let step = Arc::new(self.usual.step.regrouped(&changes));
                let kernels = compiler.kernels(&step, self.per_batch)?;
                let plan = step.programs.plan.clone();
                let job = Job {
                    plan,
                    kernels,
                    members_share_lanes: step.shares_lanes,
                    ..Job::clone(&self.usual.job)
                };
                &*variants.push_mut(Variant { step, job: job.into() })
            }
        };
        Ok(variant.job.clone())
    }
}
