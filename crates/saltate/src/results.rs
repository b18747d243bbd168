//! The results of a run, in memory.

use std::mem::take;
use std::path::Path;

use ndarray::{Array1, ArrayD, ArrayView1, ArrayViewD, Axis};
use saltate_base::{Diagnostic, readable_size};
use saltate_experiment::bytes::Format;
use saltate_experiment::plot::{Captions, RunArrays};
use saltate_runtime::{self as runtime, Destination, Layout, Observed, Sink, Writer};

use crate::error::{Error, Result, Warning};
use crate::figure::Figure;
use crate::observation::{Observation, axis_names};

const FORMAT: Format = Format { kind: "results", version: 1 };

/// Rows and observations. With trials, `data` and each observation have a leading trial axis.
#[derive(Clone, Debug)]
pub struct Results {
    layout: Layout,
    meta: serde_json::Value,
    time: Array1<f64>,
    data: ArrayD<f64>,
    observations: Vec<Observation>,
    captions: Captions,
    warnings: Vec<Warning>,
}

impl Results {
    /// The time of each row. A row is the state after a step, never the initial state.
    pub fn time(&self) -> ArrayView1<'_, f64> {
        self.time.view()
    }

    /// (time, variable, node, mode). Single precision is widened, which loses nothing.
    pub fn data(&self) -> ArrayViewD<'_, f64> {
        self.data.view()
    }

    /// One variable's part of [`Results::data`]: (time, node, mode).
    pub fn variable(&self, name: &str) -> Option<ArrayViewD<'_, f64>> {
        let index = self.layout.variables.iter().position(|variable| variable == name)?;
        Some(self.data.index_axis(Axis(self.data.ndim() - 3), index))
    }

    /// The names along the variable axis.
    pub fn variables(&self) -> &[String] {
        &self.layout.variables
    }

    /// The labels along the node axis.
    pub fn nodes(&self) -> &[String] {
        &self.layout.nodes
    }

    /// All observations, in the spec's order.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The observation of this name.
    pub fn observation(&self, name: &str) -> Option<&Observation> {
        self.observations.iter().find(|observation| observation.name == name)
    }

    /// JSON: the versions, the seed, the precision, the settings and the resolved spec.
    pub fn meta(&self) -> String {
        self.meta.to_string()
    }

    /// A picture of the variables and the observations.
    pub fn figure(&self) -> Figure {
        let mut all_binned = RunArrays::new(&self.captions, &self.layout).all;
        let observed = self.observations.iter().map(|observation| &observation.values);
        let arrays = (!self.layout.variables.is_empty()).then_some(&self.data).into_iter().chain(observed);
        for (binned, array) in all_binned.iter_mut().zip(arrays) {
            binned.add(0, array.as_slice().expect("results are in row-major order"));
        }
        Figure(self.captions.figure(&all_binned))
    }

    /// Writes [`Results::figure`] to a `.png` or `.svg` file.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().write(path.as_ref())
    }

    /// What the run found that makes its numbers doubtful, such as an observation that is NaN.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    /// Moves out `time`, `data` and each observation's values, for a caller who has to own them.
    #[doc(hidden)]
    pub fn take_numbers(&mut self) -> Vec<ArrayD<f64>> {
        let observed = self.observations.iter_mut().map(|observation| take(&mut observation.values));
        [take(&mut self.time).into_dyn(), take(&mut self.data)].into_iter().chain(observed).collect()
    }

    /// Puts back arrays of the shapes that [`Results::take_numbers`] gave.
    #[doc(hidden)]
    pub fn put_numbers(&mut self, numbers: Vec<ArrayD<f64>>) {
        let mut numbers = numbers.into_iter();
        self.time = numbers.next().into_iter().flatten().collect();
        let observed = self.observations.iter_mut().map(|observation| &mut observation.values);
        for (place, array) in [&mut self.data].into_iter().chain(observed).zip(numbers) {
            *place = array;
        }
    }

    /// All of it, for [`Results::from_bytes`] in another process.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let observations: Vec<_> =
            self.observations.iter().map(|own| (&own.name, &own.values, &own.time, &own.frequency)).collect();
        FORMAT.pack(&(&self.layout, self.meta(), &self.time, &self.data, observations, &self.captions))
    }

    /// Reads what [`Results::to_bytes`] gave.
    #[doc(hidden)]
    pub fn from_bytes(saved: &[u8]) -> Result<Self> {
        let (layout, meta, time, data, observations, captions): (Layout, String, _, _, Vec<_>, _) =
            FORMAT.unpack(saved).map_err(Error::of)?;
        let observation = |((name, values, time, frequency), output)| Observation {
            name,
            values,
            time,
            frequency,
            axes: axis_names(output),
        };
        let observations = observations.into_iter().zip(&layout.observations).map(observation).collect();
        Ok(Self {
            layout,
            meta: serde_json::from_str(&meta).map_err(|error| Error::invalid(error.to_string()))?,
            time,
            data,
            observations,
            captions,
            warnings: Vec::new(),
        })
    }

    /// Writes the file that [`crate::Launch::write`] would have.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let save = || {
            let mut writer =
                Writer::create(&Destination::of(path.as_ref())?, self.layout.clone(), self.meta.clone())?;
            let members = self.layout.members();
            let part = |values: &'_ ArrayD<f64>, member: usize| {
                let all = values.as_slice().expect("results are in row-major order");
                all[all.len() / members * member..][..all.len() / members].to_vec()
            };
            for member in 0..members {
                if !self.data.is_empty() {
                    writer.rows(member, &part(&self.data, member))?;
                }
                let observed =
                    self.observations.iter().zip(&self.layout.observations).map(|(observation, output)| {
                        Observed {
                            name: observation.name.clone(),
                            shape: output.shape.clone(),
                            values: part(&observation.values, member),
                            derivatives: Vec::new(),
                            time: observation.time.clone(),
                            frequency: observation.frequency.clone(),
                        }
                    });
                writer.observations(member, observed.collect())?;
            }
            writer.finish(true)
        };
        save().map_err(Error::of)
    }
}

/// Gathers a run in memory.
pub(crate) struct Collector {
    layout: Layout,
    meta: serde_json::Value,
    data: Vec<f64>,
    /// For each member, the numbers that it has given.
    filled: Vec<usize>,
    /// The first member's, with the values of the others appended.
    observed: Vec<Observed>,
}

impl Collector {
    pub(crate) fn new(layout: Layout, meta: serde_json::Value) -> std::result::Result<Self, runtime::Error> {
        let bytes = 8.0 * (layout.data_size() + layout.rows as f64);
        if !runtime::fits_in_memory(bytes) {
            return Err(runtime::Error::refused(
                Diagnostic::new(format!("the results would take {} of memory", readable_size(bytes)))
                    .help("keep less, with `--sample-every` or `--record`, or write them to a file"),
            ));
        }
        Ok(Self {
            data: vec![0.0; layout.data_size() as usize],
            filled: vec![0; layout.members()],
            observed: Vec::new(),
            layout,
            meta,
        })
    }

    pub(crate) fn into_results(self, captions: Captions, warnings: Vec<Warning>) -> Results {
        let layout = self.layout;
        let array = |shape: Vec<usize>, values| {
            ArrayD::from_shape_vec(shape, values).expect("a finished run fills its layout")
        };
        let observation = |(Observed { name, shape, values, time, frequency, .. }, output)| Observation {
            axes: axis_names(output),
            name,
            values: array(layout.with_trials(&shape), values),
            time,
            frequency,
        };
        Results {
            observations: self.observed.into_iter().zip(&layout.observations).map(observation).collect(),
            time: (0..layout.rows).map(|row| layout.time(row)).collect(),
            data: array(layout.data_shape(layout.rows), self.data),
            meta: self.meta,
            captions,
            warnings,
            layout,
        }
    }
}

impl Sink for Collector {
    fn rows(&mut self, member: usize, values: &[f64]) -> std::result::Result<(), runtime::Error> {
        let start = member * self.layout.rows * self.layout.row_size() + self.filled[member];
        self.data[start..start + values.len()].copy_from_slice(values);
        self.filled[member] += values.len();
        Ok(())
    }

    fn observations(
        &mut self,
        member: usize,
        observed: Vec<Observed>,
    ) -> std::result::Result<(), runtime::Error> {
        if member == 0 {
            self.observed = observed;
            return Ok(());
        }
        for (all, own) in self.observed.iter_mut().zip(observed) {
            all.values.extend(own.values);
        }
        Ok(())
    }

    fn finish(&mut self, _complete: bool) -> std::result::Result<(), runtime::Error> {
        Ok(())
    }
}
