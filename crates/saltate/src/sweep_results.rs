//! What a sweep gives: its arrays in memory, or a report.

use std::fmt;
use std::mem::take;
use std::path::Path;

use ndarray::{ArrayD, ArrayView1, ArrayViewD};
use saltate_experiment::bytes::Format;
use saltate_runtime::{Destination, Doubts};
use saltate_study::sweep::{Gathered, Layout, Legend, Summary, SweepArrays, write_records};

use crate::error::{Error, Result, Warning};
use crate::figure::Figure;
use crate::observation::{Observation, axis_names};

const FORMAT: Format = Format { kind: "sweep results", version: 1 };

/// The results of a sweep. Its axes come first in every array, then the trials.
#[derive(Clone, Debug)]
pub struct SweepResults {
    layout: Layout,
    legend: Legend,
    ok: ArrayD<bool>,
    data: Option<Observation>,
    observations: Vec<Observation>,
    warnings: Vec<Warning>,
}

impl SweepResults {
    pub(crate) fn new(layout: &Layout, legend: &Legend, Gathered { ok, fields, doubts }: Gathered) -> Self {
        let mut observations: Vec<Observation> = (layout.fields.iter().zip(fields))
            .map(|(field, values)| Observation {
                name: field.name.strip_prefix("obs.").unwrap_or(&field.name).to_owned(),
                values: ArrayD::from_shape_vec(layout.shape_of(field), values)
                    .expect("every point has a record"),
                time: field.time.clone(),
                frequency: field.frequency.clone(),
                axes: (legend.observations.iter())
                    .find(|output| field.name.strip_prefix("obs.") == Some(&output.name))
                    .map_or(Vec::new(), axis_names),
            })
            .collect();
        Self {
            layout: layout.clone(),
            legend: legend.clone(),
            ok: ArrayD::from_shape_vec(layout.grid.shape(), ok).expect("every point has a record"),
            data: (!layout.variables.is_empty()).then(|| observations.remove(0)),
            observations,
            warnings: Warning::of_doubts(&doubts),
        }
    }

    /// The path and the values of each axis.
    pub fn axes(&self) -> impl Iterator<Item = (&str, ArrayView1<'_, f64>)> {
        self.layout.grid.axes.iter().map(|axis| (axis.name.as_str(), (&axis.values).into()))
    }

    /// Whether each point finished. The values of a trial that diverged are NaN.
    pub fn ok(&self) -> ArrayViewD<'_, bool> {
        self.ok.view()
    }

    /// With independent noise, the seed of each point. A run with that seed and the point's values repeats it.
    pub fn seeds(&self) -> Option<ArrayD<u64>> {
        let grid = &self.layout.grid;
        Some(
            ArrayD::from_shape_vec(grid.shape(), grid.own_seeds()?.collect())
                .expect("every point has a seed"),
        )
    }

    /// The rows, if they were kept: (time, variable, node, mode) for each point.
    pub fn data(&self) -> Option<ArrayViewD<'_, f64>> {
        self.data.as_ref().map(Observation::values)
    }

    /// The times of those rows.
    pub fn time(&self) -> Option<ArrayView1<'_, f64>> {
        self.data.as_ref()?.time()
    }

    /// All that were recorded.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The observation of this name.
    pub fn observation(&self, name: &str) -> Option<&Observation> {
        self.observations.iter().find(|observation| observation.name() == name)
    }

    /// A picture of the variables and the observations: curves over one axis, maps over more.
    pub fn figure(&self) -> Figure {
        let mut binned = SweepArrays::new(&self.legend, &self.layout);
        let points = self.ok.len();
        for point in 0..points {
            binned.add(self.data.iter().chain(&self.observations).map(|field| {
                let all = field.values.as_slice().expect("results are in row-major order");
                &all[all.len() / points * point..][..all.len() / points]
            }));
        }
        Figure(binned.figure())
    }

    /// Writes [`SweepResults::figure`] to a `.png` or `.svg` file.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().write(path.as_ref())
    }

    /// The names along the variable axis of the rows.
    pub fn variables(&self) -> &[String] {
        &self.layout.variables
    }

    /// The labels along their node axis.
    pub fn nodes(&self) -> &[String] {
        &self.layout.nodes
    }

    /// JSON: the versions, the seed, the precision, the settings and the resolved spec.
    pub fn meta(&self) -> String {
        self.layout.meta.to_string()
    }

    /// Writes the file that [`crate::SweepLaunch::write`] would have.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let destination = Destination::of(path.as_ref()).map_err(Error::of)?;
        let fields = self.fields();
        let mut points = self.ok.iter().enumerate();
        let mut next = || {
            let (point, &ok) = points.next().expect("the file has the layout's points");
            let mut record = vec![f64::from(ok)];
            for (all, field) in fields.iter().zip(&self.layout.fields) {
                record.extend(&all[point * field.size()..][..field.size()]);
            }
            Ok(record)
        };
        write_records(&destination, &self.layout, &mut next).map_err(Error::of)
    }

    /// What the points found that makes their numbers doubtful, such as an observation that is NaN.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    /// Moves out `ok` as 0 and 1, `data` if there are rows, and each observation's values, for a caller who has to own them.
    #[doc(hidden)]
    pub fn take_numbers(&mut self) -> Vec<ArrayD<f64>> {
        let fields = self.data.iter_mut().chain(&mut self.observations).map(|field| take(&mut field.values));
        [take(&mut self.ok).mapv(f64::from)].into_iter().chain(fields).collect()
    }

    /// Puts back arrays of the shapes that [`SweepResults::take_numbers`] gave.
    #[doc(hidden)]
    pub fn put_numbers(&mut self, numbers: Vec<ArrayD<f64>>) {
        let mut numbers = numbers.into_iter();
        self.ok = numbers.next().unwrap_or_default().mapv(|ok| ok != 0.0);
        for (field, array) in self.data.iter_mut().chain(&mut self.observations).zip(numbers) {
            field.values = array;
        }
    }

    /// All of it, for [`SweepResults::from_bytes`] in another process.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let layout = serde_json::to_string(&self.layout).expect("it is plain data");
        FORMAT.pack(&(layout, &self.legend, self.ok.iter().collect::<Vec<_>>(), self.fields()))
    }

    /// Reads what [`SweepResults::to_bytes`] gave.
    #[doc(hidden)]
    pub fn from_bytes(saved: &[u8]) -> Result<Self> {
        let (layout, legend, ok, fields): (String, _, _, _) = FORMAT.unpack(saved).map_err(Error::of)?;
        Ok(Self::new(
            &serde_json::from_str(&layout).map_err(|error| Error::invalid(error.to_string()))?,
            &legend,
            Gathered { ok, fields, doubts: Doubts::default() },
        ))
    }

    fn fields(&self) -> Vec<&[f64]> {
        let all = self.data.iter().chain(&self.observations);
        all.map(|field| field.values.as_slice().expect("results are in row-major order")).collect()
    }
}

/// Displays as a summary of a sweep or of a part of one.
#[derive(Clone, Debug)]
pub struct SweepReport(pub(crate) Summary);

impl SweepReport {
    /// How many points became NaN or infinite, in at least one trial.
    pub fn diverged(&self) -> usize {
        self.0.diverged()
    }

    /// What the points found that makes their numbers doubtful, such as an observation that is NaN.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::of_doubts(&self.0.doubts)
    }
}

impl fmt::Display for SweepReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
