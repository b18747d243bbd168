//! Parameter sweeps: one compiled model at many points.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use ndarray::{ArrayView, Dimension};
use saltate_study::sweep::{self as study, Gathered, Selection, Shard};

use crate::error::{Error, Result, Warning};
use crate::progress::{Progress, Watcher};
use crate::settings::Settings;
use crate::spec::Spec;
use crate::sweep_results::{SweepReport, SweepResults};

/// What to sweep: by default the spec's only exploration.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Exploration(Selection);

impl Exploration {
    /// The spec's only exploration, unless axes are added.
    pub fn new() -> Self {
        Self::default()
    }

    /// The spec's exploration of this name. Axes that are added replace its own.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.0.name = Some(name.into());
        self
    }

    /// Adds an axis of `count` evenly spaced values, both ends included.
    pub fn vary(mut self, path: impl Into<String>, lo: f64, hi: f64, count: usize) -> Self {
        self.0.vary(path.into(), lo, hi, count);
        self
    }

    /// Adds an axis of these values.
    pub fn vary_over(mut self, path: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.0.vary_over(path.into(), values.into());
        self
    }

    /// Takes the points from a table, in place of any axes: a row for each point, and a column for each path. The
    /// results have one leading axis.
    pub fn points(mut self, table: impl Into<PathBuf>) -> Self {
        self.0.table = Some(table.into());
        self
    }

    /// Adds a column to the table of points: a value for each point, or for each point and node.
    pub fn column<D: Dimension>(mut self, path: impl Into<String>, values: ArrayView<f64, D>) -> Self {
        self.0.add_column(path.into(), values.shape().to_vec(), values.iter().copied().collect());
        self
    }

    /// Gives each point a seed of its own, which [`SweepResults::seeds`] records. Otherwise all share one noise.
    pub fn independent_noise(mut self) -> Self {
        self.0.independent_noise = true;
        self
    }
}

/// A compiled sweep. A point gives the same bits as a run with its values, whatever the threads, lanes or shards.
pub struct Sweep(study::Sweep);

impl Spec {
    /// Checks a sweep, and compiles it once for all its points.
    pub fn sweep(&self, exploration: &Exploration, settings: &Settings) -> Result<Sweep> {
        study::Sweep::new(&self.0, &exploration.0, &settings.0).map(Sweep).map_err(Error::of)
    }
}

impl Sweep {
    /// What there was to say when it was compiled.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.0.warnings)
    }

    /// Runs every point, and keeps the results in memory.
    pub fn run(&self) -> Result<SweepResults> {
        self.launch().collect()
    }

    /// Begins a run with more control than [`Sweep::run`] gives.
    pub fn launch(&self) -> SweepLaunch<'_> {
        SweepLaunch { sweep: self, watcher: Watcher::default(), plot: None }
    }

    /// Fails if this sweep cannot be run in parts, as [`SweepLaunch::write_shard`] would.
    #[doc(hidden)]
    pub fn check_shardable(&self) -> Result<()> {
        self.0.check_shardable().map_err(Error::of)
    }

    /// Whether `path` holds part `index` of `count` of this very sweep.
    #[doc(hidden)]
    pub fn has_shard(&self, index: usize, count: usize, path: &Path) -> bool {
        self.0.has_shard(Shard { index, count }, path)
    }

    /// The most shards that each have a point. It is an error if their results could not be joined in memory.
    #[doc(hidden)]
    pub fn most_shards(&self) -> Result<usize> {
        self.0.most_shards().map_err(Error::of)
    }

    /// What [`Sweep::run`] would give, from all parts of [`SweepLaunch::collect_shard`] in their order.
    #[doc(hidden)]
    pub fn join(&self, parts: &[impl AsRef<[u8]>]) -> Result<SweepResults> {
        let parts: Vec<&[u8]> = parts.iter().map(AsRef::as_ref).collect();
        Ok(self.results(self.0.join(&parts).map_err(Error::of)?))
    }

    fn results(&self, gathered: Gathered) -> SweepResults {
        SweepResults::new(&self.0.layout, &self.0.legend, gathered)
    }
}

/// A sweep that is about to start.
#[must_use]
pub struct SweepLaunch<'a> {
    sweep: &'a Sweep,
    watcher: Watcher<'a>,
    plot: Option<PathBuf>,
}

impl<'a> SweepLaunch<'a> {
    /// Calls back on this thread many times a second; `Break` stops the sweep.
    pub fn on_progress(self, callback: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { watcher: Watcher::new(callback), ..self }
    }

    /// Also writes what [`SweepResults::plot`] would, without keeping the results. A path that cannot be written is
    /// refused before the sweep. A shard has no plot.
    pub fn plot(self, path: impl Into<PathBuf>) -> Self {
        Self { plot: Some(path.into()), ..self }
    }

    /// Keeps the results in memory.
    pub fn collect(mut self) -> Result<SweepResults> {
        let gathered = self.sweep.0.collect(self.plot.as_deref(), &mut self.watcher.0).map_err(Error::of)?;
        Ok(self.sweep.results(gathered))
    }

    /// Keeps only a summary.
    pub fn summarise(mut self) -> Result<SweepReport> {
        self.sweep.0.summarise(self.plot.as_deref(), &mut self.watcher.0).map(SweepReport).map_err(Error::of)
    }

    /// Streams the results to an `.npz` or `.csv` file, or with `-` to standard output. Finished points wait in
    /// a journal beside it, so a sweep that is killed and started again keeps them.
    pub fn write(self, path: impl AsRef<Path>) -> Result<SweepReport> {
        self.store(path.as_ref(), None)
    }

    /// Like [`SweepLaunch::write`], for part `index` of `count`, counted from 0. [`merge`] joins the parts.
    pub fn write_shard(self, index: usize, count: usize, path: impl AsRef<Path>) -> Result<SweepReport> {
        self.store(path.as_ref(), Some(Shard { index, count }))
    }

    /// Runs part `index` of `count`, counted from 0, for [`Sweep::join`].
    #[doc(hidden)]
    pub fn collect_shard(mut self, index: usize, count: usize) -> Result<Vec<u8>> {
        self.sweep
            .0
            .collect_shard(Shard { index, count }, self.plot.as_deref(), &mut self.watcher.0)
            .map_err(Error::of)
    }

    fn store(mut self, path: &Path, shard: Option<Shard>) -> Result<SweepReport> {
        self.sweep
            .0
            .write(path, shard, self.plot.as_deref(), &mut self.watcher.0)
            .map(SweepReport)
            .map_err(Error::of)
    }
}

/// Joins the parts of a sweep, given in any order, into the file that the whole sweep would have written.
/// If a part is missing, repeated or from another sweep, it is named and nothing is written.
pub fn merge(parts: &[impl AsRef<Path>], output: impl AsRef<Path>) -> Result<SweepReport> {
    let parts: Vec<&Path> = parts.iter().map(AsRef::as_ref).collect();
    study::merge(&parts, output.as_ref()).map(SweepReport).map_err(Error::of)
}
