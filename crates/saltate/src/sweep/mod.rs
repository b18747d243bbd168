//! Parameter sweeps: one compiled model at many points.

mod compute;
mod files;
mod grid;
mod journal;
mod layout;
mod pieces;
mod plot;
mod prepare;
mod results;
mod shards;

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use journal::Journal;
use plot::SweepPlot;
use prepare::{Prepared, prepare};
pub use results::{SweepReport, SweepResults};
use saltate_io::write::AtomicFile;
use saltate_runtime::{Destination, Job, fits_in_memory, points_per_batch, readable_size};
use saltate_spec::{Axis, Domain, Located, Place, Problems};
use shards::Shard;
pub use shards::merge;

use crate::code::Compiler;
use crate::error::{Error, Result, Warning, unless_errors};
use crate::farm::Farm;
use crate::launch::Progress;
use crate::settings::Settings;
use crate::spec::{Spec, choose};

/// A batch holds its results in memory until it ends, so it is made smaller past this many numbers.
const BATCH_VALUES: usize = 1 << 21;

/// What to sweep: by default the spec's only exploration.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Exploration {
    name: Option<String>,
    axes: Vec<Axis>,
}

impl Exploration {
    /// The spec's only exploration, unless axes are added.
    pub fn new() -> Self {
        Self::default()
    }

    /// The spec's exploration of this name. Axes that are added replace its own.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Adds an axis of `count` evenly spaced values, both ends included.
    pub fn vary(self, path: impl Into<String>, lo: f64, hi: f64, count: usize) -> Self {
        self.axis(
            path,
            Axis {
                domain: Some(Domain { lo: Some(lo), hi: Some(hi), n: Some(count), ..Domain::default() }),
                ..Axis::default()
            },
        )
    }

    /// Adds an axis of these values.
    pub fn vary_over(self, path: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.axis(path, Axis { explored_values: Some(Located::nowhere(values.into())), ..Axis::default() })
    }

    fn axis(mut self, path: impl Into<String>, axis: Axis) -> Self {
        self.axes.push(Axis { path: Located::new(path.into(), Place::flag("--vary")), ..axis });
        self
    }

    fn resolve(&self, spec: &Spec, problems: &mut Problems) -> Option<saltate_spec::Exploration> {
        let all = &spec.written.explorations;
        let names: Vec<&str> = all.iter().map(|exploration| exploration.name.as_str()).collect();
        let mut exploration = match self.name.as_deref() {
            None if all.is_empty() || !self.axes.is_empty() => Default::default(),
            name => all[choose("exploration", name, &names, problems)?].clone(),
        };
        if !self.axes.is_empty() {
            exploration.axes.clone_from(&self.axes);
        }
        Some(exploration)
    }
}

/// A compiled sweep. A point gives the same bits as a run with its values, whatever the threads, lanes or shards.
pub struct Sweep {
    prepared: Prepared,
    farm: Farm,
    warnings: Problems,
}

impl Spec {
    /// Checks a sweep, and compiles it once for all its points.
    pub fn sweep(&self, exploration: &Exploration, settings: &Settings) -> Result<Sweep> {
        let mut problems = self.problems.clone();
        let prepared = exploration
            .resolve(self, &mut problems)
            .and_then(|exploration| prepare(self, &exploration, settings, &mut problems));
        let prepared = unless_errors(prepared, &problems)?;
        let plan = &prepared.programs.plan;
        let layout = &prepared.layout;
        let trials = prepared.batch.points.len();
        let bytes = 8.0
            * layout
                .fields
                .iter()
                .map(|field| field.shape.iter().map(|&length| length as f64).product::<f64>())
                .sum::<f64>();
        if bytes >= f64::from(1 << 30)
            || !layout.is_sound()
            || layout.grid.points().checked_mul(trials).is_none()
        {
            return Err(Error::invalid(format!(
                "one point would give {}, and the limit is 1 GiB: too large for memory or disk\nhelp: keep less, with observations and `--record none`, or with `--sample-every`",
                readable_size(bytes)
            )));
        }
        let per_batch = match prepared.scan {
            Some(_) => trials,
            None if !prepared.shares_lanes => 1,
            None => points_per_batch(plan, layout.grid.points() * trials, prepared.batch.threads)
                .min(BATCH_VALUES / layout.width())
                .max(1),
        };
        let mut compiler = Compiler::new(settings.code.backend);
        let job = Job {
            plan: plan.clone(),
            kernels: compiler.kernels(&prepared.programs, prepared.precision, per_batch * plan.nodes)?,
            schedule: prepared.schedule,
            recorded: (0..prepared.recorded).collect(),
            observer: compiler.observer(&prepared.observations, &prepared.programs)?,
        };
        let farm = Farm { job, trials: prepared.batch.clone(), per_batch, scan: prepared.scan };
        Ok(Sweep { prepared, farm, warnings: problems })
    }

    pub(crate) fn check_explorations(&self, settings: &Settings, problems: &mut Problems) {
        for exploration in &self.written.explorations {
            // What saltate lacks is no mistake in the spec, which can still run.
            prepare::report_missing(exploration, saltate_spec::Severity::Warning, problems);
            if exploration.missing.is_empty() {
                prepare(self, exploration, settings, problems);
            }
        }
    }
}

impl Sweep {
    /// What there was to say when it was compiled.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.warnings)
    }

    /// Runs every point, and keeps the results in memory.
    pub fn run(&self) -> Result<SweepResults> {
        self.launch().collect()
    }

    /// Fails if this sweep cannot be run in parts, as [`SweepLaunch::write_shard`] would.
    #[doc(hidden)]
    pub fn check_shardable(&self) -> Result<()> {
        match self.prepared.scan {
            Some(_) => Err(Error::invalid(
                "an `adiabatic_scan` cannot be cut into shards: each point goes on from the one before",
            )),
            None => Ok(()),
        }
    }

    /// Begins a run with more control than [`Sweep::run`] gives.
    pub fn launch(&self) -> SweepLaunch<'_> {
        SweepLaunch { sweep: self, progress: Box::new(|_| ControlFlow::Continue(())), plot: None }
    }

    /// Refuses points whose results would not fit in memory.
    fn check_room(&self, points: usize) -> Result<()> {
        match fits_in_memory(8.0 * points as f64 * self.prepared.layout.width() as f64) {
            true => Ok(()),
            false => {
                Err(Error::invalid("the sweep's results would not fit in memory\nhelp: write them to a file"))
            }
        }
    }

    /// `produce` hands over the record of every point, in order.
    fn gather(
        &self,
        produce: impl FnOnce(&mut dyn FnMut(&[f64]) -> Result<()>) -> Result<()>,
    ) -> Result<SweepResults> {
        let layout = &self.prepared.layout;
        self.check_room(layout.grid.points())?;
        let mut ok = Vec::new();
        let mut fields = vec![Vec::new(); layout.fields.len()];
        produce(&mut |record| {
            ok.push(record[0] == 1.0);
            fields.iter_mut().zip(layout.split(record)).for_each(|(all, own)| all.extend(own));
            Ok(())
        })?;
        Ok(SweepResults::new(layout, &self.prepared.legend, ok, fields))
    }
}

/// A sweep that is about to start.
#[must_use]
pub struct SweepLaunch<'a> {
    sweep: &'a Sweep,
    progress: Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>,
    plot: Option<PathBuf>,
}

impl<'a> SweepLaunch<'a> {
    /// Calls back on this thread many times a second; `Break` stops the sweep.
    pub fn on_progress(self, callback: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { progress: Box::new(callback), ..self }
    }

    /// Also writes what [`SweepResults::plot`] would, without keeping the results. A path that cannot be written is
    /// refused before the sweep. A shard has no plot.
    pub fn plot(self, path: impl Into<PathBuf>) -> Self {
        Self { plot: Some(path.into()), ..self }
    }

    fn open_plot(&self) -> Result<SweepPlot<'a>> {
        SweepPlot::open(self.plot.as_deref(), &self.sweep.prepared.legend, &self.sweep.prepared.layout)
    }

    /// Keeps the results in memory.
    pub fn collect(mut self) -> Result<SweepResults> {
        let layout = &self.sweep.prepared.layout;
        let mut plot = self.open_plot()?;
        let results = self.sweep.gather(|keep| {
            self.sweep.compute(0..layout.grid.points(), &mut self.progress, &mut |record| {
                plot.add(record);
                keep(record)
            })
        })?;
        plot.write().map(|()| results)
    }

    /// Keeps only the count of the points that diverged.
    pub fn summarise(mut self) -> Result<SweepReport> {
        let layout = &self.sweep.prepared.layout;
        let mut report = SweepReport::new(layout, layout.grid.points());
        let mut plot = self.open_plot()?;
        self.sweep.compute(0..layout.grid.points(), &mut self.progress, &mut |record| {
            report.count(record);
            plot.add(record);
            Ok(())
        })?;
        plot.write().map(|()| report)
    }

    /// Streams the results to an `.npz` or `.csv` file, or with `-` to standard output. Finished points wait in
    /// a journal beside it, so a sweep that is killed and started again keeps them.
    pub fn write(self, path: impl AsRef<Path>) -> Result<SweepReport> {
        self.store(path.as_ref(), None)
    }

    /// Like [`SweepLaunch::write`], for part `index` of `count`, counted from 0. [`merge`] joins the parts.
    pub fn write_shard(self, index: usize, count: usize, path: impl AsRef<Path>) -> Result<SweepReport> {
        let shard = self.shard(index, count)?;
        self.store(path.as_ref(), Some(shard))
    }

    fn shard(&self, index: usize, count: usize) -> Result<Shard> {
        if index >= count {
            return Err(Error::invalid(format!("there is no shard {index}/{count}: shards count from 0")));
        }
        if self.plot.is_some() {
            return Err(Error::invalid("a shard cannot be plotted: it holds only some of the points"));
        }
        if count > 1 {
            self.sweep.check_shardable()?;
        }
        Ok(Shard { index, count })
    }

    fn store(mut self, path: &Path, shard: Option<Shard>) -> Result<SweepReport> {
        let layout = &self.sweep.prepared.layout;
        let destination = Destination::of(path).map_err(Error::of_runtime)?;
        if shard.is_some() && !matches!(destination, Destination::Npz(_)) {
            return Err(Error::invalid("a shard is an .npz file\nhelp: `saltate merge` can write CSV"));
        }
        let points = shard.map_or(0..layout.grid.points(), |shard| shard.points(layout.grid.points()));
        let file = (destination != Destination::Stdout).then_some(path);
        file.map(AtomicFile::create).transpose().map_err(Error::of_io)?;
        let mut plot = self.open_plot()?;
        // The journal and the result lie on the disk together.
        destination
            .check_room(16.0 * points.len() as f64 * layout.width() as f64)
            .map_err(Error::of_runtime)?;
        let journal = RefCell::new(Journal::open(file, layout, &points).map_err(Error::of_io)?);
        let mut report = SweepReport::new(layout, points.len());
        report.kept = journal.borrow().found;
        let mut progress = |progress| {
            // A write that fails here fails again with the next record.
            let _ = journal.borrow_mut().flush();
            (self.progress)(progress)
        };
        let mut keep = |record: &[f64]| journal.borrow_mut().append(record).map_err(Error::of_io);
        self.sweep.compute(points.start + report.kept..points.end, &mut progress, &mut keep)?;

        let mut journal = journal.into_inner();
        let written = journal.replay().and_then(|mut replay| {
            let mut next =
                || replay().inspect(|record| report.count(record)).inspect(|record| plot.add(record));
            match shard {
                Some(shard) => shards::write(path, layout, shard, &mut next),
                None => files::write(&destination, layout, &mut next),
            }
        });
        written.and_then(|()| journal.remove()).map_err(Error::of_io)?;
        plot.write().map(|()| report)
    }
}
