//! Takes the connections from their source, checks and transforms them, and joins them with the nodes.

use saltate_io::{KnownNodes, Matrix, misplaced_label};
use saltate_spec::{self as spec, Connections, MatrixKind, Problems};

use crate::checks;
use crate::files::{Files, MatrixStores};
use crate::network::default_label;
use crate::transform::{self, Matrices};
use crate::unchecked::{UncheckedMatrix, UncheckedNetwork};
use crate::{DEFAULT_CONDUCTION_SPEED, Network, doubts, edges, generators};

impl Network {
    /// Reads or generates the connections. `None` comes with at least one error in `problems`.
    /// The default spec gives one node and no connection.
    pub fn load(spec: &spec::Network, problems: &mut Problems) -> Option<Self> {
        let count = if spec.nodes.is_empty() {
            spec.number_of_nodes.as_deref().copied()
        } else {
            Some(spec.nodes.len())
        };
        let labels: Option<Vec<String>> = spec.nodes.iter().map(|node| node.label.clone()).collect();
        let files = Files {
            network: spec,
            known: KnownNodes { count, labels: &labels.unwrap_or_default(), are_settled: false },
        };
        let source = read_source(&files, problems);
        // A list of lengths has the nodes of the weights.
        let known = source.as_ref().map_or(files.known, |source| {
            let lists = [&source.weights.labels[..], files.known.labels, &source.regions.labels];
            let labels = lists.into_iter().find(|labels| !labels.is_empty()).unwrap_or_default();
            KnownNodes { count: Some(source.weights.matrix.rows()), labels, are_settled: true }
        });
        let lengths =
            spec.lengths.as_ref().map(|lengths| Files { known, ..files }.lengths(lengths, problems));
        let speed = conduction_speed(spec, problems);
        let mut source = source?;
        if let Some(lengths) = lengths {
            source.lengths = Some(lengths?);
        }
        assemble(spec, source, speed?, problems)
    }
}

fn read_source(files: &Files, problems: &mut Problems) -> Option<UncheckedNetwork> {
    let spec = files.network;
    let declared = files.known.count;
    let mut n_nodes = || {
        let place = spec.number_of_nodes.as_ref().map_or(&spec.place, |count| &count.place);
        let n_nodes = declared.unwrap_or(1);
        checks::node_count(n_nodes, place, problems)?;
        Some(n_nodes)
    };
    match &spec.connections {
        Connections::None => {
            n_nodes().map(|n| UncheckedNetwork::new(UncheckedMatrix::new(Matrix::zeros(n, n), &spec.place)))
        }
        Connections::Edges(edges) => edges::listed(edges, n_nodes()?, spec, problems),
        Connections::Weights(weights) => files.weights(weights, problems),
        Connections::DataFile => files.data_file(problems),
        Connections::Bids => files.bids(problems),
        Connections::Generator(generator) => generators::generate(generator, declared, problems),
        Connections::EdgeMatrixFile(file) => edges::matrix_file(file, files, problems),
    }
}

fn conduction_speed(spec: &spec::Network, problems: &mut Problems) -> Option<f64> {
    let Some(speed) = &spec.conduction_speed else { return Some(DEFAULT_CONDUCTION_SPEED) };
    if speed.value > 0.0 {
        return Some(speed.value);
    }
    problems
        .error(&speed.place, format!("`conduction_speed` is {speed}, but must be positive"))
        .help("for a network without delays, set `delayed: false` on the coupling");
    None
}

fn assemble(
    spec: &spec::Network,
    source: UncheckedNetwork,
    speed: f64,
    problems: &mut Problems,
) -> Option<Network> {
    let UncheckedNetwork { weights, lengths, own_delays, regions } = source;
    let n_nodes = checks::square(&weights, problems)?;
    let mut lengths =
        lengths.unwrap_or_else(|| UncheckedMatrix::new(Matrix::zeros(n_nodes, n_nodes), &spec.place));
    checks::same_labels(&weights, &lengths, problems);
    let unknown_lengths = checks::clear_unknown_lengths(&mut lengths.matrix, &weights.matrix);
    // All checks run, so that all faults are reported at once.
    let passed = [
        check_declared_count(spec, n_nodes, &weights, problems),
        checks::values(&weights, MatrixKind::Weight, problems),
        checks::same_shape(&lengths, "the lengths", n_nodes, problems),
        checks::values(&lengths, MatrixKind::Length, problems),
    ];
    if passed.contains(&None) {
        return None;
    }
    let matrix_labels = if weights.labels.is_empty() { &lengths.labels } else { &weights.labels }.clone();
    let labels =
        labels(spec, n_nodes, if regions.labels.is_empty() { &matrix_labels } else { &regions.labels });
    checks::same_order(&weights, "the weights", &labels, problems)?;
    if weights.labels.is_empty() {
        checks::same_order(&lengths, "the lengths", &labels, problems)?;
    }
    if let Some((stored, own)) = misplaced_label(&regions.labels, &labels) {
        problems
            .warning(&weights.place, format!("the file has the label `{stored}` where `nodes` has `{own}`"))
            .help("`nodes` only renames the nodes, and does not reorder the matrices: list them in the file's order");
    }
    let UncheckedMatrix { matrix: weights, place: weights_place, file: weights_file, .. } = weights;
    let UncheckedMatrix { matrix: lengths, place: lengths_place, file: lengths_file, .. } = lengths;
    let Matrices { weights, lengths } = transform::apply_all(spec, Matrices { weights, lengths }, problems)?;
    checks::still_unused(&unknown_lengths, &weights, &lengths, &lengths_place, problems)?;
    if matches!(spec.connections, Connections::Weights(_) | Connections::DataFile | Connections::Bids) {
        doubts::half_of_weights(&weights, &weights_place, problems);
    }
    if own_delays.is_empty() {
        doubts::half_of_lengths(&weights, &lengths, &lengths_place, problems);
    }

    let pairs = || weights.entries().map(|(target, source, _)| (target, source));
    let is_aligned = weights.row_starts() == lengths.row_starts() && weights.indices() == lengths.indices();
    let node = |id: usize| spec.nodes.get(id).or(spec.node_template.as_ref());
    Some(Network {
        connection_lengths: if is_aligned {
            None
        } else {
            Some(pairs().map(|(target, source)| lengths.get(target, source)).collect())
        },
        own_delays: if own_delays.is_empty() {
            Vec::new()
        } else {
            pairs().map(|pair| own_delays.get(&pair).copied()).collect()
        },
        conduction_speed: speed,
        labels,
        matrix_labels,
        recorded: (0..n_nodes).map(|id| node(id).is_none_or(|node| !node.hidden)).collect(),
        weights_file,
        lengths_file,
        stores: MatrixStores::of(spec),
        weights,
        lengths,
    })
}

fn check_declared_count(
    spec: &spec::Network,
    n_nodes: usize,
    weights: &UncheckedMatrix,
    problems: &mut Problems,
) -> Option<()> {
    if let Some(count) = spec.number_of_nodes.as_ref().filter(|count| count.value != n_nodes) {
        problems
            .warning(
                &count.place,
                format!("`number_of_nodes` is {count}, but the network has {n_nodes} nodes"),
            )
            .help(format!("the run has {n_nodes}; correct the number or remove it"));
    }
    if let Some(last) = spec.nodes.last()
        && spec.nodes.len() != n_nodes
    {
        let listed = spec.nodes.len();
        let origin = weights.origin();
        problems
            .error(
                &last.place,
                format!("`nodes` lists {listed}, but the weights{origin} are {n_nodes} x {n_nodes}"),
            )
            .help(format!("list all nodes, with the ids 0 to {}", n_nodes - 1));
        return None;
    }
    Some(())
}

/// Joins the spec's labels with those `stored` in the file. The spec's win.
fn labels(spec: &spec::Network, n_nodes: usize, stored: &[String]) -> Vec<String> {
    let own = |id: usize| spec.nodes.get(id).or(spec.node_template.as_ref())?.label.as_ref();
    if (0..n_nodes).all(|id| own(id).is_none()) {
        return stored.to_vec();
    }
    (0..n_nodes).map(|id| own(id).or(stored.get(id)).cloned().unwrap_or_else(|| default_label(id))).collect()
}
