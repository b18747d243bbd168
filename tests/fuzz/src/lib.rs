//! What the targets share. Bad input may give any error, but no panic, stack overflow, hang or huge allocation.

use std::path::PathBuf;

use saltate::{Backend, Settings, Spec};

/// A few interpreted steps.
pub fn brief() -> Settings {
    Settings::new().dt(1.0).duration(8.0).backend(Backend::Interp).threads(1)
}

/// Runs a spec, and prints what comes of it into the void.
pub fn run(spec: &Spec, settings: &Settings) {
    let mut rounds = 0..4;
    let stop_soon =
        |_| rounds.next().map_or(std::ops::ControlFlow::Break(()), |_| std::ops::ControlFlow::Continue(()));
    let outcome = spec.compile(settings).and_then(|mut all| all.launch().on_progress(stop_soon).summarise());
    std::hint::black_box(outcome.map(|report| report.to_string()).map_err(|error| error.to_string())).ok();
}

/// A file of this process with these bytes.
pub fn file(ending: &str, bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("saltate-fuzz-{}.{ending}", std::process::id()));
    std::fs::write(&path, bytes).expect("the temporary folder can be written");
    path
}
