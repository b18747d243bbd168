//! An observation's `source` enters; the frame in which its pipeline starts leaves.

use saltate_signal::{Marks, Op, Source, Stride};
use saltate_spec::{Located, Observation};

use super::{Frame, Lowerer};
use crate::array::{Array, Axis, Index, Role, Value};
use crate::failure::{Failure, Outcome, refuse};

impl Lowerer<'_> {
    /// `of_coupling` is for a model that observes coupling inputs and nothing else.
    pub(super) fn sources(
        &mut self,
        observation: &Observation,
        of_coupling: bool,
        frame: &mut Frame,
    ) -> Outcome<()> {
        let mut signal = None;
        let mut variables = Vec::new();
        if let Some(file) = &observation.data_source {
            if let Some(source) = observation.sources.first() {
                return Err(Failure::new("it has both a `source` and a `data_source`").at(&source.place));
            }
            let array = self.read_array(&file.path, file.key.as_deref().map(String::as_str));
            signal = Some(array.map_err(|why| why.at(&file.path.place))?.into());
        } else {
            for name in self.source_names(observation, of_coupling)? {
                let variable = self.context.variables.iter().position(|variable| *variable == *name);
                if variable.is_some()
                    && *name != observation.name
                    && self.observations.contains_key(name.as_str())
                {
                    self.problems
                        .warning(
                            &name.place,
                            format!("`{name}` is the model's variable here, not the observation"),
                        )
                        .help("give the observation another name");
                }
                let value = match variable {
                    Some(variable) => self.trajectory(&[variable], false).map(Value::from),
                    None => self.other_source(&name),
                };
                let value = value.map_err(|why| why.at(&name.place))?;
                frame.has_separate_sources |= variable.is_none();
                variables.extend(variable.filter(|_| signal.is_none()));
                if variables.is_empty() && signal.is_none() {
                    signal = Some(value.clone());
                }
                frame.sources.push((name.value, value));
            }
        }
        let signal = match signal {
            Some(signal) => signal,
            None => self.trajectory(&variables, false)?.into(),
        };
        frame.transient = match signal.outline() {
            _ if !variables.is_empty() => Some(self.trajectory(&variables, true)?),
            Some(array) => self.no_rows(array)?,
            None => None,
        };
        let skipped = observation.skip_t.as_ref().map_or(0, |count| count.value);
        for (_, value) in &mut frame.sources {
            *value = self.skip(value, skipped)?;
        }
        frame.signal = Some(self.skip(&signal, skipped)?);
        frame.result = frame.signal.clone();
        Ok(())
    }

    fn source_names(
        &mut self,
        observation: &Observation,
        of_coupling: bool,
    ) -> Outcome<Vec<Located<String>>> {
        let context = self.context;
        let mut names = observation.sources.clone();
        match (&observation.voi, names.is_empty()) {
            (None, true) if of_coupling => names.push(Located::nowhere("coupling".into())),
            (None, true) => names.extend(context.outputs.iter().cloned().map(Located::nowhere)),
            (Some(voi), true) => {
                let among = if of_coupling { context.coupling_inputs } else { context.outputs };
                let missing = || {
                    Failure::new(format!("`voi` counts from 0, and there are only {} variables", among.len()))
                };
                names.push(Located::nowhere(
                    among.get(voi.value).ok_or_else(|| missing().at(&voi.place))?.clone(),
                ));
            }
            (Some(voi), false) => {
                self.problems.warning(&voi.place, "`voi` has no effect beside `source`");
            }
            (None, false) => {}
        }
        let is_taken = context.variables.iter().any(|name| name == "coupling")
            || self.observations.contains_key("coupling");
        let expand = |name: Located<String>| match name.as_str() {
            "coupling" if !is_taken => {
                context.coupling_inputs.iter().map(|input| name.clone().map(|_| input.clone())).collect()
            }
            _ => vec![name],
        };
        let names: Vec<Located<String>> = names.into_iter().flat_map(expand).collect();
        if let Some(name) = names.iter().find(|name| of_coupling && !context.coupling_inputs.contains(name)) {
            return Err(Failure::unknown("coupling input", name, context.coupling_inputs).at(&name.place));
        }
        if names.is_empty() {
            refuse!("the model has no such variables to observe"; "name a `source`");
        }
        Ok(names)
    }

    fn other_source(&mut self, name: &str) -> Outcome<Value> {
        if self.observations.contains_key(name) {
            return Ok(self.observation_named(name)?.value.clone());
        }
        if name.starts_with("network.") {
            return self.network_array(name).map(Value::from);
        }
        let observations = self.request.observations.iter().map(|observation| &observation.name);
        Err(Failure::unknown("source", name, self.context.variables.iter().chain(observations)))
    }

    pub(super) fn network_array(&mut self, name: &str) -> Outcome<Array> {
        let read = |this: &mut Self| {
            (this.context.network)(name).map_err(|why| Failure::new(why).within(&format!("`{name}`")))
        };
        let mut array = self.outside(name.into(), read)?;
        array
            .axes
            .iter_mut()
            .filter(|axis| axis.len == self.context.nodes)
            .for_each(|axis| axis.role = Role::Node);
        Ok(array)
    }

    fn trajectory(&mut self, variables: &[usize], transient: bool) -> Outcome<Array> {
        let context = self.context;
        // In whole steps where it can be, so that the stamps have the bits of the run's own.
        let steps = context.first_time / context.dt;
        let first = if (steps - steps.round()).abs() < 1e-6 { steps.round() } else { steps };
        let (first, count) = match transient {
            true => (first - context.transient_rows as f64, context.transient_rows),
            false => (first, context.rows),
        };
        let time = Axis::time(Marks::Even { first, step: 1.0, unit: context.dt, count }, context.dt);
        let mut axes = vec![time, Axis::plain(variables.len()), Axis::nodes(context.nodes)];
        axes.extend((context.modes > 1).then_some(Axis { len: context.modes, role: Role::Mode }));
        let source = Source {
            variables: variables.to_vec(),
            direction: 0,
            transient,
            stride: Stride::ALL,
            last: None,
        };
        let node = if transient && count == 0 {
            self.dag.constant([])
        } else {
            self.dag.add(Op::Source(source), &[])
        };
        Ok(Array::new(node?, axes))
    }

    /// What is not a variable has no transient.
    fn no_rows(&mut self, array: &Array) -> Outcome<Option<Array>> {
        let (Some(time), mut axes) = (array.time_axis(), array.axes.clone()) else { return Ok(None) };
        axes[time] = axes[time].sampled(0.0, 1.0, 0);
        Ok(Some(Array::new(self.dag.constant([])?, axes)))
    }

    fn skip(&mut self, value: &Value, count: usize) -> Outcome<Value> {
        let Some(time) = value.outline().and_then(Array::time_axis).filter(|_| count > 0) else {
            return Ok(value.clone());
        };
        self.dag
            .linear(value, |dag, x| dag.index_axis(x, time, &Index::every(count.min(crate::dag::MAX_LEN), 1)))
    }
}
