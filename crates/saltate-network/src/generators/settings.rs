//! A `graph_generator` enters; its kind and its checked parameters leave.

use saltate_spec::{Generator, Problems};

use crate::checks;

const DEFAULT_SEED: u64 = 42;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum GraphKind {
    Complete,
    Cycle,
    Star,
    ErdosRenyi,
    WattsStrogatz,
    BarabasiAlbert,
    RandomRegular,
    Spatial,
}

/// Each kind's name, and its parameters besides `n` and `seed`.
const KINDS: [(&str, GraphKind, &[&str]); 8] = [
    ("Complete", GraphKind::Complete, &[]),
    ("Cycle", GraphKind::Cycle, &[]),
    ("Star", GraphKind::Star, &[]),
    ("ErdosRenyi", GraphKind::ErdosRenyi, &["p"]),
    ("WattsStrogatz", GraphKind::WattsStrogatz, &["k", "p"]),
    ("BarabasiAlbert", GraphKind::BarabasiAlbert, &["k"]),
    ("RandomRegular", GraphKind::RandomRegular, &["k"]),
    ("Spatial", GraphKind::Spatial, &["k", "size", "scale"]),
];

/// The checked parameters; those that a kind does not take keep their defaults.
#[derive(Clone, Copy)]
pub(super) struct GeneratorSettings {
    pub kind: GraphKind,
    pub n: usize,
    pub k: usize,
    pub p: f64,
    pub size: f64,
    pub scale: f64,
    pub seed: u64,
    pub directed: bool,
}

/// What a parameter must be.
struct Requirement {
    /// The words that finish "needs its parameter to be".
    wanted: &'static str,
    is_met: fn(f64) -> bool,
}

const WHOLE: Requirement = Requirement {
    wanted: "a whole number, not negative",
    is_met: |value| value >= 0.0 && value.fract() == 0.0,
};
const POSITIVE: Requirement =
    Requirement { wanted: "a positive number", is_met: |value| (1e-100..1e100).contains(&value) };
const PROBABILITY: Requirement =
    Requirement { wanted: "from 0 to 1", is_met: |value| (0.0..=1.0).contains(&value) };

impl GeneratorSettings {
    pub(super) fn read(
        generator: &Generator,
        declared: Option<usize>,
        problems: &mut Problems,
    ) -> Option<Self> {
        let errors = problems.error_count();
        let (name, kind, own_parameters) = find_kind(generator, problems)?;
        let known = [&["n", "seed"], own_parameters].concat();
        for unknown in generator.parameters.iter().filter(|given| !known.contains(&given.name.as_str())) {
            problems
                .error(&unknown.place, format!("`{name}` has no parameter `{}`", unknown.name))
                .help(format!("it takes {}", known.join(", ")));
        }
        let mut get = |key: &str, default: Option<f64>, requirement: Requirement| {
            let Requirement { wanted, is_met } = requirement;
            let given = generator.parameters.iter().find(|given| given.name == key);
            let value = match given {
                Some(given) => given.value.as_ref().and_then(|value| value.as_scalar()),
                None => default,
            };
            if known.contains(&key) && !value.is_some_and(is_met) {
                let place = given.map_or(&generator.place, |given| &given.place);
                problems
                    .error(place, format!("`{name}` needs its parameter `{key}` to be {wanted}"))
                    .help(format!("write it as `parameters: {{{key}: {{value: ...}}}}`"));
            }
            value.unwrap_or_default()
        };
        let settings = Self {
            kind,
            n: get("n", declared.map(|count| count as f64), WHOLE) as usize,
            k: get("k", None, WHOLE) as usize,
            p: get("p", None, PROBABILITY),
            size: get("size", Some(160.0), POSITIVE),
            scale: get("scale", Some(30.0), POSITIVE),
            seed: generator.seed.unwrap_or(get("seed", Some(DEFAULT_SEED as f64), WHOLE) as u64),
            directed: generator.directed,
        };
        if problems.error_count() > errors {
            return None;
        }
        checks::node_count(settings.n, &generator.place, problems)?;
        if let Some(rule) = settings.broken_rule() {
            let Self { n, k, .. } = settings;
            problems.error(&generator.place, format!("`{name}` has n = {n} and k = {k}, but {rule}"));
            return None;
        }
        Some(settings)
    }

    fn broken_rule(&self) -> Option<&'static str> {
        match self.kind {
            _ if self.k >= self.n => Some("`k` must be less than `n`"),
            GraphKind::WattsStrogatz if self.k % 2 == 1 => {
                Some("`k` must be even: half the neighbours lie on each side")
            }
            GraphKind::RandomRegular if !self.directed && self.n * self.k % 2 == 1 => {
                Some("`n` or `k` must be even: each edge has two ends")
            }
            _ => None,
        }
    }

    /// Estimates how many connections the graph has.
    pub(super) fn connections(&self) -> f64 {
        let n = self.n as f64;
        let k = self.k as f64;
        let ways = if self.directed { 1.0 } else { 2.0 };
        match self.kind {
            GraphKind::Complete => n * (n - 1.0),
            GraphKind::Cycle | GraphKind::Star => ways * n,
            GraphKind::ErdosRenyi => self.p * n * (n - 1.0),
            GraphKind::WattsStrogatz => ways * n * k / 2.0,
            GraphKind::BarabasiAlbert => ways * (n - k) * k,
            GraphKind::RandomRegular | GraphKind::Spatial => n * k,
        }
    }
}

fn find_kind(
    generator: &Generator,
    problems: &mut Problems,
) -> Option<(&'static str, GraphKind, &'static [&'static str])> {
    let written = generator.kind.trim_start_matches("tvbo:").replace(['_', '-', ' '], "");
    let found = KINDS.into_iter().find(|(name, ..)| name.eq_ignore_ascii_case(&written));
    if found.is_none() {
        let names = KINDS.map(|(name, ..)| name);
        problems
            .error(
                &generator.kind.place,
                format!("the graph generator `{}` is not supported", generator.kind),
            )
            .help(format!("use one of {}, or give the matrix as `weights`", names.join(", ")))
            .suggest(&generator.kind, names);
    }
    found
}
