//! The rows and observations of a run enter as they come; only what their plot needs stays.

use saltate_plot::BinnedArray;
use saltate_runtime::{Error, Layout, Observed, Sink};

use super::captions::{Captions, trial_dimension};

/// A run's arrays, binned for a plot: the rows if there are variables, then the observations.
pub struct RunArrays {
    pub all: Vec<BinnedArray>,
    /// For each trial, where its next rows lie in the array.
    offsets: Vec<usize>,
}

impl RunArrays {
    pub fn new(captions: &Captions, layout: &Layout) -> Self {
        let leading = || Vec::from_iter(trial_dimension(layout.trials));
        let rows = (!layout.variables.is_empty()).then(|| {
            captions.rows(
                leading(),
                layout.rows,
                &|row| layout.time(row),
                &layout.variables,
                &layout.nodes,
                layout.modes,
            )
        });
        let observations = layout.observations.iter().map(|output| captions.observation(leading(), output));
        Self {
            all: rows.into_iter().chain(observations).collect(),
            offsets: (0..layout.members()).map(|trial| trial * layout.rows * layout.row_size()).collect(),
        }
    }
}

/// Passes a run on to a sink, and bins it on the way if a plot is wanted.
pub(crate) struct Plotted<'a> {
    pub sink: &'a mut dyn Sink,
    pub arrays: Option<RunArrays>,
}

impl Sink for Plotted<'_> {
    fn rows(&mut self, member: usize, values: &[f64]) -> Result<(), Error> {
        if let Some(RunArrays { all, offsets }) = &mut self.arrays {
            all[0].add(offsets[member], values);
            offsets[member] += values.len();
        }
        self.sink.rows(member, values)
    }

    fn observations(&mut self, member: usize, observed: Vec<Observed>) -> Result<(), Error> {
        let arrays = self.arrays.iter_mut().flat_map(|arrays| arrays.all.iter_mut().rev());
        for (array, Observed { values, .. }) in arrays.zip(observed.iter().rev()) {
            array.add(member * values.len(), values);
        }
        self.sink.observations(member, observed)
    }

    fn secure(&mut self) -> Result<(), Error> {
        self.sink.secure()
    }

    fn finish(&mut self, complete: bool) -> Result<(), Error> {
        self.sink.finish(complete)
    }
}
