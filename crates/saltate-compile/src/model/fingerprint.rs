//! The hashes by which checkpoints, journals and shards know their model. They are taken of the equations as written,
//! so they hold when the simplifier changes. Every struct is taken apart field by field, so a new field does not
//! compile until it has a place here.
//!
//! Stored files depend on every letter of the texts that are hashed here.

use saltate_base::{hash_numbers, stable_hash};
use saltate_expr::{Expr, ExprMap, Node};
use saltate_plan::{Feed, Lag, Law, Samples, Seeding, Stream, Times, Values, Wiring};

use super::symbols::Symbol;
use super::types::{Bounds, Gather, Model, Noise, Recording, Reset, State, When};

/// All of a model but the values of its parameters and its variables, in the parts that mean different things to a
/// run that is resumed.
#[derive(Clone, Debug)]
pub struct Fingerprint {
    pub equations: u64,
    /// What the equations leave out: the targets, gates and times of events, the kind of noise, and what is delayed.
    pub structure: u64,
    /// The laws and the seeds of all random numbers.
    pub draws: u64,
    /// By the name of their input.
    pub samples: Vec<(String, u64)>,
    /// Their labels, and which are recorded.
    pub nodes: u64,
    pub initial_state: u64,
    /// With the lengths themselves, and not their delays at one speed.
    pub wiring: u64,
}

impl Model {
    /// Of the states with their bounds, and of the expressions that decide the next state.
    fn equations_hash(&self) -> u64 {
        let mut written = self.dynamic_roots();
        written.extend(self.gathers.iter().map(|gather| gather.pre));
        let state = |state: &State| format!("({}, {})", quoted(&state.name), bounds_text(state.bounds));
        let text = listed(self.states.iter().map(state))
            + &listed(self.hashes_of(&written).iter().map(u64::to_string));
        stable_hash(text.as_bytes())
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let Self {
            // The hashes of expressions cover the graph and the definitions.
            graph: _,
            definitions: _,
            // Each variable that is used has a hash of its own.
            variables: _,
            // The values of the parameters are hashed for each run.
            parameters,
            // The name, the description and the declarations change no number.
            name: _,
            about: _,
            declarations: _,
            // The next four only choose among the expressions and seeds, and what they choose is hashed.
            output: _,
            coupling_inputs: _,
            drives: _,
            noise_seed: _,
            nodes,
            modes,
            node_labels,
            recorded_nodes,
            wiring,
            discrete,
            states,
            gathers,
            resets,
            samples,
        } = self;
        let gather = |Gather { coupling: _, place: _, delayed, may_be_factored: _, pre: _ }: &Gather| {
            delayed.to_string()
        };
        let structure = [
            format!("{nodes} {modes} {discrete}"),
            listed(states.iter().map(state_text)),
            listed(gathers.iter().map(gather)),
            self.resets_text(resets),
        ];
        let initial: Vec<Expr> = states.iter().map(|state| state.initial).collect();
        let drawn = parameters.iter().filter_map(|parameter| match parameter.written {
            Values::Drawn { stream, .. } => Some(stream),
            _ => None,
        });
        let labels = listed(node_labels.iter().map(|label| quoted(label)));
        let recorded = listed(recorded_nodes.iter().flat_map(|nodes| nodes.iter().map(usize::to_string)));
        Fingerprint {
            equations: self.equations_hash(),
            structure: hash_of_texts(structure),
            draws: hash_of_texts(self.streams().chain(drawn).map(stream_text)),
            samples: samples
                .iter()
                .map(|Recording { name, place: _, samples }| (name.clone(), samples_hash(samples)))
                .collect(),
            nodes: hash_of_texts([labels, recorded]),
            initial_state: hash_of_texts(self.hashes_of(&initial).iter().map(u64::to_string)),
            wiring: wiring_hash(wiring),
        }
    }

    /// The streams that are drawn from at each step, in the order in which the spec brings them in.
    fn streams(&self) -> impl Iterator<Item = Stream> {
        self.graph.symbols.all().filter_map(|symbol| {
            if let Symbol::Feed(Feed::Random(stream)) = symbol { Some(*stream) } else { None }
        })
    }

    /// The values that they assign, and their conditions, are among the equations.
    fn resets_text(&self, resets: &[Reset]) -> String {
        let gates: Vec<Expr> = resets.iter().map(|reset| reset.gate).collect();
        let reset_text = |(reset, gate): (&Reset, u64)| {
            let Reset { name: _, place: _, when, gate: _, assignments: _ } = reset;
            let when = match when {
                When::True(_) => "condition".into(),
                When::Crossing { level: _, falling } => format!("crossing {}", falling.len()),
                When::AtTimes(times) => listed(times.iter().map(|time| time.to_bits().to_string())),
            };
            let targets = listed(reset.all_assignments().map(|(state, _)| state.index().to_string()));
            format!("{when} {gate} {targets}")
        };
        listed(resets.iter().zip(self.hashes_of(&gates)).map(reset_text))
    }

    /// A hash of each expression, with its definitions put in.
    pub fn hashes_of(&self, written: &[Expr]) -> Vec<u64> {
        let mut graph = self.graph.clone();
        let roots = graph.expand(&self.definitions, written);
        let mut hashes: ExprMap<u64> = ExprMap::default();
        for expr in graph.reachable(&roots) {
            let node = graph.node(expr);
            let mut operands: Vec<u64> = node.operands().map(|operand| hashes[&operand]).collect();
            if matches!(node, Node::Binary(op, ..) if op.commutes()) {
                operands.sort_unstable();
            }
            let head = match node {
                Node::Const(bits) => bits.to_string(),
                Node::Var(var) => self.name_of(graph.meaning(var)),
                Node::Unary(op, _) => op.name().into(),
                Node::Binary(op, ..) => op.stable_name().into(),
                Node::Fma(..) => "fma".into(),
                Node::Select(..) => "where".into(),
            };
            hashes
                .insert(expr, stable_hash((head + &listed(operands.iter().map(u64::to_string))).as_bytes()));
        }
        roots.iter().map(|root| hashes[root]).collect()
    }
}

/// Its name, bounds and rate are among the equations.
fn state_text(state: &State) -> String {
    let State { name: _, about: _, role: _, rate, initial: _, bounds: _, noise } = state;
    let noise = match noise {
        None => "none".into(),
        Some(Noise { sigma: _, scaled_by: None, draw: _ }) => "additive".into(),
        Some(Noise { sigma: _, scaled_by: Some(factor), draw: _ }) => format!("times {}", factor.index()),
    };
    format!("{} {noise}", rate.is_some())
}

fn stream_text(Stream { id, law, seeding, shared }: Stream) -> String {
    let seed = match seeding {
        Seeding::FromRun => "run".into(),
        Seeding::Default(seed) => format!("default {seed}"),
        Seeding::Fixed(seed) => format!("fixed {seed}"),
    };
    format!("{id} {} {seed} {shared}", law == Law::Normal)
}

fn samples_hash(Samples { times, values, columns, cubic }: &Samples) -> u64 {
    let times = match times {
        Times::Listed(times) => &times[..],
        Times::Regular { rate, onset: _ } => std::slice::from_ref(rate),
    };
    let form = [*columns as f64, f64::from(*cubic), times.len() as f64];
    hash_numbers(form.iter().chain(times).chain(values.iter()).copied())
}

fn wiring_hash(Wiring { row_starts, sources, weights, lags, speed: _ }: &Wiring) -> u64 {
    let row_starts = row_starts.iter().map(|&start| start as f64);
    let sources = sources.iter().map(|&source| f64::from(source));
    let lags = lags.iter().flat_map(|lag| match *lag {
        Lag::Length(length) => [0.0, length],
        Lag::Time(time) => [1.0, time],
    });
    hash_numbers(row_starts.chain(sources).chain(weights.iter().copied()).chain(lags))
}

fn hash_of_texts(texts: impl IntoIterator<Item = String>) -> u64 {
    stable_hash(listed(texts.into_iter()).as_bytes())
}

fn listed(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

/// As a Rust literal.
fn quoted(name: &str) -> String {
    format!("{name:?}")
}

fn bounds_text(bounds: Bounds) -> String {
    match bounds {
        Bounds::Open => "Open".into(),
        Bounds::Clamp { lo, hi } => format!("Clamp {{ lo: {lo:?}, hi: {hi:?} }}"),
        Bounds::Wrap { lo, hi } => format!("Wrap {{ lo: {lo:?}, hi: {hi:?} }}"),
    }
}
