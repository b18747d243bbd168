//! A model that is compiled once and run many times.

use std::fmt;
use std::time::Duration;

use saltate_experiment::Session;

use crate::error::{Error, Result, Warning};
use crate::launch::Launch;
use crate::results::Results;
use crate::settings::Settings;
use crate::spec::Spec;

/// A compiled spec. It also remembers the state in which its last run ended.
pub struct Simulation {
    session: Session,
    settings: Settings,
}

impl Spec {
    /// Checks the equations and turns them into native code.
    pub fn compile(&self, settings: &Settings) -> Result<Simulation> {
        Ok(Simulation {
            session: Session::new(&self.0, &settings.0).map_err(Error::of)?,
            settings: settings.clone(),
        })
    }
}

impl Simulation {
    /// Runs from the initial state, or from the checkpoint of [`Settings::resume`].
    pub fn run(&mut self) -> Result<Results> {
        self.launch().collect()
    }

    /// Begins a run with more control than [`Simulation::run`] gives.
    pub fn launch(&mut self) -> Launch<'_> {
        Launch::new(&mut self.session)
    }

    /// Forgets where the last run ended, so that [`Launch::go_on`] starts from the initial state.
    pub fn reset(&mut self) {
        self.session.forget_state();
    }

    /// The state in which the last run ended, for [`Simulation::restore_state`].
    #[doc(hidden)]
    pub fn save_state(&self) -> Vec<u8> {
        self.session.save_state()
    }

    /// Takes over the state of this or another simulation of the model, for [`Launch::go_on`].
    #[doc(hidden)]
    pub fn restore_state(&mut self, saved: &[u8]) -> Result<()> {
        self.session.restore_state(saved).map_err(Error::of)
    }

    /// Changes a parameter for the runs that follow. They have the bits of a fresh [`Spec::compile`] with that value.
    /// Nothing is compiled again, unless that would give other code, as it does for a value as small as 1e-30.
    pub fn set(&mut self, path: &str, value: f64) -> Result<()> {
        self.set_each(path, [value])
    }

    /// Gives a parameter a value for each node, or for each mode. If the nodes shared one value until now, this
    /// compiles again.
    pub fn set_each(&mut self, path: &str, values: impl Into<Vec<f64>>) -> Result<()> {
        self.configure(&self.settings.clone().set_each(path, values))
    }

    /// The settings of the runs that follow.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Replaces the settings, and keeps the state. It compiles again only for another step, method, precision,
    /// back end, set of monitors or set of drives, and where [`Simulation::set`] would. After an error, nothing has
    /// changed.
    pub fn configure(&mut self, settings: &Settings) -> Result<()> {
        self.session.configure(&settings.0).map_err(Error::of)?;
        self.settings = settings.clone();
        Ok(())
    }

    /// What there was to say when the latest run was prepared.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(self.session.warnings())
    }

    /// The time spent compiling so far. It grows only when something is compiled again.
    pub fn compile_time(&self) -> Duration {
        self.session.compile_time()
    }

    /// The step size.
    pub fn dt(&self) -> f64 {
        self.session.experiment().integrator.dt
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.session.experiment().model.nodes
    }

    /// The number of connections between them.
    pub fn connections(&self) -> usize {
        self.session.experiment().model.wiring.weights.len()
    }

    /// Whether its runs give rows, and not only observations.
    #[doc(hidden)]
    pub fn has_rows(&self) -> bool {
        !self.session.experiment().recorded.is_empty()
    }

    /// The names of the observations that its runs give.
    #[doc(hidden)]
    pub fn observations(&self) -> Vec<&str> {
        let experiment = self.session.experiment();
        match &experiment.observed {
            Some(names) => names.iter().map(|name| name.as_str()).collect(),
            None => experiment.spec.written.observations.iter().map(|own| own.name.as_str()).collect(),
        }
    }

    /// The model time at which the last run ended; 0 before the first, and after [`Simulation::reset`].
    pub fn time(&self) -> f64 {
        self.session.steps_taken() as f64 * self.dt()
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.session.experiment().spec.written.name;
        f.debug_struct("Simulation").field("spec", name).field("time", &self.time()).finish_non_exhaustive()
    }
}
