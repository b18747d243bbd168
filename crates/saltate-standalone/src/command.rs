//! The command line of an emitted program.

use std::ffi::OsString;
use std::process::ExitCode;
use std::str::FromStr;

use saltate_runtime::parse_assignment;

use crate::{Error, Experiment};

const USAGE: &str = "\
Flags:
  -o, --output OUT     An .npz or .csv file, or `-` for CSV on standard output
  --duration T         The model time to run
  --seed S             The seed of the noise and of distributions
  --set PATH=VALUE     Change a parameter, as in `a=0.5` or `a=[1,2,3]`; repeatable
  --sample-every K     Keep the first of every K steps
  --threads N          The most threads to use
  -h, --help           Print this, and the paths of the parameters";

#[derive(Default)]
struct Flags {
    output: OsString,
    duration: Option<f64>,
    seed: Option<u64>,
    set: Vec<(String, Vec<f64>)>,
    sample_every: Option<u64>,
    threads: Option<usize>,
}

/// Runs as the process's arguments say. The status is 1 for a failed run, and 2 for bad usage.
pub fn main(experiment: Experiment) -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    if words.iter().any(|word| word == "-h" || word == "--help") {
        println!("{USAGE}\n\nParameters: {}", experiment.parameters().join(", "));
        return ExitCode::SUCCESS;
    }
    let (status, error) = match parse(words).map(|flags| run(experiment, flags)) {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(error)) => (1, error.to_string()),
        Err(error) => (2, format!("{error}\n\n{USAGE}")),
    };
    eprintln!("error: {error}");
    ExitCode::from(status)
}

fn parse(words: Vec<OsString>) -> Result<Flags, String> {
    let mut flags = Flags::default();
    let mut words = words.into_iter();
    while let Some(word) = words.next() {
        let word = word.to_string_lossy();
        let (flag, mut joined) =
            word.split_once('=').map_or((&*word, None), |(flag, value)| (flag, Some(value.into())));
        let mut value =
            || joined.take().or_else(|| words.next()).ok_or_else(|| format!("`{flag}` needs a value"));
        match flag {
            "-o" | "--output" => flags.output = value()?,
            "--duration" => flags.duration = Some(number(flag, value()?)?),
            "--seed" => flags.seed = Some(number(flag, value()?)?),
            "--set" => flags.set.push(parse_assignment(&value()?.to_string_lossy())?),
            "--sample-every" => flags.sample_every = Some(number(flag, value()?)?),
            "--threads" => flags.threads = Some(number(flag, value()?)?),
            _ => return Err(format!("unknown flag `{flag}`")),
        }
    }
    if flags.output.is_empty() { Err("name the result with `-o`".into()) } else { Ok(flags) }
}

fn number<T: FromStr>(flag: &str, text: OsString) -> Result<T, String> {
    text.to_string_lossy().parse().map_err(|_| format!("`{flag}` cannot be `{}`", text.display()))
}

fn run(mut experiment: Experiment, flags: Flags) -> Result<(), Error> {
    let mut warnings = Vec::new();
    for (path, values) in &flags.set {
        warnings.extend(experiment.set(path, values)?);
    }
    if let Some(duration) = flags.duration {
        warnings.extend(experiment.set_duration(duration)?);
    }
    if let Some(seed) = flags.seed {
        experiment.set_seed(seed);
    }
    if let Some(steps) = flags.sample_every {
        experiment.set_sample_every(steps);
    }
    if let Some(threads) = flags.threads {
        experiment.set_threads(threads);
    }
    for warning in warnings {
        eprintln!("warning: {warning}");
    }
    experiment.write(flags.output)
}
