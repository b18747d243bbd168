//! A file or folder that holds a whole connectome enters; its matrices leave by name, each when it is asked for.

mod bids;
mod regions;
mod tvb;
mod tvbo;
mod unique;

use std::path::{Path, PathBuf};

pub use regions::Regions;

use crate::format::FileFormat;
use crate::{Error, Loaded, Matrix, Npz, Result};

/// TVB's zip, an `.npz`, TVBO's HDF5 or a BIDS folder. It holds no open file, and threads can share it.
#[derive(Debug, Clone)]
pub struct Connectome {
    path: PathBuf,
    container: Container,
    /// The names of the matrices.
    names: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
enum Container {
    Tvb,
    Npz,
    Hdf5,
    Bids,
}

impl Connectome {
    pub fn open(path: &Path) -> Result<Self> {
        let (container, names) = match FileFormat::of(path)? {
            FileFormat::Hdf5 => (Container::Hdf5, tvbo::names(path)),
            FileFormat::Zip => match Npz::open(path)?.names() {
                [] => (Container::Tvb, tvb::names(path)),
                names => (Container::Npz, Ok(names.to_vec())),
            },
            _ => {
                return Err(Error::new("it is not a connectome in TVB's .zip, an .npz or TVBO's .h5")
                    .with_help("give a single matrix as `weights`")
                    .in_file(path));
            }
        };
        Ok(Self { path: path.into(), container, names: names.map_err(|error| error.in_file(path))? })
    }

    pub fn open_bids(folder: &Path) -> Result<Self> {
        let names = bids::names(folder).map_err(|error| error.in_file(folder))?;
        Ok(Self { path: folder.into(), container: Container::Bids, names })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The names of the matrices: members without their ending, arrays, edge labels or measures.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The name under which the weights are kept.
    pub fn weights_name(&self) -> Result<&str> {
        let usual: &[&str] = match self.container {
            Container::Tvb => &["weights"],
            Container::Npz => &["weights", "weight"],
            Container::Hdf5 => &["weight", "weights", "sc"],
            Container::Bids => &["streamlineCount", "streamlineDensity", "weight", "weights"],
        };
        self.find(usual).ok_or_else(|| self.lacks(usual[0]))
    }

    /// The number of vertices, if it holds a surface and no matrix.
    pub fn bare_mesh(&self) -> Option<usize> {
        if matches!(self.container, Container::Hdf5) && self.names.is_empty() {
            tvbo::mesh_vertices(&self.path)
        } else {
            None
        }
    }

    /// The name under which the lengths are kept, if there are any.
    pub fn lengths_name(&self) -> Option<&str> {
        self.find(&["tract_lengths", "tractLength", "length", "lengths"])
    }

    /// Reads a matrix. Its name may differ in case; its shape and values are unchecked.
    pub fn matrix(&self, name: &str) -> Result<Loaded<Matrix>> {
        let name = self.find(&[name]).ok_or_else(|| self.lacks(name))?;
        let matrix = match self.container {
            Container::Npz => return Npz::open(&self.path)?.matrix(name).map(Loaded::from),
            Container::Bids => return bids::matrix(&self.path, name),
            Container::Tvb => tvb::matrix(&self.path, name),
            Container::Hdf5 => tvbo::matrix(&self.path, name).map(Loaded::from),
        };
        Loaded::within(matrix, &self.path.to_string_lossy())
    }

    pub fn regions(&self) -> Result<Regions> {
        let labelled = |labels| Regions { labels, positions: Vec::new() };
        let regions = match self.container {
            Container::Npz => return self.npz_labels().map(labelled),
            Container::Bids => return bids::labels(&self.path).map(labelled),
            Container::Tvb => tvb::regions(&self.path),
            Container::Hdf5 => {
                tvbo::positions(&self.path).map(|positions| Regions { labels: Vec::new(), positions })
            }
        };
        regions.map_err(|error| error.in_file(&self.path))
    }

    fn npz_labels(&self) -> Result<Vec<String>> {
        let Some(name) = self.find(&["region_labels"]) else { return Ok(Vec::new()) };
        let mut npz = Npz::open(&self.path)?;
        let labels = npz.reader(name)?;
        if labels.kind().is_text() {
            return labels.strings();
        }
        Ok(labels.numbers()?.values.iter().map(f64::to_string).collect())
    }

    fn find(&self, wanted: &[&str]) -> Option<&str> {
        let names = || self.names.iter().map(String::as_str);
        wanted.iter().find_map(|wanted| {
            names()
                .find(|name| name == wanted)
                .or_else(|| names().find(|name| name.eq_ignore_ascii_case(wanted)))
        })
    }

    fn lacks(&self, name: &str) -> Error {
        let what = match self.container {
            Container::Tvb => format!("member `{name}.txt`"),
            Container::Npz => format!("array `{name}`"),
            Container::Hdf5 => format!("matrix `/edges/{name}`"),
            Container::Bids => format!("file `*meas-{name}_relmat*.tsv`"),
        };
        Error::lacks(what, &self.names).in_file(&self.path)
    }
}
