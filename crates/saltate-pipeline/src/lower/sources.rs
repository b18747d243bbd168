//! An observation's `source` enters; the frame in which its pipeline starts leaves.

use saltate_signal::{Marks, Op, Source, Stride};
use saltate_written::{Located, Observation};

use super::Lowerer;
use super::scope::PipelineFrame;
use crate::ArraySource;
use crate::array::{Array, Axis, Index, Role, Value};
use crate::dag::MAX_LEN;
use crate::failure::{Failure, Outcome, refuse};

impl Lowerer<'_> {
    /// `of_coupling` is for a model that observes coupling inputs and nothing else.
    pub(super) fn sources(
        &mut self,
        observation: &Observation,
        of_coupling: bool,
        frame: &mut PipelineFrame,
    ) -> Outcome<()> {
        let mut signal = None;
        let mut variables = Vec::new();
        if let Some(data) = &observation.data_source {
            if let Some(source) = observation.sources.first() {
                return Err(Failure::new("it has both a `source` and a `data_source`").at(&source.place));
            }
            signal = Some(self.recording(data).map_err(|why| why.at(&data.file.place))?.into());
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
                // If the first source is a variable, the signal stacks all variables. Otherwise it is that source.
                if signal.is_none() {
                    match variable {
                        Some(variable) => variables.push(variable),
                        None if variables.is_empty() => signal = Some(value.clone()),
                        None => {}
                    }
                }
                frame.sources.push((name.value, value));
            }
        }
        let signal = match signal {
            Some(signal) => signal,
            None => self.trajectory(&variables, false)?.into(),
        };
        frame.transient = if !variables.is_empty() {
            Some(self.trajectory(&variables, true)?)
        } else if let Some(array) = signal.outline() {
            self.no_rows(array)?
        } else {
            None
        };
        if let Some(count) = &observation.skip_t
            && count.value > 0
            && signal.outline().and_then(Array::time_axis).is_none()
        {
            self.problems
                .warning(&count.place, "`skip_t` has no effect: the source has no time axis")
                .help("write a step such as `X[10:]`, or give a `data_source` its `sample_period`");
        }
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
        if !names.is_empty() {
            if let Some(voi) = &observation.voi {
                self.problems.warning(&voi.place, "`voi` has no effect beside `source`");
            }
        } else if let Some(voi) = &observation.voi {
            let among = if of_coupling { context.coupling_inputs } else { context.outputs };
            let Some(name) = among.get(voi.value) else {
                let message = format!("`voi` counts from 0, and there are only {} variables", among.len());
                return Err(Failure::new(message).at(&voi.place));
            };
            names.push(Located::nowhere(name.clone()));
        } else if of_coupling {
            names.push(Located::nowhere("coupling".into()));
        } else {
            names.extend(context.outputs.iter().cloned().map(Located::nowhere));
        }
        let is_taken = context.variables.iter().any(|name| name == "coupling")
            || self.observations.contains_key("coupling");
        let mut expanded = Vec::new();
        for name in names {
            if name.as_str() == "coupling" && !is_taken {
                for input in context.coupling_inputs {
                    expanded.push(Located::new(input.clone(), name.place.clone()));
                }
            } else {
                expanded.push(name);
            }
        }
        if of_coupling
            && let Some(name) = expanded.iter().find(|name| !context.coupling_inputs.contains(name))
        {
            return Err(Failure::unknown("coupling input", name, context.coupling_inputs).at(&name.place));
        }
        if expanded.is_empty() {
            refuse!("the model has no such variables to observe"; "name a `source`");
        }
        Ok(expanded)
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
        let mut array = self.outside(ArraySource::Network(name))?;
        for axis in &mut array.axes {
            if axis.len == self.context.nodes {
                axis.role = Role::Node;
            }
        }
        Ok(array)
    }

    fn trajectory(&mut self, variables: &[usize], transient: bool) -> Outcome<Array> {
        let context = self.context;
        // The first stamp is a whole number of steps where it can be, so that the stamps have the bits of the run's own.
        let steps = context.first_time / context.dt;
        let first = if (steps - steps.round()).abs() < 1e-6 { steps.round() } else { steps };
        let first = if transient { first - context.transient_rows as f64 } else { first };
        let count = if transient { context.transient_rows } else { context.rows };
        let time = Axis::time(Marks::Even { first, step: 1.0, unit: context.dt, count }, context.dt);
        let mut axes = vec![time, Axis::plain(variables.len()), Axis::nodes(context.nodes)];
        if context.modes > 1 {
            axes.push(Axis { len: context.modes, role: Role::Mode });
        }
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

    /// An empty signal like `array`. It is the transient of a source that is not a variable.
    fn no_rows(&mut self, array: &Array) -> Outcome<Option<Array>> {
        let Some(time) = array.time_axis() else { return Ok(None) };
        let mut axes = array.axes.clone();
        axes[time] = axes[time].sampled(0.0, 1.0, 0);
        Ok(Some(Array::new(self.dag.constant([])?, axes)))
    }

    fn skip(&mut self, value: &Value, count: usize) -> Outcome<Value> {
        if count == 0 {
            return Ok(value.clone());
        }
        let Some(time) = value.outline().and_then(Array::time_axis) else { return Ok(value.clone()) };
        self.dag.linear(value, &|dag, x| dag.index_axis(x, time, &Index::every(count.min(MAX_LEN), 1)))
    }
}
