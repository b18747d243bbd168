use saltate_spec::*;

use crate::{MODEL, experiment, loaded, spec};

#[test]
fn templates_fill_what_an_entry_omits() {
    let network = experiment(
        "network:
           conduction_speed: {value: 4}
           node_template: {parameters: {k: 2}, record: false}
           nodes: [{id: 1, record: true, state: {x: {value: 5}}}, {id: 0, label: 7, parameters: {k: 3}}]
           edge_template: {weight: 0.5, directed: true}
           edges:
             - {label: weight, format: dense}
             - {source: 0, target: 1}
             - {source: 1, target: 0, directed: false, parameters: {weight: {value: 2}, length: 9}}",
    )
    .network
    .unwrap();
    let nodes: Vec<_> =
        network.nodes.iter().map(|n| (n.id, n.hidden, n.parameters[0].value.as_scalar())).collect();
    assert_eq!(nodes, [(0, true, Some(3.0)), (1, false, Some(2.0))]);
    assert_eq!(network.nodes[0].label.as_deref(), Some("7"));
    let Connections::Edges(edges) = network.connections else { panic!() };
    let edges: Vec<_> =
        edges.iter().map(|e| (e.source, e.target, e.directed, e.weight, e.distance)).collect();
    assert_eq!(edges, [(0, 1, true, 0.5, None), (1, 0, false, 2.0, Some(9.0))]);
    assert_eq!(network.conduction_speed.unwrap().value, 4.0);
}

#[test]
fn the_first_source_gives_the_connections() {
    let Loaded { spec, problems } =
        loaded(&format!("{MODEL}network: {{graph_generator: {{type: Cycle}}, weights: [[0, 1], [2, 0]]}}"));
    let Connections::Weights(Located { value: Array::Inline(matrix), .. }) =
        spec.network.unwrap().connections
    else {
        panic!()
    };
    assert_eq!((matrix.rows, &*matrix.values), (2, &[0.0, 1.0, 2.0, 0.0][..]));
    assert!(problems.to_string().starts_with("warning: `graph_generator` is not used"));
}

#[test]
fn a_built_in_is_picked_by_iri_name_or_key() {
    let summary = |rest: &str| {
        let coupling = experiment(rest).couplings.remove(0);
        format!("{}: {} -> {}", coupling.name, coupling.pre.rhs.unwrap(), coupling.post.rhs.unwrap())
    };
    assert_eq!(summary(""), "Linear: x_j -> a*gx + b");
    assert_eq!(summary("coupling: {parameters: {a: 2}}"), "Linear: x_j -> a*gx + b");
    assert_eq!(summary("coupling: {name: Mine, iri: 'tvbo:Difference'}"), "Mine: x_j - x_i -> a*gx");
    assert_eq!(summary("coupling: {name: Scaling, post_expression: 2*gx}"), "Scaling: x_j -> 2*gx");
    assert_eq!(summary("coupling: {name: Linear, pre_expression: [x_j, 1]}"), "Linear: [x_j, 1] -> gx");
    assert_eq!(summary("network: {coupling: {Difference: }}"), "Difference: x_j - x_i -> a*gx");
    assert_eq!(summary("network: {coupling: {c: {name: Difference}}}"), "c: x_j - x_i -> a*gx");
}

#[test]
fn a_parameter_that_a_built_in_lacks_is_warned_of() {
    let problems = loaded(&format!("{MODEL}coupling: {{name: Linear, parameters: {{G: 2}}}}")).problems;
    assert!(problems.to_string().starts_with("warning: `Linear` has no parameter `G`"));
}

#[test]
fn nodes_name_their_own_models() {
    let network = spec(
        "network:
           dynamics: {cell: {iri: 'neuroml:iafCell'}}
           nodes: [{id: 0, dynamics: cell}, {id: 1, dynamics: JansenRit}]",
    )
    .network
    .unwrap();
    let models: Vec<_> =
        network.dynamics.iter().map(|model| (model.name.as_str(), model.states.len())).collect();
    assert_eq!(models, [("cell", 0), ("JansenRit", 6)]);
    assert!(
        experiment("network: {nodes: [{id: 0, dynamics: Leak}]}").network.unwrap().nodes[0]
            .dynamics
            .is_none()
    );
}
