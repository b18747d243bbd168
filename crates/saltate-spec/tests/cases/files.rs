use saltate_spec::*;

use crate::{MODEL, assert_error, clean, load_files};

#[test]
fn paths_and_places_belong_to_the_included_file() {
    let (loaded, folder) = load_files(&[
        ("main.yaml", &format!("{MODEL}network: {{<<: !include parts/net.yaml , number_of_nodes: 3}}")),
        ("parts/net.yaml", "number_of_nodes: 2\n\nweights: w.csv"),
    ]);
    let network = clean(loaded).network.unwrap();
    assert_eq!(network.number_of_nodes.unwrap().value, 3);
    let Connections::Weights(Located { value: Array::File(path), place }) = network.connections else {
        panic!()
    };
    assert_eq!(path.path, folder.path().join("parts/w.csv"));
    let position = place.position().unwrap();
    assert!(position.file.ends_with("net.yaml"));
    assert_eq!((position.line, position.column, place.path().as_str()), (3, 10, "network.weights"));
}

#[test]
fn a_missing_include_is_the_only_error() {
    let (loaded, _) = load_files(&[("main.yaml", "dynamics: !include gone.yaml")]);
    assert_error(&loaded, "gone.yaml` does not exist");
    assert_eq!(loaded.problems.iter().count(), 1);
}

#[test]
fn a_sidecar_is_merged_under_the_network() {
    let sidecar = "
        tvbo_class: tvbo:Network
        data_file: brain.h5
        parameters: {conduction_speed: {value: 5}}
        coupling: {Scaling: {}}
        transforms: [{name: weight, equation: 2*W}]
        nodes: [{id: 1, label: a, parameters: {k: 2, color: '#fff'}}, {id: 2, label: b}]
        edges: [{label: weight, format: dense}]";
    for name in ["brain.yaml", "brain.h5"] {
        let own = "transforms: [{name: length, equation: 3*L}]";
        let main = format!("{MODEL}coupling: Difference\nnetwork: {{data_file: data/{name}, {own}}}");
        let (Loaded { spec, problems }, folder) =
            load_files(&[("main.yaml", &main), ("data/brain.yaml", sidecar)]);
        assert!(!problems.has_errors() && problems.to_string().contains("`color` is not used"), "{problems}");
        assert_eq!(spec.couplings[0].name, "Difference");
        let network = spec.network.unwrap();
        assert!(matches!(network.connections, Connections::DataFile));
        assert_eq!(network.data_file.unwrap().path, folder.path().join("data/brain.h5"));
        assert_eq!(network.conduction_speed.unwrap().value, 5.0);
        assert_eq!((network.transforms.len(), network.transforms[0].matrix), (1, MatrixKind::Length));
        assert_eq!((network.nodes[1].id, network.nodes[0].parameters.len()), (1, 1));
    }
}

#[test]
fn an_experiment_is_not_the_sidecar_of_its_data() {
    let (loaded, _) = load_files(&[("run.yaml", &format!("{MODEL}network: {{data_file: run.h5}}"))]);
    assert!(clean(loaded).network.unwrap().nodes.is_empty());
}

#[test]
fn utf_16_with_crlf_reads_as_the_clean_file() {
    let text = "\u{feff}name: τ\r\nstate_variables:\r\n  x: {equation: -x}\r\n";
    let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(clean(load_reader(&bytes[..], "-", "".as_ref(), &Options::default())).name, "τ");
}
