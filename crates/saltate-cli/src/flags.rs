//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use saltate::{ArrayFile, Backend, FileFormat, Loader, Precision, Settings, Spec};

use crate::failure::Failure;
use crate::outputs::check_apart;

/// Reads a file, the library's entry of that name, or with `-` standard input.
pub(crate) fn load(spec: &Path, loader: &Loader) -> Result<Spec, saltate::Error> {
    if spec.as_os_str() == "-" {
        loader.read(std::io::stdin().lock(), "<stdin>", "")
    } else {
        loader.load(spec)
    }
}

/// How a spec is read.
#[derive(Args)]
pub(crate) struct LoadFlags {
    /// Replace the connections by a connectome, as in `sub-01.zip`, `all.mat:sc` or `all.mat:sc[3]`
    #[arg(long, value_name = "FILE")]
    network: Option<PathBuf>,
    /// Replace the lengths by a matrix, which is named in the same way
    #[arg(long, value_name = "FILE")]
    lengths: Option<PathBuf>,
    /// Warn of an unknown key, rather than fail
    #[arg(long)]
    allow_unknown_keys: bool,
}

impl LoadFlags {
    pub(crate) fn loader(&self) -> Loader {
        let mut loader = Loader::new().allow_unknown_keys(self.allow_unknown_keys);
        if let Some(file) = &self.network {
            loader = loader.network(file);
        }
        if let Some(file) = &self.lengths {
            loader = loader.lengths(file);
        }
        loader
    }
}

/// What `--set` gives a parameter.
#[derive(Clone)]
enum Assigned {
    Numbers(Vec<f64>),
    File(PathBuf),
}

fn assignment(text: &str) -> Result<(String, Assigned), String> {
    let is_file = |value: &str| {
        let path = ArrayFile::of_flag(value.as_ref()).path;
        path.is_file() || ArrayFile::has_data_ending(&path)
    };
    match (saltate::parse_assignment(text), text.split_once('=')) {
        (Err(_), Some((path, value))) if is_file(value) => {
            Ok((path.trim().into(), Assigned::File(value.into())))
        }
        (parsed, _) => parsed.map(|(path, numbers)| (path, Assigned::Numbers(numbers))),
    }
}

#[derive(Args)]
pub(crate) struct RunFlags {
    /// A YAML file, `-` for standard input, or the name of a library entry
    #[arg(value_name = "SPEC")]
    pub spec: PathBuf,
    /// The model time to run
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    duration: Option<f64>,
    /// The step size
    #[arg(long, value_name = "DT", allow_hyphen_values = true)]
    dt: Option<f64>,
    /// euler, heun, rk4 or identity
    #[arg(long, value_name = "M")]
    method: Option<String>,
    /// Cut this much time from the start of the duration
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    transient: Option<f64>,
    /// Keep the first of every K steps
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    sample_every: Option<u64>,
    /// The seed of the noise and of distributions
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Change a parameter, as in `a=0.5`, `Linear.a=0.1`, `a=[1,2,3]` or `a=map.csv`; repeatable
    #[arg(long, value_name = "PATH=VALUE", value_parser = assignment)]
    set: Vec<(String, Assigned)>,
    /// The variables and observations to keep, as in `V,power=V**2,fc`; `none` keeps no variable
    #[arg(long, value_name = "NAME,NAME=EXPR,...")]
    record: Vec<String>,
    /// Make N runs, each with its own noise and draws
    #[arg(long, value_name = "N")]
    trials: Option<usize>,
    /// The arithmetic of states, history and coupling sums
    #[arg(long, value_enum)]
    precision: Option<PrecisionFlag>,
    /// The most threads to use [default: all]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// What makes the code; all give the same bits
    #[arg(long, value_enum, default_value = "auto")]
    backend: BackendFlag,
    #[command(flatten)]
    reading: LoadFlags,
    /// Print no progress and no closing line; warnings and errors remain
    #[arg(long, short)]
    pub quiet: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum PrecisionFlag {
    #[value(alias = "float64")]
    F64,
    #[value(alias = "float32")]
    F32,
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendFlag {
    Auto,
    Cranelift,
    Avx2,
    Interp,
}

impl RunFlags {
    pub(crate) fn load(&self) -> Result<Spec, saltate::Error> {
        load(&self.spec, &self.reading.loader())
    }

    /// Loads the spec of a command that writes these files.
    pub(crate) fn load_to_write(&self, outputs: &[&Option<PathBuf>]) -> Result<Spec, Failure> {
        let spec = self.load()?;
        let file_of = |(_, value): &(String, Assigned)| match value {
            Assigned::File(name) => Some(ArrayFile::of_flag(name).path),
            Assigned::Numbers(_) => None,
        };
        let set: Vec<PathBuf> = self.set.iter().filter_map(file_of).collect();
        let inputs = spec.files().iter().chain([&self.spec]).chain(&set);
        check_apart(outputs.iter().copied().flatten(), inputs)?;
        Ok(spec)
    }

    pub(crate) fn settings(&self) -> Settings {
        let precision = self
            .precision
            .map(|flag| if matches!(flag, PrecisionFlag::F32) { Precision::F32 } else { Precision::F64 });
        let backend = match self.backend {
            BackendFlag::Auto => Backend::Auto,
            BackendFlag::Cranelift => Backend::Cranelift,
            BackendFlag::Avx2 => Backend::Avx2,
            BackendFlag::Interp => Backend::Interp,
        };
        let mut settings = Settings::new().backend(backend).fold_parameters();
        settings = self.duration.into_iter().fold(settings, Settings::duration);
        settings = self.dt.into_iter().fold(settings, Settings::dt);
        settings = self.method.iter().fold(settings, Settings::method);
        settings = self.transient.into_iter().fold(settings, Settings::transient);
        settings = self.sample_every.into_iter().fold(settings, Settings::sample_every);
        settings = self.seed.into_iter().fold(settings, Settings::seed);
        settings = self.trials.into_iter().fold(settings, Settings::trials);
        settings = self.threads.into_iter().fold(settings, Settings::threads);
        settings = precision.into_iter().fold(settings, Settings::precision);
        for (path, value) in &self.set {
            settings = match value {
                Assigned::Numbers(numbers) => settings.set_each(path, &numbers[..]),
                Assigned::File(file) => settings.set_from_file(path, file),
            };
        }
        match &self.record[..] {
            [] => settings,
            [only] if only == "none" => settings.record([""; 0]),
            lists => settings.record(lists.iter().flat_map(|list| monitors(list))),
        }
    }
}

/// A result's path, if it has an ending that says its format.
pub(crate) fn result_path(text: &str) -> Result<PathBuf, String> {
    FileFormat::of_results(text).map(|_| text.into()).map_err(as_usage)
}

/// A plot's path, likewise.
pub(crate) fn plot_path(text: &str) -> Result<PathBuf, String> {
    FileFormat::of_plot(text).map(|_| text.into()).map_err(as_usage)
}

/// clap writes its own `error:`.
fn as_usage(error: saltate::Error) -> String {
    error.to_string().trim_start_matches("error: ").into()
}

/// Splits at the commas that no bracket encloses.
fn monitors(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |letter| {
        depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
        letter == ',' && depth <= 0
    })
}
