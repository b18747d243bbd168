//! Events, as selections between the state with and without their assignments.

use std::collections::BTreeMap;

use saltate_expr::{Binary, Expr};
use saltate_plan::{ClockFeed, Moment, StateId};
use saltate_spec::Problems;

use super::types::{StateVector, Step};
use crate::model::{Assignment, Replacement, Reset, Symbol, When};

/// A time this close to the end of a step, in steps, counts as reached.
const TIME_TOLERANCE: f64 = 1e-6;

/// One way in which an event fires in one mode.
struct Firing<'a> {
    fires: Expr,
    assignments: &'a [Assignment],
}

impl Step {
    pub(super) fn apply_resets(&mut self, problems: &mut Problems) {
        for event in self.model.clone().events() {
            let state = std::mem::take(&mut self.next_state);
            self.next_state = self.after(event, state);
            if matches!(&event[0].when, When::AtTimes(times) if times.iter().any(|time| *time <= 0.0)) {
                self.reset_initial_state(event, problems);
            }
        }
    }

    /// What an event makes of `state`, at the end of the step.
    pub(super) fn after(&mut self, event: &[Reset], state: StateVector) -> StateVector {
        let mut firings = Vec::new();
        for reset in event {
            let gate = self.value_at(reset.gate, &state, Moment::Row);
            for (mut fires, assignments) in self.branches(reset, &state) {
                if self.graph.as_constant(gate) != Some(1.0) {
                    fires = self.graph.binary(Binary::And, fires, gate);
                }
                self.label(fires, format!("{}_fires", reset.name));
                firings.push(Firing { fires, assignments });
            }
        }
        self.assign(&state, &firings)
    }

    /// Each way in which a reset can fire, with what it then assigns.
    fn branches<'a>(&mut self, reset: &'a Reset, state: &StateVector) -> Vec<(Expr, &'a [Assignment])> {
        match &reset.when {
            When::True(condition) => {
                vec![(self.value_at(*condition, state, Moment::Row), &reset.assignments)]
            }
            When::Crossing { level, falling } => {
                let start = self.start();
                let before = self.value_at(*level, &start, Moment::Start);
                let after = self.value_at(*level, state, Moment::Row);
                let graph = &mut self.graph;
                let zero = graph.constant(0.0);
                let was_below = graph.less(before, zero);
                let is_up = graph.binary(Binary::LessEqual, zero, after);
                let was_above = graph.less(zero, before);
                let is_down = graph.binary(Binary::LessEqual, after, zero);
                let rises = graph.binary(Binary::And, was_below, is_up);
                let falls = graph.binary(Binary::And, was_above, is_down);
                vec![(rises, &reset.assignments), (falls, falling)]
            }
            When::AtTimes(times) => {
                let due = ClockFeed::InSteps(self.steps_at(times));
                vec![(self.graph.symbol(Symbol::Clock(due)), &reset.assignments)]
            }
        }
    }

    /// The steps, from 0 and in order, at whose end the times after 0 are reached.
    pub fn steps_at(&self, times: &[f64]) -> Vec<u64> {
        let number = |time: &f64| (time / self.integrator.dt - TIME_TOLERANCE).ceil().max(1.0) as u64;
        let mut steps: Vec<u64> =
            times.iter().filter(|time| **time > 0.0).map(|time| number(time) - 1).collect();
        steps.sort_unstable();
        steps
    }

    fn value_at(&mut self, written: Expr, state: &StateVector, moment: Moment) -> Expr {
        let complete = self.complete(&[written])[0];
        let stable = self.stabilise(complete);
        self.at(&[stable], state, moment, None)[0]
    }

    /// Each statement acts on all modes at once, and sees what the earlier statements did.
    fn assign(&mut self, before: &StateVector, firings: &[Firing]) -> StateVector {
        // What each firing has assigned so far, supposing that it fires.
        let mut assigned = vec![BTreeMap::<StateId, Expr>::new(); firings.len()];
        let mut state = before.clone();
        let statements = firings.iter().map(|firing| firing.assignments.len()).max().unwrap_or(0);
        for statement in 0..statements {
            for (firing, own) in firings.iter().zip(&mut assigned) {
                let Some(&(target, value)) = firing.assignments.get(statement) else { continue };
                let mut seen = state.clone();
                for (&id, &value) in own.iter() {
                    seen[id] = value;
                }
                own.insert(target, self.value_at(value, &seen, Moment::Row));
            }
            state.clone_from(before);
            for (firing, own) in firings.iter().zip(&assigned) {
                for (&id, &value) in own {
                    state[id] = self.graph.select(firing.fires, value, state[id]);
                }
            }
        }
        state
    }

    fn reset_initial_state(&mut self, event: &[Reset], problems: &mut Problems) {
        let firings: Vec<Firing> =
            event.iter().map(|reset| Firing { fires: reset.gate, assignments: &reset.assignments }).collect();
        let assigned = self.assign(&self.initial.clone(), &firings);
        let zero = self.graph.constant(0.0);
        let mut is_too_early = false;
        let at_time_zero = self.graph.replace(&assigned.raw, &mut |symbol| match symbol {
            Symbol::Parameter(_) => Replacement::Keep,
            other => {
                is_too_early |= !matches!(other, Symbol::Clock(ClockFeed::Time(_)));
                Replacement::Expr(zero)
            }
        });
        self.initial = at_time_zero.into();
        if is_too_early {
            let reset = &event[0];
            let message = format!(
                "`{}` acts on the initial state, when there is no coupling, noise or data input yet",
                reset.name
            );
            problems
                .error(&reset.place, message)
                .help("give it a later time in `trigger_times`, or assign values that need none of those");
        }
    }
}
