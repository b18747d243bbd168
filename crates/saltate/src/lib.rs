//! saltate compiles a brain model, written in TVBO's YAML, to native code and runs it.
//!
//! Load a [`Spec`], compile it with some [`Settings`] into a [`Simulation`], and run that as often as you like:
//!
//! ```
//! use saltate::{Settings, Spec};
//!
//! let spec = Spec::from_yaml("
//!     parameters: {tau: 10}
//!     state_variables:
//!       V: {equation: -V/tau, initial_value: 1}
//! ")?;
//! let mut simulation = spec.compile(&Settings::new().method("rk4").dt(0.1).duration(10.0))?;
//!
//! let results = simulation.run()?;
//! assert_eq!(results.data().shape(), [100, 1, 1, 1]); // time, variable, node, mode
//! assert!((results.data()[[99, 0, 0, 0]] - f64::exp(-1.0)).abs() < 1e-9);
//!
//! simulation.set("tau", 5.0)?; // nothing is compiled again
//! assert!((simulation.run()?.data()[[99, 0, 0, 0]] - f64::exp(-2.0)).abs() < 1e-9);
//! # Ok::<(), saltate::Error>(())
//! ```
//!
//! [`Simulation::launch`] gives full control of a run: drives, progress, files, and going on from where the last
//! run ended. [`Spec::sweep`] runs many values of the parameters, and [`Spec::fit`] fits them to data.
//!
//! Items that this documentation hides serve the command line and the Python package, and may change.

#![warn(missing_docs)]

mod document;
mod error;
mod export;
mod figure;
mod fit;
mod format;
mod launch;
mod library;
mod objective;
mod observation;
mod progress;
mod report;
mod results;
mod settings;
mod show;
mod simulation;
mod spec;
mod sweep;
mod sweep_results;

#[doc(hidden)]
pub use document::Document;
pub use error::{Error, ErrorKind, Warning};
pub use export::Lems;
pub use figure::Figure;
pub use fit::{Fit, FitEnding, FitLaunch, FitProgress, FitResults, Optimization};
#[doc(hidden)]
pub use format::FileFormat;
pub use launch::Launch;
pub use library::{LibraryEntry, library, library_entry};
pub use ndarray;
pub use objective::Objective;
pub use observation::Observation;
pub use progress::Progress;
pub use report::Report;
pub use results::Results;
#[doc(hidden)]
pub use saltate_base::ArrayFile;
#[doc(hidden)]
pub use saltate_runtime::{parse_assignment, parts_of};
pub use settings::{Backend, Precision, Settings};
pub use show::Stage;
pub use simulation::Simulation;
pub use spec::{Loader, Spec};
pub use sweep::{Exploration, Sweep, SweepLaunch, merge};
pub use sweep_results::{SweepReport, SweepResults};

/// The version of saltate, which results record.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
