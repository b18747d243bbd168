//! Observations are planned for a made-up run, whose rows are a known function of one parameter.

mod derivatives;
mod errors;
mod models;
mod planning;
mod python;
mod streaming;
mod values;

use std::path::Path;
use std::sync::Arc;

use saltate_base::Diagnostic;
use saltate_kernel::Kernel;
use saltate_pipeline::{ArraySource, Resources};
use saltate_pipeline::{Context, Data, Extra, Planned, Request, plan};
use saltate_signal::{Chunk, Observed, Pipeline, Prepared, Selection};
use saltate_spec::Observation;
use saltate_spec::library::{self, Kind};
use saltate_spec::{Problems, Spec, load_text};

const VARIABLES: [&str; 3] = ["x", "y", "c_in"];

#[derive(Clone, Copy, Debug)]
struct Run {
    nodes: usize,
    modes: usize,
    dt: f64,
    rows: usize,
    transient: usize,
    /// The parameter. Direction k differentiates by it, and scales by k.
    gain: f64,
    directions: usize,
    as_written: bool,
}

const RUN: Run =
    Run { nodes: 3, modes: 1, dt: 0.5, rows: 240, transient: 0, gain: 0.7, directions: 0, as_written: false };

/// The rows of a run from the `first` on.
struct MadeUp<'a> {
    run: &'a Run,
    prepared: &'a Prepared,
    first: usize,
}

impl Chunk for MadeUp<'_> {
    fn append(&self, variables: &[usize], rows: Selection, into: &mut Vec<f64>) {
        let plan = self.prepared.plan();
        for row in rows.rows() {
            for variable in variables {
                let direction = variable / plan.variables.len();
                let name = &plan.variables[variable % plan.variables.len()];
                let variable = VARIABLES.iter().position(|known| known == name).unwrap();
                for cell in 0..plan.cells {
                    let (value, slope) = self.run.sample(self.first + row, variable, cell);
                    into.push(if direction == 0 { value } else { slope * direction as f64 });
                }
            }
        }
    }

    fn add(&self, variables: &[usize], rows: Selection, sums: &mut [f64]) {
        let mut values = Vec::new();
        self.append(variables, rows, &mut values);
        for (index, value) in values.iter().enumerate() {
            sums[index % sums.len()] += value;
        }
    }
}

impl Run {
    /// The value and its derivative; rows count from the first of the transient.
    fn sample(&self, row: usize, variable: usize, cell: usize) -> (f64, f64) {
        let t = row as f64;
        let k = (1 + cell + 5 * variable) as f64;
        let slow = (0.043 * t + k).sin();
        let fast = (0.011 * k * t + 0.002 * t * t).cos();
        let value = 0.1 * k.sqrt() + (self.gain * slow).tanh() + self.gain * self.gain * 0.4 * fast;
        (value, slow / (self.gain * slow).cosh().powi(2) + self.gain * 0.8 * fast)
    }

    /// Of `x`, from the first row after the transient.
    fn x(&self, row: usize, cell: usize) -> f64 {
        self.sample(self.transient + row, 0, cell).0
    }

    fn try_plan(&self, spec: &Spec, request: Request, problems: &mut Problems) -> Option<Planned> {
        let names = VARIABLES.map(String::from);
        let context = Context {
            variables: &names,
            coupling_inputs: &names[2..],
            outputs: &names[..2],
            nodes: self.nodes,
            modes: self.modes,
            dt: self.dt,
            millisecond: 1.0,
            rows: self.rows,
            first_time: (self.transient + 1) as f64 * self.dt,
            transient_rows: self.transient,
            resources: &TestResources,
        };
        let observations = &spec.observations[..];
        let functions = &spec.functions[..];
        let directions = self.directions;
        let as_written = self.as_written;
        plan(&Request { observations, functions, directions, as_written, ..request }, &context, problems)
    }

    fn plan(&self, spec: &Spec, request: Request) -> Planned {
        let mut problems = Problems::new();
        self.try_plan(spec, request, &mut problems).unwrap_or_else(|| panic!("{problems}"))
    }

    fn prepare(&self, spec: &Spec) -> Prepared {
        prepare(self.plan(spec, Request::default()))
    }

    fn problems(&self, spec: &Spec) -> String {
        let mut problems = Problems::new();
        self.try_plan(spec, Request::default(), &mut problems);
        problems.to_string()
    }

    fn push(&self, prepared: &Prepared, pipeline: &mut Pipeline, count: usize) {
        let first = pipeline.pushed() + self.transient - prepared.plan().transient_rows;
        pipeline.push(count, &MadeUp { run: self, prepared, first });
    }

    fn finish(&self, prepared: &Prepared, mut pipeline: Pipeline) -> Vec<Observed> {
        let left = prepared.plan().transient_rows + self.rows - pipeline.pushed();
        self.push(prepared, &mut pipeline, left);
        pipeline.finish().unwrap()
    }

    fn observe(&self, spec: &Spec) -> Vec<Observed> {
        let prepared = self.prepare(spec);
        self.finish(&prepared, prepared.start())
    }

    /// The loss of the spec's first optimization, alone.
    fn loss(&self, spec: &Spec, data: Vec<(String, Data)>) -> Observed {
        let extra = Extra { name: "loss".into(), step: spec.optimizations[0].loss.as_ref().unwrap(), data };
        let prepared = prepare(
            self.plan(spec, Request { only: Some(Vec::new()), extras: vec![extra], ..Request::default() }),
        );
        self.finish(&prepared, prepared.start()).remove(0)
    }
}

fn prepare(planned: Planned) -> Prepared {
    let compile = |program| -> Arc<dyn Kernel<f64>> {
        Arc::new(saltate_jit::compile(program, &Default::default()).unwrap())
    };
    Prepared::new(planned.plan.clone(), &planned.programs.iter().map(compile).collect::<Vec<_>>())
}

fn spec_in(folder: &Path, sections: &str) -> Spec {
    let text = format!("dynamics: {{state_variables: {{x: {{equation: {{rhs: '0'}}}}}}}}\n{sections}");
    let loaded = load_text(&text, "spec.yaml", folder, &Default::default());
    assert!(!loaded.problems.has_errors(), "{}", loaded.problems);
    loaded.spec
}

fn spec(sections: &str) -> Spec {
    spec_in(Path::new("."), sections)
}

/// One observation, given by its keys in braces or by an expression in `x`.
fn observation(text: &str) -> Spec {
    if text.starts_with('{') {
        spec(&format!("observations: {{seen: {text}}}"))
    } else {
        spec(&format!("observations: {{seen: {{source: x, pipeline: [{{equation: {{rhs: \"{text}\"}}}}]}}}}"))
    }
}

#[track_caller]
fn assert_close(got: &[f64], want: &[f64], tolerance: f64, what: &str) {
    assert_eq!(got.len(), want.len(), "{what}");
    let scale = want.iter().filter(|value| value.is_finite()).fold(1e-3, |most, value| value.abs().max(most));
    for (index, (got, want)) in got.iter().zip(want).enumerate() {
        let is_same = got == want || (got.is_nan() && want.is_nan());
        assert!(is_same || (got - want).abs() <= tolerance * scale, "{what}: [{index}] is {got}, not {want}");
    }
}

/// Between them they use every operation. None depends on the length of the run before the run is over.
const PIPELINES: &[&str] = &[
    "X[7::5]**2 + 1",
    "sin(X)[3:150:4][2::3]",
    "(X*arange(shape(X, -1)))[-31:-2:3]",
    "X[5:-9]",
    "X[::-7]",
    "slice_from(X, 0, shape(X, 0) - 20)",
    "concatenate(X[:5], X[-5:], 0)",
    "concatenate([integration.transient[-9:], zeros(shape(X[:2])), X])[::4]",
    "concatenate(X, exp(X), 2)[::3].T",
    "window_mean(X**2, 7)[-4:]",
    "global_mean(X)[1::6]",
    "(ones((2, shape(X, 2))) @ X)[::9]",
    "X[:, :, [2, 0]][::11]",
    "X[[3, 1, 40]]",
    "(X - mean(X))/std(X)",
    "var(X, axis=0) + var(X, axis=2)[-1, 0].sum()",
    "min(X, axis=0) + max(X) + median(X, axis=0)",
    "median(X, axis=2) + prod(X, axis=2)",
    "diff(cumsum(X, axis=0)**2, axis=0)",
    "unwrap(9*X)",
    "fftconvolve(X, exp(-arange(90)/20))",
    "tanh(fftconvolve(X, exp(-arange(300)/50), 'same'))[3::17]",
    "fftconvolve(X, [1, -2, 0.5], 'valid')[:100]",
    "fftconvolve(X, X.flatten()[:30])[::2]",
    "sosfilt(butter(3, 0.2, output='sos'), X)[::3]",
    "sosfiltfilt(butter(2, [0.1, 0.3], 'band', output='sos'), X)",
    "decimate(X, 3)",
    "decimate(X, 2, ftype='fir')",
    "detrend(zscore(X))",
    "abs(hilbert(X))*cos(angle(hilbert(X)))[::-1]",
    "welch(X, nperseg=32, noverlap=9, nfft=45, detrend='linear')[1]",
    "welch(X, nperseg=16, average='median')[1]",
    "periodogram(X)[1]",
    "softmax(X, axis=0)",
    "compute_fc(X, skip_t=11)",
    "cov(reshape(X, (shape(X, 0), -1)), rowvar=False)",
    "compute_fcd(X, 20, 7)[0]",
    "compute_fcd(X, 9, 25)[1]",
    "fcd_distribution(compute_fcd(X, 20, 9)[0])",
    "fc_corr(X, X**2) + rmse(X, X**3)",
    "ks_distance(exp(X[:40]), 1 + X[:40]**2) + wasserstein_1d(exp(X), 1 + X**2, [0, 0.1])",
    "{source: [x, y], aggregation: last}",
    "{source: [y], period: 3.0, tail_samples: 9, aggregation: mean}",
    "{source: [x], skip_t: 4, aggregation: window, window_size: 6}",
    "{source: [x], iri: 'tvbo:BOLD_TVB', period: 12.0, parameters: {hrf_length: {value: 200.0}}}",
    "{source: [x], iri: 'tvbo:BOLD_Gamma', period: 5.5, parameters: {hrf_length: {value: 900.0}}}",
    "{source: [x], iri: 'tvbo:BalloonWindkessel', period: 9.0, parameters: {dt_bw: {value: 1.3}}}",
    "{source: [x], iri: 'tvbo:KuramotoOrder'}",
];

/// Files, the library, and the weights of a network of three nodes.
struct TestResources;

impl Resources for TestResources {
    fn array(&self, source: ArraySource, _: &mut Vec<Diagnostic>) -> Result<Data, Diagnostic> {
        let array = match source {
            ArraySource::Network("network.edges.weight") => {
                return Ok(Data { shape: vec![3, 3], values: (0..9).map(f64::from).collect() });
            }
            ArraySource::Network(name) => {
                return Err(format!("`{name}`: the network has no such matrix").into());
            }
            ArraySource::File(file) => saltate_io::read_samples(file)?.value,
            ArraySource::Recording(source) => saltate_io::read_recording(&source.file)?.value,
        };
        Ok(Data { shape: array.shape, values: array.values })
    }

    fn predefined(&self, name: &str) -> Option<Observation> {
        let mut problems = Problems::new();
        let observation = library::find(Kind::Observation, name)?.observation(&mut problems);
        assert!(problems.is_empty(), "{problems}");
        Some(observation)
    }

    fn predefined_names(&self) -> Vec<&str> {
        library::names(Kind::Observation).collect()
    }
}
