//! What is said beside a spec: by the caller, who wins over all else, and by a sweep or a fit.

use std::path::PathBuf;
use std::time::Duration;

use saltate_base::ArrayFile;
use saltate_jit::Backend;
use saltate_kernel::Precision;
use saltate_spec::{Execution, Integration, Located};

/// The flags of the command line, as plain data. `None` leaves the choice to the spec.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub dt: Option<f64>,
    pub method: Option<String>,
    pub precision: Option<Precision>,
    pub backend: Backend,
    /// A path and its values. A later entry wins.
    pub values: Vec<(String, Given)>,
    /// Each is `NAME` or `NAME=EXPRESSION`.
    pub record: Option<Vec<String>>,
    pub drives: Vec<String>,
    pub fold_parameters: bool,
    pub duration: Option<f64>,
    pub transient: Option<Transient>,
    pub sample_every: Option<u64>,
    pub seed: Option<u64>,
    pub trials: Option<usize>,
    pub threads: Option<usize>,
    pub checkpoint: Option<PathBuf>,
    pub checkpoint_interval: Option<Duration>,
    pub resume: Option<PathBuf>,
    pub initial_states: Vec<InitialStates>,
}

/// The values that the caller gives a parameter.
#[derive(Clone, Debug, PartialEq)]
pub enum Given {
    Numbers(Vec<f64>),
    File(ArrayFile),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transient {
    Time(f64),
    Steps(u64),
}

/// Where one state starts in each trial.
#[derive(Clone, Debug, PartialEq)]
pub struct InitialStates {
    pub state: String,
    pub trials: usize,
    /// One for all nodes, or one for each.
    pub columns: usize,
    /// `[trial][column]`
    pub values: Vec<f64>,
}

/// What a sweep or a fit says of its runs. It wins over the rest of its spec.
#[derive(Clone, Copy, Debug, Default)]
pub struct StudySettings<'a> {
    pub integration: Option<&'a Integration>,
    pub execution: Option<&'a Execution>,
    pub trials: Option<usize>,
    /// The duration of a scan's points, and the time that is cut from its start.
    pub segment_time: Option<&'a Located<f64>>,
    pub segment_transient: Option<&'a Located<f64>>,
}

impl Settings {
    /// Whether they hold what only a single run can take.
    pub fn has_checkpoint_or_drive(&self) -> bool {
        self.checkpoint.is_some() || self.resume.is_some() || !self.drives.is_empty()
    }
}
