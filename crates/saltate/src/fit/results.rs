//! What a fit reached, in memory and as JSON.

use std::fmt;

use ndarray::{ArrayD, ArrayViewD};
use saltate_spec::Problems;
use serde_json::{Value, json};

use crate::error::Warning;

/// The version of the layout of a fit's JSON.
const FIT_FORMAT: u32 = 1;

/// How a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FitEnding {
    /// Every stage converged or used up its iterations. The values are the last.
    Finished,
    /// The progress callback stopped it. The values are the best so far.
    Stopped,
    /// It could not go on; [`FitResults::reason`] says why. The values are the last good ones.
    Failed,
}

/// Displays as a summary.
#[derive(Clone, Debug)]
pub struct FitResults {
    pub(super) parameters: Vec<(String, ArrayD<f64>)>,
    pub(super) loss: f64,
    pub(super) history: Vec<f64>,
    pub(super) stages: Vec<StageResults>,
    pub(super) ending: FitEnding,
    pub(super) reason: Option<String>,
    pub(super) warnings: Problems,
    pub(super) meta: Value,
}

#[derive(Clone, Debug)]
pub(super) struct StageResults {
    pub name: String,
    pub algorithm: String,
    pub iterations: usize,
    pub converged: bool,
    pub parameters: Vec<(String, ArrayD<f64>)>,
    pub loss: f64,
}

impl FitResults {
    /// Each fitted path with its values: none, one or two axes of nodes, after one of modes if it has those.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, ArrayViewD<'_, f64>)> {
        self.parameters.iter().map(|(path, values)| (path.as_str(), values.view()))
    }

    /// The loss at those values.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// For each stage in turn, the loss at its start and after each iteration.
    pub fn history(&self) -> &[f64] {
        &self.history
    }

    /// How it ended.
    pub fn ending(&self) -> FitEnding {
        self.ending
    }

    /// Why it failed, as the command line prints it.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// What there was to say while it ran.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.warnings)
    }

    /// What `saltate fit` writes.
    pub fn to_json(&self) -> String {
        let stage = |stage: &StageResults| {
            json!({
                "name": stage.name,
                "algorithm": stage.algorithm,
                "iterations": stage.iterations,
                "converged": stage.converged,
                "parameters": by_path(&stage.parameters),
                "loss": stage.loss,
            })
        };
        let mut meta = self.meta.clone();
        meta.as_object_mut().and_then(|meta| meta.shift_remove("format_version"));
        let all = json!({
            "format_version": FIT_FORMAT,
            "parameters": by_path(&self.parameters),
            "loss": self.loss,
            "history": self.history,
            "status": format!("{:?}", self.ending).to_lowercase(),
            "reason": self.reason.as_ref().and_then(|text| text.trim_start_matches("error: ").lines().next()),
            "stages": self.stages.iter().map(stage).collect::<Vec<_>>(),
            "meta": meta,
        });
        format!("{all:#}\n")
    }
}

fn by_path(parameters: &[(String, ArrayD<f64>)]) -> Value {
    parameters.iter().map(|(path, values)| (path.clone(), nested(values.view()))).collect()
}

fn nested(values: ArrayViewD<f64>) -> Value {
    if values.ndim() == 0 { json!(values[[]]) } else { values.outer_iter().map(nested).collect() }
}

impl fmt::Display for FitResults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for StageResults { name, algorithm, iterations, converged, loss, .. } in &self.stages {
            let ended = if *converged { ", converged" } else { "" };
            writeln!(f, "{name}: loss {loss:.6e} after {iterations} iterations of {algorithm}{ended}")?;
        }
        write!(f, "loss {:.6e}, from {:.6e}", self.loss, self.history[0])?;
        for (path, values) in self.parameters() {
            let (lo, hi) =
                values.fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), &x| (lo.min(x), hi.max(x)));
            match values.ndim() {
                0 => write!(f, "\n  {path} = {lo}")?,
                _ => write!(f, "\n  {path}: {} values from {lo} to {hi}", values.len())?,
            }
        }
        Ok(())
    }
}
