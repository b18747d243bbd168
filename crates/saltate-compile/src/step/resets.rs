//! Events, as selections between the state with and without their assignments.

use std::collections::BTreeMap;

use saltate_expr::{Binary, Expr};
use saltate_runtime::{ClockFeed, Moment};
use saltate_spec::Problems;

use super::Step;
use crate::model::{Replacement, Reset, Symbol, When};

/// A time this close to the end of a step, in steps, counts as reached.
const TIME_TOLERANCE: f64 = 1e-6;

impl Step {
    pub(super) fn apply_resets(&mut self, sums: &[Option<Expr>], problems: &mut Problems) {
        for reset in self.model.resets.clone() {
            let state = std::mem::take(&mut self.next_state);
            self.next_state = self.after(&reset, state, sums);
            if matches!(&reset.when, When::AtTimes(times) if times.iter().any(|time| *time <= 0.0)) {
                self.reset_initial_state(&reset, sums, problems);
            }
        }
    }

    /// What a reset makes of `state`, at the end of the step.
    pub(super) fn after(&mut self, reset: &Reset, mut state: Vec<Expr>, sums: &[Option<Expr>]) -> Vec<Expr> {
        let gate = self.value_at(reset.gate, &state, Moment::Row, sums);
        let mut branches = Vec::new();
        match &reset.when {
            When::True(condition) => {
                branches.push((self.value_at(*condition, &state, Moment::Row, sums), &reset.assignments))
            }
            When::Crossing { level, falling } => {
                let start = self.start();
                let before = self.value_at(*level, &start, Moment::Start, sums);
                let after = self.value_at(*level, &state, Moment::Row, sums);
                let graph = &mut self.model.graph;
                let zero = graph.constant(0.0);
                let was_below = graph.less(before, zero);
                let is_up = graph.binary(Binary::LessEqual, zero, after);
                let was_above = graph.less(zero, before);
                let is_down = graph.binary(Binary::LessEqual, after, zero);
                branches.push((graph.binary(Binary::And, was_below, is_up), &reset.assignments));
                branches.push((graph.binary(Binary::And, was_above, is_down), falling));
            }
            When::AtTimes(times) => {
                let steps = self.steps_at(times);
                branches
                    .push((self.model.symbol(Symbol::Clock(ClockFeed::InSteps(steps))), &reset.assignments));
            }
        }
        for (mut fires, assignments) in branches {
            if self.model.graph.as_constant(gate) != Some(1.0) {
                fires = self.model.graph.binary(Binary::And, fires, gate);
            }
            self.label(fires, format!("{}_fires", reset.name));
            state = self.assign(state, fires, assignments, sums);
        }
        state
    }

    /// The steps, from 0 and in order, at whose end the times after 0 are reached.
    pub fn steps_at(&self, times: &[f64]) -> Vec<u64> {
        let number = |time: &f64| (time / self.dt - TIME_TOLERANCE).ceil().max(1.0) as u64;
        let mut steps: Vec<u64> =
            times.iter().filter(|time| **time > 0.0).map(|time| number(time) - 1).collect();
        steps.sort_unstable();
        steps
    }

    fn value_at(&mut self, written: Expr, state: &[Expr], moment: Moment, sums: &[Option<Expr>]) -> Expr {
        let complete = self.complete(&[written], sums);
        let stable = self.stabilise(&complete);
        self.at(&stable, state, moment, None)[0]
    }

    fn assign(
        &mut self,
        mut state: Vec<Expr>,
        fires: Expr,
        assignments: &[(usize, Expr)],
        sums: &[Option<Expr>],
    ) -> Vec<Expr> {
        let before: BTreeMap<usize, Expr> =
            assignments.iter().map(|&(index, _)| (index, state[index])).collect();
        for &(index, value) in assignments {
            state[index] = self.value_at(value, &state, Moment::Row, sums);
        }
        for (index, before) in before {
            state[index] = self.model.graph.select(fires, state[index], before);
        }
        state
    }

    fn reset_initial_state(&mut self, reset: &Reset, sums: &[Option<Expr>], problems: &mut Problems) {
        let assigned = self.assign(self.initial.clone(), reset.gate, &reset.assignments, sums);
        let zero = self.model.graph.constant(0.0);
        let mut is_too_early = false;
        self.initial = self.model.replace(&assigned, |symbol| match symbol {
            Symbol::Parameter(_) => Replacement::Keep,
            other => {
                is_too_early |= !matches!(other, Symbol::Clock(ClockFeed::Time(_)));
                Replacement::Expr(zero)
            }
        });
        if is_too_early {
            problems
                .error(
                    &reset.place,
                    format!(
                        "`{}` acts on the initial state, when there is no coupling, noise or data input yet",
                        reset.name
                    ),
                )
                .help("give it a later time in `trigger_times`, or assign values that need none of those");
        }
    }
}
