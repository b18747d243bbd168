//! The keys of one observation, in their order: source, model, pipeline, tail and aggregation.

use saltate_written::{Aggregation, Argument, Observation};

use super::models::PredefinedModel;
use super::scope::{Offered, PipelineFrame, samples};
use super::{LoweredObservation, Lowerer};
use crate::ArraySource;
use crate::array::{Array, ArrayFn, Index, Statistic, Value};
use crate::dag::{MAX_LEN, Origin, Owner};
use crate::failure::{Outcome, refuse};

impl Lowerer<'_> {
    pub(super) fn observation(
        &mut self,
        observation: &Observation,
        owner: &Owner,
    ) -> Outcome<LoweredObservation> {
        let model = PredefinedModel::of(observation, self.context.resources, self.problems)?;
        let mut frame = PipelineFrame {
            period: observation.period.clone().map(Offered::new),
            ..PipelineFrame::default()
        };
        self.sources(
            observation,
            model.as_ref().is_some_and(PredefinedModel::observes_coupling),
            &mut frame,
        )?;
        for parameter in observation.parameters.iter().filter(|parameter| parameter.value.is_some()) {
            frame
                .parameters
                .insert(parameter.name.clone(), Offered::new(self.parameter(parameter, observation)?));
        }
        let aggregation = observation.aggregation.as_ref().map(|aggregation| aggregation.value);
        if let Some(model) = &model {
            self.predefined(model, observation, &mut frame)?;
        } else if observation.pipeline.is_empty()
            && aggregation != Some(Aggregation::Window)
            && let Some(period) = frame.period.as_ref().map(Offered::take)
        {
            let sampled =
                self.in_time(frame.signal.as_ref().expect("it has a source"), "`period`", &|dag, x| {
                    let window = samples(period, x.period().expect("it has a time axis"))?;
                    dag.index_axis(x, 0, &Index::every(window - 1, window))
                });
            frame.signal = Some(sampled.map_err(|why| why.at(&period.place))?);
        }
        let mut value = frame.signal.clone().expect("it has a source");
        for step in &observation.pipeline {
            value = self.step(&mut frame, step)?;
        }
        self.dag.origin = Origin::new(owner, &observation.place);
        if let Some(count) = &observation.tail_samples {
            let tail = self.in_time(&value, "`tail_samples`", &|dag, x| match count.value.min(MAX_LEN) {
                0 => refuse!("`tail_samples` must be at least 1"),
                count => dag.index_axis(x, 0, &Index::range(Some(-(count as isize)), None)),
            });
            value = tail.map_err(|why| why.at(&count.place))?;
        }
        if let Some(aggregation) = &observation.aggregation {
            value = self
                .aggregate(&value, aggregation.value, observation, &frame)
                .map_err(|why| why.at(&aggregation.place))?;
        }
        if let Some(size) = &observation.window_size
            && aggregation != Some(Aggregation::Window)
        {
            self.problems.warning(&size.place, "`window_size` has no effect without `aggregation: window`");
        }
        // A predefined model has taken or refused each of them.
        if model.is_none() {
            self.warn_of_unused_settings(observation, &frame);
        }
        Ok(LoweredObservation { value: self.dag.array(&value)?.into(), stored: frame.stored })
    }

    fn warn_of_unused_settings(&mut self, observation: &Observation, frame: &PipelineFrame) {
        for parameter in &observation.parameters {
            if frame.parameters.get(&parameter.name).is_some_and(Offered::is_left) {
                let message =
                    format!("no step of `{}` uses its parameter `{}`", observation.name, parameter.name);
                self.problems
                    .warning(&parameter.place, message)
                    .help("name it in an equation, or as the value of an argument");
            }
        }
        if let Some(period) = &observation.period
            && frame.period.as_ref().is_some_and(Offered::is_left)
        {
            self.problems.warning(&period.place, format!("no step of `{}` uses its `period`", observation.name)).help("it resamples only without a `pipeline`; in one, write a step such as `window_mean(X, w)` or `X[::w]`");
        }
    }

    /// The value of a parameter. Text is a word, except that for `gain` it is the path of a file.
    pub(super) fn parameter(&mut self, parameter: &Argument, observation: &Observation) -> Outcome<Value> {
        let Some(literal) = &parameter.value else { return Ok(Value::None) };
        let value = self.setting(literal).and_then(|value| match value {
            Value::Text(path) if parameter.name == "gain" => self
                .outside(ArraySource::File(&observation.folder.join(path).as_path().into()))
                .map(Value::from),
            value => Ok(value),
        });
        value.map_err(|why| why.at(&literal.place))
    }

    fn aggregate(
        &mut self,
        value: &Value,
        aggregation: Aggregation,
        observation: &Observation,
        frame: &PipelineFrame,
    ) -> Outcome<Value> {
        let time = value.outline().and_then(Array::time_axis);
        let result = self.in_time(value, "`aggregation`", &|dag, x| match aggregation {
            Aggregation::Mean => dag.reduce_keeping(x, Statistic::MEAN, &[0]),
            Aggregation::First => dag.index_axis(x, 0, &Index::range(None, Some(1))),
            Aggregation::Last => dag.index_axis(x, 0, &Index::range(Some(-1), None)),
            Aggregation::Window => match (&observation.window_size, &frame.period) {
                (Some(size), _) if size.value > 0 => dag.window_mean(x, size.value, 0.5),
                (None, Some(period)) => {
                    dag.window_mean(x, samples(period.take(), x.period().expect("it has a time axis"))?, 0.5)
                }
                _ => refuse!("`aggregation: window` needs a `window_size` of at least 1, or a `period`"),
            },
        })?;
        let is_reduced = |axis: usize| aggregation != Aggregation::Window && Some(axis) == time;
        self.dag.linear(&result, &|_, x| Ok(x.squeezed(|axis, _| is_reduced(axis))))
    }

    /// Runs `work` on the value with its time first.
    fn in_time(&mut self, value: &Value, key: &str, work: ArrayFn) -> Outcome<Value> {
        self.dag.linear(value, &|dag, x| match x.time_axis() {
            Some(time) => dag.along(x, time, work),
            None => refuse!("{key} needs a time axis, and the value of shape {x} has none"),
        })
    }
}
