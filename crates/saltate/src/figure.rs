//! A picture of results.

use std::path::Path;

use saltate_experiment::plot::PlotFile;

use crate::error::{Error, Result};

/// A picture of some results, with a panel for each variable and observation. Its size does not grow with theirs.
#[derive(Clone, Debug)]
pub struct Figure(pub(crate) saltate_plot::Figure);

impl Figure {
    /// Writes a `.png` or `.svg` file.
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        PlotFile::create(path).map_err(Error::of)?.write(&self.0).map_err(Error::of)
    }

    /// An `<svg>` element, which is also a whole file.
    pub fn svg(&self) -> String {
        self.0.svg()
    }

    /// A PNG file, with two pixels for each of the SVG's.
    pub fn png(&self) -> Vec<u8> {
        self.0.png()
    }
}
