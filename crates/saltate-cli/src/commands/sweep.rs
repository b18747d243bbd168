//! `saltate sweep`

use std::ffi::OsString;
use std::io::{Write, stdout};
use std::path::PathBuf;

use saltate::{Exploration, SweepLaunch};

use crate::failure::Outcome;
use crate::flags::{RunFlags, plot_path, result_path};
use crate::outputs::{check_apart, name_of, unless_only_output};
use crate::slurm::JobArray;
use crate::terminal::{Watcher, say, warn};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// An .npz or .csv file, or `-` for CSV on standard output [default: print a summary]
    #[arg(short, long, value_name = "OUT", value_parser = result_path)]
    output: Option<PathBuf>,
    /// Draw the results as curves or maps in a .png or .svg file
    #[arg(long, value_name = "FILE", value_parser = plot_path, conflicts_with_all = ["shard", "slurm"])]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: RunFlags,
    /// Which of the spec's explorations to run
    #[arg(long, value_name = "N")]
    name: Option<String>,
    /// An axis of N values from LO to HI; repeatable
    #[arg(long, value_name = "PATH=LO:HI:N", value_parser = axis)]
    vary: Vec<(String, f64, f64, usize)>,
    /// Take the points from a table, with a row for each point and a column for each path
    #[arg(long, value_name = "TABLE", conflicts_with = "vary")]
    points: Option<PathBuf>,
    /// Give each point a seed of its own, and record it [default: all points share one noise]
    #[arg(long)]
    independent_noise: bool,
    /// Run part I of N, counted from 0
    #[arg(long, value_name = "I/N", value_parser = shard, requires = "output")]
    shard: Option<(usize, usize)>,
    /// Print a script for sbatch that runs N shards and merges them [default output: sweep.npz]
    #[arg(long, value_name = "N", conflicts_with = "shard", value_parser = clap::value_parser!(u32).range(1..))]
    slurm: Option<u32>,
    /// Run one task of that script
    #[arg(long, value_name = "I", requires = "slurm", hide = true)]
    task: Option<usize>,
}

impl Args {
    fn exploration(&self) -> Exploration {
        let mut exploration = Exploration::new();
        if let Some(name) = &self.name {
            exploration = exploration.name(name);
        }
        for (path, lo, hi, count) in &self.vary {
            exploration = exploration.vary(path, *lo, *hi, *count);
        }
        if let Some(table) = &self.points {
            exploration = exploration.points(table);
        }
        if self.independent_noise { exploration.independent_noise() } else { exploration }
    }
}

fn axis(text: &str) -> Result<(String, f64, f64, usize), &'static str> {
    let parse = || {
        let (path, range) = text.split_once('=')?;
        let [lo, hi, count] = range.split(':').map(str::trim).collect::<Vec<_>>()[..] else { return None };
        Some((path.trim().to_owned(), lo.parse().ok()?, hi.parse().ok()?, count.parse().ok()?))
    };
    parse().ok_or("write PATH=LO:HI:N, as in `a=0:1:11`")
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parsed = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parsed.filter(|(index, count)| index < count).ok_or("write I/N, with I from 0 to N - 1")
}

/// `words` is the command line, which a Slurm script repeats.
pub(crate) fn main(args: Args, words: &[OsString]) -> Outcome {
    check_apart(args.output.iter().chain(&args.plot), &args.points)?;
    let spec = args.flags.load_to_write(&[&args.output, &args.plot])?;
    let sweep = spec.sweep(&args.exploration(), &args.flags.settings())?;
    warn(&sweep.warnings());
    let mut watcher = Watcher::new(args.flags.quiet)?;
    let launch = sweep.launch().on_progress(move |progress| watcher.update(progress));
    if let Some(tasks) = args.slurm {
        sweep.check_shardable()?;
        let output = args.output.unwrap_or("sweep.npz".into());
        let array = JobArray { sweep: &sweep, output: &output, tasks: tasks as usize };
        return match args.task {
            Some(task) => array.run_task(task, launch),
            None => Ok(stdout().write_all(&array.script(words, &args.flags.spec, args.flags.threads)?)?),
        };
    }

    let writes_more = args.plot.is_some();
    let launch = args.plot.into_iter().fold(launch, SweepLaunch::plot);
    let Some(path) = &args.output else {
        let report = launch.summarise()?;
        warn(&report.warnings());
        return Ok(writeln!(stdout(), "{report}")?);
    };
    let report = match args.shard {
        Some((index, count)) => launch.write_shard(index, count, path)?,
        None => launch.write(path).map_err(|error| unless_only_output(error, writes_more))?,
    };
    warn(&report.warnings());
    if !args.flags.quiet || report.diverged() > 0 {
        say(format_args!("wrote {}: {report}", name_of(path)));
    }
    Ok(())
}
