//! The files that saltate writes, told apart by their endings.

use std::path::Path;

use saltate_experiment::plot::PlotFormat;
use saltate_runtime::Destination;

use crate::error::{Error, Result};

/// The format that a path asks for, by its ending in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// NumPy's archive of arrays.
    Npz,
    /// A table, also for `-`, which is standard output.
    Csv,
    /// A picture in pixels.
    Png,
    /// A picture in shapes and text.
    Svg,
}

impl FileFormat {
    /// `Npz` or `Csv`, or the error that writing results there would give.
    pub fn of_results(path: impl AsRef<Path>) -> Result<Self> {
        Ok(match Destination::of(path.as_ref()).map_err(Error::of)? {
            Destination::Npz(_) => Self::Npz,
            Destination::Csv(_) | Destination::Stdout => Self::Csv,
        })
    }

    /// `Png` or `Svg`, or the error that writing a plot there would give.
    pub fn of_plot(path: impl AsRef<Path>) -> Result<Self> {
        Ok(match PlotFormat::of(path.as_ref()).map_err(Error::of)? {
            PlotFormat::Png => Self::Png,
            PlotFormat::Svg => Self::Svg,
        })
    }
}
