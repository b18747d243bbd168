//! `saltate bench`

use std::io::{Write, stdout};
use std::path::PathBuf;
use std::time::Duration;

use saltate::Loader;
use saltate::{Backend, Settings, Spec};
use serde_json::json;

use crate::failure::Outcome;
use crate::flags::load;

/// The version of the JSON.
const FORMAT: u32 = 1;
/// A timed run lasts at least this long, and the best of a few counts.
const RUN_TIME: Duration = Duration::from_millis(60);
const REPEATS: usize = 3;
/// Gains are relative to the first.
const BACKENDS: [(&str, Backend); 4] = [
    ("cranelift", Backend::Cranelift),
    ("avx2", Backend::Avx2),
    ("auto", Backend::Auto),
    ("interp", Backend::Interp),
];

macro_rules! suite {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../../benches/workloads/", $name, ".yaml")))),*]
    };
}
const SUITE: [(&str, &str); 8] =
    suite!("node", "population", "rww84", "jr84", "kuramoto84", "hopf84", "sparse998", "pairwise84");

#[derive(clap::Args)]
pub(crate) struct Args {
    /// YAML files or names of library entries [default: a built-in suite]
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Print JSON rather than a table
    #[arg(long)]
    json: bool,
    /// Warn of an unknown key, rather than fail
    #[arg(long)]
    allow_unknown_keys: bool,
}

struct Measurement {
    workload: String,
    backend: &'static str,
    nodes: usize,
    connections: usize,
    compile_ms: f64,
    step_ns: f64,
    gain: f64,
}

pub(crate) fn main(args: Args) -> Outcome {
    let specs: Result<Vec<(String, Spec)>, saltate::Error> = match &args.specs[..] {
        [] => SUITE.iter().map(|(name, yaml)| Ok((name.to_string(), Spec::from_yaml(yaml)?))).collect(),
        paths => paths
            .iter()
            .map(|path| {
                Ok((
                    path.display().to_string(),
                    load(path, &Loader::new().allow_unknown_keys(args.allow_unknown_keys))?,
                ))
            })
            .collect(),
    };
    let specs = specs?;
    let mut out = stdout().lock();
    let mut results = Vec::new();
    let width = specs.iter().map(|(name, _)| name.chars().count()).fold(8, usize::max);
    if !args.json {
        writeln!(
            out,
            "{:width$}  back end   compile ms      ns/step  ns/node  ns/connection   gain",
            "workload"
        )?;
    }
    for (name, spec) in &specs {
        let mut baseline = None;
        for (backend_name, backend) in BACKENDS.into_iter().filter(|(_, backend)| backend.is_supported()) {
            let mut measured = measure(name, spec, (backend_name, backend))?;
            measured.gain = *baseline.get_or_insert(measured.step_ns) / measured.step_ns;
            if args.json {
                results.push(measured.to_json())
            } else {
                writeln!(out, "{}", measured.to_row(width))?
            }
        }
    }
    if args.json {
        writeln!(
            out,
            "{:#}",
            json!({"format_version": FORMAT, "saltate_version": saltate::VERSION, "results": results})
        )?;
    }
    Ok(())
}

/// Times the steps alone, on one thread: runs grow until the fixed costs are small, and keep a single row.
fn measure(name: &str, spec: &Spec, backend: (&'static str, Backend)) -> Result<Measurement, saltate::Error> {
    let settings = Settings::new().backend(backend.1).threads(1).fold_parameters();
    let mut simulation = spec.compile(&settings)?;
    let mut compile_time = simulation.compile_time();
    for _ in 1..REPEATS {
        compile_time = compile_time.min(spec.compile(&settings)?.compile_time());
    }
    // Observations may need the spec's own duration.
    let may_grow = spec.observations().is_empty();
    let mut steps = 64;
    let mut times = Vec::new();
    while times.len() < REPEATS {
        if may_grow {
            simulation
                .configure(&settings.clone().duration(steps as f64 * simulation.dt()).sample_every(steps))?;
        }
        let report = simulation.launch().summarise()?;
        if may_grow && times.is_empty() && report.run_time() < RUN_TIME {
            steps *= if report.run_time() < RUN_TIME / 8 { 8 } else { 2 };
        } else {
            times.push(report.run_time().as_secs_f64() * 1e9 / report.steps() as f64);
        }
    }
    Ok(Measurement {
        workload: name.to_owned(),
        backend: backend.0,
        nodes: simulation.nodes(),
        connections: simulation.connections(),
        compile_ms: compile_time.as_secs_f64() * 1e3,
        step_ns: times.into_iter().fold(f64::INFINITY, f64::min),
        gain: 1.0,
    })
}

impl Measurement {
    fn node_ns(&self) -> f64 {
        self.step_ns / self.nodes as f64
    }

    fn connection_ns(&self) -> Option<f64> {
        (self.connections > 0).then(|| self.step_ns / self.connections as f64)
    }

    fn to_row(&self, width: usize) -> String {
        let Self { workload, backend, compile_ms, step_ns, gain, .. } = self;
        let node_ns = self.node_ns();
        let connection_ns = self.connection_ns().map_or("-".into(), |ns| format!("{ns:.3}"));
        format!(
            "{workload:width$}  {backend:9} {compile_ms:11.2} {step_ns:12.1} {node_ns:8.2} {connection_ns:>14} {gain:6.2}"
        )
    }

    fn to_json(&self) -> serde_json::Value {
        json!({
            "workload": self.workload,
            "backend": self.backend,
            "nodes": self.nodes,
            "connections": self.connections,
            "compile_ms": self.compile_ms,
            "ns_per_step": self.step_ns,
            "ns_per_node": self.node_ns(),
            "ns_per_connection": self.connection_ns(),
            "gain_over_cranelift": self.gain,
        })
    }
}
