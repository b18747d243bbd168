//! A model as text, for `saltate show`.

use std::fmt::{self, Write};

use saltate_base::counted;
use saltate_expr::{Expr, ExprMap, listing};
use saltate_plan::{
    ClockFeed, Feed, Law, Moment, Owner, ParameterValues, Parameters, StateId, TiSlice, Values,
};

use super::symbols::Symbol;
use super::types::{Assignment, Bounds, Model, Role, State, When};

/// Names a model's symbols. A step has the model's parameters and states, and some of its own.
#[derive(Clone, Copy)]
pub struct SymbolNames<'a> {
    pub model: &'a Model,
    pub parameters: &'a Parameters,
    pub states: &'a TiSlice<StateId, State>,
}

impl SymbolNames<'_> {
    /// A name for people; it need not be unique. Checkpoints hash those of a model's own symbols, so they must stay.
    pub fn of(self, symbol: &Symbol) -> String {
        match *symbol {
            Symbol::Parameter(id) => {
                let parameter = &self.parameters[id];
                let name = if parameter.owner <= Owner::Equation {
                    parameter.name.clone()
                } else {
                    parameter.path()
                };
                parameter.element.map_or(name.clone(), |element| format!("{name}[{element}]"))
            }
            Symbol::Defined(index) => self.model.definitions[index].name.clone(),
            Symbol::State(state) | Symbol::Start(state) => self.states[state].name.clone(),
            Symbol::Sender(state) => format!("{}_j", self.states[state].name),
            Symbol::Slope { state, .. } => format!("{}_slope", self.states[state].name),
            Symbol::Time | Symbol::Clock(ClockFeed::Time(Moment::Start)) => "t".into(),
            Symbol::Clock(ClockFeed::Time(Moment::Middle)) => "t_middle".into(),
            Symbol::Clock(ClockFeed::Time(Moment::End)) => "t_end".into(),
            Symbol::Clock(ClockFeed::Time(Moment::Row)) => "t_next".into(),
            Symbol::Gathered(index) => format!("gx_{index}"),
            Symbol::Samples(index)
            | Symbol::Clock(ClockFeed::Samples(index, _))
            | Symbol::Feed(Feed::Samples(index, _)) => format!("{}_samples", self.model.samples[index].name),
            Symbol::Clock(ClockFeed::InSteps(_)) => "is_due".into(),
            Symbol::Feed(Feed::Sum { source, weighting: None }) => format!("sum_{}", source.index()),
            Symbol::Feed(Feed::Sum { source, weighting: Some(own) }) => {
                format!("sum_{}_by_{own}", source.index())
            }
            Symbol::Feed(Feed::TotalWeight(own)) => format!("total_weight_{own}"),
            Symbol::Feed(Feed::Pairwise { index, component }) => format!("pairwise_{index}_{component}"),
            Symbol::Feed(Feed::Random(stream)) if stream.law == Law::Normal => "normal".into(),
            Symbol::Feed(Feed::Random(_)) => "uniform".into(),
            Symbol::Feed(Feed::LaneClock(output)) => format!("lane_clock_{output}"),
            Symbol::Feed(Feed::Drive(index)) => format!("{}_drive", self.model.drives[index]),
        }
    }
}

impl Model {
    pub fn name_of(&self, symbol: &Symbol) -> String {
        SymbolNames { model: self, parameters: &self.parameters, states: &self.states }.of(symbol)
    }

    pub fn describe(&self, values: &ParameterValues) -> String {
        let mut text = String::new();
        self.write_all(&mut text, values).expect("a string takes any text");
        text
    }

    fn write_all(&self, text: &mut String, values: &ParameterValues) -> fmt::Result {
        let nodes = counted(self.nodes, "node");
        let connections = counted(self.wiring.weights.len(), "connection");
        writeln!(text, "model {}: {nodes}, {connections}, {}", self.name, counted(self.modes, "mode"))?;
        self.write_parameters(text, values)?;
        if !self.definitions.is_empty() {
            writeln!(text, "derived values and inputs")?;
        }
        for definition in &self.definitions {
            self.write_equation(text, &definition.name, definition.written)?;
        }
        self.write_states(text)?;
        self.write_resets(text)?;
        for (index, gather) in self.gathers.iter().enumerate() {
            let delays = if gather.delayed { "with" } else { "without" };
            writeln!(text, "gx_{index}, summed by {} {delays} delays", gather.coupling)?;
            self.write_equation(text, "pre", gather.pre)?;
        }
        Ok(())
    }

    /// One line, unless a part of the value is long or repeated.
    fn write_equation(&self, text: &mut String, target: &str, value: Expr) -> fmt::Result {
        let name = |var| self.name_of(self.graph.meaning(var));
        for line in listing(&self.graph, &[(target.to_owned(), value)], name, &ExprMap::default()) {
            writeln!(text, "    {}", line.replacen(" <- ", " = ", 1))?;
        }
        Ok(())
    }

    fn write_parameters(&self, text: &mut String, values: &ParameterValues) -> fmt::Result {
        writeln!(text, "parameters")?;
        for (id, parameter) in self.parameters.iter_enumerated().filter(|(_, own)| !own.is_hidden()) {
            let resolved = values.resolve(id);
            let value = match resolved.shared {
                _ if resolved.is_unset => "no value".into(),
                Values::Scalar(value) if value.is_nan() => "drawn at each step".into(),
                Values::Scalar(value) => value.to_string(),
                Values::PerNode(_) => "one for each node".into(),
                Values::PerConnection(_) => "one for each connection".into(),
                Values::Drawn { .. } => "drawn for each node".into(),
            };
            let element = parameter.element.map(|element| format!("[{element}]")).unwrap_or_default();
            let own = match resolved.of_nodes.len() {
                0 => String::new(),
                count => format!(" ({count} of the nodes have their own)"),
            };
            writeln!(text, "    {}{element} = {value}{own}", parameter.path())?;
        }
        Ok(())
    }

    fn write_states(&self, text: &mut String) -> fmt::Result {
        writeln!(text, "states")?;
        let mark = if self.discrete { "[n+1]" } else { "'" };
        for state in self.states.iter().filter(|state| state.role == Role::Declared) {
            if let Some(rate) = state.rate {
                self.write_equation(text, &format!("{}{mark}", state.name), rate)?;
            }
            match state.bounds {
                Bounds::Open => {}
                Bounds::Clamp { lo, hi } => writeln!(text, "        clamped to [{lo}, {hi}]")?,
                Bounds::Wrap { lo, hi } => writeln!(text, "        wrapped into [{lo}, {hi})")?,
            }
            if let Some(noise) = state.noise {
                let kind = if noise.scaled_by.is_some() { "multiplicative" } else { "additive" };
                writeln!(text, "        with {kind} noise")?;
            }
        }
        Ok(())
    }

    fn write_resets(&self, text: &mut String) -> fmt::Result {
        for reset in &self.resets {
            writeln!(text, "event {}", reset.name)?;
            match &reset.when {
                When::True(condition) => self.write_equation(text, "condition", *condition)?,
                When::Crossing { level, .. } => self.write_equation(text, "level that crosses 0", *level)?,
                When::AtTimes(times) => writeln!(text, "    at times {times:?}")?,
            }
            self.write_assignments(text, "then", &reset.assignments)?;
            if let When::Crossing { falling, .. } = &reset.when {
                self.write_assignments(text, "or, falling,", falling)?;
            }
        }
        Ok(())
    }

    fn write_assignments(&self, text: &mut String, lead: &str, assignments: &[Assignment]) -> fmt::Result {
        for &(state, value) in assignments {
            self.write_equation(text, &format!("{lead} {}", self.states[state].name), value)?;
        }
        Ok(())
    }
}
