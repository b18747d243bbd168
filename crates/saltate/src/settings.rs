//! What the caller says beside the spec. Each setting wins over the spec, as a flag of the command line does.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ndarray::Array2;
use saltate_base::ArrayFile;
use saltate_experiment::{Given, InitialStates, Transient};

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

impl Backend {
    /// Whether this processor can run it.
    pub fn is_supported(self) -> bool {
        self.inner().is_supported()
    }

    fn inner(self) -> saltate_jit::Backend {
        match self {
            Backend::Auto => saltate_jit::Backend::Auto,
            Backend::Cranelift => saltate_jit::Backend::Cranelift,
            Backend::Avx2 => saltate_jit::Backend::Avx2,
            Backend::Interp => saltate_jit::Backend::Interp,
        }
    }
}

/// How to run a spec. Mistakes show when it is compiled, under the name of the matching flag.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Settings(pub(crate) saltate_experiment::Settings);

impl Settings {
    /// Everything as the spec says.
    pub fn new() -> Self {
        Self::default()
    }

    /// The model time to run, after the spec's `transient_time`.
    pub fn duration(mut self, duration: f64) -> Self {
        self.0.duration = Some(duration);
        self
    }

    /// The step size.
    pub fn dt(mut self, dt: f64) -> Self {
        self.0.dt = Some(dt);
        self
    }

    /// `euler`, `heun`, `rk4` or `identity`, in any of TVBO's spellings.
    pub fn method(mut self, method: impl Into<String>) -> Self {
        self.0.method = Some(method.into());
        self
    }

    /// Cuts this much time from the start of the duration.
    pub fn transient(mut self, time: f64) -> Self {
        self.0.transient = Some(Transient::Time(time));
        self
    }

    /// Cuts this many steps from the start of the duration.
    pub fn transient_steps(mut self, steps: u64) -> Self {
        self.0.transient = Some(Transient::Steps(steps));
        self
    }

    /// Keeps the first of each complete group of `steps` steps. Observations still see every step.
    pub fn sample_every(mut self, steps: u64) -> Self {
        self.0.sample_every = Some(steps);
        self
    }

    /// The seed of the noise, and of distributions that have none of their own.
    pub fn seed(mut self, seed: u64) -> Self {
        self.0.seed = Some(seed);
        self
    }

    /// Gives a parameter another value. A path is `NAME` or `SCOPE.NAME`, as in `Linear.a` or `noise.sigma`.
    pub fn set(self, path: impl Into<String>, value: f64) -> Self {
        self.set_each(path, [value])
    }

    /// Gives a parameter a value for each node, or for each mode.
    pub fn set_each(self, path: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.give(path.into(), Given::Numbers(values.into()))
    }

    /// Gives a parameter a value for each node from a file, by label if that has labels. `FILE:KEY` picks one of its
    /// arrays or columns, and `FILE[INDEX]` one part of a stack.
    pub fn set_from_file(self, path: impl Into<String>, file: impl AsRef<Path>) -> Self {
        self.give(path.into(), Given::File(ArrayFile::of_flag(file.as_ref())))
    }

    fn give(mut self, path: String, values: Given) -> Self {
        self.0.values.retain(|(earlier, _)| *earlier != path);
        self.0.values.push((path, values));
        self
    }

    /// Replaces the spec's `output`. Each monitor is a name (of a state, a derived variable, an input or a
    /// coupling input) or `NAME=EXPRESSION`. With none, a run gives only its observations. If some of the names are
    /// those of observations, only those observations are kept.
    pub fn record(mut self, monitors: impl IntoIterator<Item: Into<String>>) -> Self {
        self.0.record = Some(monitors.into_iter().map(Into::into).collect());
        self
    }

    /// Makes a batch of runs, each with its own noise and draws. Results gain a leading axis; trial 0 is the run
    /// without this setting.
    pub fn trials(mut self, trials: usize) -> Self {
        self.0.trials = Some(trials);
        self
    }

    /// A batch of initial conditions for one state: a row for each trial, with one column or one for each node.
    /// It sets the number of trials, unless [`Settings::trials`] does.
    pub fn initial_states(mut self, state: impl Into<String>, values: Array2<f64>) -> Self {
        let (trials, columns) = values.dim();
        self.0.initial_states.push(InitialStates {
            state: state.into(),
            trials,
            columns,
            values: values.iter().copied().collect(),
        });
        self
    }

    /// Declares an input whose values the caller gives at each step, through [`crate::Launch::drive`]. The target
    /// is a state, whose derivative it joins, a coupling input, which it joins too, or a symbol of the equations.
    pub fn drive(mut self, target: impl Into<String>) -> Self {
        self.0.drives.push(target.into());
        self
    }

    /// The arithmetic of the run.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.0.precision = Some(match precision {
            Precision::F64 => saltate_kernel::Precision::F64,
            Precision::F32 => saltate_kernel::Precision::F32,
        });
        self
    }

    /// The most threads to use; by default, all that the machine has. A small run uses fewer.
    pub fn threads(mut self, threads: usize) -> Self {
        self.0.threads = Some(threads);
        self
    }

    /// What turns the step function into code.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.0.backend = backend.inner();
        self
    }

    /// Builds the parameters' values into the code, which can be a little faster and gives the same bits.
    /// [`crate::Simulation::set`] then has to compile again.
    pub fn fold_parameters(mut self) -> Self {
        self.0.fold_parameters = true;
        self
    }

    /// Saves all that the run needs to go on: at its end, when it is stopped, and every minute.
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.checkpoint = Some(path.into());
        self
    }

    /// Saves the checkpoint this often, in place of every minute.
    pub fn checkpoint_every(mut self, interval: Duration) -> Self {
        self.0.checkpoint_interval = Some(interval);
        self
    }

    /// Starts from a checkpoint. The duration is then the further time to run, and results hold only the new rows.
    /// Without a duration, a run that was stopped is finished.
    pub fn resume(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.resume = Some(path.into());
        self
    }
}
