//! Pictures of results: in memory, or in a file that is opened before the work and filled after it.

mod captions;
mod run;

use std::io::Write;
use std::path::Path;

pub(crate) use captions::{Captions, trials};
pub(crate) use run::{Plotted, RunSketches};
use saltate_io::write::AtomicFile;
use saltate_plot::Sketch;

use crate::error::{Error, Result};
use crate::format::FileFormat;

/// A picture of some results, with a panel for each variable and observation. Its size does not grow with theirs.
#[derive(Clone, Debug)]
pub struct Figure(saltate_plot::Figure);

impl Figure {
    pub(crate) fn new(captions: &Captions, sketches: &[Sketch]) -> Self {
        Self(saltate_plot::Figure::new(&captions.title, sketches))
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

/// Takes its place only when it is whole.
pub(crate) struct PlotFile {
    file: AtomicFile,
    format: FileFormat,
}

impl PlotFile {
    pub(crate) fn create(path: impl AsRef<Path>) -> Result<Self> {
        let format = FileFormat::of_plot(&path)?;
        Ok(Self { file: AtomicFile::create(path).map_err(Error::of_io)?, format })
    }

    pub(crate) fn write(mut self, figure: &Figure) -> Result<()> {
        let bytes = if self.format == FileFormat::Svg { figure.svg().into_bytes() } else { figure.png() };
        self.file.write_all(&bytes).and_then(|()| self.file.commit()).map_err(Error::of_io)
    }
}
