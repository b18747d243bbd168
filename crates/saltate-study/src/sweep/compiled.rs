//! A sweep that is ready to run, and the places that its records can go.

use std::cell::RefCell;
use std::ops::Range;
use std::path::Path;

use saltate_base::{Diagnostic, readable_size, stable_hash};
use saltate_experiment::{self as experiment, LoadedSpec, Settings, unless_errors};
use saltate_runtime::{Destination, Doubts, Error, OnProgress, Outcome, fits_in_memory};
use saltate_spec::Problems;
use saltate_write::AtomicFile;

use super::files::write_records;
use super::journal::Journal;
use super::layout::Layout;
use super::plot::{Legend, SweepPlot};
use super::prepare::{LoweredSweep, prepare};
use super::record::Record;
use super::selection::Selection;
use super::shards::{self, Shard};
use super::summary::Summary;
use crate::points::{Packing, PointRunner};

/// A batch holds its results in memory until it ends, so it is made smaller past this many numbers.
const BATCH_VALUES: usize = 1 << 21;
const MOST_BYTES_OF_POINT: f64 = (1 << 30) as f64;

/// Takes the record of each point in turn.
type Keep<'a> = dyn FnMut(&[f64]) -> Result<(), Error> + 'a;

pub struct Sweep {
    pub layout: Layout,
    pub legend: Legend,
    pub warnings: Problems,
    /// A hash of all that its numbers follow from.
    contents: u64,
    runner: PointRunner,
    averages: bool,
    is_scan: bool,
}

/// The records of all points, in memory.
pub struct Gathered {
    pub ok: Vec<bool>,
    /// Each field's values for all points.
    pub fields: Vec<Vec<f64>>,
    pub doubts: Doubts,
}

impl Sweep {
    pub fn new(
        spec: &LoadedSpec,
        selection: &Selection,
        settings: &Settings,
    ) -> Result<Self, experiment::Error> {
        let mut problems = spec.problems.clone();
        let chosen = selection.exploration(&spec.written, &mut problems);
        let sweep = chosen
            .and_then(|(exploration, origin)| prepare(spec, &exploration, origin, settings, &mut problems));
        let LoweredSweep { experiment, lowered, layout, legend, averages, scan_warm_up } =
            unless_errors(sweep, &problems)?;

        let points = layout.grid.points();
        let bytes = 8.0 * layout.values_of_point();
        let can_be_counted =
            layout.is_sound() && points.checked_mul(experiment.trials.members.len()).is_some();
        if bytes >= MOST_BYTES_OF_POINT || !can_be_counted {
            let size = readable_size(bytes);
            let message =
                format!("one point would give {size}, and the limit is 1 GiB: too large for memory or disk");
            let help = "keep less, with observations and `--record none`, or with `--sample-every`";
            return Err(Diagnostic::new(message).help(help).into());
        }
        let packing = match scan_warm_up {
            Some(warm_up) => Packing::Chained { warm_up },
            None => Packing::Independent { points, most_members: BATCH_VALUES / layout.width() },
        };
        let runner = PointRunner::new(&experiment, &lowered, packing)?;
        let contents = stable_hash(
            [layout.fingerprint, experiment.hash_of(&lowered)].map(u64::to_le_bytes).as_flattened(),
        );
        Ok(Self {
            layout,
            legend,
            warnings: problems,
            contents,
            runner,
            averages,
            is_scan: scan_warm_up.is_some(),
        })
    }

    pub fn check_shardable(&self) -> Result<(), Error> {
        if self.is_scan {
            return Err(Error::refused(
                "an `adiabatic_scan` cannot be cut into shards: each point goes on from the one before",
            ));
        }
        Ok(())
    }

    /// The most shards that each have a point. It is an error if their results could not be joined in memory.
    pub fn most_shards(&self) -> Result<usize, Error> {
        self.check_room(2 * self.points().len())?;
        Ok(if self.is_scan { 1 } else { self.points().len() })
    }

    /// Runs every point, and keeps the results in memory.
    pub fn collect(&self, plot: Option<&Path>, on_progress: &mut OnProgress) -> Result<Gathered, Error> {
        let mut plot = SweepPlot::open(plot, &self.legend, &self.layout)?;
        let mut gathered = self.room_for_all()?;
        self.compute(self.points(), on_progress, &mut |record| {
            plot.add(record);
            gathered.add(&self.layout, record);
            Ok(())
        })?;
        plot.write()?;
        gathered.doubts.extend(self.runner.doubts());
        Ok(gathered)
    }

    /// Runs every point, and keeps only a summary.
    pub fn summarise(&self, plot: Option<&Path>, on_progress: &mut OnProgress) -> Result<Summary, Error> {
        let mut plot = SweepPlot::open(plot, &self.legend, &self.layout)?;
        let mut summary = Summary::new(&self.layout, self.legend.trials, self.points());
        self.compute(self.points(), on_progress, &mut |record| {
            plot.add(record);
            summary.count(&self.layout, record);
            Ok(())
        })?;
        plot.write()?;
        summary.doubts.extend(self.runner.doubts());
        Ok(summary)
    }

    /// Runs all points or those of a `shard` into a journal, and then writes that as the result.
    pub fn write(
        &self,
        path: &Path,
        shard: Option<Shard>,
        plot: Option<&Path>,
        on_progress: &mut OnProgress,
    ) -> Result<Summary, Error> {
        let points = shard.map_or(Ok(self.points()), |shard| self.points_of(shard, plot))?;
        let destination = Destination::of(path)?;
        if shard.is_some() && !matches!(destination, Destination::Npz(_)) {
            return Err(Diagnostic::new("a shard is an .npz file")
                .help("`saltate merge` can write CSV")
                .into());
        }
        let file = destination.is_file().then_some(path);
        if let Some(path) = file {
            AtomicFile::check(path)?;
        }
        let mut plot = SweepPlot::open(plot, &self.legend, &self.layout)?;
        // The journal and the result lie on the disk together.
        destination.check_room(16.0 * points.len() as f64 * self.layout.width() as f64)?;

        let mut journal = Journal::open(file, &self.layout, self.contents, &points)?;
        let mut summary = Summary::new(&self.layout, self.legend.trials, points.clone());
        summary.kept = journal.found;
        self.compute_into(&mut journal, points.start + summary.kept..points.end, on_progress)?;

        let mut replay = journal.replay()?;
        let mut next = || {
            let record = replay()?;
            summary.count(&self.layout, &record);
            plot.add(&record);
            Ok(record)
        };
        match shard {
            Some(shard) => {
                shards::write(path, &self.layout, self.legend.trials, self.contents, shard, &mut next)?
            }
            None => write_records(&destination, &self.layout, &mut next)?,
        }
        drop(replay);
        journal.remove()?;
        plot.write()?;
        summary.doubts.extend(self.runner.doubts());
        Ok(summary)
    }

    /// Whether `path` holds this very shard of this very sweep.
    pub fn has_shard(&self, shard: Shard, path: &Path) -> bool {
        let is_own = shards::read_header(path).is_ok_and(|header| {
            header.shard == shard && header.belongs_to(&self.layout, Some(self.contents))
        });
        is_own && shards::read_records(path, shard, &self.layout, &mut drop).is_ok()
    }

    /// Runs a shard, and gives it as bytes for [`Sweep::join`].
    pub fn collect_shard(
        &self,
        shard: Shard,
        plot: Option<&Path>,
        on_progress: &mut OnProgress,
    ) -> Result<Vec<u8>, Error> {
        let points = self.points_of(shard, plot)?;
        self.check_room(2 * points.len())?;
        let mut records = Vec::new();
        self.compute(points, on_progress, &mut |record| {
            records.extend(record);
            Ok(())
        })?;
        Ok(shards::pack(self.contents, shard, records))
    }

    /// What [`Sweep::collect`] would give, from all shards in their order.
    pub fn join(&self, parts: &[&[u8]]) -> Result<Gathered, Error> {
        if parts.is_empty() {
            return Err(Error::refused("there are no parts to join"));
        }
        let mut gathered = self.room_for_all()?;
        for (index, part) in parts.iter().enumerate() {
            let records =
                shards::unpack(&self.layout, self.contents, Shard { index, count: parts.len() }, part)?;
            for record in records.chunks_exact(self.layout.width()) {
                gathered.add(&self.layout, record);
            }
        }
        Ok(gathered)
    }

    fn points(&self) -> Range<usize> {
        0..self.layout.grid.points()
    }

    /// Refuses a shard that does not exist, or that is to be plotted.
    fn points_of(&self, shard: Shard, plot: Option<&Path>) -> Result<Range<usize>, Error> {
        if shard.index >= shard.count {
            return Err(Error::refused(format!("there is no shard {shard}: shards count from 0")));
        }
        if plot.is_some() {
            return Err(Error::refused("a shard cannot be plotted: it holds only some of the points"));
        }
        if shard.count > 1 {
            self.check_shardable()?;
        }
        Ok(shard.points(self.layout.grid.points()))
    }

    /// Refuses points whose results would not fit in memory.
    fn check_room(&self, points: usize) -> Result<(), Diagnostic> {
        if fits_in_memory(8.0 * points as f64 * self.layout.width() as f64) {
            return Ok(());
        }
        Err(Diagnostic::new("the sweep's results would not fit in memory").help("write them to a file"))
    }

    fn room_for_all(&self) -> Result<Gathered, Diagnostic> {
        self.check_room(self.points().len())?;
        Ok(Gathered {
            ok: Vec::new(),
            fields: vec![Vec::new(); self.layout.fields.len()],
            doubts: Doubts::default(),
        })
    }

    fn compute_into(
        &self,
        journal: &mut Journal,
        points: Range<usize>,
        on_progress: &mut OnProgress,
    ) -> Result<(), Error> {
        let journal = RefCell::new(journal);
        let mut flush_and_report = |progress| {
            // A write that fails here fails again with the next record.
            let _ = journal.borrow_mut().flush();
            on_progress(progress)
        };
        self.compute(points, &mut flush_and_report, &mut |record| Ok(journal.borrow_mut().append(record)?))
    }

    fn compute(
        &self,
        points: Range<usize>,
        on_progress: &mut OnProgress,
        keep: &mut Keep,
    ) -> Result<(), Error> {
        // A scan has to pass through the points that it already has.
        let first = if self.is_scan && !points.is_empty() { 0 } else { points.start };
        let mut record = Record::new(&self.layout, self.runner.trials(), self.averages);
        let mut point = first;
        let mut add = |trial| {
            let Some(values) = record.add(trial) else { return Ok(()) };
            let is_wanted = points.contains(&point);
            point += 1;
            if is_wanted { keep(values) } else { Ok(()) }
        };
        match self.runner.run(
            first..points.end,
            &|point| self.layout.grid.point(point),
            on_progress,
            &mut add,
        )? {
            Outcome::Finished => Ok(()),
            Outcome::Stopped(_) => Err(Error::Stopped(Diagnostic::new("stopped").help(
                "a sweep that writes to a file keeps its finished points; the same command goes on from them",
            ))),
        }
    }
}

impl Gathered {
    fn add(&mut self, layout: &Layout, record: &[f64]) {
        self.ok.push(record[0] == 1.0);
        layout.look_for_doubts(record, &mut self.doubts);
        for (all, own) in self.fields.iter_mut().zip(layout.split(record)) {
            all.extend(own);
        }
    }
}
