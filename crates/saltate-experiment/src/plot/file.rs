//! The file of a plot.

use std::io::{self, Write};
use std::path::Path;

use saltate_base::Diagnostic;
use saltate_plot::Figure;
use saltate_runtime::Error;
use saltate_write::AtomicFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlotFormat {
    Png,
    Svg,
}

impl PlotFormat {
    /// By the path's ending, in any case.
    pub fn of(path: &Path) -> Result<Self, Diagnostic> {
        match path.extension() {
            Some(ending) if ending.eq_ignore_ascii_case("png") => Ok(Self::Png),
            Some(ending) if ending.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            _ => Err(Diagnostic::new(format!("cannot tell the format of the plot `{}`", path.display()))
                .help("end its name in .png or .svg")),
        }
    }
}

/// It takes its place only when it is whole.
pub struct PlotFile {
    file: AtomicFile,
    format: PlotFormat,
}

impl PlotFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        Ok(Self { format: PlotFormat::of(path)?, file: AtomicFile::create(path)? })
    }

    pub fn write(mut self, figure: &Figure) -> io::Result<()> {
        let bytes = if self.format == PlotFormat::Svg { figure.svg().into_bytes() } else { figure.png() };
        self.file.write_all(&bytes)?;
        self.file.commit()
    }
}
