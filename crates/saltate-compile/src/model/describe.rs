//! A model as text, for `saltate show`.

use std::fmt;

use saltate_expr::{Expr, ExprMap, listing};
use saltate_runtime::{ClockFeed, Feed, Law, Moment, Values};

use super::{Bounds, Model, Role, Symbol, When};

impl Model {
    /// A name for people; it need not be unique.
    pub fn name_of(&self, symbol: &Symbol) -> String {
        let moment = |moment: &Moment| match moment {
            Moment::Start => "t",
            Moment::Middle => "t_middle",
            Moment::End => "t_end",
            Moment::Row => "t_next",
        };
        match symbol {
            Symbol::Parameter(index) => {
                let parameter = &self.parameters.entries[*index];
                let is_own = parameter.owner <= saltate_runtime::Owner::Equation;
                let name = if is_own { parameter.name.clone() } else { parameter.path() };
                parameter.element.map_or(name.clone(), |element| format!("{name}[{element}]"))
            }
            Symbol::Defined(index) => self.definitions[*index].name.clone(),
            Symbol::State(index) | Symbol::Start(index) => self.states[*index].name.clone(),
            Symbol::Sender(index) => format!("{}_j", self.states[*index].name),
            Symbol::Slope { state, .. } => format!("{}_slope", self.states[*state].name),
            Symbol::Time => "t".into(),
            Symbol::Gathered(index) => format!("gx_{index}"),
            Symbol::Samples(index)
            | Symbol::Clock(ClockFeed::Samples(index, _))
            | Symbol::Feed(Feed::Samples(index, _)) => format!("{}_samples", self.samples[*index].name),
            Symbol::Clock(ClockFeed::Time(at)) => moment(at).into(),
            Symbol::Clock(ClockFeed::InSteps(_)) => "is_due".into(),
            Symbol::Feed(Feed::Sum(source)) => format!("sum_{source}"),
            Symbol::Feed(Feed::Pairwise { index, component }) => format!("pairwise_{index}_{component}"),
            Symbol::Feed(Feed::Random(stream)) => {
                if stream.law == Law::Normal { "normal" } else { "uniform" }.into()
            }
            Symbol::Feed(Feed::Drive(index)) => format!("{}_drive", self.drives[*index]),
        }
    }

    /// One line, unless a part of the value is long or repeated.
    fn equation(&self, f: &mut fmt::Formatter<'_>, target: &str, value: Expr) -> fmt::Result {
        let name = |var| self.name_of(&self.symbols[var]);
        let lines = listing(&self.graph, &[(target.to_owned(), value)], name, &ExprMap::default());
        lines.iter().try_for_each(|line| writeln!(f, "    {}", line.replacen(" <- ", " = ", 1)))
    }

    fn describe_parameters(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "parameters")?;
        for (parameter, declaration) in self.parameters.entries.iter().zip(&self.declarations) {
            let value = match &parameter.values {
                _ if parameter.scopes.is_empty() => continue,
                _ if declaration.unset => "no value".into(),
                Values::Scalar(value) if value.is_nan() => "drawn at each step".into(),
                Values::Scalar(value) => value.to_string(),
                Values::PerNode(_) => "one for each node".into(),
                Values::PerConnection(_) => "one for each connection".into(),
                Values::Drawn { .. } => "drawn for each node".into(),
            };
            let element = parameter.element.map(|element| format!("[{element}]")).unwrap_or_default();
            let own = match parameter.overrides.len() {
                0 => String::new(),
                count => format!(" ({count} of the nodes have their own)"),
            };
            writeln!(f, "    {}{element} = {value}{own}", parameter.path())?;
        }
        Ok(())
    }

    fn describe_states(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "states")?;
        for state in self.states.iter().filter(|state| state.role == Role::Declared) {
            let mark = if self.discrete { "[n+1]" } else { "'" };
            state
                .rate
                .iter()
                .try_for_each(|&rate| self.equation(f, &format!("{}{mark}", state.name), rate))?;
            match state.bounds {
                Bounds::Open => {}
                Bounds::Clamp { lo, hi } => writeln!(f, "        clamped to [{lo}, {hi}]")?,
                Bounds::Wrap { lo, hi } => writeln!(f, "        wrapped into [{lo}, {hi})")?,
            }
            if let Some(noise) = state.noise {
                let kind = if noise.scaled_by.is_some() { "multiplicative" } else { "additive" };
                writeln!(f, "        with {kind} noise")?;
            }
        }
        Ok(())
    }

    fn describe_resets(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let assign = |f: &mut fmt::Formatter<'_>, assignments: &[(usize, Expr)], prefix: &str| {
            let target = |state: usize| format!("{prefix} {}", self.states[state].name);
            assignments.iter().try_for_each(|&(state, value)| self.equation(f, &target(state), value))
        };
        for reset in &self.resets {
            writeln!(f, "event {}", reset.name)?;
            match &reset.when {
                When::True(condition) => self.equation(f, "condition", *condition)?,
                When::Crossing { level, .. } => self.equation(f, "level that crosses 0", *level)?,
                When::AtTimes(times) => writeln!(f, "    at times {times:?}")?,
            }
            assign(f, &reset.assignments, "then")?;
            if let When::Crossing { falling, .. } = &reset.when {
                assign(f, falling, "or, falling,")?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |n: usize, thing: &str| format!("{n} {thing}{}", if n == 1 { "" } else { "s" });
        let nodes = count(self.nodes, "node");
        let connections = count(self.wiring.weights.len(), "connection");
        writeln!(f, "model {}: {nodes}, {connections}, {}", self.name, count(self.modes, "mode"))?;
        self.describe_parameters(f)?;
        if !self.definitions.is_empty() {
            writeln!(f, "derived values and inputs")?;
            self.definitions.iter().try_for_each(|value| self.equation(f, &value.name, value.written))?;
        }
        self.describe_states(f)?;
        self.describe_resets(f)?;
        for (index, gather) in self.gathers.iter().enumerate() {
            let delays = if gather.delayed { "with" } else { "without" };
            writeln!(f, "gx_{index}, summed by {} {delays} delays", gather.coupling)?;
            self.equation(f, "pre", gather.pre)?;
        }
        Ok(())
    }
}
