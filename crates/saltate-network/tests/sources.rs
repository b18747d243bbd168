//! Matrices, edges and files.

use saltate_network::Network;
use saltate_spec::{Located, Problems};

use crate::{assert_refused, dense, load_in, network};

#[test]
fn a_row_is_a_target_and_zero_weights_are_dropped() {
    let network =
        network("weights: [[0, 2, -1], [0, 0, 0], [3, 0, 4]], lengths: [[9, 6, 0], [9, 9, 9], [3, 9, 12]]");
    assert_eq!(network.row_starts(), [0, 2, 2, 4]);
    assert_eq!(network.sources(), [1, 2, 0, 2]);
    assert_eq!(network.weights(), [2.0, -1.0, 3.0, 4.0]);
    assert_eq!(network.delays(network.conduction_speed()).collect::<Vec<_>>(), [2.0, 0.0, 1.0, 4.0]);
    assert_eq!(network.length_matrix().get(1, 0), 9.0);
    assert_eq!(network.labels(), ["node_0", "node_1", "node_2"]);
}

#[test]
fn later_edges_win_and_a_delay_wins_over_a_distance() {
    let network = network(
        "nodes: [{id: 0, label: A, position: {x: 0, y: 0, z: 0}}, {id: 1, position: {x: 3, y: 4, z: 0}},
          {id: 2, record: false}],
        edges: [{source: 0, target: 1}, {source: 1, target: 2, weight: 2, delay: 7},
          {source: 2, target: 1, weight: 3, distance: 8, directed: true},
          {source: 0, target: 2}, {source: 0, target: 2, weight: 0, directed: true},
          {source: 2, target: 2, delay: 0, distance: 5}]",
    );
    assert_eq!(dense(&network), [0.0, 1.0, 1.0, 1.0, 0.0, 3.0, 0.0, 2.0, 1.0]);
    assert_eq!(network.delays(2.0).collect::<Vec<_>>(), [2.5, 0.0, 2.5, 4.0, 7.0, 0.0]);
    assert_eq!(network.labels(), ["A", "node_1", "node_2"]);
    assert_eq!(network.recorded(), [true, true, false]);
}

#[test]
fn files_give_weights_labels_and_further_matrices() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("x_meas-count_relmat.tsv", "0\t4\n2\t0"),
        ("x_meas-mm_relmat.tsv", "0\t30\n60\t0"),
        ("x_meas-fc_relmat.tsv", "1\t0.5\n0.25\t1"),
        ("x_nodeindices.tsv", "label\nleft\nright"),
        ("old.csv", "0,4\n0,0"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let keys = "bids_dir: ., structural_measures: [count, mm], number_of_nodes: 5";
    let (network, mut problems) = load_in(folder.path(), keys);
    let network = network.unwrap();
    assert!(problems.to_string().contains("`number_of_nodes` is 5, but the network has 2"));
    assert_eq!((network.weights(), network.lengths()), (&[4.0, 2.0][..], &[30.0, 60.0][..]));
    assert_eq!(network.labels(), ["left", "right"]);
    let mut named = |name: &str| network.edge_matrix(&Located::nowhere(name.into()), &mut problems);
    assert_eq!(named("fc").unwrap(), [1.0, 0.5, 0.25, 1.0]);
    assert_eq!(named("length").unwrap(), [0.0, 30.0, 60.0, 0.0]);
    assert_eq!(named("absent"), None);
    assert!(problems.to_string().contains("it has no `absent`"));

    let (old, problems) = load_in(folder.path(), "edge_matrix_files: [old.csv]");
    assert_eq!(dense(&old.unwrap()), [0.0, 4.0, 4.0, 0.0]);
    assert!(problems.to_string().contains("not symmetric"));
}

#[test]
fn no_network_is_one_node() {
    assert_eq!(Network::load(&Default::default(), &mut Problems::new()).unwrap().n_nodes(), 1);
}

#[test]
fn faults_name_their_key() {
    for (keys, expected) in [
        ("weights: [[0, 1, 2], [3, 4, 5]]", "the weights are 2 x 3, not square"),
        ("weights: [[0, .nan], [1, 0]]", "the weight at row 1, column 2 (from node 1 to node 0) is NaN"),
        ("weights: [[0, 1], [1, 0]], lengths: [[0, 1], [-1, 0]]", "the length at row 2, column 1"),
        ("weights: [[0, 1], [1, 0]], lengths: [[1]]", "the lengths are 1 x 1, but the weights are 2 x 2"),
        ("weights: [[0, 1], [1, 0]], nodes: [{id: 0}]", "`nodes` lists 1"),
        ("number_of_nodes: 2, edges: [{source: 0, target: 47}]", "`target` is node 47"),
        ("number_of_nodes: 2, edges: [{source: 0, target: 1, delay: -1}]", "`delay` is -1"),
        ("data_file: absent.zip", "absent.zip`: no such file"),
    ] {
        assert_refused(keys, expected);
    }
}

#[test]
fn a_bare_surface_gives_unconnected_nodes_and_a_warning() {
    let data = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../saltate-io/tests/data");
    let (network, problems) = crate::load_in(&data, "data_file: mesh.h5");
    assert_eq!(network.map(|network| (network.n_nodes(), network.n_connections())), Some((5, 0)));
    assert!(problems.to_string().contains("only a surface"), "{problems}");
}
