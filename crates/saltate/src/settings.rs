//! What the caller says beside the spec. Each setting wins over the spec, as a flag of the command line does.

use std::path::PathBuf;

use ndarray::Array2;

/// The arithmetic of states, history and coupling sums. Time and observations are always in double precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// Double precision, the default.
    F64,
    /// Single precision: twice the lanes and half the memory.
    F32,
}

/// What turns the step function into code. All give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The fastest for this processor and this number of nodes.
    #[default]
    Auto,
    /// Cranelift, with 128-bit vectors, on any processor that it knows.
    Cranelift,
    /// saltate's own emitter, for x86-64 with AVX2 and FMA.
    Avx2,
    /// The interpreter: slow, and the oracle for the others.
    Interp,
}

/// How to run a spec. Mistakes show when it is compiled, under the name of the matching flag.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Settings {
    pub(crate) code: CodeSettings,
    pub(crate) duration: Option<f64>,
    pub(crate) transient: Option<Transient>,
    pub(crate) sample_every: Option<u64>,
    pub(crate) seed: Option<u64>,
    pub(crate) trials: Option<usize>,
    pub(crate) threads: Option<usize>,
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) resume: Option<PathBuf>,
    /// A state, and its value for each trial and node.
    pub(crate) initial_states: Vec<(String, Array2<f64>)>,
}

/// The settings that the compiled code depends on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CodeSettings {
    pub dt: Option<f64>,
    pub method: Option<String>,
    pub precision: Option<Precision>,
    pub backend: Backend,
    pub values: Vec<(String, Vec<f64>)>,
    pub record: Option<Vec<String>>,
    pub drives: Vec<String>,
    pub fold_parameters: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Transient {
    Time(f64),
    Steps(u64),
}

impl Settings {
    /// Everything as the spec says.
    pub fn new() -> Self {
        Self::default()
    }

    /// The model time to run, after the spec's `transient_time`.
    pub fn duration(self, duration: f64) -> Self {
        Self { duration: Some(duration), ..self }
    }

    /// The step size.
    pub fn dt(mut self, dt: f64) -> Self {
        self.code.dt = Some(dt);
        self
    }

    /// `euler`, `heun`, `rk4` or `identity`, in any of TVBO's spellings.
    pub fn method(mut self, method: impl Into<String>) -> Self {
        self.code.method = Some(method.into());
        self
    }

    /// Cuts this much time from the start of the duration.
    pub fn transient(self, time: f64) -> Self {
        Self { transient: Some(Transient::Time(time)), ..self }
    }

    /// Cuts this many steps from the start of the duration.
    pub fn transient_steps(self, steps: u64) -> Self {
        Self { transient: Some(Transient::Steps(steps)), ..self }
    }

    /// Keeps the first of each complete group of `steps` steps. Observations still see every step.
    pub fn sample_every(self, steps: u64) -> Self {
        Self { sample_every: Some(steps), ..self }
    }

    /// The seed of the noise, and of distributions that have none of their own.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Gives a parameter another value. A path is `NAME` or `SCOPE.NAME`, as in `Linear.a` or `noise.sigma`.
    pub fn set(self, path: impl Into<String>, value: f64) -> Self {
        self.set_each(path, [value])
    }

    /// Gives a parameter a value for each node, or for each mode.
    pub fn set_each(mut self, path: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        let path = path.into();
        self.code.values.retain(|(earlier, _)| *earlier != path);
        self.code.values.push((path, values.into()));
        self
    }

    /// Replaces the spec's `output`. Each monitor is a name (of a state, a derived variable, an input or a
    /// coupling input) or `NAME=EXPRESSION`. With none, a run gives only its observations.
    pub fn record(mut self, monitors: impl IntoIterator<Item: Into<String>>) -> Self {
        self.code.record = Some(monitors.into_iter().map(Into::into).collect());
        self
    }

    /// Makes a batch of runs, each with its own noise and draws. Results gain a leading axis; trial 0 is the run
    /// without this setting.
    pub fn trials(self, trials: usize) -> Self {
        Self { trials: Some(trials), ..self }
    }

    /// A batch of initial conditions for one state: a row for each trial, with one column or one for each node.
    /// It sets the number of trials, unless [`Settings::trials`] does.
    pub fn initial_states(mut self, state: impl Into<String>, values: Array2<f64>) -> Self {
        self.initial_states.push((state.into(), values));
        self
    }

    /// Declares an input whose values the caller gives at each step, through [`crate::Launch::drive`]. The target
    /// is a state, whose derivative it joins, a coupling input, which it joins too, or a symbol of the equations.
    pub fn drive(mut self, target: impl Into<String>) -> Self {
        self.code.drives.push(target.into());
        self
    }

    /// The arithmetic of the run.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.code.precision = Some(precision);
        self
    }

    /// The most threads to use; by default, all that the machine has. A small run uses fewer.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// What turns the step function into code.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.code.backend = backend;
        self
    }

    /// Builds the parameters' values into the code, which can be a little faster and gives the same bits.
    /// [`crate::Simulation::set`] then has to compile again.
    pub fn fold_parameters(mut self) -> Self {
        self.code.fold_parameters = true;
        self
    }

    /// Saves all that the run needs to go on: at its end, when it is stopped, and every minute.
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    /// Starts from a checkpoint. The duration is then the further time to run, and results hold only the new rows.
    /// Without a duration, a run that was stopped is finished.
    pub fn resume(self, path: impl Into<PathBuf>) -> Self {
        Self { resume: Some(path.into()), ..self }
    }

    /// The `execution` of a sweep or a fit fills in what the caller left open.
    pub(crate) fn or_execution(mut self, execution: &saltate_spec::Execution) -> Self {
        let precision = execution.precision.as_ref().map(|precision| match precision.value {
            saltate_spec::Precision::F32 => Precision::F32,
            saltate_spec::Precision::F64 => Precision::F64,
        });
        self.code.precision = self.code.precision.or(precision);
        self.threads = self.threads.or(execution.workers).or(execution.threads);
        self
    }
}
