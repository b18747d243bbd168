//! `saltate run`

use std::io::{Write, stdout};
use std::path::PathBuf;
use std::time::Duration;

use saltate::{FileFormat, Launch};

use crate::failure::Outcome;
use crate::flags::{RunFlags, plot_path, result_path};
use crate::outputs::{keep_earlier_rows, set_stale_parts_aside, unless_only_output};
use crate::terminal::{Watcher, say, warn};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// An .npz or .csv file, or `-` for CSV on standard output [default: print a summary]
    #[arg(short, long, value_name = "OUT", value_parser = result_path)]
    output: Option<PathBuf>,
    /// Draw the variables and the observations in a .png or .svg file
    #[arg(long, value_name = "FILE", value_parser = plot_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: RunFlags,
    /// Save the state here: at the end, every minute, and on Ctrl-C, SIGTERM or SIGHUP
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Save the checkpoint this often [default: 60]
    #[arg(long, value_name = "SECONDS", requires = "checkpoint", value_parser = seconds)]
    checkpoint_every: Option<Duration>,
    /// Go on from a checkpoint; --duration is then the further time to run
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let interval = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    interval.ok_or("give a number of seconds, 0 or more")
}

pub(crate) fn main(args: Args) -> Outcome {
    let mut settings = args.flags.settings();
    if let Some(path) = &args.checkpoint {
        settings = settings.checkpoint(path);
    }
    if let Some(interval) = args.checkpoint_every {
        settings = settings.checkpoint_every(interval);
    }
    if let Some(path) = &args.resume {
        settings = settings.resume(path);
    }
    let spec = args.flags.load_to_write(&[&args.output, &args.plot, &args.checkpoint])?;
    let mut simulation = spec.compile(&settings)?;
    warn(&simulation.warnings());
    let is_csv = args.output.as_ref().map(FileFormat::of_results).transpose()? == Some(FileFormat::Csv);
    let has_rows = simulation.has_rows();
    if is_csv && has_rows && !simulation.observations().is_empty() {
        say(format_args!(
            "warning: CSV holds only the rows; write an .npz file to keep `{}`",
            simulation.observations().join("`, `")
        ));
    }

    let mut watcher = Watcher::new(args.flags.quiet)?;
    let launch = simulation.launch().on_progress(move |progress| watcher.update(progress));
    let writes_more = args.plot.is_some() || args.checkpoint.is_some();
    let launch = args.plot.into_iter().fold(launch, Launch::plot);
    let Some(path) = &args.output else {
        let report = launch.summarise()?;
        warn(&report.warnings());
        return Ok(writeln!(stdout(), "{report}")?);
    };
    if args.resume.is_some() && has_rows {
        keep_earlier_rows(path)?;
    } else if args.resume.is_none() && args.checkpoint.is_some() {
        set_stale_parts_aside(path)?;
    }
    let report = launch.write(path).map_err(|error| unless_only_output(error, writes_more))?;
    warn(&report.warnings());
    if !args.flags.quiet && path.as_os_str() != "-" {
        say(format_args!("wrote {}: {report}", path.display()));
    }
    Ok(())
}
