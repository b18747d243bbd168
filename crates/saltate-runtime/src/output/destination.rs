//! Where a result is written, and in which format.

use std::path::{Path, PathBuf};

use saltate_base::{Diagnostic, readable_size};
use saltate_write::{free_space, is_device_or_pipe};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    Npz(PathBuf),
    Csv(PathBuf),
    /// As CSV.
    Stdout,
}

impl Destination {
    /// By the file's ending; `-` is standard output.
    pub fn of(path: &Path) -> Result<Self, Diagnostic> {
        match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            _ if path.as_os_str() == "-" => Ok(Self::Stdout),
            Some("npz") => Ok(Self::Npz(path.into())),
            Some("csv") => Ok(Self::Csv(path.into())),
            _ => Err(Diagnostic::new(format!("cannot tell the format of `{}`", path.display()))
                .help("end its name in .npz or .csv, or give `-` for CSV on standard output")),
        }
    }

    /// Whether it is or will be a plain file, beside which others can lie.
    pub fn is_file(&self) -> bool {
        matches!(self, Self::Npz(path) | Self::Csv(path) if !is_device_or_pipe(path))
    }

    /// Refuses a file of `bytes` that the disk has no room for.
    pub fn check_room(&self, bytes: f64) -> Result<(), Diagnostic> {
        let (Self::Npz(path) | Self::Csv(path)) = self else { return Ok(()) };
        match free_space(path) {
            Some(free) if bytes > free as f64 => Err(Diagnostic::new(format!(
                "`{}` would take {}, but the disk has {} free",
                path.display(),
                readable_size(bytes),
                readable_size(free as f64)
            ))
            .help("keep less, with `--sample-every` or `--record`")),
            _ => Ok(()),
        }
    }
}
