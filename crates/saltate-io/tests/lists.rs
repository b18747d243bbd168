//! Matrices that are stored as lists: of edges, of MatrixMarket's entries, and of GraphML's elements.

use saltate_base::{ArrayFile, TextFormat};
use saltate_io::{Connectome, KnownNodes, Loaded, Matrix, Result};

use crate::{W, assert_says, read_matrix, with_file};

fn read(text: &str, file: ArrayFile, known: KnownNodes) -> Result<Loaded<Matrix>> {
    with_file(text, |path| {
        Ok(Connectome::open(&ArrayFile { path: path.into(), ..file }, known)?.weights()?.matrix)
    })
}

fn warnings(loaded: &Loaded<Matrix>) -> String {
    loaded.warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn a_source_is_a_column() -> Result<()> {
    for text in [
        "source,target,weight\n1,0,1\n2,0,2\n0,1,3\n1,2,5\n2,2,6",
        ",Target,Weight,Source,kind\n0,0,1,1,x\n1,0,2,2,x\n2,1,3,0,x\n3,2,5,1,x\n4,2,6,2,x",
        "1 0 1\n2 0 2\n0 1 3\n1 2 5\n2 2 6\n0 0 0",
        "from;to;count\na;b;3,0\nb;a;1\nc;a;2\nb;c;5\nc;c;6",
        "%%MatrixMarket matrix coordinate real general\n% made today\n3 3 5\n1 2 1\n1 3 2\n2 1 3\n3 2 5\n3 3 6",
        "%%MatrixMarket matrix array integer general\n3 3\n0\n3\n0\n1\n0\n5\n2\n0\n6",
    ] {
        let loaded = with_file(text, read_matrix)?;
        assert_eq!((loaded.value.to_dense()?, warnings(&loaded)), (W.to_vec(), String::new()), "{text}");
    }
    Ok(())
}

#[test]
fn what_a_list_leaves_open_is_said_or_settled() -> Result<()> {
    let text = "source,target,weight\n1,2,4\n2,3,5";
    let guessed = read(text, ArrayFile::default(), KnownNodes::default())?;
    assert_eq!(guessed.value.to_dense()?, [0.0, 4.0, 0.0, 4.0, 0.0, 5.0, 0.0, 5.0, 0.0]);
    assert!(warnings(&guessed).contains("count from 1") && warnings(&guessed).contains("both ways"));

    let directed = ArrayFile { directed: Some(true), ..ArrayFile::default() };
    let settled =
        read(text, directed.clone(), KnownNodes { count: Some(3), labels: &[], are_settled: false })?;
    assert_eq!((settled.value.values(), warnings(&settled)), (&[4.0, 5.0][..], String::new()));

    let labels = ["c", "alone", "a"].map(String::from);
    let ordered =
        read("a c 7", directed.clone(), KnownNodes { count: Some(3), labels: &labels, are_settled: false })?;
    assert_eq!(ordered.value.entries().collect::<Vec<_>>(), [(0, 2, 7.0)]);

    assert!(warnings(&read("0 1 2\n0 1 3", directed, KnownNodes::default())?).contains("replaces"));
    Ok(())
}

#[test]
fn entries_that_are_also_a_square_need_their_format() -> Result<()> {
    let text = "%%MatrixMarket matrix coordinate real symmetric\n4 4 2\n2 1 0.5\n4 4 1.5";
    assert_says(with_file(text, read_matrix), "format: matrixmarket");
    let as_format = |format| {
        read(text, ArrayFile { format: Some(format), ..ArrayFile::default() }, KnownNodes::default())
    };
    let entries: Vec<_> = as_format(TextFormat::MatrixMarket)?.value.entries().collect();
    assert_eq!(entries, [(0, 1, 0.5), (1, 0, 0.5), (3, 3, 1.5)]);
    assert_eq!(as_format(TextFormat::Dense)?.value.rows(), 3);
    Ok(())
}

#[test]
fn a_faulty_list_names_its_row() {
    let market = |rest: &str| format!("%%MatrixMarket matrix coordinate real general\n{rest}");
    let graph = |rest: &str| format!("<graphml><graph><node id='a'/>\n{rest}</graph></graphml>");
    for (text, expected) in [
        ("source,target,weight\n0,1,2\n1,0,x".into(), "row 3, column 3"),
        ("source,target\n0,1.5".into(), "row 2: `1.5` is not a node"),
        ("source,target\n0,99999999999".into(), "below the limit"),
        ("source,target\n0".into(), "row 2, column 2"),
        (market("3 3 1\n0 1 2"), "row 3: the entry lies outside"),
        (market("3 3 9\n1 1 2"), "ends after 1 entries"),
        (market("3 3 1e15"), "past the limit"),
        (market("1e9 1e9 0"), "within the limit"),
        ("%%MatrixMarket matrix coordinate complex general\n1 1 0".into(), "not announce a real matrix"),
        (graph("<edge source='a' target='b'/>"), "row 2: the edge's target, `b`, is no node"),
        (graph("<node id='a'/>"), "one `id`"),
        (graph("<hyperedge/>"), "hyperedge"),
        (graph(&"<a>".repeat(100_000)), "nested past the limit"),
    ] {
        assert_says(with_file(&text, read_matrix), expected);
    }
}

#[test]
fn a_square_whose_nodes_sound_like_a_header_of_edges_is_a_matrix() -> Result<()> {
    for head in ["node1,node2,node3", "pre,post,other", "Weights from cortex to thalamus"] {
        let loaded = with_file(format!("{head}\n0,1,2\n3,0,0\n0,5,6"), read_matrix)?;
        assert_eq!(loaded.value.to_dense()?, W, "{head}");
    }
    Ok(())
}

#[test]
fn columns_that_are_not_weights_are_not_taken_for_them() -> Result<()> {
    let gephi =
        with_file("Edges of today\nSource,Target,Type,Id\n0,1,Directed,7\n1,2,Undirected,8", read_matrix)?;
    assert_eq!(gephi.value.entries().collect::<Vec<_>>(), [(1, 0, 1.0), (1, 2, 1.0), (2, 1, 1.0)]);
    assert_says(with_file("source,target,weight\n0,1,x\n1,0,2", read_matrix), "row 2, column 3");
    assert_says(with_file("source,target,weight\n", read_matrix), "no edge");
    let as_list =
        |text| read(text, ArrayFile { directed: Some(true), ..ArrayFile::default() }, KnownNodes::default());
    assert_says(as_list("roi_a,roi_b\n0,1\n1,2"), "row 1 is a header");
    assert_says(as_list("0 1 {'weight': 2}"), "networkx");
    let graph = "<graphml><key id='w' for='edge' attr.name='weight' attr.type='string'/><graph><node id='0'/><node id='1'/>\
                 <edge source='0' target='1'><data key='w'>2.5</data></edge></graph></graphml>";
    assert_eq!(with_file(graph, read_matrix)?.value.values(), [2.5]);
    Ok(())
}
