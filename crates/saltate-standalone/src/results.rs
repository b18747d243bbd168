//! The rows and observations of a run, in memory.

use saltate_base::{Diagnostic, readable_size};
use saltate_runtime::{Error, Layout, Observed, Sink, fits_in_memory};

/// What [`Experiment::run`](crate::Experiment::run) gives. Without trials, there is only trial 0.
#[derive(Clone, Debug)]
pub struct Results {
    layout: Layout,
    data: Vec<Vec<f64>>,
    observations: Vec<Vec<Observed>>,
    /// What the run found that makes its numbers doubtful.
    pub warnings: Vec<Diagnostic>,
}

impl Results {
    pub(crate) fn new(layout: Layout) -> Result<Self, Error> {
        let bytes = layout.data_size() * 8.0;
        if !fits_in_memory(bytes) {
            let size = readable_size(bytes);
            return Err(Error::refused(
                Diagnostic::new(format!("the rows would take {size} of memory"))
                    .help("keep fewer, or write a file"),
            ));
        }
        let data =
            (0..layout.members()).map(|_| Vec::with_capacity(layout.rows * layout.row_size())).collect();
        Ok(Self { data, observations: vec![Vec::new(); layout.members()], warnings: Vec::new(), layout })
    }

    /// The time of each row.
    pub fn time(&self) -> Vec<f64> {
        (0..self.layout.rows).map(|row| self.layout.time(row)).collect()
    }

    pub fn variables(&self) -> &[String] {
        &self.layout.variables
    }

    pub fn nodes(&self) -> &[String] {
        &self.layout.nodes
    }

    /// The rows of a trial: `[row][variable][node][mode]`.
    pub fn data(&self, trial: usize) -> &[f64] {
        &self.data[trial]
    }

    /// A variable over time, at one of [`Results::nodes`], in the first mode and trial.
    pub fn trace(&self, variable: &str, node: usize) -> Option<Vec<f64>> {
        let Layout { variables, nodes, modes, .. } = &self.layout;
        if node >= nodes.len() {
            return None;
        }
        let variable = variables.iter().position(|name| name == variable)?;
        let column = (variable * nodes.len() + node) * modes;
        Some(self.data[0].chunks(self.layout.row_size()).map(|row| row[column]).collect())
    }

    /// The observations of a trial, in the spec's order.
    pub fn observations(&self, trial: usize) -> &[Observed] {
        &self.observations[trial]
    }
}

impl Sink for Results {
    fn rows(&mut self, member: usize, values: &[f64]) -> Result<(), Error> {
        self.data[member].extend(values);
        Ok(())
    }

    fn observations(&mut self, member: usize, observed: Vec<Observed>) -> Result<(), Error> {
        self.observations[member] = observed;
        Ok(())
    }

    fn finish(&mut self, _: bool) -> Result<(), Error> {
        Ok(())
    }
}
