//! What a fit reached, in memory and as JSON.

use std::fmt;

use ndarray::{ArrayD, ArrayViewD};
use saltate_base::Diagnostic;
use saltate_spec::Problems;
use serde_json::{Value, json};

/// The version of the layout of a fit's JSON.
const FIT_FORMAT: u32 = 1;

#[derive(Clone, Debug)]
pub enum FitEnding {
    Finished,
    Stopped,
    Failed(Diagnostic),
}

/// Displays as a summary.
#[derive(Clone, Debug)]
pub struct FitResults {
    pub parameters: Vec<(String, ArrayD<f64>)>,
    pub loss: f64,
    pub history: Vec<f64>,
    pub(super) stages: Vec<StageResults>,
    pub ending: FitEnding,
    pub warnings: Problems,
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
        let (status, reason) = match &self.ending {
            FitEnding::Finished => ("finished", None),
            FitEnding::Stopped => ("stopped", None),
            FitEnding::Failed(reason) => ("failed", Some(&reason.message)),
        };
        let mut meta = self.meta.clone();
        meta.as_object_mut().and_then(|meta| meta.shift_remove("format_version"));
        let all = json!({
            "format_version": FIT_FORMAT,
            "parameters": by_path(&self.parameters),
            "loss": self.loss,
            "history": self.history,
            "status": status,
            "reason": reason,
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
        for (path, values) in &self.parameters {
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
