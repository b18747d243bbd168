//! The rows and observations of a run enter as they come; only what their plot needs stays.

use saltate_plot::Sketch;
use saltate_runtime::{Error, Layout, Observed, Sink};

use super::{Captions, trials};

/// Those of a run's arrays: the rows if there are variables, then the observations.
pub(crate) struct RunSketches {
    pub all: Vec<Sketch>,
    /// For each trial, where its next rows lie in the array.
    offsets: Vec<usize>,
}

impl RunSketches {
    pub(crate) fn new(captions: &Captions, layout: &Layout) -> Self {
        let leading = || Vec::from_iter(trials(layout.trials));
        let rows = (!layout.variables.is_empty()).then(|| {
            let time = (layout.rows, |row| layout.time(row));
            captions.rows(leading(), time, &layout.variables, &layout.nodes, layout.modes)
        });
        let observations = layout.observations.iter().map(|output| captions.observation(leading(), output));
        Self {
            all: rows.into_iter().chain(observations).collect(),
            offsets: (0..layout.points()).map(|trial| trial * layout.rows * layout.row_size()).collect(),
        }
    }
}

/// Passes a run on to a sink, and sketches it on the way if a plot is wanted.
pub(crate) struct Plotted<S> {
    pub sink: S,
    pub sketches: Option<RunSketches>,
}

impl<S: Sink> Sink for Plotted<S> {
    fn rows(&mut self, point: usize, values: &[f64]) -> Result<(), Error> {
        if let Some(RunSketches { all, offsets }) = &mut self.sketches {
            all.iter_mut().take(1).for_each(|rows| rows.add(offsets[point], values));
            offsets[point] += values.len();
        }
        self.sink.rows(point, values)
    }

    fn observations(&mut self, point: usize, observed: Vec<Observed>) -> Result<(), Error> {
        let sketches = self.sketches.iter_mut().flat_map(|sketches| sketches.all.iter_mut().rev());
        for (sketch, Observed { values, .. }) in sketches.zip(observed.iter().rev()) {
            sketch.add(point * values.len(), values);
        }
        self.sink.observations(point, observed)
    }

    fn finish(&mut self, complete: bool) -> Result<(), Error> {
        self.sink.finish(complete)
    }
}
