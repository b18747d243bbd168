//! Parses each text of a model once, and keeps the model within its limits.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saltate_expr::{Fault, Syntax, parse};
use saltate_spec::{Formula, Place, Problems};

/// How many operations a model may have once its functions and modes are written out.
const MAX_OPERATIONS: usize = 1_000_000;
/// How long all its different equations may be together.
const MAX_TEXT_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Formulas {
    parsed: FxHashMap<String, Rc<Syntax>>,
    text_bytes: usize,
    operations: usize,
    is_past_limit: bool,
}

impl Formulas {
    /// `None` after reporting a mistake.
    pub(super) fn parse(&mut self, formula: &Formula, problems: &mut Problems) -> Option<Rc<Syntax>> {
        if self.is_past_limit {
            return None;
        }
        if !self.parsed.contains_key(formula.as_str()) {
            self.text_bytes += formula.len();
            if self.text_bytes > MAX_TEXT_BYTES {
                let message = format!(
                    "the equations together are longer than the limit of {} MiB",
                    MAX_TEXT_BYTES >> 20
                );
                self.pass_limit(&formula.place, message, problems);
                return None;
            }
            let syntax = parse(formula).map_err(|fault| report(formula, fault, problems)).ok()?;
            self.parsed.insert(formula.value.clone(), syntax.into());
        }
        self.parsed.get(formula.as_str()).cloned()
    }

    /// Fails for the operation that passes the limit.
    pub(super) fn count_operation(&mut self) -> Result<(), String> {
        self.operations += 1;
        if self.operations <= MAX_OPERATIONS {
            return Ok(());
        }
        self.is_past_limit = true;
        Err(format!(
            "with its functions and modes written out, the model is past the limit of {MAX_OPERATIONS} operations"
        ))
    }

    /// Only the first limit that is passed is reported.
    pub(super) fn pass_limit(&mut self, place: &Place, message: String, problems: &mut Problems) {
        if !self.is_past_limit {
            problems.error(place, message);
        }
        self.is_past_limit = true;
    }

    /// Once it is, nothing more is read.
    pub(super) fn is_past_limit(&self) -> bool {
        self.is_past_limit
    }
}

pub(super) fn report(formula: &Formula, fault: Fault, problems: &mut Problems) {
    problems.error(&formula.place.within(fault.span), fault.message).helps.extend(fault.help);
}
