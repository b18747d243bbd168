//! Reads `network`: its source of connections, its speed and its transforms.

use saltate_base::ArrayFile;
use saltate_written::Located;

use super::cursor::SpecCursor;
use super::fields::Fields;
use super::values::{self, array, setting};
use super::{dynamics, edges, files, nodes, observations};
use crate::document::YamlNode;
use crate::library::without_prefix;
use crate::limits::MAX_NODES;
use crate::types::{Bids, Connections, Dynamics, Generator, MatrixKind, Network, Transform, TransformRule};

pub(super) fn network(
    at: &SpecCursor,
    experiment_model: Option<&Dynamics>,
    experiment: &YamlNode,
) -> Option<Network> {
    at.record(|fields| {
        fields.skip(&["descriptor", "bids", "provenance", "distance_unit", "time_unit", "tvbo_class"]);
        fields.skip(&["schema_version", "coordinate_space", "mesh", "parent_network", "node_mapping"]);
        // `couplings` reads this key, together with the experiment's own `coupling`.
        fields.allow(&["coupling", "primary_weight", "structural_measures", "observational_measures"]);
        let size = fields.any(&["number_of_nodes", "number_of_regions"]);
        let mut network = Network {
            place: fields.place(),
            about: fields.about(),
            number_of_nodes: size.and_then(|at| at.count_up_to(MAX_NODES)),
            lengths: fields.get("lengths").and_then(|at| array(&at)),
            data_file: fields.get("data_file").and_then(|at| files::file(&at)),
            bids: bids(fields),
            transforms: fields.list("transforms", |at| transform(&at)),
            dynamics: fields.each("dynamics", |entry| {
                let model = dynamics::dynamics(&entry.at).unwrap_or_default();
                Some(Dynamics { name: entry.name, place: entry.place, ..model })
            }),
            ..Network::default()
        };
        parameters(fields, &mut network);
        nodes::read(fields, experiment_model, &mut network);
        network.connections = connections(fields, &network, names_further_matrix(experiment));
        if matches!(network.connections, Connections::DataFile) {
            network.primary_weight = fields.text("primary_weight");
        }
        network
    })
}

fn parameters(fields: &Fields, network: &mut Network) {
    let mut speed = fields.get("conduction_speed");
    for entry in fields.entries("parameters") {
        if entry.name != "conduction_speed" {
            let mentions = |transform: &Transform| match &transform.rule {
                TransformRule::Equation(equation) => {
                    equation.formulas().any(|formula| formula.contains(&entry.name))
                }
                TransformRule::Callable(_) => false,
            };
            if !network.transforms.iter().any(mentions) {
                let message = format!("the network's parameter `{}` is not used", entry.name);
                entry
                    .at
                    .reader
                    .warning(&entry.place, message)
                    .help("a network has `conduction_speed`, and what its `transforms` use");
            }
            network.parameters.push(values::parameter(entry));
        } else if let Some(older) = speed.replace(entry.at) {
            older.warning("`conduction_speed` is not used, since `parameters` gives it too");
        }
    }
    network.conduction_speed = speed.and_then(|at| setting(&at)?.number());
}

fn bids(fields: &Fields) -> Option<Bids> {
    let folder = fields.get("bids_dir")?.path()?;
    let structural_measures = fields.names("structural_measures");
    let observational_measures = fields.names("observational_measures");
    Some(Bids { folder, structural_measures, observational_measures })
}

/// Whether any text asks for a matrix that only a companion file or a BIDS folder can hold.
fn names_further_matrix(node: &YamlNode) -> bool {
    let text = node.as_text().unwrap_or_default();
    let is_further_edge = text
        .strip_prefix("network.edges.")
        .is_some_and(|label| !["weight", "weights", "length", "lengths"].contains(&label));
    let mut children = node.pairs().iter().map(|pair| &pair.value).chain(node.items());
    is_further_edge || text.starts_with("network.observations.") || children.any(names_further_matrix)
}

fn connections(fields: &Fields, network: &Network, needs_further_matrix: bool) -> Connections {
    let edges = edges::edges(fields);
    let generator = fields.get("graph_generator").and_then(|at| generator(&at));
    let matrix_file = fields.filled("edge_matrix_files").and_then(|list| file(&list.items().next()?));
    let sources = [
        ("weights", fields.get("weights").and_then(|at| array(&at)).map(Connections::Weights)),
        ("edges", (!edges.is_empty()).then_some(Connections::Edges(edges))),
        ("data_file", network.data_file.as_ref().map(|_| Connections::DataFile)),
        ("bids_dir", network.bids.as_ref().map(|_| Connections::Bids)),
        ("graph_generator", generator.map(Connections::Generator)),
        ("edge_matrix_files", matrix_file.map(Connections::EdgeMatrixFile)),
    ];
    let is_any_given = sources.iter().any(|(key, _)| fields.filled(key).is_some());
    let labels = ["iri", "parcellation", "tractogram"];
    if !is_any_given && let Some(key) = labels.into_iter().find(|key| fields.filled(key).is_some()) {
        fields.refuse_with(&[key], "names a connectome in TVBO's database; give its `data_file`");
    }
    fields.skip(&labels);
    let mut present = sources.into_iter().filter_map(|(key, source)| Some((key, source?)));
    let Some((winner, connections)) = present.next() else { return Connections::None };
    // A companion file or a BIDS folder may still be there for its other matrices.
    for (key, _) in
        present.filter(|(key, _)| !(needs_further_matrix && ["data_file", "bids_dir"].contains(key)))
    {
        fields.warn_of(&[key], &format!("is not used, since `{winner}` gives the connections"));
    }
    connections
}

/// Reads a path, bare or as TVBO's file record.
fn file(at: &SpecCursor) -> Option<Located<ArrayFile>> {
    if !at.node.is_map() {
        return files::file(at);
    }
    at.record(|fields| {
        fields.skip(&["type", "extension"]);
        match fields.get("name") {
            Some(name) if fields.get("path").is_none() => files::file(&name),
            _ => files::picked(fields),
        }
    })?
}

fn generator(at: &SpecCursor) -> Option<Generator> {
    at.record(|fields| {
        fields.refuse_with(&["builder", "bindings", "procedure"], "needs Python, and is not supported");
        let parameters = values::parameters(fields);
        let seed = fields.seed("seed");
        let directed = fields.is_set("directed");
        let iri = fields.text("iri").map(|iri| iri.map(|iri| without_prefix(&iri).to_owned()));
        let kind = fields.text("type").or(iri).or_else(|| fields.text("name"));
        let kind = kind.or_else(|| at.fail("the generator has no `type`"))?;
        Some(Generator { place: fields.place(), kind, parameters, seed, directed })
    })?
}

fn transform(at: &SpecCursor) -> Option<Transform> {
    const MATRICES: [(&str, MatrixKind); 4] = [
        ("weight", MatrixKind::Weight),
        ("weights", MatrixKind::Weight),
        ("length", MatrixKind::Length),
        ("lengths", MatrixKind::Length),
    ];
    at.record(|fields| {
        fields.skip(&["iri", "requirements"]);
        fields.refuse_with(&["source_code"], "is not supported in a transform; write an `equation`");
        let matrix = fields.require("name").and_then(|at| at.choice("matrix", &MATRICES));
        let arguments = values::arguments(fields, "arguments");
        let rule = match (fields.get("equation"), fields.get("callable")) {
            (Some(at), None) => TransformRule::Equation(values::equation(&at)?),
            (None, Some(at)) => TransformRule::Callable(at.record(observations::callable)??),
            _ => return at.fail("a transform needs either an `equation` or a `callable`"),
        };
        Some(Transform { place: fields.place(), matrix: matrix?, rule, arguments })
    })?
}
