//! Matrices and samples as people save them.

use saltate_base::ArrayFile;
use saltate_io::{Array, Loaded, Matrix, Result};

use crate::{assert_says, read_matrix, read_samples, with_file};

fn matrix(text: impl AsRef<[u8]>) -> Result<Loaded<Matrix>> {
    with_file(text, read_matrix)
}

fn samples(text: &str) -> Result<Loaded<Array>> {
    with_file(text, read_samples)
}

const EXPECTED: [f64; 9] = [0.0, 1.5, -2.0, 3.0, 0.0, 0.0, 0.0, 5.0, 0.25];

#[test]
fn every_spelling_gives_the_clean_table() {
    for text in [
        "0,1.5,-2\n3,0,0\n0,5,0.25",
        "  0.0   1.5e0  -2\n  3  0.0   0.0\n  0.0   5 .25\n\n",
        "\u{feff}0, 1.5, -2,\r\n\r\n3, 0, 0,\r\n0, 5, 0.25,\r\n,,,\r\n",
        "0;1,5;-2\n3;0;0\n0;5;0,25\n",
        "0\t1,5\t\u{2212}2\n3\t0\t0\n0\t5\t0,25\n",
        "\"0\",\"1,5\",\"-2\"\n\"3\",\"0\",\"0\"\n\"0\",\"5\",\"0,25\"\n",
        "# made today\n0 1.5D0 -2 # first\n% more\n3 0 0\n0 5 0.25\n",
        "sep=;\nSubject 12;;\n\na;b;c\n0;1.5;-2\n3;0;0\n0;5;0.25\n",
        ",\"a, left\",b,c\n\"a, left\",0,1.5,-2\nb,3,0,0\nc,0,5,0.25\n",
        "left a\t0\t1.5\t-2\nb\t3\t0\t0\nleft c\t0\t5\t0.25\n",
        ",0,1,2\n0,0.0,1.5,-2.0\n1,3.0,0.0,0.0\n2,0.0,5.0,0.25\n",
        "\t0\t1\t2\n0\t0.0\t1.5\t-2.0\n1\t3.0\t0.0\t0.0\n2\t0.0\t5.0\t0.25\n",
        ",0,1,2\na,0,1.5,-2\nb,3,0,0\nc,0,5,0.25\n",
        "id,17,53,4\n17,0,1.5,-2\n53,3,0,0\n4,0,5,0.25\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 0 1.5 -2\n\"2\" 3 0 0\n\"3\" 0 5 0.25\n",
    ] {
        let matrix = matrix(text).unwrap();
        let samples = samples(text).unwrap();
        assert_eq!(matrix.value.to_dense().unwrap(), EXPECTED, "{text}");
        assert_eq!(samples.value.values, EXPECTED, "{text}");
        assert_eq!((matrix.warnings, samples.warnings), (vec![], vec![]), "{text}");
    }
    let utf16: Vec<u8> =
        "0\t1.5\t-2\r\n3\t0\t0\r\n0\t5\t0.25".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(matrix(utf16).unwrap().value.to_dense().unwrap(), EXPECTED);
    assert_eq!(matrix(b"R\xe9,0,1\nb,2,3").unwrap().labels, ["Ré", "b"]);
}

#[test]
fn a_numbered_header_or_index_is_dropped_aloud() {
    for text in ["0,1,2\n0,1.5,-2\n3,0,0\n0,5,0.25", "1,0,1.5,-2\n2,3,0,0\n3,0,5,0.25"] {
        let loaded = matrix(text).unwrap();
        assert_eq!(loaded.value.to_dense().unwrap(), EXPECTED);
        assert!(loaded.warnings[0].to_string().contains("is taken for"));
    }
    let chain = matrix("0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0").unwrap();
    assert_eq!((chain.value.rows(), chain.warnings), (4, vec![]));
}

#[test]
fn a_faulty_matrix_names_the_place_and_the_cause() {
    for (text, expected) in [
        ("", "DATA.CSV`: it is empty"),
        ("a,b\n", "not a number"),
        (&"0\n".repeat(30_000), "past the limit"),
        ("0,1,2\n3,4\n5,6,7", "row 2, column 3: the row has 2 numbers"),
        ("4,1,2\n3,4,5\n5", "row 3, column 2"),
        ("0,,2\n3,4,5\n5,6,7", "row 1, column 2: the cell is empty"),
        ("0,n/a,2\n3,4,5\n5,6,7", "row 1, column 2: `n/a`"),
        ("#DIV/0!,7,2\n3,4,5\n5,6,7", "row 1, column 1: `#DIV/0!`"),
        ("0,1\n3,4\nTotal,5", "row 3, column 1: `Total`"),
        ("0,1\n3,4\n5,6", "if the first row is a header"),
        ("0,5 1,5\n2,5 3,5", "decimal comma"),
        ("0\t1,234\n2,000\t0", "decimal comma or a thousands separator"),
        ("0;1.234\n2,5;0", "has a point"),
        (",a,b\nb,0,1\na,2,0", "different orders"),
    ] {
        assert_says(matrix(text), expected);
    }
}

#[test]
fn one_row_or_column_is_a_series() {
    for text in ["0.5\n1\n-2\n", "0.5,1,-2", "value\n0.5\n1\n-2", ",0\n0,0.5\n1,1\n2,-2", "signal;0,5;1;-2"] {
        let loaded = samples(text).unwrap();
        assert_eq!(loaded.value, Array { shape: vec![3], values: vec![0.5, 1.0, -2.0] }, "{text}");
        assert_eq!(loaded.warnings, [], "{text}");
    }
}

#[test]
fn doubtful_samples_are_never_read_in_silence() {
    for (text, expected) in [
        ("0,1,2\n0.5,1.0,2.5\n1.5,0.0,0.5", "a header that numbers the columns"),
        ("1,2,3\n0.5,1.0,2.5\n1.5,0.0,0.5", "a header that numbers the columns"),
        ("a,b,c\n,1.0,2.5\n,0.0,0.5", "row 2, column 1: the cell is empty"),
        ("time (ms),value\n0,1\n0.5,2", "holds times"),
        ("n/a\n1\n2", "row 1, column 1"),
        ("n/a,1,2", "row 1, column 1"),
        ("1\n2\nabout 3", "row 3, column 1"),
        ("0,5\n1,25\n2", "decimal comma"),
        ("1\nnan\n2", "number 2 is NaN"),
    ] {
        assert_says(samples(text), expected);
    }
    for (text, expected) in [
        ("0,5\n3,25\n2,75", "decimal commas"),
        ("0\n0.5\n1.0", "a header that numbers"),
        ("0,0.5\n1,0.7\n2,0.1", "looks like an index"),
        (",1.5,-2\n,3,0", "first column is empty"),
        ("about 3\n1\n2", "skipped as a title"),
        ("a,b\n3,\n2,", "names more columns"),
        ("3\n\n2", "row 2 holds no sample"),
        ("3,0.5\n\n1,0.5\n,\n2,0.5", "row 4 holds no sample"),
    ] {
        let warnings = samples(text).unwrap().warnings;
        assert!(
            warnings.iter().any(|warning| warning.to_string().contains(expected)),
            "{text}: {warnings:?}"
        );
    }
}

#[test]
fn a_recording_may_lack_numbers() {
    let text = "NA\tV1\tV2\nn/a\t0.5\tNaN\nn/a\t1.5\t\"NA\"\n";
    let loaded = with_file(text, |path| saltate_io::read_recording(&path.into())).unwrap();
    assert_eq!(loaded.labels, ["NA", "V1", "V2"]);
    assert_eq!(format!("{:?}", loaded.value.values), "[NaN, 0.5, NaN, NaN, 1.5, NaN]");
}

#[test]
fn values_for_nodes_keep_their_labels() {
    let read = |text: &str, key: Option<&str>| {
        with_file(text, |path| {
            saltate_io::read_values(&ArrayFile { key: key.map(String::from), ..path.into() })
        })
    };
    for (text, key) in [
        ("b,0.5\na,2\nc,-1", None),
        ("b,a,c\n0.5,2,-1", None),
        (",0\nb,0.5\na,2\nc,-1", None),
        ("index\tlabel\tmyelin\n1\tb\t0.5\n2\ta\t2\n3\tc\t-1", None),
        ("Structure;d;se\nb;0,5;9\na;2;9\nc;-1;9", Some("d")),
        ("\"d\" \"se\"\n\"b\" 0.5 9\n\"a\" 2 9\n\"c\" -1 9", Some("d")),
    ] {
        let loaded =
            read(text, key).unwrap().for_nodes(&[["A", "b", "c"].map(String::from).to_vec()]).unwrap();
        assert_eq!((loaded.value.values, loaded.warnings), (vec![2.0, 0.5, -1.0], vec![]), "{text}");
    }
    assert_says(read("label,d,se\nb,0.5,9\na,2,9", None), "could be the values: `d` (2), `se` (2)");
    assert_says(read("label,d\nb,0.5\na,n/a", None), "is NaN");
    assert_says(read("label,d\nb,0.5\na,2", Some("e")), "it has no `e`; it has `d`");
    let two = read("b,0.5\na,2", None).unwrap();
    assert_says(two.for_nodes(&[["a", "c"].map(String::from).to_vec()]), "`c` has no value");
}

/// The fast path serves matrices only, so samples are its oracle.
#[test]
fn random_text_never_panics_and_both_parsers_agree() {
    let pieces =
        ["0", "0", "0.0", "7", "2.5", "-3", ",", ",", " ", " ", "\t", "\n", "\n", ";", "\"", "é", "#", "'"];
    let mut state = 1u64;
    with_file("", |path| {
        for _ in 0..4000 {
            let mut piece = |count: usize| {
                state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                pieces[(state >> 33) as usize % count]
            };
            let separator = piece(pieces.len());
            let noise = piece(pieces.len());
            let mut row = |noise| [piece(6), separator, noise, piece(6), piece(pieces.len()), "\n"].concat();
            let text = row("") + &row(noise);
            std::fs::write(path, &text).unwrap();
            let matrix = read_matrix(path);
            let samples = read_samples(path);
            if let Ok(matrix) = matrix
                && let Ok(samples) = samples
            {
                assert_eq!(matrix.value.to_dense().unwrap(), samples.value.values, "{text:?}");
            }
        }
    });
}
