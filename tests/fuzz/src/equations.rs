//! Any text as an equation of a state, a coupling and an observation.
#![no_main]

use saltate::Spec;
use saltate_fuzz::{brief, run};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let quoted = format!("'{}'", text.replace('\'', "''"));
    for [rate, pre, observed] in [[&quoted, "x_j", "X"], ["c", &quoted, "X"], ["c - x", "x_j", &quoted]] {
        let yaml = format!(
            "dynamics:
  parameters: {{a: 0.5}}
  coupling_inputs: {{c: {{}}}}
  state_variables: {{x: {{equation: {rate}, initial_value: [0.1, 0.2], coupling_variable: true}}}}
network: {{weights: [[0, 1], [2, 0]]}}
coupling: {{name: Own, pre_expression: {pre}}}
observations: {{seen: {{source: x, pipeline: [{{equation: {{rhs: {observed}}}}}]}}}}"
        );
        match Spec::from_yaml(&yaml) {
            Ok(spec) => run(&spec, &brief()),
            Err(error) => drop(error.to_string()),
        }
    }
});
