//! `saltate fit`

use std::io::{Write, stdout};
use std::path::PathBuf;

use saltate::{FitEnding, FitProgress, Optimization};

use crate::failure::{Failure, Outcome};
use crate::flags::RunFlags;
use crate::terminal::{Watcher, say, warn};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A .json file [default: standard output]
    #[arg(short, long, value_name = "OUT.json", value_parser = json_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: RunFlags,
    /// Which of the spec's optimizations to run
    #[arg(long, value_name = "N")]
    name: Option<String>,
    /// The array for an argument of the loss that has no value; repeatable
    #[arg(long, value_name = "ARGUMENT=FILE", value_parser = data)]
    data: Vec<(String, String)>,
}

fn json_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_known = text == "-" || text.to_lowercase().ends_with(".json");
    is_known.then(|| text.into()).ok_or("end the name in .json, or give `-` for standard output")
}

fn data(text: &str) -> Result<(String, String), &'static str> {
    let (name, file) = text.split_once('=').ok_or("write ARGUMENT=FILE, as in `want=fc.npy`")?;
    Ok((name.trim().to_owned(), file.to_owned()))
}

pub(crate) fn main(args: Args) -> Outcome {
    let optimization = args.name.iter().fold(Optimization::new(), Optimization::name);
    let optimization = args.data.iter().fold(optimization, |all, (name, file)| all.data_file(name, file));
    let fit = args.flags.load_to_write(&[&args.output])?.fit(&optimization, &args.flags.settings())?;
    warn(&fit.warnings());

    let mut watcher = Watcher::new(args.flags.quiet)?;
    let launch = fit.launch().on_progress(
        move |FitProgress { stage, iteration, iterations, loss, overall, .. }| {
            if let Some(loss) = loss {
                watcher.describe(format!("{stage} {iteration}/{iterations}: loss {loss:.6e}"));
            }
            watcher.update(overall)
        },
    );
    let results = match args.output.filter(|path| path.as_os_str() != "-") {
        Some(path) => launch.write(path)?,
        None => {
            let results = launch.collect()?;
            stdout().write_all(results.to_json().as_bytes())?;
            results
        }
    };
    warn(&results.warnings());
    if !args.flags.quiet {
        say(&results);
    }
    match (results.ending(), results.reason()) {
        (FitEnding::Finished, _) => return Ok(()),
        (_, Some(reason)) => say(format_args!("{reason}\n  = note: the result holds the last good values")),
        _ => say("error: stopped\n  = note: the result holds the best values so far"),
    }
    Err(Failure::Reported)
}
