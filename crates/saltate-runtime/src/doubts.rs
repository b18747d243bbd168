//! What a run finds that does not stop it, but makes its numbers doubtful.

use std::collections::BTreeMap;

use saltate_base::{Diagnostic, rounded_time};

use crate::engine::Outgrown;

/// The first doubt about each state and each observation.
#[derive(Clone, Debug, Default)]
pub struct Doubts(BTreeMap<Subject, Diagnostic>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    State(String),
    Observation(String),
}

impl Doubts {
    pub fn look_at_observation(&mut self, name: &str, values: &[f64]) {
        if values.iter().all(|value| value.is_finite()) {
            return;
        }
        self.0.entry(Subject::Observation(name.into())).or_insert_with(|| {
            let count = values.iter().filter(|value| !value.is_finite()).count();
            let message =
                format!("the observation `{name}` is NaN or infinite in {count} of {} values", values.len());
            Diagnostic::new(message).help(
                "one of its steps is undefined for its source, such as the correlation of a constant, \
                 or the blood flow of `BalloonWindkessel` under a negative drive",
            )
        });
    }

    pub(crate) fn note(&mut self, Outgrown { state, node, value, time }: &Outgrown) {
        self.0.entry(Subject::State(state.clone())).or_insert_with(|| {
            let message = format!(
                "`{state}` moves so slowly for its size ({value:.3e} at node {node} and time {}) that single precision rounds away part of each step's change",
                rounded_time(*time)
            );
            Diagnostic::new(message).help(
                "use `--precision f64`; or, for a phase, give it `domain: {lo: 0, hi: 6.283185307179586, enforce: wrap}`",
            )
        });
    }

    pub fn extend(&mut self, other: Doubts) {
        for (subject, doubt) in other.0 {
            self.0.entry(subject).or_insert(doubt);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.values()
    }
}
