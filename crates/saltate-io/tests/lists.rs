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
    let settled = read(text, directed.clone(), KnownNodes { count: Some(3), labels: &[] })?;
    assert_eq!((settled.value.values(), warnings(&settled)), (&[4.0, 5.0][..], String::new()));

    let labels = ["c", "alone", "a"].map(String::from);
    let ordered = read("a c 7", directed.clone(), KnownNodes { count: Some(3), labels: &labels })?;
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
