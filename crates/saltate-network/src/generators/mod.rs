//! A `graph_generator` enters; its graph leaves, the same for one seed on every machine and in every release.

mod classic;
mod random;
mod regular;
mod spatial;

use crate::checks::{self, Given};
use crate::load::Source;
use random::Random;
use saltate_io::{Matrix, Regions};
use saltate_spec::{Generator, Problems};

const DEFAULT_SEED: u64 = 42;

/// (source, target); without `directed` it also runs back.
type Pair = (u32, u32);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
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
const KINDS: [(&str, Kind, &[&str]); 8] = [
    ("Complete", Kind::Complete, &[]),
    ("Cycle", Kind::Cycle, &[]),
    ("Star", Kind::Star, &[]),
    ("ErdosRenyi", Kind::ErdosRenyi, &["p"]),
    ("WattsStrogatz", Kind::WattsStrogatz, &["k", "p"]),
    ("BarabasiAlbert", Kind::BarabasiAlbert, &["k"]),
    ("RandomRegular", Kind::RandomRegular, &["k"]),
    ("Spatial", Kind::Spatial, &["k", "size", "scale"]),
];

/// `declared` is the number of nodes that the network states, which stands in for a missing `n`.
pub(crate) fn generate(
    generator: &Generator,
    declared: Option<usize>,
    problems: &mut Problems,
) -> Option<Source> {
    let (kind, settings) = Settings::read(generator, declared, problems)?;
    let Settings { n, k, p, directed, .. } = settings;
    checks::connection_count(settings.connections(kind), &generator.place, problems)?;
    let random = &mut Random::new(settings.seed);
    let given = |matrix| Given::new(matrix, &generator.place);
    let pairs = match kind {
        Kind::Complete => return Some(Source::new(given(classic::complete(n)))),
        Kind::Spatial => {
            let spatial::Spatial { weights, lengths, positions } = spatial::generate(&settings, random);
            let regions = Regions { labels: Vec::new(), positions };
            return Some(Source { lengths: Some(given(lengths)), regions, ..Source::new(given(weights)) });
        }
        Kind::Cycle => classic::ring(n, 1),
        Kind::Star => classic::star(n),
        Kind::ErdosRenyi => classic::erdos_renyi(n, p, directed, random),
        Kind::WattsStrogatz => classic::watts_strogatz(n, k, p, random),
        Kind::BarabasiAlbert => classic::barabasi_albert(n, k, random),
        Kind::RandomRegular => regular::random_regular(n, k, directed, random),
    };
    let mut entries: Vec<_> = pairs.iter().map(|&(source, target)| (target, source, 1.0)).collect();
    if !directed {
        entries.extend(pairs.into_iter().map(|(source, target)| (source, target, 1.0)));
    }
    Some(Source::new(given(Matrix::from_entries(n, n, entries, |weight, _| weight))))
}

/// The checked parameters; those that a kind does not take keep their defaults.
#[derive(Clone, Copy)]
struct Settings {
    n: usize,
    k: usize,
    p: f64,
    size: f64,
    scale: f64,
    seed: u64,
    directed: bool,
}

impl Settings {
    fn read(generator: &Generator, declared: Option<usize>, problems: &mut Problems) -> Option<(Kind, Self)> {
        let errors = problems.error_count();
        let (name, kind, own) = find_kind(generator, problems)?;
        let known = || ["n", "seed"].iter().chain(own);
        for unknown in generator.parameters.iter().filter(|given| !known().any(|known| *known == given.name))
        {
            problems
                .error(&unknown.place, format!("`{name}` has no parameter `{}`", unknown.name))
                .help(format!("it takes {}", known().copied().collect::<Vec<_>>().join(", ")));
        }
        let mut get = |key: &str, default: Option<f64>, (wanted, is_valid): (&str, fn(f64) -> bool)| {
            let given = generator.parameters.iter().find(|given| given.name == key);
            let value =
                given.map_or(default, |given| given.value.as_ref().and_then(|value| value.as_scalar()));
            if known().any(|known| *known == key) && !value.is_some_and(is_valid) {
                let place = given.map_or(&generator.place, |given| &given.place);
                problems
                    .error(place, format!("`{name}` needs its parameter `{key}` to be {wanted}"))
                    .help(format!("write it as `parameters: {{{key}: {{value: ...}}}}`"));
            }
            value.unwrap_or_default()
        };
        let whole: (_, fn(f64) -> bool) =
            ("a whole number, not negative", |value| value >= 0.0 && value.fract() == 0.0);
        let positive: (_, fn(f64) -> bool) = ("a positive number", |value| (1e-100..1e100).contains(&value));
        let settings = Self {
            n: get("n", declared.map(|count| count as f64), whole) as usize,
            k: get("k", None, whole) as usize,
            p: get("p", None, ("from 0 to 1", |value| (0.0..=1.0).contains(&value))),
            size: get("size", Some(160.0), positive),
            scale: get("scale", Some(30.0), positive),
            seed: generator.seed.unwrap_or(get("seed", Some(DEFAULT_SEED as f64), whole) as u64),
            directed: generator.directed,
        };
        if problems.error_count() > errors {
            return None;
        }
        checks::node_count(settings.n, &generator.place, problems)?;
        if let Some(rule) = settings.broken_rule(kind) {
            let Self { n, k, .. } = settings;
            problems.error(&generator.place, format!("`{name}` has n = {n} and k = {k}, but {rule}"));
            return None;
        }
        Some((kind, settings))
    }

    fn broken_rule(&self, kind: Kind) -> Option<&'static str> {
        match kind {
            _ if self.k >= self.n => Some("`k` must be less than `n`"),
            Kind::WattsStrogatz if self.k % 2 == 1 => {
                Some("`k` must be even: half the neighbours lie on each side")
            }
            Kind::RandomRegular if !self.directed && self.n * self.k % 2 == 1 => {
                Some("`n` or `k` must be even: each edge has two ends")
            }
            _ => None,
        }
    }

    /// About how many connections the graph has.
    fn connections(&self, kind: Kind) -> f64 {
        let n = self.n as f64;
        let k = self.k as f64;
        let ways = if self.directed { 1.0 } else { 2.0 };
        match kind {
            Kind::Complete => n * (n - 1.0),
            Kind::Cycle | Kind::Star => ways * n,
            Kind::ErdosRenyi => self.p * n * (n - 1.0),
            Kind::WattsStrogatz => ways * n * k / 2.0,
            Kind::BarabasiAlbert => ways * (n - k) * k,
            Kind::RandomRegular | Kind::Spatial => n * k,
        }
    }
}

fn find_kind(
    generator: &Generator,
    problems: &mut Problems,
) -> Option<(&'static str, Kind, &'static [&'static str])> {
    let written = generator.kind.trim_start_matches("tvbo:").replace(['_', '-', ' '], "");
    let found = KINDS.into_iter().find(|kind| kind.0.eq_ignore_ascii_case(&written));
    if found.is_none() {
        let names = KINDS.map(|kind| kind.0);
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
